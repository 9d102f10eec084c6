// The Hessian Q + ridge·I of an f whose terms are all quadratics or least squares. It is
// built once for each change of f, so that the routes' factors last from one solve to the next.
#ifndef UESA_SOLVER_CONSTANT_HESSIAN_H
#define UESA_SOLVER_CONSTANT_HESSIAN_H

#include "solver/solve.h"

typedef struct constant_hessian {
  const matrix *Q; // a single term's, or `total`
  double ridge;
  bool is_exact;     // Q is f's own, and not a rounded sum
  uint64_t revision; // grows when either changes

  summary **summaries; // each data term's normal equations, if Q is dense
  matrix total;
  uint64_t terms_revision; // when it was last prepared
} constant_hessian;

// Returns NULL if f has no such Hessian, or none that is worth its memory.
constant_hessian *constant_hessian_open(solve *s, allocator *memory);

// Brings it up to date with f, and raises its revision if it has changed. Spends about *budget, and
// subtracts it. Returns true when done.
bool constant_hessian_prepare(constant_hessian *H, solve *s, double *budget);

void constant_hessian_multiply(const constant_hessian *H, const double *v, double *out);

// Sets f's gradient at x, from that at a point nearby. `room` is overwritten.
void constant_hessian_gradient(const constant_hessian *H, const point *near, const double *x,
                               double *room, double *out);

#endif
