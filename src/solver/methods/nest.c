// Nesterov's accelerated gradient method (Introductory Lectures on Convex Optimization, 2004,
// §2.2):
//     y ← (x + αv)/(1 + α),   x ← argmin ⟨∇f(y), u − y⟩ + (L/2)‖u − y‖².
// It is ASUESA's iteration from v₀ = x₀ and φ₀* = f(x₀). That estimate sequence starts above f and
// proves nothing, so the method stops on the pointwise bound.
#include "solver/accelerated_step.h"
#include "solver/method.h"

typedef struct nest {
  accelerated_step step;
  bound estimate;
} nest;

static void *open_state(solve *s, allocator *memory) {
  nest *state = allocate(memory, 1, sizeof *state);
  if (state) {
    accelerated_step_init(&state->step, s, memory);
    bound_init(&state->estimate, s->n, memory);
  }
  return state;
}

static bool start(solve *s, void *state) {
  accelerated_step *step = &((nest *)state)->step;
  bound *estimate = &((nest *)state)->estimate;
  accelerated_step_begin(step, s);
  if (solve_start(s, &step->x, false) == ENDED)
    return false;
  bound_forget(estimate, s->set.mu);
  estimate->phi.high = s->value;
  vector_copy(s->n, s->x, estimate->v);
  s->sequence = estimate;
  return solve_keep_pointwise(s, &step->x) == SUCCEEDED;
}

static bool advance(solve *s, void *state) {
  accelerated_step *step = &((nest *)state)->step;
  bound *estimate = &((nest *)state)->estimate;
  if (!accelerated_step_advance(step, s, estimate->v) || solve_keep_pointwise(s, &step->y) == ENDED)
    return false;
  bound_average(estimate, &s->fresh, step->alpha);
  if (!step->was_accelerated) // v has left f's domain
    vector_copy(s->n, step->next.x, estimate->v);
  accelerated_step_commit(step);
  solve_take(s, &step->x, 0);
  return true;
}

const method nest_method = {"nest", "nest+", true, false, open_state, start, advance, NULL};
