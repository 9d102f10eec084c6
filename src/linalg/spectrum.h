// The two ends of a symmetric matrix's spectrum.
#ifndef UESA_LINALG_SPECTRUM_H
#define UESA_LINALG_SPECTRUM_H

#include "linalg/memory.h"

// Sets out = M·x for a positive semidefinite M.
typedef void linear_map(void *context, const double *x, double *out);

// Returns an estimate, from below, of M's largest eigenvalue, once it changes by less than the
// fraction `settled`.
double largest_eigenvalue(size_t n, linear_map *map, void *context, double settled,
                          allocator *temporary);

// A symmetric matrix by diagonals: entry (i, i + d) is values[i·(bandwidth + 1) + d], for d ≤
// bandwidth.
typedef struct band {
  size_t n, bandwidth;
  double *values;
  size_t eliminated; // the last so many variables are minimized out, not measured
} band;

// Returns whether a band is small enough to factor in a few seconds.
bool band_is_affordable(size_t n, size_t bandwidth);

// Returns a number proven not to exceed the smallest eigenvalue of M − diag(doubt), or 0. `doubt`
// may be NULL.
double smallest_eigenvalue_bound(const band *M, const double *doubt, allocator *temporary);

// Returns whether M has no eigenvalue further below 0 than factoring it could hide.
bool is_nearly_semidefinite(const band *M, allocator *temporary);

#endif
