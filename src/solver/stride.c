#include "solver/stride.h"

void stride_init(stride *walk, const solve *s, allocator *memory) {
  point *points[] = {&walk->x, &walk->y, &walk->next, &walk->before};
  for (size_t k = 0; k < sizeof points / sizeof(point *); k++)
    point_init(points[k], s->n, s->f, memory);
}

void stride_begin(stride *walk, const solve *s) {
  walk->momentum = 0;
  walk->has_y = walk->has_retreated = false;
  search_begin(s, &walk->search);
}

// y = (x + α·v)/(1 + α). After an accelerated step v lies on the line through the last two
// iterates, so y's products with the data follow from theirs. Those two are always fresh: no error
// builds up.
static bool evaluate_y(stride *walk, solve *s, const double *center) {
  const point *x = &walk->x, *before = &walk->before;
  double share = walk->alpha / (1 + walk->alpha);
  if (!center || walk->momentum == 0 || s->f->image_size == 0) {
    vector_between(s->n, x->x, center ? center : x->x, share, walk->y.x);
    return solve_evaluate(s, &walk->y, true);
  }
  double beyond = share * (1 / walk->momentum - 1);
  vector_between(s->n, x->x, before->x, -beyond, walk->y.x);
  vector_between(s->f->image_size, x->image, before->image, -beyond, walk->y.image);
  walk->y.image_error = 2 * ((1 + beyond) * x->image_error + beyond * before->image_error);
  return solve_evaluate_from_image(s, &walk->y, true);
}

bool stride_advance(stride *walk, solve *s, const double *center) {
  double L = walk->search.L, ratio = lesser(1, s->set.mu / L);
  bool accelerated = center && !walk->has_retreated;
  walk->alpha = accelerated ? sqrt(ratio) : ratio;
  if (center && !walk->has_y) {
    walk->has_y = evaluate_y(walk, s, accelerated ? center : NULL);
    if (!walk->has_y && s->status == RUNNING && (walk->has_retreated || !s->set.adaptive))
      s->status = F_INFINITE;
    walk->has_retreated |= !walk->has_y && s->status == RUNNING;
    return false;
  }
  // After a rejection the gradient shows whether it was curvature, noise or a slip in f.
  bool with_gradient = !center || (walk->search.rejections > 0 && !s->objective->exact);
  walk->has_y = walk->has_retreated; // then y is x, whatever L is
  if (!step_try(s, center ? &walk->y : &walk->x, L, &walk->next, with_gradient, &walk->taken)) {
    search_reject(s, &walk->search, walk->taken.needed);
    return false;
  }
  walk->was_accelerated = accelerated;
  walk->has_y = walk->has_retreated = false;
  search_accept(s, &walk->search, walk->taken.is_clear);
  s->owed += walk->alpha;
  return true;
}

void stride_commit(stride *walk) {
  point_swap(&walk->before, &walk->x);
  point_swap(&walk->x, &walk->next);
  walk->momentum = walk->was_accelerated ? walk->alpha : 0;
}
