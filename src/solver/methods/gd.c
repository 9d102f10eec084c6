// Gradient descent, x ← x⁺, proximal when there is an h. It stops on the pointwise bound.
#include "solver/method.h"
#include "solver/stride.h"

static void *open_state(solve *s, allocator *memory) {
  stride *walk = allocate(memory, 1, sizeof *walk);
  if (walk)
    stride_init(walk, s, memory);
  return walk;
}

static bool start(solve *s, void *state) {
  stride *walk = state;
  stride_begin(walk, s);
  return solve_start(s, &walk->x, false) && solve_keep_pointwise(s, &walk->x);
}

static bool advance(solve *s, void *state) {
  stride *walk = state;
  if (!stride_advance(walk, s, NULL))
    return false;
  stride_commit(walk);
  solve_take(s, &walk->x, walk->taken.step.h);
  return solve_keep_pointwise(s, &walk->x);
}

const method gd_method = {"gd", "gd+", false, true, open_state, start, advance, NULL};
