#include "solver/bound.h"

// Returns the relative error of a sum of n products, with a few operations to follow.
static double sum_error(size_t n) { return (double)(n + 8) * ROUNDOFF; }

// Returns what underflow can hide in a norm of n numbers.
static double underflow(size_t n) { return sqrt((double)n * DBL_MIN); }

void bound_init(bound *b, size_t n, allocator *memory) {
  *b = (bound){.n = n, .center = allocate_zeros(memory, n, sizeof(double))};
  b->origin = allocate_doubles(memory, n);
}

void bound_forget(bound *b, double mu) {
  b->mu = mu;
  b->floor = (compensated_sum){-INFINITY, 0};
  b->radius = b->allowance = 0;
}

void bound_copy(const bound *from, bound *to) {
  double *center = to->center, *origin = to->origin;
  *to = *from;
  to->center = center;
  to->origin = origin;
  vector_copy(from->n, from->center, center);
  vector_copy(from->is_traced ? from->n : 0, from->origin, origin);
}

// Sets the floor to top − G²/2mu, where the true numbers may be worse by the two errors.
static void set_floor(bound *b, const point *y, double top, double top_error, double G,
                      double G_error, double y_size) {
  vector_copy(b->is_traced ? b->n : 0, y->x, b->origin);
  b->variance = 0;
  double worst = G * (1 + sum_error(b->n)) + G_error + underflow(b->n);
  double drop = worst / b->mu * worst / 2, rounding = 4 * ROUNDOFF * (fabs(top) + drop) + DBL_MIN;
  double floor = top - (drop + top_error + rounding);
  b->floor = (compensated_sum){isfinite(floor) ? floor : -INFINITY, 0};
  b->allowance = drop - G / b->mu * G / 2 + top_error + rounding;
  b->radius = (G_error + 4 * ROUNDOFF * G) / b->mu + 2 * ROUNDOFF * y_size;
}

void bound_from_gradient(bound *b, const point *y) {
  const double *x = y->x, *g = y->gradient;
  double *center = b->center, step = 1 / b->mu, gg = 0, xx = 0;
#pragma omp simd reduction(+ : gg, xx)
  for (size_t j = 0; j < b->n; j++) {
    center[j] = x[j] - step * g[j];
    gg += g[j] * g[j];
    xx += x[j] * x[j];
  }
  set_floor(b, y, y->value, y->value_error, sqrt(gg), y->gradient_error, sqrt(xx));
}

void prox_step_measure(prox_step *step, size_t n) {
  const double *x = step->x, *y = step->y->x, *g = step->y->gradient;
  double L = step->L, gd = 0, gd_sizes = 0, dd = 0, ss = 0, xx = 0, gg = 0;
#pragma omp simd reduction(+ : gd, gd_sizes, dd, ss, xx, gg)
  for (size_t j = 0; j < n; j++) {
    double d = x[j] - y[j], s = L * d + g[j];
    gd += g[j] * d;
    gd_sizes += fabs(g[j] * d);
    dd += d * d;
    ss += s * s;
    xx += x[j] * x[j];
    gg += g[j] * g[j];
  }
  step->model = step->y->value + (gd + L / 2 * dd);
  step->length = sqrt(dd);
  step->slope = sqrt(ss);
  step->size = sqrt(xx);
  step->gradient = sqrt(gg);
  step->rounding = sum_error(n) * (gd_sizes + L * dd) + 2 * ROUNDOFF * fabs(step->model);
}

// With G = L(y − x), G − ∇f(y) is a subgradient of h at x. That tangent of h and the tangent of f
// at y give, for any L at all,
//     F(u) ≥ model + h(x) + G²/2L − G²/2mu + (mu/2)‖u − (y − G/mu)‖².
void bound_from_step(bound *b, const prox_step *step, double ceiling) {
  const point *y = step->y;
  double L = step->L, length = step->length + underflow(b->n);
  vector_between(b->n, y->x, step->x, L / b->mu, b->center);

  double y_size = step->size + length, z_size = step->size + step->slope / L;
  double x_error =
      2 * ROUNDOFF * step->size + step->accuracy * (z_size + step->size + step->offset);
  double G_error = y->gradient_error + 3 * ROUNDOFF * step->gradient +
                   L * (x_error + 2 * ROUNDOFF * z_size + underflow(b->n));
  double lift = L / 2 * step->length * step->length, top = ceiling + step->h + lift;
  double top_error = y->value_error + step->rounding + assumed_error(b->n) * fabs(step->h) +
                     4 * ROUNDOFF * fabs(ceiling) + sum_error(b->n) * lift +
                     G_error * (length + x_error) + 2 * step->slope * x_error;
  set_floor(b, y, top, top_error, L * step->length, G_error, y_size);
}

// Returns a number that the distance between the true centers is not below.
static double least_distance(const bound *b, double squares, double radii) {
  return greater(0, sqrt(squares) * (1 - sum_error(b->n)) - radii);
}

// Only the change in the floor is rounded, so small weights do not pile up errors.
void bound_mix(bound *b, const bound *other, double weight) {
  if (bound_floor(other) == -INFINITY)
    return;
  if (weight >= 1 || bound_floor(b) == -INFINITY) {
    bound_copy(other, b);
    return;
  }
  double *center = b->center, squares = 0, size = 0;
  const double *target = other->center;
#pragma omp simd reduction(+ : squares, size)
  for (size_t j = 0; j < b->n; j++) {
    double d = target[j] - center[j];
    center[j] += weight * d;
    squares += d * d;
    size += center[j] * center[j];
  }
  double distance = least_distance(b, squares, b->radius + other->radius);
  double gain = (1 - weight) * b->mu / 2 * distance * distance;
  double difference = (other->floor.high - b->floor.high) + (other->floor.low - b->floor.low);
  double rounding = 8 * ROUNDOFF * (fabs(difference) + gain + fabs(b->floor.low));
  double change = weight * (difference + gain - rounding);
  if (!isfinite(change)) {
    bound_copy(other, b);
    return;
  }
  if (b->is_traced) {
    double apart = vector_squared_distance(b->n, b->origin, other->origin);
    b->variance += weight * (other->variance - b->variance + (1 - weight) * apart);
    vector_between(b->n, b->origin, other->origin, weight, b->origin);
  }
  compensated_sum floor = {b->floor.high, 0};
  compensated_add(&floor, change);
  compensated_add(&floor, b->floor.low);
  b->floor = floor;
  b->allowance += weight * (other->allowance + rounding - b->allowance);
  b->radius += weight * (other->radius - b->radius) +
               2 * ROUNDOFF * (sqrt(size) + 2 * weight * sqrt(squares));
}

void bound_mix_best(bound *b, const bound *other) {
  double squares = vector_squared_distance(b->n, b->center, other->center);
  double distance = least_distance(b, squares, b->radius + other->radius);
  double lead = bound_floor(other) - bound_floor(b), spread = b->mu * distance * distance;
  if (lead >= spread / 2)
    bound_mix(b, other, 1);
  else if (lead > -spread / 2)
    bound_mix(b, other, 0.5 + lead / spread);
}

double bound_at(const bound *b, const double *x) {
  double distance = least_distance(b, vector_squared_distance(b->n, x, b->center), b->radius);
  return bound_floor(b) + b->mu / 2 * distance * distance;
}

// Each tangent carries (mu/2)‖x − y‖², so a smaller mu lowers their average by that much.
double bound_mu_allowing(const bound *b, const double *x, double excess) {
  return b->mu - 2 * excess / (vector_squared_distance(b->n, x, b->origin) + b->variance);
}
