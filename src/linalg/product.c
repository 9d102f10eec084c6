#include "linalg/product.h"

#include "linalg/dense.h"

#include <math.h>
#include <string.h>

void rows_multiply(const matrix *A, size_t first, size_t end, const double *x, double *out) {
  INVARIANT(first <= end && end <= A->rows);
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
  INVARIANT(first <= end && end <= A->rows);
  if (!matrix_is_sparse(A))
    dense_select()->accumulate(end - first, A->cols, A->values + first * A->cols, r, out);
  else if (A->values)
    for (size_t i = first; i < end; i++)
      axpy_loop(sparse_row_of(A, i), false, *r++, out);
  else
    for (size_t i = first; i < end; i++)
      axpy_loop(sparse_row_of(A, i), true, *r++, out);
}

bool is_product_known(product_memo *memo, const matrix *A, const double *x) {
  if (memo->revision == A->revision + 1 && memcmp(memo->x, x, A->cols * sizeof *x) == 0)
    return true;
  memo->revision = A->revision + 1;
  memcpy(memo->x, x, A->cols * sizeof *x);
  return false;
}

// A residual below this share of b has lost three digits by cancellation.
static const double CANCELLED_SHARE = 0x1p-10;

// Returns aᵢᵀx + b − y as if in twice the precision: Dot2 of Ogita, Rump and Oishi (2005).
static double compensated_residual(const matrix *A, size_t i, const double *x, double b, double y) {
  compensated_sum sum = {b, 0};
  compensated_add(&sum, -y);
  for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++)
    compensated_add_product(&sum, matrix_value(A, k), x[matrix_column(A, i, k)]);
  return compensated_total(sum);
}

void affine_residuals(const matrix *A, const double *x, double b, const double *y, double *out) {
  rows_multiply(A, 0, A->rows, x, out);
  for (size_t i = 0; i < A->rows; i++) {
    double target = y ? y[i] : 0, plain = out[i] + (b - target);
    bool has_cancelled = fabs(plain) < CANCELLED_SHARE * fabs(b);
    out[i] = has_cancelled ? compensated_residual(A, i, x, b, target) : plain;
  }
}

double product_depth(const matrix *A) {
  double length = (double)A->longest_row;
  return lesser(length, matrix_is_sparse(A) ? length / 4 + 6 : STRIP + length / STRIP + 1) + 1;
}

void row_unpack(const matrix *A, size_t i, size_t length, double *out) {
  INVARIANT(i < A->rows && length >= A->cols);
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

void add_column_squares(const matrix *A, size_t from, size_t end, const double *weights,
                        double *out) {
  size_t i = from, n = A->cols;
  for (; !weights && !matrix_is_sparse(A) && i + 4 <= end; i += 4) { // each sum waits for its store
    const double *a = A->values + i * n, *b = a + n, *c = b + n, *d = c + n;
#pragma omp simd
    for (size_t j = 0; j < n; j++)
      out[j] += (a[j] * a[j] + b[j] * b[j]) + (c[j] * c[j] + d[j] * d[j]);
  }
  for (; i < end; i++) {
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

void column_squares(const matrix *A, const double *weights, double *out) {
  vector_fill(A->cols, 0, out);
  add_column_squares(A, 0, A->rows, weights, out);
}
