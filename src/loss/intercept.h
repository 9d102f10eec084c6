// Minimizing a data loss over its intercepts, and what the error left in them can cost the bound.
#ifndef UESA_LOSS_INTERCEPT_H
#define UESA_LOSS_INTERCEPT_H

#include "linalg/cholesky.h"
#include "loss/sweep.h"

typedef struct intercept_search {
  double *best; // kept between searches, as the next one's start
  double *trial, *gradient, *hessian, *step;
  size_t *classes;
  cholesky factor;
} intercept_search;

void intercept_search_init(intercept_search *search, size_t count, allocator *memory);

// Sweeps until search->best is as good as rounding allows, and leaves `s` set to use it.
void find_intercepts(intercept_search *search, sweeper *s);

// Widens the errors of p, just swept, so that its tangent lies below f whatever the intercepts.
// `reach` bounds the margins' root mean square.
void allow_for_intercepts(const sweeper *s, double reach, point *p);

#endif
