// When to give up on a certificate that no rate of convergence promises: x has settled where there
// is no bound, or runs off to infinity, or the steps have stopped bringing anything.
#ifndef UESA_SOLVER_SETTLING_H
#define UESA_SOLVER_SETTLING_H

#include "solver/solve.h"

// The value must have stopped falling for so many iterations. κ falls by a power of ten or more in
// each, so a flat direction gets its chance to show.
enum { SETTLING_ITERATIONS = 5 };

// The measures by which a proximal-point method progresses, each by falling.
typedef struct measures {
  double gap, stationarity, kappa;
} measures;

typedef struct settling_test {
  size_t iterations;
  double values[SETTLING_ITERATIONS]; // the latest, in a ring
  measures best;                      // when each last fell markedly
  size_t idle_changes;                // of κ, since any measure fell markedly
} settling_test;

void settling_reset(settling_test *t);

// Returns true if there is no bound, and the gap would meet the tolerance were the optimum no
// further from x than 0 is.
bool is_nearly_stationary(const solve *s, double stationarity);

// Counts an iteration, and returns the status that the solve deserves.
status settling_verdict(settling_test *t, const solve *s, measures now, bool is_new_kappa);

#endif
