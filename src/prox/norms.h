// Norms that are right to a rounding or two however long x is, and tests that allow for rounding.
#ifndef UESA_PROX_NORMS_H
#define UESA_PROX_NORMS_H

#include "linalg/vector.h"

#include <math.h>

double sum_of_magnitudes(size_t n, const double *x);
double largest_magnitude(size_t n, const double *x);

// Returns ‖x‖₂, without overflow or underflow on the way.
double accurate_norm(size_t n, const double *x);

// Returns a bound on what a few roundings do to a number of this size.
static inline double few_roundings(double size) { return 8 * DBL_EPSILON * size + DBL_MIN; }

// The same for a factorization, or a projection, of n numbers with this norm.
static inline double many_roundings(size_t n, double norm) {
  return (16 + 2 * sqrt((double)n)) * DBL_EPSILON * norm + DBL_MIN;
}

static inline bool at_most(double size, double limit) {
  return size - limit <= few_roundings(limit);
}

static inline double clamp(double x, double low, double high) {
  return lesser(high, greater(low, x));
}

#endif
