// An f that is convex only up to rounding, with a curvature of −δ or more, can sag below a tangent:
// by δ·r²/2 at a distance r from where it touches. That comes off Catalyst's bound.
#ifndef UESA_SOLVER_SAG_H
#define UESA_SOLVER_SAG_H

#include "solver/solve.h"

typedef struct sag_proof {
  precise_cholesky factor;
  double reach; // of h's set, from the point of the dual bound
} sag_proof;

static inline bool can_sag(const smooth *f, const regularizer *h) {
  return f->proof_size > 0 && h && h->lowest;
}

void sag_init(sag_proof *p, const solve *s, allocator *memory);

// Abandons any work under way.
static inline void sag_reset(sag_proof *p) { p->factor.M = NULL; }

// As solve_keep_dual, and keeps s->sag to match, by what is known of f already.
void sag_keep_dual(sag_proof *p, solve *s, const point *y);

// Does a slice of the proof of a smaller δ, if the sag is what keeps the gap up. Returns true when
// there is no more to do for now.
bool sag_advance(sag_proof *p, solve *s);

#endif
