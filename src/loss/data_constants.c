// mu and L of a data loss, from the eigenvalues of AᵀWA.
#include "linalg/product.h"
#include "linalg/spectrum.h"
#include "linalg/vector.h"
#include "loss/data_loss.h"

#include <math.h>

// Returns a proven lower bound for AᵀWA. An intercept adds a column of ones, which is minimized
// out.
static double least_gram(const data_loss *f, allocator *temporary) {
  const matrix *A = &f->data.A;
  size_t n = A->cols, order = n + f->base.intercepts;
  if (order > A->rows || !band_is_affordable(order, order - 1))
    return 0;
  band gram = {order, order - 1, allocate_zeros(temporary, order, order * sizeof(double)),
               order - n};
  double *doubt = allocate_doubles(temporary, order);
  if (temporary->failed)
    return 0;
  for (size_t i = 0; i < A->rows; i++) {
    double weight = *design_weights(&f->data, i);
    for (size_t k = matrix_row_start(A, i), end = matrix_row_start(A, i + 1); k < end; k++) {
      size_t j = matrix_column(A, i, k);
      double scale = weight * matrix_value(A, k), *row = gram.values + j * (order - 1);
      if (matrix_is_sparse(A))
        sparse_axpy(sparse_entries(A, k, end), scale, row);
      else
        vector_axpy(end - k, scale, A->values + k, row + j);
      if (order > n)
        row[n] += scale;
    }
    if (order > n)
      gram.values[n * order] += weight;
  }
  // Entry (j, k) is off by at most (rows + 8)·ROUNDOFF·√(GⱼⱼGₖₖ), and a row has `order` of them.
  for (size_t j = 0; j < order; j++)
    doubt[j] = 2 * (double)(A->rows + 8) * (double)order * ROUNDOFF * gram.values[j * order];
  return smallest_eigenvalue_bound(&gram, doubt, temporary);
}

double data_loss_mu(smooth *base, allocator *temporary) {
  data_loss *f = (data_loss *)base;
  if (f->l2 > 0 || f->loss->least_curvature == 0)
    return f->l2;
  if (f->least_gram < 0) {
    double least = least_gram(f, temporary);
    if (temporary->failed)
      return 0;
    f->least_gram = least;
  }
  return base->proven_mu = f->loss->least_curvature * f->least_gram;
}

static void apply_gram(void *context, const double *x, double *out) {
  const data_loss *f = context;
  vector_fill(f->data.A.cols, 0, out);
  for (size_t first = 0; first < f->data.A.rows; first += BLOCK) {
    size_t end = min_size(first + BLOCK, f->data.A.rows);
    double z[BLOCK];
    rows_multiply(&f->data.A, first, end, x, z);
    for (size_t i = 0; i < end - first; i++)
      z[i] *= design_weights(&f->data, first)[i];
    rows_accumulate(&f->data.A, first, end, z, out);
  }
}

// No certificate rests on L, so an estimate with a margin is enough. The trace is a sure cap.
double data_loss_L(smooth *base, allocator *temporary) {
  data_loss *f = (data_loss *)base;
  if (f->most_gram < 0) {
    double estimate = largest_eigenvalue(f->data.A.cols, apply_gram, f, 1e-6, temporary);
    if (temporary->failed)
      return 0;
    f->most_gram = lesser(1.01 * estimate, (1 + 1e-9) * f->data.norm * f->data.norm);
  }
  return f->loss->most_curvature * f->most_gram + f->l2;
}
