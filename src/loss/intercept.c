#include "loss/intercept.h"

#include <math.h>

enum { MAX_SWEEPS = 200 };

void intercept_search_init(intercept_search *search, size_t count, allocator *memory) {
  search->best = allocate_zeros(memory, count, sizeof(double));
  search->trial = allocate_doubles(memory, count);
  search->gradient = allocate_doubles(memory, count);
  search->step = allocate_doubles(memory, count);
  search->hessian = allocate_doubles(memory, count * count);
  search->damping = allocate_doubles(memory, count * count);
  search->damped = allocate_doubles(memory, count * count);
  search->centers = allocate_zeros(memory, count, sizeof(double));
  search->classes = allocate(memory, count, sizeof(size_t));
  cholesky_init(&search->factor, count, memory);
  for (size_t k = 0; !memory->failed && k < count; k++)
    search->classes[k] = k;
}

static double steepness(const sweeper *s) {
  double sum = 0;
  for (size_t k = 0; k < s->f->classes; k++)
    sum += fabs(compensated_total(s->parts->slopes[k]));
  return sum;
}

static double slope_sizes(const sweeper *s) {
  double sum = 0;
  for (size_t k = 0; k < s->f->classes; k++)
    sum += s->parts->slope_sizes[k];
  return sum;
}

// Returns a bound on the derivative in intercept k, rounding included.
static double derivative_bound(const sweeper *s, size_t k) {
  double roundings = (double)min_size(BLOCK, s->f->A->rows) / 2 + 32 + (double)s->f->classes;
  return fabs(compensated_total(s->parts->slopes[k])) +
         roundings * ROUNDOFF * s->parts->slope_sizes[k];
}

static void take_derivatives(intercept_search *search, const sweeper *s) {
  size_t count = s->f->classes;
  // Raising all of a softmax's intercepts changes nothing; curvature that way keeps the factor
  // sound.
  double level = count > 1 ? s->parts->curvatures[0] / (double)count : 0;
  for (size_t k = 0; k < count; k++)
    search->gradient[k] = compensated_total(s->parts->slopes[k]);
  for (size_t k = 0; k < count * count; k++)
    search->hessian[k] = s->parts->curvatures[k] + level;
}

// Sets the trial to the best less the step; returns false if that changes nothing.
static bool take_step(intercept_search *search, size_t count) {
  double drift = 0; // a softmax's intercepts add up to 0
  for (size_t k = 0; count > 1 && k < count; k++)
    drift += search->step[k] / (double)count;
  bool moved = false;
  for (size_t k = 0; k < count; k++) {
    search->step[k] -= drift;
    search->trial[k] = search->best[k] - search->step[k];
    moved |= search->trial[k] != search->best[k];
  }
  return moved;
}

// The last intercepts make a good start once they follow the margins' means.
static void start_near_last(intercept_search *search, const data_loss *f, const double *x) {
  size_t cols = f->A->cols;
  for (size_t k = 0; k < f->classes; k++) {
    double center = vector_dot(cols, f->column_means, x + k * cols);
    search->step[k] = center - search->centers[k];
    search->centers[k] = center;
  }
  take_step(search, f->classes);
  if (!vector_is_finite(f->classes, search->trial)) {
    vector_fill(f->classes, 0, search->trial);
    vector_fill(f->classes, 0, search->centers);
  }
  vector_copy(f->classes, search->trial, search->best);
  vector_fill(f->classes * f->classes, 0, search->damping);
}

static bool propose(intercept_search *search, size_t count, double shift) {
  double unlimited = INFINITY;
  for (size_t k = 0; k < count * count; k++)
    search->damped[k] = search->hessian[k] + search->damping[k];
  cholesky_begin(&search->factor,
                 (submatrix){search->damped, count, search->classes, count, shift, DBL_MIN});
  cholesky_continue(&search->factor, &unlimited);
  vector_copy(count, search->gradient, search->step);
  cholesky_solve(&search->factor, search->step);
  return take_step(search, count);
}

// A failed step has crossed curvature that the Hessian did not show. Adds its secant to the
// damping, or returns false if rounding hides it.
static bool learn_curvature(intercept_search *search, const sweeper *s) {
  size_t count = s->f->classes;
  double *change = search->trial;
  for (size_t k = 0; k < count; k++)
    change[k] = search->gradient[k] - compensated_total(s->parts->slopes[k]);
  double sy = vector_dot(count, change, search->step);
  if (!(sy > vector_dot(count, search->gradient, search->step) / 2 && sy > 0))
    return false;
  for (size_t k = 0; k < count; k++)
    vector_axpy(count, change[k] / sy, change, search->damping + k * count);
  return true;
}

// Newton's method, with a damping that rises after a bad step and falls after a good one. Returns
// true if its last sweep was at the best.
static bool find_intercepts(intercept_search *search, sweeper *s) {
  size_t count = s->f->classes;
  bool is_exact = is_quadratic(s->f->loss), is_damped = false;
  double value = INFINITY, steepest = INFINITY;
  s->intercepts = search->trial;
  for (int sweeps = 0; sweeps < MAX_SWEEPS; sweeps++) {
    sweep(s);
    s->x = NULL;
    double tried = compensated_total(s->parts->value), steep = steepness(s);
    double noise = 1e-13 * tried + 8 * ROUNDOFF * vector_norm(count, search->trial) * steep;
    if (tried < value - noise || (tried <= value + noise && steep < steepest)) {
      value = tried;
      steepest = steep;
      vector_copy(count, search->trial, search->best);
      if (steep <= 64 * ROUNDOFF * slope_sizes(s))
        return true;
      take_derivatives(search, s);
      vector_scale(count * count, 0.25, search->damping);
    } else if (sweeps > 0 && steepest > 1e-13 * slope_sizes(s) && learn_curvature(search, s)) {
      is_damped = true;
    } else {
      break; // the margins overflow, or rounding hides any further gain
    }
    // On a straight stretch Newton's step is endless; a loss that is never negative must bend.
    if (!propose(search, count, is_exact ? 0 : 1e-3 * steepest * (steepest / (value + DBL_MIN))))
      break;
    bool is_short = steep <= 1e-8 * slope_sizes(s) && vector_norm(count, search->step) < 1e-7;
    if (!is_damped && (is_short || (is_exact && steep <= slope_sizes(s) / 2))) {
      vector_copy(count, search->trial, search->best); // this step leaves only rounding
      break;
    }
  }
  return false;
}

// For least squares the start is already right, as a rule, so one sweep does it all.
void sweep_with_intercepts(intercept_search *search, sweeper *s, const double *x) {
  double *gradient = s->gradient;
  s->gradient = is_quadratic(s->f->loss) ? gradient : NULL;
  start_near_last(search, s->f, x);
  if (find_intercepts(search, s) && s->gradient == gradient)
    return;
  s->intercepts = search->best;
  s->gradient = gradient;
  sweep(s);
}

// A tangent of the loss bounds f for every intercept only if its slopes add up to 0. Replacing a
// share θ of each row's tangent by another line below ℓ makes them, and θ sets the cost.
void allow_for_intercepts(const sweeper *s, double margin_scale, point *p) {
  const data_loss *f = s->f;
  const partial_sums *total = s->parts;
  double value = compensated_total(total->value);
  if (f->classes == 1) { // the line is 0, and goes to the rows on the heavier side
    double theta = lesser(1, 2 * derivative_bound(s, 0) / (slope_sizes(s) + DBL_MIN));
    p->value_error += theta * value;
    p->gradient_error += theta * f->norm * sqrt(total->slope_squares);
    return;
  }
  double theta = 0; // the line is ⟨q, z⟩ − z_y, with one distribution q for all rows
  for (size_t k = 0; k < f->classes; k++)
    theta = greater(theta, derivative_bound(s, k) / f->class_weight[k]);
  theta = lesser(1, 1.01 * theta);
  p->value_error += theta * (value + 2 * margin_scale);
  p->gradient_error += theta * 2 * f->norm;
}
