// The paper's four underestimate-sequence methods. They are one iteration,
//     x ← y⁺,    φ ← (1 − α)·φ + α·(the bound at y),
// with two choices: y = x and α = μ/L, or y between x and v and α = √(μ/L); and which bound.
#include "solver/method.h"
#include "solver/stride.h"

typedef struct ues {
  stride walk;
  bool has_bound;
} ues;

static void *open_state(solve *s, allocator *memory) {
  ues *u = allocate(memory, 1, sizeof *u);
  if (u)
    stride_init(&u->walk, s, memory);
  return u;
}

static bool start(solve *s, void *state) {
  ues *u = state;
  u->has_bound = false;
  stride_begin(&u->walk, s);
  solve_start(s, &u->walk.x, false);
  return false; // φ₀ needs an accepted step too
}

static bool advance(solve *s, void *state) {
  ues *u = state;
  bool accelerated = s->set.method->accelerated && u->has_bound;
  if (!stride_advance(&u->walk, s, accelerated ? s->bound.center : NULL))
    return false;
  step_bound(s, &u->walk.taken, s->set.method->composite);
  if (accelerated &&
      !u->walk.was_accelerated) // v has left f's domain, and α would be slow to fetch it
    bound_mix_best(&s->bound, &s->fresh);
  else
    bound_mix(&s->bound, &s->fresh, u->walk.alpha);
  if (u->has_bound) {
    stride_commit(&u->walk);
    solve_take(s, &u->walk.x, u->walk.taken.step.h);
  }
  u->has_bound = true;
  return true;
}

const method suesa_method = {"suesa", "suesa+", false, false, open_state, start, advance, NULL};
const method asuesa_method = {"asuesa", "asuesa+", true, false, open_state, start, advance, NULL};
const method cuesa_method = {"cuesa", "cuesa+", false, true, open_state, start, advance, NULL};
const method acuesa_method = {"acuesa", "acuesa+", true, true, open_state, start, advance, NULL};
