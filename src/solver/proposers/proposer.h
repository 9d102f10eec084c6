// A proposer suggests points, as cleverly and as roughly as pays. Nothing it does can spoil the
// certificate: its points count only through an evaluation of f and the bound that comes with it.
#ifndef UESA_SOLVER_PROPOSER_H
#define UESA_SOLVER_PROPOSER_H

#include "solver/solve.h"

// The points that proposers work on. `here` is always evaluated, with its gradient.
typedef struct position {
  point here, trial;
  double h; // at `here`, to begin with
} position;

typedef struct proposer proposer;
struct proposer {
  const char *name;

  // Starts from at->here. f and h may have changed since the last time.
  void (*begin)(proposer *self, solve *s, position *at);

  // Does about one pass over the data. Backs off if it has lost its way and must begin again.
  outcome (*advance)(proposer *self, solve *s, position *at);
};

// Armijo's condition: a step must gain this share of what the slope at its start predicts.
#define ARMIJO 1e-4

// Raises the bound by what an evaluated point shows.
static inline outcome learn_from(solve *s, const point *p) {
  outcome got = solve_pointwise(s, p);
  if (got == SUCCEEDED)
    bound_average_optimally(&s->bound, &s->fresh);
  return got;
}

// Evaluates f and h at p->x, and keeps whatever improves the answer. Backs off where F is infinite.
static inline outcome try_point(solve *s, point *p, double *h) {
  outcome got = solve_evaluate_h(s, p->x, h);
  if (got == SUCCEEDED)
    got = solve_evaluate(s, p, true);
  if (got != SUCCEEDED)
    return got;
  solve_offer(s, p, *h);
  return learn_from(s, p);
}

// These return NULL without memory.
proposer *lbfgs_open(solve *s, allocator *memory);
proposer *sdca_open(solve *s, const structure *form, allocator *memory);

#endif
