#include "solver/watch.h"

// How far beyond the assumed errors a disagreement must go before it is called a contradiction.
static const double BENEFIT_OF_DOUBT = 1e4;

void watch_init(watch *w, size_t n, allocator *memory) {
  static const oracle no_image = {0};
  *w = (watch){.n = n};
  point_init(&w->last.at, n, &no_image, memory);
  point_init(&w->anchor.at, n, &no_image, memory);
  w->prox_x = allocate_doubles(memory, n);
  w->prox_slope = allocate_doubles(memory, n);
}

void watch_reset(watch *w) {
  w->seen = 0;
  w->stiffness = w->noisiness = w->size = 0;
  w->last.present = w->anchor.present = w->has_prox = false;
}

// Returns how much a value may lose when large terms cancel, as in ½xᵀQx + cᵀx + constant.
static double cancellation(const watch *w, double size) {
  return assumed_error(w->n) * w->stiffness * size * size;
}

static double rounding_scale(const watch *w, double value_error, double size) {
  return value_error + cancellation(w, size) + DBL_MIN;
}

double observed_noise(const watch *w, double value_error) {
  return w->noisiness > 0 ? 4 * w->noisiness * rounding_scale(w, value_error, w->size) : 0;
}

double plausible_noise(const watch *w, double value_error) {
  return BENEFIT_OF_DOUBT * value_error + 16 * cancellation(w, w->size) + DBL_MIN;
}

static double gradient_noise(const watch *w, const point *p, double size, double L) {
  L = greater(L, w->stiffness);
  double terms = L * size + sqrt(L) * sqrt(fabs(p->value));
  return 16 * (p->gradient_error + assumed_error(w->n) * terms);
}

double plausible_gradient_noise(const watch *w, const point *p, double L) {
  return gradient_noise(w, p, vector_norm(w->n, p->x), L);
}

// Strong convexity puts each point (mu/2)·distance² above the other's tangent.
static void compare(watch *w, const witness *old, const witness *new, double mu, evidence *found) {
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
    return;
  double distance = sqrt(dd), height = b->value - a->value - slope_a;
  if (b->has_gradient) {
    w->stiffness = greater(w->stiffness, sqrt(changes) / distance);
    double noise = gradient_noise(w, a, old->size, 0) + gradient_noise(w, b, new->size, 0);
    found->by_gradients = lesser(found->by_gradients, (bend + noise * distance) / dd);
    height = lesser(height, bend - height);
  }
  double error = a->value_error + b->value_error +
                 distance * (a->gradient_error + (b->has_gradient ? b->gradient_error : 0) +
                             assumed_error(w->n) * (old->gradient + new->gradient + mu *distance));
  double plausible = plausible_noise(w, error) + 16 * cancellation(w, old->size);
  found->by_values = lesser(found->by_values, 2 * (height + plausible) / dd);
  double shortfall = mu / 2 * dd - height;
  if (shortfall > error)
    w->noisiness =
        greater(w->noisiness, shortfall / rounding_scale(w, error, greater(old->size, new->size)));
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
  w->stiffness = greater(L, 0.95 * w->stiffness);
  evidence found = {INFINITY, INFINITY};
  if (w->last.present)
    compare(w, &w->last, &new, mu, &found);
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
