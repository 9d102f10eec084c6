// The loop of the paper's Algorithm 5, which all the gradient methods use. For each L that it
// tries:
//     α = √(μ/L),   y = (x + α·v)/(1 + α),   next = y⁺.
// Without a v it is a plain step, with α = μ/L and y = x.
#ifndef UESA_SOLVER_ACCELERATED_STEP_H
#define UESA_SOLVER_ACCELERATED_STEP_H

#include "solver/step.h"

typedef struct accelerated_step {
  point x, y, next;
  lipschitz_search search;
  bool has_y;
  bool has_retreated; // f was infinite at y, so this step is a plain one

  // Once the step is accepted.
  short_step taken;
  double alpha;
  bool was_accelerated;

  point previous_x;
  double previous_alpha; // of the accelerated step that led from there to x, or 0
} accelerated_step;

void accelerated_step_init(accelerated_step *step, const solve *s, allocator *memory);

// Starts afresh; the caller sets x.
void accelerated_step_begin(accelerated_step *step, const solve *s);

// Makes one evaluation, and returns true if that completed a step. For a plain one v is NULL, and x
// must have its gradient.
bool accelerated_step_advance(accelerated_step *step, solve *s, const double *v);

// Moves x to the end of the step.
void accelerated_step_commit(accelerated_step *step);

#endif
