#include "linalg/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

double vector_sum(size_t n, const double *x) {
  double sums[4] = {0}; // which hide the adder's latency
  size_t i = 0;
  for (; i + 4 <= n; i += 4)
    for (size_t k = 0; k < 4; k++)
      sums[k] += x[i + k];
  for (; i < n; i++)
    sums[0] += x[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double vector_dot(size_t n, const double *x, const double *y) {
  double sum = 0;
  for (size_t i = 0; i < n; i += BLAS_PIECE)
    sum += cblas_ddot((int)min_size(n - i, BLAS_PIECE), x + i, 1, y + i, 1);
  return sum;
}

double vector_norm(size_t n, const double *x) {
  double squares = vector_dot(n, x, x);
  bool in_range = squares > 1e-280 && squares < INFINITY;
  return in_range || isnan(squares) ? sqrt(squares) : cblas_dnrm2((int)n, x, 1);
}

double vector_squared_distance(size_t n, const double *a, const double *b) {
  double squares = 0;
#pragma omp simd reduction(+ : squares)
  for (size_t j = 0; j < n; j++)
    squares += (a[j] - b[j]) * (a[j] - b[j]);
  return squares;
}

void vector_axpy(size_t n, double a, const double *x, double *y) {
  for (size_t i = 0; i < n; i += BLAS_PIECE)
    cblas_daxpy((int)min_size(n - i, BLAS_PIECE), a, x + i, 1, y + i, 1);
}

void vector_between(size_t n, const double *x, const double *y, double t, double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] = x[i] + t * (y[i] - x[i]);
}

// Not dscal, which turns NaN into 0 when `a` is 0.
void vector_scale(size_t n, double a, double *x) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    x[i] *= a;
}

void vector_fill(size_t n, double a, double *x) {
  if (n > 0 && a == 0 && !signbit(a)) {
    memset(x, 0, n * sizeof *x);
    return;
  }
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    x[i] = a;
}

void vector_copy(size_t n, const double *from, double *to) {
  if (n > 0 && from != to)
    memmove(to, from, n * sizeof *to);
}

bool vector_is_zero(size_t n, const double *x) {
  size_t i = 0;
  while (i < n && x[i] == 0)
    i++;
  return i == n;
}

bool vector_is_finite(size_t n, const double *x) {
  if (isfinite(vector_dot(n, x, x)))
    return true;
  for (size_t i = 0; i < n; i++)
    if (!isfinite(x[i]))
      return false;
  return true;
}
