// One iteration's walk, shared by the gradient methods: choose y, step from it, find L on the way.
#ifndef UESA_SOLVER_STRIDE_H
#define UESA_SOLVER_STRIDE_H

#include "solver/step.h"

typedef struct stride {
  point x, y, next;
  point before;    // the previous x
  double momentum; // the α of the accelerated step that led from `before` to x, or 0
  bool has_y;
  bool has_retreated; // f was infinite at y, so this step starts from x
  L_search search;
  short_step taken; // once accepted
  double alpha;
  bool was_accelerated;
} stride;

void stride_init(stride *walk, const solve *s, allocator *memory);

// Starts afresh; the caller sets x.
void stride_begin(stride *walk, const solve *s);

// Makes one evaluation, and returns true if that completed a step. It is an accelerated step toward
// `center` or, with NULL, a plain one from x, which must have its gradient.
bool stride_advance(stride *walk, solve *s, const double *center);

// Moves x to the end of the step.
void stride_commit(stride *walk);

#endif
