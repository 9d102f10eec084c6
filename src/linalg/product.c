#include "linalg/product.h"

#include "linalg/dense.h"

#include <math.h>

void rows_multiply(const matrix *A, size_t first, size_t end, const double *x, double *out) {
  if (!matrix_is_sparse(A))
    dense_select()->multiply(end - first, A->cols, A->values + first * A->cols, x, out);
  else if (A->values)
    for (size_t i = first; i < end; i++)
      *out++ = dot_loop(sparse_row_of(A, i), false, x);
  else
    for (size_t i = first; i < end; i++)
      *out++ = dot_loop(sparse_row_of(A, i), true, x);
}

void rows_accumulate(const matrix *A, size_t first, size_t end, const double *r, double *out) {
  if (!matrix_is_sparse(A))
    dense_select()->accumulate(end - first, A->cols, A->values + first * A->cols, r, out);
  else if (A->values)
    for (size_t i = first; i < end; i++)
      axpy_loop(sparse_row_of(A, i), false, *r++, out);
  else
    for (size_t i = first; i < end; i++)
      axpy_loop(sparse_row_of(A, i), true, *r++, out);
}

double product_depth(const matrix *A) {
  double length = (double)A->longest_row;
  return lesser(length, matrix_is_sparse(A) ? length / 4 + 6 : STRIP + length / STRIP + 1) + 1;
}

void row_unpack(const matrix *A, size_t i, size_t length, double *out) {
  size_t copied = matrix_is_sparse(A) ? 0 : A->cols;
  if (copied > 0)
    vector_copy(copied, A->values + i * copied, out);
  vector_fill(length - copied, 0, out + copied);
  for (size_t k = matrix_row_start(A, i) + copied; k < matrix_row_start(A, i + 1); k++)
    out[A->index[k]] = matrix_value(A, k);
}

double row_squares(const matrix *A, size_t i) {
  size_t first = matrix_row_start(A, i), count = matrix_row_start(A, i + 1) - first;
  return A->values ? vector_dot(count, A->values + first, A->values + first) : (double)count;
}

void column_squares(const matrix *A, const double *weights, double *out) {
  vector_fill(A->cols, 0, out);
  for (size_t i = 0; i < A->rows; i++) {
    size_t first = matrix_row_start(A, i), count = matrix_row_start(A, i + 1) - first;
    double weight = weights ? weights[i] : 1;
    if (!A->values) {
      sparse_axpy(sparse_row_of(A, i), weight, out);
      continue;
    }
    const double *row = A->values + first;
    if (matrix_is_sparse(A)) {
      for (size_t k = 0; k < count; k++)
        out[A->index[first + k]] += weight * row[k] * row[k];
    } else {
#pragma omp simd
      for (size_t j = 0; j < count; j++)
        out[j] += weight * row[j] * row[j];
    }
  }
}

// The corrected two-pass algorithm (Chan, Golub and LeVeque 1983), as Σa² − (Σa)² would cancel for
// a column far from zero.
void column_moments(const matrix *A, const double *weights, double *means, double *deviations,
                    double *scratch) {
  size_t n = A->cols;
  double largest = 0, total = 0, stored_total = 0, *offsets = scratch, *stored = scratch + n;
  vector_fill(n, 0, means);
  vector_fill(n, 0, deviations);
  vector_fill(2 * n, 0, scratch);
  for (size_t i = 0; i < A->rows; i++)
    largest = greater(largest, weights ? weights[i] : 1);
  for (size_t i = 0; i < A->rows; i++)
    total += weights ? weights[i] / largest : 1;
  for (size_t i = 0; i < A->rows; i++)
    row_axpy(A, i, (weights ? weights[i] / largest : 1) / total, means);
  for (size_t i = 0; i < A->rows; i++) {
    double share = (weights ? weights[i] / largest : 1) / total;
    stored_total += share;
    for (size_t k = matrix_row_start(A, i); share > 0 && k < matrix_row_start(A, i + 1); k++) {
      size_t j = matrix_column(A, i, k);
      double offset = matrix_value(A, k) - means[j];
      stored[j] += share;
      offsets[j] += share * offset;
      deviations[j] += share * offset * offset;
    }
  }
  for (size_t j = 0; j < n; j++) {
    // The two were added up in the same order, so this is exactly 0 in a full column.
    double zeros = stored_total - stored[j];
    double offset = offsets[j] - zeros * means[j];
    deviations[j] = sqrt(greater(0, deviations[j] + zeros * means[j] * means[j] - offset * offset));
    means[j] += offset;
  }
}
