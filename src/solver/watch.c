#include "solver/watch.h"

// How far beyond the assumed errors a disagreement must go before it is called a contradiction.
static const double BENEFIT_OF_DOUBT = 1e5;

void watch_init(watch *w, size_t n, allocator *memory) {
  static const oracle no_image = {0};
  *w = (watch){.n = n};
  point_init(&w->last.at, n, &no_image, memory);
  point_init(&w->anchor.at, n, &no_image, memory);
  w->prox_x = allocate_doubles(memory, n);
  w->prox_slope = allocate_doubles(memory, n);
}

void watch_reset(watch *w) {
  w->seen = w->to_measure = 0;
  w->is_measured = false;
  w->stiffness = w->noisiness = w->size = 0;
  w->last.present = w->anchor.present = w->has_prox = false;
}

void watch_measure_stiffness(watch *w) { w->to_measure = 2; }

// Returns how much a value may lose when large terms cancel, as in ½xᵀQx + cᵀx + constant. The 1 is
// for the likes of cosh x − 1.
static double cancellation(const watch *w, double stiffness, double size) {
  return assumed_error(w->n) * stiffness * (size + 1) * (size + 1);
}

double possible_noise(const watch *w) { return 4 * DBL_EPSILON * w->stiffness * w->size * w->size; }

// A little noise is often the edge of more, as far as cancellation can supply it.
double observed_noise(const watch *w, double value_error) {
  double scale = value_error + cancellation(w, w->stiffness, w->size);
  double seen = w->noisiness > 0 ? w->noisiness * scale : 0;
  return clamp(possible_noise(w), 4 * seen, 1024 * seen);
}

static double plausible_at(const watch *w, double value_error, double stiffness, double size) {
  return BENEFIT_OF_DOUBT * value_error + 16 * cancellation(w, stiffness, size) + DBL_MIN;
}

double plausible_noise(const watch *w, double value_error) {
  return plausible_at(w, value_error, w->stiffness, w->size);
}

double gradient_noise(size_t n, const point *p, double L, double size) {
  return 16 * (p->gradient_error + assumed_error(n) * (L * size + sqrt(L) * sqrt(fabs(p->value))));
}

// Strong convexity puts each point (mu/2)·distance² above the other's tangent. Returns the
// stiffness between the two.
static double compare(watch *w, const witness *old, const witness *new, double mu,
                      evidence *found) {
  const point *a = &old->at, *b = &new->at;
  const double *gb = b->has_gradient ? b->gradient : a->gradient;
  double dd = 0, slope_a = 0, bend = 0, changes = 0;
#pragma omp simd reduction(+ : dd, slope_a, bend, changes)
  for (size_t j = 0; j < w->n; j++) {
    double d = b->x[j] - a->x[j], change = gb[j] - a->gradient[j];
    dd += d * d;
    slope_a += a->gradient[j] * d;
    bend += change * d;
    changes += change * change;
  }
  if (!(dd > DBL_MIN / DBL_EPSILON && isfinite(dd + changes)))
    return 0;
  double distance = sqrt(dd), secant = sqrt(changes) / distance;
  double stiffness = greater(w->stiffness, secant), size = greater(old->size, new->size);
  double height = b->value - a->value - slope_a;
  if (b->has_gradient) {
    double noise =
        gradient_noise(w->n, a, stiffness, size + 1) + gradient_noise(w->n, b, stiffness, size + 1);
    found->by_gradients =
        lesser(found->by_gradients, (bend + GRADIENT_DOUBT * noise * distance) / dd);
    height = lesser(height, bend - height);
  }
  double error = a->value_error + b->value_error +
                 distance * (a->gradient_error + (b->has_gradient ? b->gradient_error : 0) +
                             assumed_error(w->n) * (old->gradient + new->gradient + mu *distance));
  double plausible = plausible_at(w, error, stiffness, size);
  found->by_values = lesser(found->by_values, 2 * (height + plausible) / dd);

  // A value that has not moved at all should have, by about half the bend.
  bool is_stuck = b->has_gradient && a->value == b->value && bend < plausible;
  double shortfall = greater(mu * dd, is_stuck ? bend : 0) / 2 - height;
  if (shortfall > error)
    w->noisiness = greater(w->noisiness, shortfall / (error + cancellation(w, stiffness, size)));
  return secant;
}

static void remember(witness *kept, const witness *new, size_t n) {
  double *x = kept->at.x, *gradient = kept->at.gradient;
  vector_copy(n, new->at.x, x);
  vector_copy(n, new->at.gradient, gradient);
  *kept = *new;
  kept->at.x = x;
  kept->at.gradient = gradient;
}

evidence watch_point(watch *w, const point *p, double mu, double L) {
  witness new = {*p, vector_norm(w->n, p->x), 0, true};
  new.gradient = p->has_gradient ? vector_norm(w->n, p->gradient) : 0;
  w->size = new.size;
  if (!w->is_measured)
    w->stiffness = L;
  evidence found = {INFINITY, INFINITY};
  double secant = w->last.present ? compare(w, &w->last, &new, mu, &found) : 0;
  if (w->to_measure > 0 && --w->to_measure == 0 && secant > 0) {
    w->stiffness = clamp(L, secant, 2 * sqrt((double)w->n) * secant); // one direction sees 1/√n
    w->is_measured = true;
  }
  if (w->anchor.present)
    compare(w, &w->anchor, &new, mu, &found);
  if (p->has_gradient) {
    remember(&w->last, &new, w->n);
    w->seen++;
    if ((w->seen & (w->seen - 1)) == 0)
      remember(&w->anchor, &new, w->n);
  }
  return found;
}

// Each result must lie above the tangent of h that the other implies.
bool watch_prox(watch *w, const prox_step *step) {
  const point *y = step->y;
  double forward = 0, backward = 0, dd = 0;
  for (size_t j = 0; j < w->n; j++) {
    double slope = step->L * (y->x[j] - step->x[j]) - y->gradient[j];
    if (w->has_prox) {
      double d = step->x[j] - w->prox_x[j];
      forward += w->prox_slope[j] * d;
      backward += slope * d;
      dd += d * d;
    }
    w->prox_x[j] = step->x[j];
    w->prox_slope[j] = slope;
  }
  double doubt = 2 * step->size + step->offset + step->length + step->gradient / step->L;
  double rise = step->h - w->prox_h;
  double scale = fabs(step->h) + fabs(w->prox_h) +
                 (doubt + w->prox_doubt) * (step->slope + w->prox_slope_size) +
                 (step->L * doubt + w->prox_L * w->prox_doubt) * sqrt(dd);
  double slack = BENEFIT_OF_DOUBT * assumed_error(w->n) * scale + DBL_MIN / DBL_EPSILON;
  bool contradicted = w->has_prox && (rise < forward - slack || rise > backward + slack);
  w->has_prox = true;
  w->prox_h = step->h;
  w->prox_doubt = doubt;
  w->prox_L = step->L;
  w->prox_slope_size = step->slope;
  return !contradicted;
}
