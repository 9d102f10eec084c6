// The two ways in which a built-in finds its `lowest`. Their arguments may be a few roundings off.
#ifndef UESA_PROX_LOWEST_H
#define UESA_PROX_LOWEST_H

#include "prox/norms.h"

// Returns a number below a sum whose terms have magnitudes that add up to `size`.
static inline double safely_below(double sum, double size) {
  double bound = sum - few_roundings(size);
  return isfinite(bound) && isfinite(size) ? bound : -INFINITY;
}

// For a set within `radius` of 0, over which the least ⟨g, u⟩ is such a sum.
static inline linear_bound lowest_on_set(double least, double size, double radius,
                                         slope_error error) {
  return (linear_bound){safely_below(least - error.norm * radius, size + error.norm * radius), 0};
}

// For λ times a norm, by Hölder's inequality, given the dual norm of g + e. A zero of each asks for
// nothing.
static inline linear_bound lowest_of_norm(double dual_norm, double lambda) {
  return (linear_bound){0,
                        dual_norm == 0 ? 0 : (dual_norm + few_roundings(dual_norm)) / fabs(lambda)};
}

#endif
