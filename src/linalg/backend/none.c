// `make BLAS=none`: our own routines at every size.
#include "linalg/backend.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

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
