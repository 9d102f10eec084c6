// The rules by which proposers choose how far to go along a direction.
#ifndef UESA_SOLVER_STEP_LENGTH_H
#define UESA_SOLVER_STEP_LENGTH_H

#include "linalg/vector.h"
#include "solver/bracket.h"

// Armijo's condition: a step must gain this share of what the slope at its start predicts.
#define ARMIJO 1e-4

// The strong Wolfe condition: the slope must have fallen to this share of the first. It is strict,
// for searches whose trials cost far less than their direction did.
#define STRONG_WOLFE 0.2

// A trial cuts at least this share off a bracket, as regula falsi alone can creep.
#define LEAST_CUT 0.1

// Backtracking keeps between these shares of a step.
#define LEAST_KEPT 0.01
#define MOST_KEPT 0.5

// Returns the share to keep of a step that failed Armijo's condition: up to the minimum of the
// parabola that fits the change which the slope `predicted`, and the true one.
static inline double backtracking_share(double predicted, double change) {
  double share = -predicted / (2 * (change - predicted));
  return share > LEAST_KEPT ? lesser(share, MOST_KEPT) : LEAST_KEPT;
}

#endif
