// Which proposer has the turn. The problem's shape says which are candidates and what each should
// cost; after that their measured progress decides, for the work that they have done.
#ifndef UESA_SOLVER_PLAN_H
#define UESA_SOLVER_PLAN_H

#include "solver/proposers/proposer.h"

enum { MOST_CANDIDATES = 4 };

typedef struct candidate {
  proposer *proposer;
  double cost;      // the work that a whole solve should take, judged by the shape
  double trial;     // the work that it needs before its pace means anything
  double warm_cost; // of each later solve, if most of the first one's work serves those too; else 0
  double expected;  // the work that it would take to finish this solve
} candidate;

typedef struct plan {
  candidate candidates[MOST_CANDIDATES];
  size_t count, current;
  double pass;       // the work of an evaluation
  double work;       // in this solve,
  double turn_start; // and before the current turn
  double regret;     // the work that earlier solves would have saved by a candidate's warm_cost
  struct {
    double work, gap;
    size_t evaluations;
  } mark; // from which the pace is measured
} plan;

// Opens the candidates for a problem. It is in candidates.c.
plan plan_choose(solve *s, allocator *memory);

// Gives the turn to the cheapest.
void plan_begin(plan *p);

// For a new solve. The turn stays where it was, as what served one solve is likely to serve the
// next.
void plan_restart(plan *p);

// Counts work that the current proposer has done. Returns true if another one now has the turn.
bool plan_review(plan *p, const solve *s, double work);

static inline proposer *plan_proposer(const plan *p) { return p->candidates[p->current].proposer; }

#endif
