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

  // Does about one pass over the data. Returns false if it has lost its way and must begin again.
  bool (*advance)(proposer *self, solve *s, position *at);
};

// Raises the bound by what an evaluated point shows.
static inline bool learn_from(solve *s, const point *p) {
  if (!solve_pointwise(s, p))
    return false;
  bound_mix_best(&s->bound, &s->fresh);
  return true;
}

// Evaluates f and h at p->x, and keeps whatever improves the answer. Fails as solve_evaluate does.
static inline bool try_point(solve *s, point *p, double *h) {
  *h = 0;
  if (s->h && !s->h->value(s->h, s->call, p->x, h))
    s->status = HOST_FAILED;
  if (s->status != RUNNING || !(*h < INFINITY) || !solve_evaluate(s, p, true))
    return false;
  solve_offer(s, p, *h);
  return learn_from(s, p);
}

// These return NULL without memory.
proposer *quasi_newton_open(solve *s, allocator *memory);
proposer *dual_ascent_open(solve *s, const structure *form, allocator *memory);

#endif
