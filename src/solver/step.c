#include "solver/step.h"

// Returns by how much f at the new point lies above the quadratic model. The paper compares values
// of F instead, which lets through an L that its bound does not hold for.
static double descent_excess(const prox_step *step, const point *next) {
  return next->value - step->model;
}

// Tests L by the two gradients instead of the values.
static void test_by_gradients(const solve *s, const point *next, short_step *out) {
  const prox_step *step = &out->step;
  const point *y = step->y;
  double bend = 0, changes = 0;
  for (size_t j = 0; j < s->n; j++) {
    double change = next->gradient[j] - y->gradient[j];
    bend += change * (next->x[j] - y->x[j]);
    changes += change * change;
  }
  double noise = solve_gradient_noise(s, next, step->L) + y->gradient_error;
  double least = step->length > 0 ? (bend / step->length - noise) / step->length : 0;
  if (least > step->L * (1 + assumed_error(s->n)))
    out->needed = least;
  out->is_clear = step->L * step->length > lesser(8 * noise, 4 * sqrt(changes));
}

bool step_try(solve *s, const point *y, double L, point *next, bool with_gradient,
              short_step *out) {
  prox_step *step = &out->step;
  out->needed = 0;
  out->is_clear = true;
  if (!solve_step(s, y, L, next->x, step))
    return false;
  // Near the optimum values differ by less than their rounding, while gradients still tell.
  double room = L / 2 * step->length * step->length;
  bool blurred = room < 8 * solve_noise(s, y);
  if (!solve_evaluate(s, next, with_gradient || blurred))
    return false;

  double excess = descent_excess(step, next);
  double noise =
      solve_noise(s, y) + solve_noise(s, next) + step->rounding + y->gradient_error * step->length;
  if (!s->set.adaptive && !s->objective->exact) // a rejection would end the solve, so be sure
    noise = plausible_noise(&s->watch, noise);
  out->ceiling = next->value - greater(0, excess);
  if (excess > noise)
    out->needed = room > 0 ? L + L * (excess - noise) / room : L;
  else if (blurred)
    test_by_gradients(s, next, out);
  return out->needed == 0;
}

void step_bound(solve *s, const short_step *taken, bool composite) {
  if (composite)
    bound_from_step(&s->fresh, &taken->step, taken->ceiling);
  else
    bound_from_gradient(&s->fresh, taken->step.y);
}

void search_begin(const solve *s, L_search *search) { *search = (L_search){s->L, 0}; }

void search_accept(solve *s, L_search *search, bool is_clear) {
  s->L = search->L;
  search->rejections = 0;
  if (s->set.adaptive && is_clear)
    search->L = greater(greater(s->set.L0, s->set.mu), s->L / s->set.decrease);
}

void search_reject(solve *s, L_search *search, double needed) {
  enum { PATIENT_REJECTIONS = 64 }; // an `increase` barely above 1 must not take for ever
  if (s->status != RUNNING)
    return;
  if (!s->set.adaptive) {
    s->status = needed > 0 ? WRONG_L : F_INFINITE;
    s->culprit = needed;
    return;
  }
  bool patient = ++search->rejections <= PATIENT_REJECTIONS;
  search->L *= patient ? s->set.increase : greater(2, s->set.increase);
  if (search->L > 1e300)
    s->status = needed > 0 ? STALLED : F_INFINITE;
}
