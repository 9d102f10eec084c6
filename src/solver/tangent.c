#include "solver/tangent.h"

// The optimum is no worse than x, so h there is at most F(x) − floor.
static double lower_by_tangent(const solve *s, const point *at, double floor) {
  if (!s->h || !s->h->lowest)
    return -INFINITY;
  double budget = (s->value + s->value_error - floor) * (1 + 4 * ROUNDOFF);
  double lowest = s->h->lowest(s->h, s->call, at->gradient, at->gradient_error, budget);
  double along = vector_dot(s->n, at->gradient, at->x), size = vector_norm(s->n, at->x);
  double slope_error =
      at->gradient_error + (double)(s->n + 4) * ROUNDOFF * vector_norm(s->n, at->gradient);
  double error = at->value_error + s->value_error + slope_error * size +
                 4 * ROUNDOFF * (fabs(at->value) + fabs(lowest));
  double lower = at->value - along + lowest - error;
  return isfinite(lower) ? lower : -INFINITY;
}

bool appraise_by_tangent(solve *s, point *at, double floor, appraisal *out) {
  prox_step step;
  bool done = solve_start(s, at, true) && solve_step(s, at, s->L, s->long_x, &step);
  team_dismiss(&s->threads);
  if (done)
    *out = (appraisal){lower_by_tangent(s, at, floor), s->h ? s->L * step.length : step.gradient};
  return done;
}
