// Nesterov's accelerated method: ASUESA's iteration from v₀ = x₀ and φ₀ = f(x₀). That φ is an
// estimate from above and proves nothing, so the method stops on the pointwise bound.
#include "solver/method.h"
#include "solver/stride.h"

typedef struct nest {
  stride walk;
  bound estimate;
} nest;

static void *open_state(solve *s, allocator *memory) {
  nest *state = allocate(memory, 1, sizeof *state);
  if (state) {
    stride_init(&state->walk, s, memory);
    bound_init(&state->estimate, s->n, memory);
  }
  return state;
}

static bool start(solve *s, void *state) {
  stride *walk = &((nest *)state)->walk;
  bound *estimate = &((nest *)state)->estimate;
  stride_begin(walk, s);
  if (!solve_start(s, &walk->x, false))
    return false;
  bound_forget(estimate, s->set.mu);
  estimate->floor.high = s->value;
  vector_copy(s->n, s->x, estimate->center);
  s->sequence = estimate;
  return solve_keep_pointwise(s, &walk->x);
}

static bool advance(solve *s, void *state) {
  stride *walk = &((nest *)state)->walk;
  bound *estimate = &((nest *)state)->estimate;
  if (!stride_advance(walk, s, estimate->center) || !solve_keep_pointwise(s, &walk->y))
    return false;
  bound_mix(estimate, &s->fresh, walk->alpha);
  if (!walk->was_accelerated) // v has left f's domain
    vector_copy(s->n, walk->next.x, estimate->center);
  stride_commit(walk);
  solve_take(s, &walk->x, 0);
  return true;
}

const method nest_method = {"nest", "nest+", true, false, open_state, start, advance, NULL};
