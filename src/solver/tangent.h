// A lower bound that needs no strong convexity: f lies above its tangent, and some h can bound a
// linear function plus themselves from below.
#ifndef UESA_SOLVER_TANGENT_H
#define UESA_SOLVER_TANGENT_H

#include "solver/solve.h"

typedef struct appraisal {
  double lower;        // −INFINITY if h gives none
  double stationarity; // L·‖x − x⁺‖, which is ‖∇f(x)‖ when there is no h
} appraisal;

// Starts the solve at its point, using `at`, and appraises it. f is never below `floor`.
bool appraise_by_tangent(solve *s, point *at, double floor, appraisal *out);

#endif
