#include "solver/solve.h"

#include <string.h>

outcome solve_end(solve *s, status why) {
  s->status = why;
  return ENDED;
}

outcome solve_refute(solve *s, status why, double offending_value) {
  s->offending_value = offending_value;
  return solve_end(s, why);
}

void solve_resume(solve *s) { s->status = RUNNING; }

static outcome compare_with_earlier(solve *s, const point *p) {
  curvature_limits most = check_point(&s->check, p, s->set.mu, s->L);
  double mu = lesser(most.by_values, most.by_gradients);
  if (!(mu < s->set.mu))
    return SUCCEEDED;
  status why = mu > 0 ? WRONG_MU : most.by_gradients <= 0 ? NO_CURVATURE : WRONG_GRADIENT;
  return solve_refute(s, why, mu);
}

outcome solve_evaluate_h(solve *s, const double *x, double *h) {
  *h = 0;
  if (s->h && !s->h->value(s->h, s->call, x, h))
    return solve_end(s, HOST_FAILED);
  return *h < INFINITY ? SUCCEEDED : BACK_OFF;
}

// An overflow only means "not here". So does a NaN outside h's set, where f need not be defined.
static outcome handle_not_finite(solve *s, const point *p) {
  bool is_overflow = s->objective->exact || p->value == INFINITY ||
                     (isfinite(p->value) && !isnan(vector_dot(s->n, p->gradient, p->gradient)));
  if (is_overflow)
    return BACK_OFF;
  double h = 0;
  if (solve_evaluate_h(s, p->x, &h) == ENDED)
    return ENDED;
  return h == INFINITY ? BACK_OFF : solve_end(s, F_NOT_FINITE);
}

static outcome evaluate(solve *s, point *p, bool with_gradient) {
  p->has_gradient = with_gradient;
  p->value_error = p->gradient_error = 0;
  p->stamp = 0;
  if (!vector_is_finite(s->n, p->x))
    return BACK_OFF;
  if (!s->f->evaluate(s->f, s->call.host, p))
    return solve_end(s, HOST_FAILED);
  s->evaluations++;
  if (!isfinite(p->value + p->value_error) ||
      (with_gradient && !vector_is_finite(s->n, p->gradient))) {
    p->stamp = 0;
    return handle_not_finite(s, p);
  }
  if (!s->objective->exact)
    assume_errors(s->n, p, s->check.last.present ? s->check.last.gradient_norm : 0);
  if (!isfinite(p->value_error))
    return BACK_OFF;
  return s->is_mu_claimed ? compare_with_earlier(s, p) : SUCCEEDED;
}

outcome solve_evaluate(solve *s, point *p, bool with_gradient) {
  p->has_image = false;
  return evaluate(s, p, with_gradient);
}

outcome solve_evaluate_from_image(solve *s, point *p, bool with_gradient) {
  p->has_image = true;
  return evaluate(s, p, with_gradient);
}

double solve_slope_between(solve *s, const point *a, const point *b, double t) {
  s->evaluations++;
  return s->f->slope_between(s->f, a, b, t);
}

outcome solve_prox(solve *s, const double *z, double step, double *out, double *h) {
  *h = 0;
  if (!vector_is_finite(s->n, z))
    return BACK_OFF;
  if (!s->h) {
    vector_copy(s->n, z, out);
    return SUCCEEDED;
  }
  if (!s->h->prox(s->h, s->call, z, step, out, h))
    return solve_end(s, HOST_FAILED);
  if (isfinite(*h) && vector_is_finite(s->n, out))
    return SUCCEEDED;
  return s->h->foreign ? solve_end(s, H_NOT_FINITE) : BACK_OFF;
}

// A warm start is often at the last point evaluated, which f may be able to bring up to date.
static outcome evaluate_start(solve *s, point *p) {
  bool is_revised = p->stamp != 0 && s->f->revise && s->f->revise(s->f, p);
  return is_revised ? SUCCEEDED : solve_evaluate(s, p, true);
}

outcome solve_start(solve *s, point *p, bool feasible) {
  if (p->stamp != 0 && (s->is_mu_claimed || memcmp(p->x, s->x, s->n * sizeof *s->x) != 0))
    p->stamp = 0;
  vector_copy(s->n, s->x, p->x);
  double h = 0;
  if (solve_evaluate_h(s, p->x, &h) == ENDED)
    return ENDED;
  if (!(h > -INFINITY))
    return solve_end(s, H_NOT_FINITE);
  outcome got = h == INFINITY && feasible ? BACK_OFF : evaluate_start(s, p);
  if (got == BACK_OFF && h == INFINITY) {
    got = solve_prox(s, s->x, 1 / s->L, p->x, &h);
    if (got == SUCCEEDED)
      got = solve_evaluate(s, p, true);
  }
  if (got == SUCCEEDED)
    solve_take(s, p, h);
  return got == BACK_OFF ? solve_end(s, F_INFINITE) : got;
}

// The built-ins that use LAPACK need the whole assumed error; a user's prox is taken to need less.
static double prox_accuracy(const solve *s) {
  return !s->h || s->h->separate ? 0 : assumed_error(s->n) / (s->h->foreign ? 4 : 1);
}

// Equations (7) to (9).
outcome solve_step(solve *s, const point *y, double L, double *x, prox_step *step) {
  const double *from = y->x, *g = y->gradient;
  double *z = s->h ? s->z : x, size = 1 / L;
#pragma omp simd
  for (size_t j = 0; j < s->n; j++)
    z[j] = from[j] - size * g[j];
  *step = (prox_step){.y = y,
                      .x = x,
                      .L = L,
                      .offset = regularizer_offset(s->h, s->n),
                      .accuracy = prox_accuracy(s)};
  outcome got = solve_prox(s, z, size, x, &step->h);
  if (got != SUCCEEDED)
    return got;
  prox_step_measure(step, s->n);
  if (!isfinite(step->model + step->subgradient_norm + step->x_norm))
    return BACK_OFF;
  bool is_wrong = s->h && s->h->foreign && !check_prox(&s->check, step);
  return is_wrong ? solve_end(s, WRONG_PROX) : SUCCEEDED;
}

outcome solve_pointwise(solve *s, const point *y) {
  if (!s->h) {
    bound_from_gradient(&s->fresh, y);
    return SUCCEEDED;
  }
  prox_step step;
  outcome got = solve_step(s, y, s->set.mu, s->long_x, &step);
  if (got == SUCCEEDED)
    bound_from_step(&s->fresh, &step, step.model);
  else
    bound_forget(&s->fresh, s->set.mu); // −∞ is a bound too
  return got == ENDED ? ENDED : SUCCEEDED;
}

outcome solve_keep_pointwise(solve *s, const point *y) {
  outcome got = solve_pointwise(s, y);
  if (got == SUCCEEDED && bound_phi(&s->fresh) > bound_phi(&s->bound))
    bound_copy(&s->fresh, &s->bound);
  return got;
}

outcome solve_average_minorant(solve *s, const double *z, point *room) {
  s->f->minorant(s->f, z, room);
  if (!isfinite(room->value + room->value_error) || !vector_is_finite(s->n, room->gradient))
    return BACK_OFF;
  outcome got = solve_pointwise(s, room);
  if (got == SUCCEEDED)
    bound_average_optimally(&s->bound, &s->fresh);
  return got;
}

// The conjugate costs a pass over the margins, so it is evaluated only if it could raise the bound.
void solve_keep_dual(solve *s, const point *y) {
  if (!s->h || !s->h->lowest)
    return;
  slope_error error = {y->gradient_error, s->entry_errors};
  if (s->entry_errors)
    s->f->entry_errors(s->f, y, s->entry_errors);
  linear_bound of_h = s->h->lowest(s->h, s->call, y->gradient, error);
  dual_bound fresh = bound_from_duality(s->n, y, error, of_h, 0);
  double theta = dual_scaling(of_h);
  if (theta > 0 && fresh.lower > solve_raw_lower(s)) {
    double above_floor = (y->value + y->value_error - s->set.floor) * (1 + 4 * ROUNDOFF);
    double divergence = s->f->divergence ? s->f->divergence(s->f, y, theta) : theta * above_floor;
    fresh = bound_from_duality(s->n, y, error, of_h, greater(0, divergence));
  } else if (theta > 0) {
    fresh.lower = -INFINITY;
  }
  // The rounding at a point far worse than the answer does not limit the gap.
  if (!(y->value - s->value > solve_raw_gap(s)))
    s->dual.allowance = fresh.allowance;
  s->dual.lower = greater(s->dual.lower, fresh.lower);
}

void solve_take(solve *s, const point *p, double h) {
  vector_copy(s->n, p->x, s->x);
  vector_copy(s->objective->intercepts, p->intercepts, s->intercepts);
  s->h_at_x = h;
  s->value = p->value + h;
  s->value_error =
      h < INFINITY ? p->value_error + assumed_error(s->n) * fabs(h) + ROUNDOFF * fabs(s->value) : 0;
}

void solve_offer(solve *s, const point *p, double h) {
  if (p->value + h <= s->value)
    solve_take(s, p, h);
}

double solve_gradient_noise(const solve *s, const point *p, double L) {
  bool is_verdict = !s->set.adaptive; // a test that fails ends the solve, so be sure
  double noise = gradient_noise(s->n, p, L, vector_norm(s->n, p->x) + is_verdict);
  if (s->objective->intercepts > 0) // a large one blurs the margins, as the value's error shows
    noise += 4 * sqrt(L) * p->value_error / sqrt(fabs(p->value) + p->value_error + DBL_MIN);
  return is_verdict ? GRADIENT_DOUBT * noise : noise;
}

double solve_tolerance(const solve *s) {
  return greater(s->set.tol, isfinite(s->value) ? s->set.rtol * fabs(s->value) : 0);
}
