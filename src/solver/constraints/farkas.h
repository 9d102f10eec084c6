// Evidence that no x meets the constraints, by Farkas's lemma: multipliers y such that
//     yᵀAx > σ(y)   wherever h is finite,
// as when Aᵀy = 0 and σ(y) < 0. A feasible x would have yᵀAx ≤ σ(y).
#ifndef UESA_SOLVER_FARKAS_H
#define UESA_SOLVER_FARKAS_H

#include "solver/constraints/constraints.h"
#include "solver/solve.h"

typedef struct farkas {
  double *y;           // a guess goes here
  double *sum, *sizes; // Aᵀy, and the magnitudes of its terms
  double *emphasis;    // for an entry of that sum that must vanish, 1/size; or 0
  double *guess, *descent, *direction, *scaled, *image; // of the conjugate gradients
  bool needs_h;                                         // the rows alone may well agree
} farkas;

void farkas_init(farkas *e, const constraints *rows, allocator *memory);

// Sharpens the guess if it is close. Returns true if it then is such evidence, and clearly more
// than the rounding of the rows at x.
bool farkas_verify(farkas *e, const solve *s, const double *x);

#endif
