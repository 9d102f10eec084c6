// W = U⁻ᵀ for a Hessian UᵀU, so that in the variables u with x = Wᵀu the Hessian is the identity.
// It is kept as a full square, as products are much faster than triangular solves at these sizes.
#ifndef UESA_SOLVER_WHITENING_H
#define UESA_SOLVER_WHITENING_H

#include "linalg/cholesky.h"
#include "solver/constraints/hessian.h"

typedef struct whitening {
  size_t n, done;    // rows of W
  uint64_t revision; // of the Hessian
  cholesky factor;
  size_t *all;
  double *W, *scratch;
} whitening;

void whitening_init(whitening *w, size_t n, allocator *memory);

// Brings W up to date with H, which has no eigenvalue below `floor`. Spends about *budget, and
// subtracts it. Returns true when done.
bool whitening_prepare(whitening *w, const hessian *H, double floor, double *budget);

#endif
