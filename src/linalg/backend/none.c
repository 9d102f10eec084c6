// `make BLAS=none`: our own routines at every size.
#include "linalg/backend.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <math.h>

double vector_dot(size_t n, const double *x, const double *y) {
  return dense_select()->dot(n, x, y);
}

// As in BLAS, a = 0 leaves y alone even if x is not finite.
void vector_axpy(size_t n, double a, const double *x, double *y) {
  if (a != 0)
    dense_select()->axpy(n, a, x, y);
}

size_t backend_eigen_scratch(size_t n) { return eigen_scratch(n); }

bool backend_eigen(size_t n, double *a, bool with_vectors, double *values, double *scratch) {
  return symmetric_eigen(n, a, with_vectors, values, scratch);
}

size_t backend_svd_scratch(size_t rows, size_t cols) { return svd_scratch(rows, cols); }

bool backend_svd(svd s, const double *a, double *scratch) { return jacobi_svd(s, a, scratch); }

void backend_add_outer(size_t count, size_t rows, size_t cols, const double *a, const double *b,
                       double *out) {
  add_outer_products(count, rows, cols, a, b, out);
}

// LAPACK's banded Cholesky factorization and solve, as far as spectrum.c uses them: the lower
// triangle, and one right side.
void dpbtrf_(const char *uplo, const int *n, const int *bandwidth, double *values,
             const int *stride, int *info, size_t uplo_length);
void dpbtrs_(const char *uplo, const int *n, const int *bandwidth, const int *count,
             const double *values, const int *stride, double *b, const int *b_stride, int *info,
             size_t uplo_length);

void dpbtrf_(const char *uplo, const int *n, const int *bandwidth, double *values,
             const int *stride, int *info, size_t uplo_length) {
  (void)uplo, (void)uplo_length;
  size_t order = (size_t)*n, step = (size_t)*stride;
  for (size_t j = 0; j < order && (*info = !(values[j * step] > 0)) == 0; j++) {
    double *column = values + j * step;
    size_t below = min_size((size_t)*bandwidth, order - 1 - j);
    column[0] = sqrt(column[0]);
    vector_scale(below, 1 / column[0], column + 1);
    for (size_t i = 1; i <= below; i++)
      vector_axpy(below + 1 - i, -column[i], column + i, column + i * step);
  }
}

void dpbtrs_(const char *uplo, const int *n, const int *bandwidth, const int *count,
             const double *values, const int *stride, double *b, const int *b_stride, int *info,
             size_t uplo_length) {
  (void)uplo, (void)count, (void)b_stride, (void)uplo_length;
  size_t order = (size_t)*n, step = (size_t)*stride, most = (size_t)*bandwidth;
  for (size_t j = 0; j < order; j++) {
    b[j] /= values[j * step];
    vector_axpy(min_size(most, order - 1 - j), -b[j], values + j * step + 1, b + j + 1);
  }
  for (size_t j = order; j-- > 0;) {
    b[j] -= vector_dot(min_size(most, order - 1 - j), values + j * step + 1, b + j + 1);
    b[j] /= values[j * step];
  }
  *info = 0;
}
