#include "linalg/spectrum.h"

#include "linalg/lanczos.h"
#include "linalg/random.h"
#include "linalg/vector.h"

#include <math.h>

// LAPACK, which libopenblas exports under its Fortran names only.
void dpbtrf_(const char *uplo, const int *n, const int *bandwidth, double *values,
             const int *stride, int *info, size_t uplo_length);
void dpbtrs_(const char *uplo, const int *n, const int *bandwidth, const int *count,
             const double *values, const int *stride, double *b, const int *b_stride, int *info,
             size_t uplo_length);

// A Ritz value can linger for a step before it rises again, so convergence is tested over several.
enum { STEPS_PER_TEST = 4 };

// Entries of the start are uniform in [0, 1), less this. Their mean is then not 0, which favours
// the top eigenvector of data with no negative entries.
static const double START_OFFSET = 0.4;

// What a band may cost to store (800 MB) and to factor (some seconds).
static const double MOST_BAND_ENTRIES = 1e8, MOST_FACTORING_FLOPS = 3e11;

// The shifts to try, as shares of the estimate of the smallest eigenvalue. Each costs a
// factorization, so they start just below it and fall ever faster.
static const double SHIFT_SHARES[] = {0.999, 0.98, 0.9, 0.5, 0.1, 1e-3};

// That estimate need be no finer than the first of them.
static const double ESTIMATE_SETTLED = 1e-3;

// Exceeds all that a factorization can lose to underflow.
static const double UNDERFLOW_MARGIN = DBL_MIN / ROUNDOFF;

// A singular M must pass for semidefinite, so it is lifted by the margin that is_above takes off,
// by the factorization's error, and by as much again for its own entries' rounding.
static const double SEMIDEFINITE_MARGINS = 4;

static void fill_start(size_t n, double *start) {
  enum { LEVELS = 1 << 30 };
  uint64_t seed = 1;
  for (size_t j = 0; j < n; j++)
    start[j] = (double)random_below(&seed, LEVELS) / LEVELS - START_OFFSET;
}

double largest_eigenvalue(size_t n, linear_map *map, void *context, double settled,
                          allocator *temporary) {
  lanczos l;
  lanczos_init(&l, n, MAX_LANCZOS_STEPS, false, temporary);
  if (temporary->failed)
    return 0;
  fill_start(n, l.latest);
  lanczos_start(&l);
  for (double estimate = 0;;) {
    map(context, l.latest, l.product);
    lanczos_outcome outcome = lanczos_step(&l);
    if (outcome == LANCZOS_NOT_FINITE)
      return INFINITY;
    if (outcome == LANCZOS_DONE || l.steps % STEPS_PER_TEST == 0) {
      double before = estimate;
      estimate = largest_ritz_value(&l);
      if (outcome == LANCZOS_DONE || estimate - before <= settled * estimate)
        return estimate;
    }
  }
}

bool band_is_affordable(size_t n, size_t bandwidth) {
  double entries = (double)n * (double)(bandwidth + 1);
  return entries <= MOST_BAND_ENTRIES && entries * (double)bandwidth <= MOST_FACTORING_FLOPS;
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
                 (i < M->n - M->eliminated ? shift : 0) + UNDERFLOW_MARGIN;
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
  band factor = room_to_factor(M, temporary);
  if (!factor.values || !is_above(M, doubt, 0, &factor))
    return 0;
  double estimate =
      1 / largest_eigenvalue(M->n, apply_inverse, &factor, ESTIMATE_SETTLED, temporary);
  for (size_t k = 0; isfinite(estimate) && k < sizeof SHIFT_SHARES / sizeof *SHIFT_SHARES; k++)
    if (is_above(M, doubt, SHIFT_SHARES[k] * estimate, &factor))
      return SHIFT_SHARES[k] * estimate;
  return 0;
}

bool is_nearly_semidefinite(const band *M, allocator *temporary) {
  band factor = room_to_factor(M, temporary);
  double largest = 0;
  for (size_t i = 0; i < M->n; i++)
    largest = greater(largest, M->values[i * (M->bandwidth + 1)]);
  double slack = SEMIDEFINITE_MARGINS * (factoring_error(M) * largest + UNDERFLOW_MARGIN);
  return factor.values && is_above(M, NULL, -slack, &factor);
}
