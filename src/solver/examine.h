// A last look at the user's own f and h before a solve ends. A quick solve may not have met their
// noise, nor moved in a direction where the gradient is wrong, nor called the prox with two steps.
#ifndef UESA_SOLVER_EXAMINE_H
#define UESA_SOLVER_EXAMINE_H

#include "solver/solve.h"

typedef struct examination {
  point probe;
  size_t done; // how many of the probes; set it to 0 to begin
} examination;

// Evaluates once beside the answer, and returns true after the last of two to six times. The watch
// draws the conclusions.
bool examine(solve *s, examination *exam);

#endif
