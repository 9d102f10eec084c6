#include "linalg/spectrum.h"

#include "linalg/random.h"
#include "linalg/vector.h"

#include <math.h>

// LAPACK, which libopenblas exports under its Fortran names only.
void dsterf_(const int *n, double *diagonal, double *off_diagonal, int *info);
void dpbtrf_(const char *uplo, const int *n, const int *bandwidth, double *values,
             const int *stride, int *info, size_t uplo_length);
void dpbtrs_(const char *uplo, const int *n, const int *bandwidth, const int *count,
             const double *values, const int *stride, double *b, const int *b_stride, int *info,
             size_t uplo_length);

enum { MAX_STEPS = 200, STEPS_PER_LOOK = 4 };

static double top_of_tridiagonal(int n, const double *diagonal, const double *off_diagonal) {
  double eigenvalues[MAX_STEPS], spoiled[MAX_STEPS];
  int info = 0;
  vector_copy((size_t)n, diagonal, eigenvalues);
  vector_copy((size_t)n, off_diagonal, spoiled);
  dsterf_(&n, eigenvalues, spoiled, &info);
  return eigenvalues[n - 1];
}

// Lanczos' method. Lost orthogonality only repeats eigenvalues, so three vectors are enough.
double largest_eigenvalue(size_t n, linear_map *map, void *context, double settled,
                          allocator *temporary) {
  double *q = allocate_doubles(temporary, n), *next = allocate_doubles(temporary, n);
  double *previous = allocate_zeros(temporary, n, sizeof(double));
  if (temporary->failed)
    return 0;
  uint64_t seed = 1;
  for (size_t j = 0; j < n; j++)
    q[j] = (double)random_below(&seed, 1U << 30) / (1U << 30) - 0.4;
  vector_scale(n, 1 / vector_norm(n, q), q);

  double diagonal[MAX_STEPS], off_diagonal[MAX_STEPS], estimate = 0;
  for (int k = 0;; k++) {
    map(context, q, next);
    diagonal[k] = vector_dot(n, q, next);
    vector_axpy(n, -diagonal[k], q, next);
    vector_axpy(n, k > 0 ? -off_diagonal[k - 1] : 0, previous, next);
    off_diagonal[k] = vector_norm(n, next);
    if (!isfinite(off_diagonal[k]))
      return INFINITY;
    bool last = k + 1 == MAX_STEPS || off_diagonal[k] <= 1e-12 * fabs(diagonal[k]) + DBL_MIN;
    if (last || (k + 1) % STEPS_PER_LOOK == 0) {
      double before = estimate;
      estimate = top_of_tridiagonal(k + 1, diagonal, off_diagonal);
      if (last || estimate - before <= settled * estimate)
        return estimate;
    }
    vector_copy(n, q, previous);
    vector_copy(n, next, q);
    vector_scale(n, 1 / off_diagonal[k], q);
  }
}

bool band_is_affordable(size_t n, size_t bandwidth) {
  double entries = (double)n * (double)(bandwidth + 1);
  return entries <= 1e8 && entries * (double)bandwidth <= 3e11;
}

// The factorization's error in entry (i, j) is at most (bandwidth + 2)·ROUNDOFF·√(MᵢᵢMⱼⱼ). Returns
// twice what that can add up to along a row, as a share of the diagonal.
static double factoring_error(const band *M) {
  return 2 * (double)(M->bandwidth + 4) * (double)min_size(M->n, 2 * M->bandwidth + 2) * ROUNDOFF;
}

static band room_to_factor(const band *M, allocator *temporary) {
  band factor = *M;
  factor.values = allocate(temporary, M->n, (M->bandwidth + 1) * sizeof(double));
  return factor;
}

// Factors M − diag(doubt) − shift·I, less that error. Success proves it positive definite.
static bool is_above(const band *M, const double *doubt, double shift, band *factor) {
  size_t stride = M->bandwidth + 1;
  double margin = factoring_error(M);
  vector_copy(M->n * stride, M->values, factor->values);
  for (size_t i = 0; i < M->n; i++) {
    double *diagonal = factor->values + i * stride;
    *diagonal -= margin * fabs(*diagonal) + (doubt ? doubt[i] : 0) +
                 (i < M->n - M->eliminated ? shift : 0) + DBL_MIN / ROUNDOFF;
  }
  int n = (int)M->n, bandwidth = (int)M->bandwidth, rows = bandwidth + 1, info = 0;
  dpbtrf_("L", &n, &bandwidth, factor->values, &rows, &info, 1);
  return info == 0 && vector_is_finite(M->n * stride, factor->values);
}

static void apply_inverse(void *context, const double *x, double *out) {
  const band *factor = context;
  int n = (int)factor->n, bandwidth = (int)factor->bandwidth, rows = bandwidth + 1, one = 1,
      info = 0;
  size_t kept = factor->n - factor->eliminated;
  vector_copy(kept, x, out);
  vector_fill(factor->eliminated, 0, out + kept);
  dpbtrs_("L", &n, &bandwidth, &one, factor->values, &rows, out, &n, &info, 1);
  vector_fill(factor->eliminated, 0, out + kept);
}

double smallest_eigenvalue_bound(const band *M, const double *doubt, allocator *temporary) {
  static const double fractions[] = {0.999, 0.98, 0.9, 0.5, 0.1, 1e-3};
  band factor = room_to_factor(M, temporary);
  if (!factor.values || !is_above(M, doubt, 0, &factor))
    return 0;
  double estimate = 1 / largest_eigenvalue(M->n, apply_inverse, &factor, 1e-3, temporary);
  for (size_t k = 0; isfinite(estimate) && k < sizeof fractions / sizeof *fractions; k++)
    if (is_above(M, doubt, fractions[k] * estimate, &factor))
      return fractions[k] * estimate;
  return 0;
}

bool is_nearly_semidefinite(const band *M, allocator *temporary) {
  band factor = room_to_factor(M, temporary);
  double largest = 0;
  for (size_t i = 0; i < M->n; i++)
    largest = greater(largest, M->values[i * (M->bandwidth + 1)]);
  double slack = 4 * (factoring_error(M) * largest + DBL_MIN / ROUNDOFF);
  return factor.values && is_above(M, NULL, -slack, &factor);
}
