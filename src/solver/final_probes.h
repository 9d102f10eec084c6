// A last look at the user's own f and h before a solve ends. A quick solve may not have met their
// noise, nor moved in a direction where the gradient is wrong, nor called the prox with two steps.
#ifndef UESA_SOLVER_FINAL_PROBES_H
#define UESA_SOLVER_FINAL_PROBES_H

#include "solver/solve.h"

typedef struct final_probes {
  point probe;
  size_t done; // how many of them; set it to 0 to begin
} final_probes;

// Evaluates once beside the answer, and returns true after the last of two to six times. The
// consistency check draws the conclusions.
bool final_probes_advance(final_probes *probes, solve *s);

#endif
