// The Lagrangian of f, with σ(y) = Σ highᵢ·yᵢ⁺ − lowᵢ·yᵢ⁻:
//     f(x) + yᵀAx − σ(y).
// Whatever y is, that has f's μ, and is not above f where the constraints hold. So any bound on it
// plus h is a bound on the constrained optimum.
#ifndef UESA_CERTIFICATE_LAGRANGIAN_H
#define UESA_CERTIFICATE_LAGRANGIAN_H

#include "certificate/constraints/constraints.h"
#include "smooth.h"

typedef struct lagrangian {
  const constraints *rows;
  product_memo last;
  double *Ax;          // from lagrangian_multiply
  double *sum, *sizes; // Aᵀy, and the magnitudes of its terms
} lagrangian;

void lagrangian_init(lagrangian *l, const constraints *rows, allocator *memory);

void lagrangian_multiply(lagrangian *l, const double *x);

// The same, and returns x's violation of the rows.
row_misses lagrangian_violation(lagrangian *l, const double *x);

// Turns what f says at p, errors included, into what the Lagrangian says. p->x was the last to be
// multiplied, and y presses on no infinite limit. If the rounding of Ax would add more than
// `tolerable` to the value's error, the rows are summed again in twice the precision.
void lagrangian_add(lagrangian *l, const double *y, double tolerable, point *p);

#endif
