// The proximal gradient step, the test that its L was large enough, and the search for such an L.
#ifndef UESA_SOLVER_STEP_H
#define UESA_SOLVER_STEP_H

#include "solver/solve.h"

typedef struct short_step {
  prox_step step;
  double ceiling; // f at the new point, less whatever noise put above the model
  double needed;  // after a rejection: an L that would have passed, or 0 where f was infinite
  bool is_clear;  // the step was long enough for the test to mean something
} short_step;

// Steps from y to `next` and evaluates f there. Returns true if L passes.
bool step_try(solve *s, const point *y, double L, point *next, bool with_gradient, short_step *out);

// Sets s->fresh to the paper's bound for an accepted step: the composite one or the smooth one.
void step_bound(solve *s, const short_step *taken, bool composite);

typedef struct L_search {
  double L; // to try next
  size_t rejections;
} L_search;

void search_begin(const solve *s, L_search *search);

// Lowers the next L, but only while the test can still tell one that is too low.
void search_accept(solve *s, L_search *search, bool is_clear);

// Raises L, or ends the solve if L is fixed or cannot rise. `needed` is as above.
void search_reject(solve *s, L_search *search, double needed);

#endif
