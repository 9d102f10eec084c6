#include "solver/solve.h"

#include <string.h>

static bool end(solve *s, status why) {
  s->status = why;
  return false;
}

// Takes a callback's answers to be nearly those of the true f at a point next to x.
static void assume_errors(size_t n, point *p, double steepness) {
  double sensitivity = 0;
  if (p->has_gradient) {
#pragma omp simd reduction(+ : sensitivity)
    for (size_t j = 0; j < n; j++)
      sensitivity += fabs(p->gradient[j] * p->x[j]);
    p->gradient_error += assumed_error(n) / 4 * vector_norm(n, p->gradient);
  } else {
    sensitivity = steepness * vector_norm(n, p->x);
  }
  p->value_error += assumed_error(n) * (fabs(p->value) + sensitivity / 4);
}

static bool has_nan(size_t n, const double *x) { return isnan(vector_dot(n, x, x)); }

static bool agrees_with_earlier(solve *s, const point *p) {
  evidence found = watch_point(&s->watch, p, s->set.mu, s->L);
  s->culprit = lesser(found.by_values, found.by_gradients);
  if (!(s->culprit < s->set.mu))
    return true;
  return end(s, s->culprit > 0            ? WRONG_MU
                : found.by_gradients <= 0 ? NO_CURVATURE
                                          : WRONG_GRADIENT);
}

// Outside h's set f need not be defined, so a NaN there only means "not here".
static bool is_feasible(solve *s, const double *x) {
  double h = 0;
  return (!s->h || s->h->value(s->h, s->call, x, &h) || end(s, HOST_FAILED)) && h != INFINITY;
}

static bool evaluate(solve *s, point *p, bool with_gradient) {
  p->has_gradient = with_gradient;
  p->value_error = p->gradient_error = 0;
  p->stamp = 0;
  if (!vector_is_finite(s->n, p->x))
    return false;
  if (!s->f->evaluate(s->f, s->call.host, p))
    return end(s, HOST_FAILED);
  s->evaluations++;
  if (!isfinite(p->value + p->value_error) ||
      (with_gradient && !vector_is_finite(s->n, p->gradient))) {
    p->stamp = 0;
    bool overflow = s->objective->exact || p->value == INFINITY ||
                    (isfinite(p->value) && !has_nan(s->n, p->gradient));
    return !overflow && is_feasible(s, p->x) && end(s, F_NOT_FINITE);
  }
  if (!s->objective->exact)
    assume_errors(s->n, p, s->watch.last.present ? s->watch.last.gradient : 0);
  return isfinite(p->value_error) && (!s->watching || agrees_with_earlier(s, p));
}

bool solve_evaluate(solve *s, point *p, bool with_gradient) {
  p->has_image = false;
  return evaluate(s, p, with_gradient);
}

bool solve_evaluate_from_image(solve *s, point *p, bool with_gradient) {
  p->has_image = true;
  return evaluate(s, p, with_gradient);
}

bool solve_prox(solve *s, const double *z, double step, double *out, double *h) {
  *h = 0;
  if (!vector_is_finite(s->n, z))
    return false;
  if (!s->h) {
    vector_copy(s->n, z, out);
    return true;
  }
  if (!s->h->prox(s->h, s->call, z, step, out, h))
    return end(s, HOST_FAILED);
  return (isfinite(*h) && vector_is_finite(s->n, out)) || (s->h->foreign && end(s, H_NOT_FINITE));
}

bool solve_start(solve *s, point *p, bool feasible) {
  double h = 0;
  bool is_known = p->stamp != 0 && !s->watching && memcmp(p->x, s->x, s->n * sizeof *s->x) == 0;
  vector_copy(s->n, s->x, p->x);
  if (!is_known)
    p->stamp = 0;
  if (s->h && !s->h->value(s->h, s->call, p->x, &h))
    return end(s, HOST_FAILED);
  if (!(h > -INFINITY))
    return end(s, H_NOT_FINITE);
  bool usable = (h < INFINITY || !feasible) &&
                ((is_known && s->f->revise && s->f->revise(s->f, p)) || solve_evaluate(s, p, true));
  if (!usable && s->status == RUNNING && h == INFINITY)
    usable = solve_prox(s, s->x, 1 / s->L, p->x, &h) && solve_evaluate(s, p, true);
  if (usable)
    solve_take(s, p, h);
  else if (s->status == RUNNING)
    s->status = F_INFINITE;
  return usable;
}

// The built-ins that use LAPACK need the whole assumed error; a user's prox is taken to need less.
static double prox_accuracy(const solve *s) {
  return !s->h || s->h->separate ? 0 : assumed_error(s->n) / (s->h->foreign ? 4 : 1);
}

bool solve_step(solve *s, const point *y, double L, double *x, prox_step *step) {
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
  if (!solve_prox(s, z, size, x, &step->h))
    return false;
  prox_step_measure(step, s->n);
  if (!isfinite(step->model + step->slope + step->size))
    return false;
  return !s->h || !s->h->foreign || watch_prox(&s->watch, step) || end(s, WRONG_PROX);
}

bool solve_pointwise(solve *s, const point *y) {
  prox_step step;
  if (!s->h)
    bound_from_gradient(&s->fresh, y);
  else if (solve_step(s, y, s->set.mu, s->long_x, &step))
    bound_from_step(&s->fresh, &step, step.model);
  else
    bound_forget(&s->fresh, s->set.mu);
  return s->status == RUNNING;
}

bool solve_keep_pointwise(solve *s, const point *y) {
  if (!solve_pointwise(s, y))
    return false;
  if (bound_floor(&s->fresh) > bound_floor(&s->bound))
    bound_copy(&s->fresh, &s->bound);
  return true;
}

void solve_take(solve *s, const point *p, double h) {
  size_t intercepts = s->objective->intercepts;
  vector_copy(s->n, p->x, s->x);
  if (intercepts > 0)
    vector_copy(intercepts, p->image + s->f->image_size - intercepts, s->intercepts);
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
