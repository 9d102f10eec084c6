// The default method with proposers of the caller's choosing, so that its safeguard can be tested.
#ifndef UESA_SOLVER_AUTO_H
#define UESA_SOLVER_AUTO_H

#include "solver/method.h"
#include "solver/proposers/plan.h"

extern const method auto_method;

void *auto_open_with(solve *s, plan chosen, allocator *memory);

// Returns the plan in the method's state. The benchmarks narrow it to one proposer.
plan *auto_plan(void *state);

#endif
