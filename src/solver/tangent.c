#include "solver/tangent.h"

// The optimum is no worse than x, so h there is at most F(x) − floor.
bool appraise_by_tangent(solve *s, point *at, double floor, appraisal *out) {
  prox_step step;
  bool done = solve_start(s, at, true) == SUCCEEDED &&
              solve_step(s, at, s->L, s->long_x, &step) == SUCCEEDED;
  team_dismiss(&s->threads);
  if (!done)
    return false;
  double budget = (s->value + s->value_error - floor) * (1 + 4 * ROUNDOFF);
  *out = (appraisal){bound_from_tangent(at, s->h, s->call, budget) - s->value_error,
                     s->h ? s->L * step.length : step.gradient_norm};
  return true;
}
