#include "loss/intercept.h"

#include <math.h>

enum { MAX_SWEEPS = 200 };

void intercept_search_init(intercept_search *search, size_t count, allocator *memory) {
  search->best = allocate_zeros(memory, count, sizeof(double));
  search->trial = allocate_doubles(memory, count);
  search->gradient = allocate_doubles(memory, count);
  search->step = allocate_doubles(memory, count);
  search->hessian = allocate_doubles(memory, count * count);
  search->classes = allocate(memory, count, sizeof(size_t));
  cholesky_init(&search->factor, count, memory);
  for (size_t k = 0; !memory->failed && k < count; k++)
    search->classes[k] = k;
}

static double steepness(const sweeper *s) {
  double sum = 0;
  for (size_t k = 0; k < s->f->classes; k++)
    sum += fabs(exact_sum_total(s->shares->slopes[k]));
  return sum;
}

static double slope_sizes(const sweeper *s) {
  double sum = 0;
  for (size_t k = 0; k < s->f->classes; k++)
    sum += s->shares->slope_sizes[k];
  return sum;
}

// Returns a bound on the derivative in intercept k, rounding included.
static double imbalance(const sweeper *s, size_t k) {
  double roundings = (double)min_size(BLOCK, s->f->A->rows) / 2 + 32 + (double)s->f->classes;
  return fabs(exact_sum_total(s->shares->slopes[k])) +
         roundings * ROUNDOFF * s->shares->slope_sizes[k];
}

static void take_derivatives(intercept_search *search, const sweeper *s) {
  size_t count = s->f->classes;
  // Raising all of a softmax's intercepts changes nothing; curvature that way keeps the factor
  // sound.
  double level = count > 1 ? s->shares->curvatures[0] / (double)count : 0;
  for (size_t k = 0; k < count; k++)
    search->gradient[k] = exact_sum_total(s->shares->slopes[k]);
  for (size_t k = 0; k < count * count; k++)
    search->hessian[k] = s->shares->curvatures[k] + level;
}

// Sets the trial to a damped Newton step from the best; returns false if that changes nothing.
static bool propose(intercept_search *search, size_t count, double damping) {
  double unlimited = INFINITY;
  cholesky_begin(&search->factor, search->hessian, count, search->classes, count, damping, DBL_MIN);
  cholesky_continue(&search->factor, &unlimited);
  vector_copy(count, search->gradient, search->step);
  cholesky_solve(&search->factor, search->step);
  bool moved = false;
  double drift = 0; // a softmax's intercepts add up to 0
  for (size_t k = 0; count > 1 && k < count; k++)
    drift += search->step[k] / (double)count;
  for (size_t k = 0; k < count; k++) {
    search->trial[k] = search->best[k] - (search->step[k] - drift);
    moved |= search->trial[k] != search->best[k];
  }
  return moved;
}

// Levenberg's method: the damping falls after a good step and rises after a bad one.
void find_intercepts(intercept_search *search, sweeper *s) {
  size_t count = s->f->classes;
  const row_loss *loss = s->f->loss;
  double value = INFINITY, steepest = INFINITY, damping = 0;
  vector_copy(count, search->best, search->trial);
  s->intercepts = search->trial;
  s->gradient = NULL;
  for (int sweeps = 0; sweeps < MAX_SWEEPS; sweeps++) {
    sweep(s);
    s->x = NULL;
    double tried = exact_sum_total(s->shares->value), steep = steepness(s);
    double noise = 1e-13 * tried + 8 * ROUNDOFF * vector_norm(count, search->trial) * steep;
    bool is_close = false;
    if (tried < value - noise || (tried <= value + noise && steep < steepest)) {
      value = tried;
      steepest = steep;
      vector_copy(count, search->trial, search->best);
      if (steep <= 16 * ROUNDOFF * slope_sizes(s))
        break;
      take_derivatives(search, s);
      damping /= 4;
      is_close = steep <= (is_quadratic(loss) ? 0.5 : 1e-8) * slope_sizes(s);
    } else if (value == INFINITY || steepest * steepest <= loss->most_curvature * noise * 1e-6) {
      break; // the margins overflow, or rounding hides any further gain
    } else {
      damping = greater(4 * damping, 2 * steepest / vector_norm(count, search->step));
    }
    // On a straight stretch Newton's step is endless; a loss that is never negative must bend.
    double least = is_quadratic(loss) ? 0 : 1e-3 * steepest * (steepest / (value + DBL_MIN));
    if (!propose(search, count, greater(damping, least)))
      break;
    if (is_close && damping == 0 &&
        (is_quadratic(loss) || vector_norm(count, search->step) < 1e-7)) {
      vector_copy(count, search->trial, search->best); // this step leaves only rounding
      break;
    }
  }
  s->intercepts = search->best;
}

// A tangent of the loss bounds f for every intercept only if its slopes add up to 0. Replacing a
// share θ of each row's tangent by another line below ℓ makes them, and θ sets the cost.
void allow_for_intercepts(const sweeper *s, double reach, point *p) {
  const data_loss *f = s->f;
  const share *total = s->shares;
  double value = exact_sum_total(total->value);
  if (f->classes == 1) { // the line is 0, and goes to the rows on the heavier side
    double theta = lesser(1, 2 * imbalance(s, 0) / (slope_sizes(s) + DBL_MIN));
    p->value_error += theta * value;
    p->gradient_error += theta * f->norm * sqrt(total->slope_squares);
    return;
  }
  double theta = 0; // the line is ⟨q, z⟩ − z_y, with one distribution q for all rows
  for (size_t k = 0; k < f->classes; k++)
    theta = greater(theta, imbalance(s, k) / f->class_weight[k]);
  theta = lesser(1, 1.01 * theta);
  p->value_error += theta * (value + 2 * reach);
  p->gradient_error += theta * 2 * f->norm;
}
