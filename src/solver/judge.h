// What an iteration has proven, and whether the solve is over.
#ifndef UESA_SOLVER_JUDGE_H
#define UESA_SOLVER_JUDGE_H

#include "solver/solve.h"

typedef struct judge {
  double lower;                         // as reported
  double floor, noisiness, value_error; // behind it
  double mark;                          // the gap when it last shrank markedly
  size_t since_mark;                    // in iterations
  double second_wind;                   // the gap when the method last started over
} judge;

void judge_reset(judge *j);

// Updates `lower`, and returns the status that the solve deserves. A contradiction also sets it.
status judge_iteration(judge *j, solve *s);

// An L that dates from a steeper place can pass for rounding. So a stalled method starts over from
// x, with its bound and a new L, for as long as that pays. Returns true if it should now.
bool judge_grants_second_wind(judge *j, solve *s);

#endif
