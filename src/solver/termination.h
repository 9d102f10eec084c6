// The termination test: what an iteration has proven, and whether the solve is over.
#ifndef UESA_SOLVER_TERMINATION_H
#define UESA_SOLVER_TERMINATION_H

#include "solver/solve.h"

typedef struct termination_test {
  double lower;                       // as reported
  double phi, noisiness, value_error; // behind it
  double best_gap;                    // when it last shrank markedly
  size_t idle_iterations;             // since then
  double best_value;                  // when that last fell clearly,
  size_t evaluations_at_best;         // and the count then
  double gap_at_restart;
} termination_test;

void termination_reset(termination_test *t);

// Updates `lower`, and returns the status that the solve deserves. A contradiction ends it at once.
status termination_verdict(termination_test *t, solve *s);

// An L that dates from a steeper place can pass for rounding. So a stalled method restarts from x,
// with its bound and a new L, for as long as that pays. Returns true if it should now.
bool termination_grants_restart(termination_test *t, solve *s);

#endif
