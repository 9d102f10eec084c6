#include "certificate/bound.h"

#include "linalg/dense.h"
#include "runtime/invariant.h"

// Returns the relative error of a sum of n products, with a few operations to follow.
static double sum_error(size_t n) { return (double)(n + 8) * ROUNDOFF; }

// Returns what underflow can hide in a norm of n numbers.
static double underflow(size_t n) { return sqrt((double)n * DBL_MIN); }

void bound_init(bound *b, size_t n, allocator *memory) {
  *b = (bound){.n = n, .v = allocate_zeros(memory, n, sizeof(double))};
  b->mean = allocate_doubles(memory, n);
}

void bound_forget(bound *b, double mu) {
  b->mu = mu;
  b->phi = (compensated_sum){-INFINITY, 0};
  b->radius = b->allowance = 0;
}

void bound_copy(const bound *from, bound *to) {
  double *v = to->v, *mean = to->mean;
  *to = *from;
  to->v = v;
  to->mean = mean;
  vector_copy(from->n, from->v, v);
  vector_copy(from->is_traced ? from->n : 0, from->mean, mean);
}

// Sets φ* to top − G²/2mu, where the true numbers may be worse by the two errors.
static void set_phi(bound *b, const point *y, double top, double top_error, double G,
                    double G_error, double y_norm) {
  vector_copy(b->is_traced ? b->n : 0, y->x, b->mean);
  b->variance = 0;
  double worst = G * (1 + sum_error(b->n)) + G_error + underflow(b->n);
  double drop = worst / b->mu * worst / 2, rounding = 4 * ROUNDOFF * (fabs(top) + drop) + DBL_MIN;
  double phi = top - (drop + top_error + rounding);
  b->phi = (compensated_sum){isfinite(phi) ? phi : -INFINITY, 0};
  b->allowance = drop - G / b->mu * G / 2 + top_error + rounding;
  b->radius = (G_error + 4 * ROUNDOFF * G) / b->mu + 2 * ROUNDOFF * y_norm;
}

void bound_from_gradient(bound *b, const point *y) {
  const double *x = y->x, *g = y->gradient;
  double *v = b->v, step = 1 / b->mu, gg = 0, xx = 0;
#pragma omp simd reduction(+ : gg, xx)
  for (size_t j = 0; j < b->n; j++) {
    v[j] = x[j] - step * g[j];
    gg += g[j] * g[j];
    xx += x[j] * x[j];
  }
  set_phi(b, y, y->value, y->value_error, sqrt(gg), y->gradient_error, sqrt(xx));
}

void prox_step_measure(prox_step *step, size_t n) {
  step_sums sums = dense_select()->sum_step(n, step->x, step->y->x, step->y->gradient, step->L);
  double L = step->L;
  step->model = step->y->value + (sums.gd + L / 2 * sums.dd);
  step->length = sqrt(sums.dd);
  step->subgradient_norm = sqrt(sums.ss);
  step->x_norm = sqrt(sums.xx);
  step->gradient_norm = sqrt(sums.gg);
  step->model_error =
      sum_error(n) * (sums.gd_sizes + L * sums.dd) + 2 * ROUNDOFF * fabs(step->model);
}

// Returns how far x may be from the exact prox of a point within three roundings of z. A separable
// h has no such error: a clamp is exact, and the rounding of a soft threshold can be put down to z.
// That matters where a steep f presses x against a bound, as the error counts times h's slope.
static double distance_to_exact_prox(const prox_step *step, double z_norm) {
  if (step->accuracy == 0)
    return 0;
  return 2 * ROUNDOFF * step->x_norm + step->accuracy * (z_norm + step->x_norm + step->offset);
}

// Lemma 2, with the model in place of f(x). With G = L·(y − x), G − ∇f(y) is a subgradient of h at
// x (Lemma 1). That tangent of h and the one of f at y (2) give, for any L at all,
//     F(u) ≥ model + h(x) + G²/2L − G²/2mu + (mu/2)‖u − (y − G/mu)‖².
void bound_from_step(bound *b, const prox_step *step, double f_at_x) {
  const point *y = step->y;
  double L = step->L, length = step->length + underflow(b->n);
  vector_between(b->n, y->x, step->x, L / b->mu, b->v);

  double y_norm = step->x_norm + length, z_norm = step->x_norm + step->subgradient_norm / L;
  double x_error = distance_to_exact_prox(step, z_norm);
  double G_error = y->gradient_error + 3 * ROUNDOFF * step->gradient_norm +
                   L * (x_error + 4 * ROUNDOFF * z_norm + underflow(b->n));
  double lift = L / 2 * step->length * step->length, top = f_at_x + step->h + lift;
  double top_error = y->value_error + step->model_error + step->h_rise +
                     assumed_error(b->n) * fabs(step->h) + 4 * ROUNDOFF * fabs(f_at_x) +
                     sum_error(b->n) * lift + G_error * (length + x_error) +
                     2 * step->subgradient_norm * x_error;
  set_phi(b, y, top, top_error, L * step->length, G_error, y_norm);
}

// Returns a number that the distance between the true minimizers is not below.
static double least_distance(const bound *b, double squares, double radii) {
  return greater(0, sqrt(squares) * (1 - sum_error(b->n)) - radii);
}

// Equations (25) and (29):
//     v ← (1 − α)v + αv₂,   φ* ← (1 − α)φ* + αφ₂* + α(1 − α)(μ/2)‖v − v₂‖².
// Only the change in φ* is rounded, so a small α does not pile up errors.
void bound_average(bound *b, const bound *other, double alpha) {
  INVARIANT(b != other && b->mu == other->mu && !(alpha < 0));
  if (bound_phi(other) == -INFINITY)
    return;
  if (alpha >= 1 || bound_phi(b) == -INFINITY) {
    bound_copy(other, b);
    return;
  }
  double *v = b->v, squares = 0, size = 0;
  const double *other_v = other->v;
#pragma omp simd reduction(+ : squares, size)
  for (size_t j = 0; j < b->n; j++) {
    double d = other_v[j] - v[j];
    v[j] += alpha * d;
    squares += d * d;
    size += v[j] * v[j];
  }
  double distance = least_distance(b, squares, b->radius + other->radius);
  double gain = (1 - alpha) * b->mu / 2 * distance * distance;
  double difference = (other->phi.high - b->phi.high) + (other->phi.low - b->phi.low);
  double rounding = 8 * ROUNDOFF * (fabs(difference) + gain + fabs(b->phi.low));
  double change = alpha * (difference + gain - rounding);
  if (!isfinite(change)) {
    bound_copy(other, b);
    return;
  }
  if (b->is_traced) {
    double apart = vector_squared_distance(b->n, b->mean, other->mean);
    b->variance += alpha * (other->variance - b->variance + (1 - alpha) * apart);
    vector_between(b->n, b->mean, other->mean, alpha, b->mean);
  }
  compensated_sum phi = {b->phi.high, 0};
  compensated_add(&phi, change);
  compensated_add(&phi, b->phi.low);
  b->phi = phi;
  b->allowance += alpha * (other->allowance + rounding - b->allowance);
  b->radius +=
      alpha * (other->radius - b->radius) + 2 * ROUNDOFF * (sqrt(size) + 2 * alpha * sqrt(squares));
}

void bound_average_optimally(bound *b, const bound *other) {
  double squares = vector_squared_distance(b->n, b->v, other->v);
  double distance = least_distance(b, squares, b->radius + other->radius);
  double lead = bound_phi(other) - bound_phi(b), spread = b->mu * distance * distance;
  if (lead >= spread / 2)
    bound_average(b, other, 1);
  else if (lead > -spread / 2)
    bound_average(b, other, 0.5 + lead / spread);
}

void bound_keep_higher(bound *b, const bound *other) {
  INVARIANT(b != other && b->mu == other->mu);
  if (bound_phi(other) > bound_phi(b))
    bound_copy(other, b);
}

double bound_at(const bound *b, const double *x) {
  double distance = least_distance(b, vector_squared_distance(b->n, x, b->v), b->radius);
  return bound_phi(b) + b->mu / 2 * distance * distance;
}

// Each tangent carries (mu/2)‖x − y‖², so a smaller mu lowers their average by that much.
double bound_mu_allowing(const bound *b, const double *x, double excess) {
  return b->mu - 2 * excess / (vector_squared_distance(b->n, x, b->mean) + b->variance);
}

double dual_scaling(linear_bound of_h) {
  return of_h.dual_norm <= 1 ? 0 : lesser(1, 1 - 1 / of_h.dual_norm + 4 * ROUNDOFF);
}

dual_bound bound_from_duality(size_t n, const point *y, slope_error error, linear_bound of_h,
                              double divergence) {
  const double *x = y->x, *g = y->gradient;
  compensated_sum along = {0, 0};
  double sizes = 0, doubt = error.entries ? 0 : error.norm * vector_norm(n, x);
  for (size_t j = 0; (j = dense_select()->next_nonzero(n, x, j)) < n;)
    for (; j < n && x[j] != 0; j++) {
      compensated_add(&along, g[j] * x[j]);
      sizes += fabs(g[j] * x[j]);
      doubt += error.entries ? error.entries[j] * fabs(x[j]) : 0;
    }
  double scale = 1 - dual_scaling(of_h);
  double rounding =
      8 * ROUNDOFF * (fabs(y->value) + divergence + scale * (sizes + fabs(of_h.least)));
  double allowance = y->value_error + scale * doubt * (1 + sum_error(n)) + rounding + DBL_MIN;
  double lower =
      y->value - divergence + scale * (of_h.least - compensated_total(along)) - allowance;
  bool is_bound = isfinite(lower) && of_h.dual_norm < INFINITY;
  return is_bound ? (dual_bound){lower, allowance + 2 * scale * doubt}
                  : (dual_bound){-INFINITY, INFINITY};
}
