// The level τ at which Σ max(wⱼ − τ, 0) is a given total.
#ifndef UESA_PROX_THRESHOLD_H
#define UESA_PROX_THRESHOLD_H

#include "linalg/vector.h"

// Returns τ in twice the precision, so what lies above it is accurate however large w is.
compensated_sum find_threshold(size_t n, const double *w, double total);

// The same for |z|, which it leaves in `magnitudes`; but 0 when ‖z‖₁ is no more than the total.
compensated_sum find_magnitude_threshold(size_t n, const double *z, double total,
                                         double *magnitudes);

static inline double above_threshold(double w, compensated_sum level) {
  return greater(0, (w - level.high) - level.low);
}

#endif
