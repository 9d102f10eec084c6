// Newton's method on the intercepts alone, with Levenberg–Marquardt damping. A class's derivative
// is judged beside its weight, as that is how the bound pays for it.
#include "loss/intercept.h"

enum {
  MAX_SWEEPS = 200, // ample for the steps to grow, fourfold each time, across any finite margins
  MAX_SCALINGS = 4, // one to come into range, one to scale, one for its rounding, and a spare
  BALANCED_ROUNDINGS = 64 // roundings in the sum of the slopes, below which it counts as 0
};

static const double VALUE_NOISE = 1e-13; // relative; about what a sweep's sums can lose
static const double DAMPING_DECAY = 0.25;

// On a straight stretch Newton's step is endless, but a loss that is never negative must bend. So a
// step may go this many times as far as would take the loss to 0.
static const double MOST_OVERSHOOT = 1e3;

// A step this small is the last, if the relative derivative that it should leave is only rounding.
static const double LAST_STEP = 1e-7, LAST_DERIVATIVE = 1e-15;

// A softmax's Hessian is kept while the intercepts have moved less than this.
static const double STEADY_TRAVEL = 1e-3;

// A search that ends with this share of a class's slopes unbalanced has lost its way.
static const double LOST_SEARCH = 1e-3;

void intercept_search_init(intercept_search *search, size_t classes, allocator *memory) {
  search->best = allocate_zeros(memory, class_width(classes), sizeof(double));
  search->trial = allocate_zeros(memory, class_width(classes), sizeof(double));
  search->gradient = allocate_doubles(memory, classes);
  search->step = allocate_doubles(memory, classes);
  search->hessian = allocate_doubles(memory, classes * classes);
  search->damping = allocate_doubles(memory, classes * classes);
  search->damped = allocate_doubles(memory, classes * classes);
  search->mean_margins = allocate_doubles(memory, classes);
  search->moving = allocate(memory, classes, sizeof(size_t));
  cholesky_init(&search->factor, classes, memory);
}

static double class_weight(const data_loss *f, size_t k) {
  return f->classes > 1 ? f->class_weight[k] : 1;
}

static double derivative(const sweeper *s, size_t k) {
  return compensated_total(s->parts->slopes[k]);
}

// Returns a bound on the derivative in intercept k, rounding included.
static double derivative_bound(const sweeper *s, size_t k) {
  double roundings = (double)(min_size(BLOCK, s->f->data.A.rows) + LOSS_ROUNDINGS + s->f->classes);
  return fabs(derivative(s, k)) + roundings * ROUNDOFF * s->parts->slope_sizes[k];
}

// A tangent of the loss bounds f for every intercept only if its slopes add up to 0. Replacing a
// share θ of each row's tangent by another line below ℓ makes them. With one margin, weights w and
// slopes α that add up to s, some θ ≤ 2|s|/Σ wᵢ|αᵢ| does. That changes the value by at most θ·f,
// and the gradient by at most θ·‖A‖·‖α‖, in weighted norms.
static leeway imbalance_errors(const sweeper *s, double margin_scale) {
  const data_loss *f = s->f;
  const partial_sums *total = s->parts;
  double value = compensated_total(total->value);
  if (f->classes == 1) { // the line is 0, and goes to the rows on the heavier side
    double theta = lesser(1, 2 * derivative_bound(s, 0) / (*total->slope_sizes + DBL_MIN));
    return (leeway){theta * value, theta * f->data.norm * sqrt(total->slope_squares)};
  }
  double theta = 0; // the line is ⟨q, z⟩ − z_y, with one distribution q for all rows
  for (size_t k = 0; k < f->classes; k++)
    theta = greater(theta, derivative_bound(s, k) / f->class_weight[k]);
  theta = lesser(1, 1.01 * theta); // the classes' weights are rounded too
  return (leeway){theta * (value + 2 * margin_scale), theta * 2 * f->data.norm};
}

// Returns true if this share of the last sweep's imbalance would be within the leeway.
static bool is_allowed(const intercept_search *search, const sweeper *s, double share) {
  leeway errors = imbalance_errors(s, search->scale + vector_norm(s->f->classes, search->best));
  return share * errors.value < search->allowed.value &&
         share * errors.gradient < search->allowed.gradient;
}

// The size of the intercepts' gradient after a sweep.
typedef struct steepness {
  double absolute;
  double relative, terms; // over each class's weight; and the same for the sums without signs
} steepness;

static steepness measure(const sweeper *s) {
  steepness sums = {0, 0, 0};
  for (size_t k = 0; k < s->f->classes; k++) {
    sums.absolute += fabs(derivative(s, k));
    sums.relative += fabs(derivative(s, k)) / class_weight(s->f, k);
    sums.terms += s->parts->slope_sizes[k] / class_weight(s->f, k);
  }
  return sums;
}

// The softmax's Hessian, Σ diag p − ppᵀ, has rows that add up to 0.
static void take_derivatives(intercept_search *search, const sweeper *s) {
  size_t count = s->f->classes, width = s->pass.width;
  const double *sums = s->parts->curvatures;
  for (size_t k = 0; k < count; k++)
    search->gradient[k] = derivative(s, k);
  for (size_t k = 0; s->with_curvatures && k < count; k++) {
    double *row = search->hessian + k * count;
    row[k] = count == 1 ? *sums : 0;
    for (size_t l = 0; l < count; l++)
      if (l != k) {
        row[l] = -sums[min_size(k, l) * width + max_size(k, l)];
        row[k] -= row[l];
      }
  }
}

// A class whose probabilities add up to P, far below its weight w, has a curvature of about P, and
// Newton's step overshoots unseen if w is tiny. Damping makes it the step of iterative scaling,
// log(w/P).
static void damp_underpredicted(intercept_search *search, const data_loss *f) {
  for (size_t k = 0; f->classes > 1 && k < f->classes; k++) {
    double w = f->class_weight[k], P = greater(w + search->gradient[k], ROUNDOFF * w);
    if (P < w / 2)
      search->damping[k * f->classes + k] = (w - P) / log(w / P) - P;
  }
}

// Raising all of a softmax's intercepts changes nothing, so that of the heaviest class stays.
// Returns how many move.
static size_t list_moving(intercept_search *search, const data_loss *f) {
  size_t heaviest = place_of_greatest(f->classes, f->class_weight), count = 0;
  for (size_t k = 0; k < f->classes; k++)
    if (k != heaviest || f->classes == 1)
      search->moving[count++] = k;
  return count;
}

// Sets the trial to the best less Newton's step; returns false if that changes nothing.
static bool propose(intercept_search *search, const data_loss *f, double shift) {
  size_t count = f->classes, moving = list_moving(search, f);
  double unlimited = INFINITY, *solved = search->trial;
  for (size_t k = 0; k < count * count; k++)
    search->damped[k] = search->hessian[k] + search->damping[k];
  for (size_t k = 0; k < count; k++)
    search->damped[k * count + k] += shift * class_weight(f, k);
  cholesky_begin(&search->factor,
                 (submatrix){search->damped, count, search->moving, moving, 0, DBL_MIN});
  cholesky_continue(&search->factor, &unlimited);
  for (size_t k = 0; k < moving; k++)
    solved[k] = search->gradient[search->moving[k]];
  cholesky_solve(&search->factor, solved);
  vector_fill(count, 0, search->step);
  for (size_t k = 0; k < moving; k++)
    search->step[search->moving[k]] = solved[k];
  bool moved = false;
  for (size_t k = 0; k < count; k++) {
    search->trial[k] = search->best[k] - search->step[k];
    moved |= search->trial[k] != search->best[k];
  }
  return moved;
}

// A failed step has crossed curvature that the Hessian did not show. Adds its secant to the
// damping, or returns false if rounding hides it.
static bool learn_curvature(intercept_search *search, const sweeper *s) {
  size_t count = s->f->classes;
  double *y = search->trial;
  for (size_t k = 0; k < count; k++)
    y[k] = search->gradient[k] - derivative(s, k);
  double sy = vector_dot(count, y, search->step);
  if (!(sy > vector_dot(count, search->gradient, search->step) / 2 && sy > 0))
    return false;
  for (size_t k = 0; k < count; k++)
    vector_axpy(count, y[k] / sy, y, search->damping + k * count);
  return true;
}

// Returns true if its last sweep was at the best.
static bool find_intercepts(intercept_search *search, sweeper *s) {
  const data_loss *f = s->f;
  size_t count = f->classes;
  bool is_exact = is_quadratic(f->loss), is_damped = false;
  double value = INFINITY, travel = 0;
  steepness best = {INFINITY, INFINITY, 0};
  s->intercepts = search->trial;
  s->with_curvatures = true;
  for (int sweeps = 0; sweeps < MAX_SWEEPS; sweeps++) {
    sweep(s);
    s->x = NULL;
    steepness now = measure(s);
    double tried = compensated_total(s->parts->value);
    double noise =
        VALUE_NOISE * tried + 8 * ROUNDOFF * vector_norm(count, search->trial) * now.absolute;
    if (tried < value - noise || (tried <= value + noise && now.relative < best.relative)) {
      value = tried;
      best = now;
      search->is_lost = now.relative > LOST_SEARCH * now.terms;
      vector_copy(count, search->trial, search->best);
      if (now.relative <= BALANCED_ROUNDINGS * ROUNDOFF * now.terms || is_allowed(search, s, 1))
        return true;
      take_derivatives(search, s);
      vector_scale(count * count, DAMPING_DECAY, search->damping);
      if (sweeps == 0)
        damp_underpredicted(search, f);
    } else if (sweeps > 0 && best.relative > VALUE_NOISE * now.terms &&
               learn_curvature(search, s)) {
      is_damped = true;
    } else {
      break; // the margins overflow, or rounding hides any further gain
    }
    double shift = best.relative / MOST_OVERSHOOT * (best.absolute / (value + DBL_MIN));
    if (!propose(search, f, is_exact ? 0 : shift))
      break;
    // Where the curvature jumps, a step is short only beside the residuals.
    double step =
        vector_norm(count, search->step) / (f->loss->has_probabilities ? 1 : lesser(1, best.terms));
    travel =
        (s->with_curvatures ? 0 : travel) + step; // about the share of the derivative it leaves
    s->with_curvatures = count == 1 || !(travel < STEADY_TRAVEL);
    bool is_last =
        is_exact ? now.relative <= now.terms / 2
                 : (step < LAST_STEP && now.relative * travel <= LAST_DERIVATIVE * now.terms) ||
                       is_allowed(search, s, travel / 2);
    if (is_last && !is_damped) {
      vector_copy(count, search->trial, search->best);
      break;
    }
  }
  return false;
}

// For counts, Newton's steps would come down by only 1 each. But the best intercept scales the mean
// of e^z to that of the counts, which takes one step unless that mean is out of range.
static void scale_to_counts(intercept_search *search, sweeper *s) {
  double wanted = s->f->mean_count, step = INFINITY;
  s->intercepts = search->best;
  for (int sweeps = 0; sweeps < MAX_SCALINGS && !(fabs(step) < 0.5); sweeps++) {
    sweep(s);
    s->x = NULL;
    double mean = *s->parts->curvatures, excess = derivative(s, 0) / wanted;
    step = fabs(excess) < 0.5 ? log1p(excess) : log(mean) - log(wanted);
    *search->best = isfinite(step) ? *search->best - step : INFINITY;
    for (size_t i = 0; !isfinite(step) && i < s->f->data.A.rows; i++)
      *search->best = lesser(*search->best, -s->products[i]);
  }
}

static double mean_product(const data_loss *f, const double *x, size_t k) {
  return vector_dot(f->data.A.cols, f->data.means, x + k * f->data.A.cols);
}

// Returns the mean margin that is best for a log-linear model without columns, or else 0.
static double first_mean_margin(const data_loss *f, size_t k) {
  if (f->loss->targets == COUNTS)
    return log(f->mean_count);
  if (!f->loss->has_probabilities)
    return 0;
  return f->classes > 1 ? log(f->class_weight[k]) : log(f->class_weight[1] / f->class_weight[0]);
}

static void choose_start(intercept_search *search, const data_loss *f, const double *x) {
  for (size_t k = 0; k < f->classes; k++) {
    double margin = search->has_mean_margins ? search->mean_margins[k] : first_mean_margin(f, k);
    search->trial[k] = margin - mean_product(f, x, k);
  }
  if (!vector_is_finite(f->classes, search->trial))
    vector_fill(f->classes, 0, search->trial);
  vector_copy(f->classes, search->trial, search->best);
  vector_fill(f->classes * f->classes, 0, search->damping);
}

// A class of tiny weight does not show in the value, so a proposer's guess at its intercept can be
// anywhere.
static bool find_from_either_start(intercept_search *search, sweeper *s, const double *x) {
  bool is_swept = find_intercepts(search, s);
  if (!search->is_lost || !search->has_mean_margins || s->f->classes == 1)
    return is_swept;
  search->has_mean_margins = false;
  choose_start(search, s->f, x);
  return find_intercepts(search, s);
}

// For least squares the start is already right, as a rule, so one sweep does it all.
void sweep_with_intercepts(intercept_search *search, sweeper *s, const double *x, double scale) {
  INVARIANT(s->f->data.has_intercept);
  const data_loss *f = s->f;
  double *gradient = s->gradient;
  s->gradient = is_quadratic(f->loss) ? gradient : NULL;
  s->with_curvatures = true;
  search->scale = scale;
  choose_start(search, f, x);
  bool is_swept = false;
  if (f->loss->targets == COUNTS)
    scale_to_counts(search, s);
  else
    is_swept = find_from_either_start(search, s, x) && s->gradient == gradient;
  for (size_t k = 0; k < f->classes; k++)
    search->mean_margins[k] = search->best[k] + mean_product(f, x, k);
  search->has_mean_margins = true;
  search->allowed = (leeway){0, 0};
  s->intercepts = search->best;
  s->gradient = gradient;
  s->with_curvatures = !has_curvature_limit(f->loss);
  if (!is_swept)
    sweep(s);
}

void allow_for_intercepts(const sweeper *s, double margin_scale, point *p) {
  leeway errors = imbalance_errors(s, margin_scale);
  p->value_error += errors.value;
  p->gradient_error += errors.gradient;
}
