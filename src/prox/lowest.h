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
static inline double lowest_on_set(double least, double size, double radius, double error) {
  return safely_below(least - error * radius, size + error * radius);
}

// Returns how many times λ the dual norm of g + e is. A zero of each asks for nothing.
static inline double dual_ratio(double dual_norm, double lambda) {
  return dual_norm == 0 ? 0 : (dual_norm + few_roundings(dual_norm)) / fabs(lambda);
}

// For a norm: ⟨g + e, u⟩ + h(u) ≥ (1 − ratio)·h(u), by Hölder's inequality.
static inline double lowest_of_norm(double ratio, double budget) {
  double loss = (ratio - 1) * greater(0, budget);
  return ratio <= 1 ? 0 : safely_below(-loss, loss);
}

#endif
