// Which proposers suit a problem, judged by its shape alone.
#ifndef UESA_SOLVER_PLAN_H
#define UESA_SOLVER_PLAN_H

#include "solver/proposers/proposer.h"

// A cheap proposer that may be all that is needed, and a surer one for when it proves slow.
typedef struct plan {
  proposer *opening, *main; // the first may be NULL
  double main_passes;       // what the main one is likely to cost
  bool opens_once;          // warm starts go straight to the main proposer
} plan;

plan plan_choose(solve *s, allocator *memory);

#endif
