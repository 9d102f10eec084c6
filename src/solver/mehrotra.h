// The rules of Mehrotra's predictor–corrector method (1992), which every interior point here
// follows. The gap is the sum of the products of slack and multiplier. A direction's `approach` is
// 1/t, for the share t of it at which one of those reaches its boundary.
#ifndef UESA_SOLVER_MEHROTRA_H
#define UESA_SOLVER_MEHROTRA_H

#include "linalg/vector.h"

// An iteration factors one Newton system, and solves it twice.
typedef enum mehrotra_phase {
  MEHROTRA_WEIGHING,
  MEHROTRA_FACTORING,
  MEHROTRA_PREDICTING,
  MEHROTRA_CORRECTING
} mehrotra_phase;

// The predictor aims at a gap of 0, and is only tried.
static inline double predictor_step(double approach) { return 1 / greater(1, approach); }

// Returns the product at which the corrector aims. The further the predictor would get, the less it
// needs to seek the centre.
static inline double centring_target(double gap, double predicted_gap, size_t products) {
  double left = clamp(predicted_gap / gap, 0, 1);
  return left * left * left * gap / (double)products;
}

static inline double corrector_step(double approach) {
  const double share_of_way_to_boundary = 0.99;
  return 1 / greater(1, approach / share_of_way_to_boundary);
}

#endif
