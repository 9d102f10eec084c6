// Minimizing a data loss over its intercepts, and what the error left in them can cost the bound.
#ifndef UESA_LOSS_INTERCEPT_H
#define UESA_LOSS_INTERCEPT_H

#include "linalg/cholesky.h"
#include "loss/sweep.h"

typedef struct intercept_search {
  double *best, *trial, *step;
  double *gradient, *hessian; // at the best
  double *damping, *damped;   // a matrix, and its sum with the Hessian
  double *centers;            // each class's mean margin when `best` was found
  size_t *classes;
  cholesky factor;
} intercept_search;

void intercept_search_init(intercept_search *search, size_t count, allocator *memory);

// Does the sweep that `s` is set for, at x and the best intercepts, which it leaves in
// search->best.
void sweep_with_intercepts(intercept_search *search, sweeper *s, const double *x);

// Widens the errors of p, just swept, so that its tangent lies below f whatever the intercepts.
// `margin_scale` bounds the margins' root mean square.
void allow_for_intercepts(const sweeper *s, double margin_scale, point *p);

#endif
