// Which proposers suit a problem, judged by its shape and then by their pace.
#ifndef UESA_SOLVER_PLAN_H
#define UESA_SOLVER_PLAN_H

#include "solver/proposers/proposer.h"

// A cheap proposer that may be all that is needed, and a surer one for when it proves slow.
typedef struct plan {
  proposer *opening, *main; // the first is NULL if there is none, or it has been given up
  double main_passes;       // what the main one is likely to cost
  bool opens_once;          // warm starts go straight to it

  size_t passes;
  struct {
    size_t passes, evaluations;
    double gap;
  } seen; // at the last review
} plan;

plan plan_choose(solve *s, allocator *memory);
void plan_restart(plan *p);

// Counts a pass, and returns true if the opening has now been given up.
bool plan_review(plan *p, const solve *s);

static inline proposer *plan_proposer(const plan *p) { return p->opening ? p->opening : p->main; }

#endif
