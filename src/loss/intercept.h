// Minimizing a data loss over its intercepts, and what the error left in them can cost the bound.
#ifndef UESA_LOSS_INTERCEPT_H
#define UESA_LOSS_INTERCEPT_H

#include "data_term.h"
#include "linalg/factor/cholesky.h"
#include "loss/sweep.h"

typedef struct intercept_search {
  double *best, *trial, *step;
  double *gradient, *hessian; // at the best
  double *damping, *damped;   // a matrix, and its sum with the Hessian
  double *mean_margins;       // at the last best; the next search starts where they are the same
  bool has_mean_margins;
  leeway allowed; // for the next search alone
  double scale;   // of the products Ax, in this one
  size_t *moving; // the classes whose intercepts the search moves
  cholesky factor;
  bool is_lost; // the best is far from balanced
} intercept_search;

void intercept_search_init(intercept_search *search, size_t classes, allocator *memory);

// Does the sweep that `s` is set for, at x and the best intercepts, which it leaves in
// search->best. `scale` bounds the root mean square of the products.
void sweep_with_intercepts(intercept_search *search, sweeper *s, const double *x, double scale);

// Widens the errors of p, just swept, so that its tangent lies below f whatever the intercepts.
// `margin_scale` bounds the margins' root mean square.
void allow_for_intercepts(const sweeper *s, double margin_scale, point *p);

#endif
