// h(x) = Σ hₖ(x), for the sums whose prox is one part's after another's. That holds when each later
// prox keeps the subgradients of the parts before it (Yu 2013): soft thresholding and clamping keep
// the order of neighbours, and shortening keeps signs.
#include "prox/catalog.h"
#include "prox/lowest.h"

// In the order of their proxes.
typedef enum stage { VARIATION, L1, BOUNDS, LENGTH, STAGES } stage;

// `derived` holds the part for each stage, or NULL.
static const regularizer *const *stages_of(const regularizer *h) { return as_prox(h)->derived; }

static size_t scratch(const regularizer *h, size_t n) {
  size_t most = 0;
  for (stage k = 0; k < STAGES; k++)
    most = max_size(most, regularizer_scratch(stages_of(h)[k], n));
  return n + most;
}

static prox_call part_call(prox_call call) {
  call.scratch += call.n;
  return call;
}

// The parts are built-ins, which cannot fail.
static bool value(const regularizer *h, prox_call call, const double *x, double *total) {
  *total = 0;
  for (stage k = 0; k < STAGES; k++) {
    const regularizer *part = stages_of(h)[k];
    double term = 0;
    if (part)
      part->value(part, part_call(call), x, &term);
    *total += term;
  }
  return true;
}

static bool prox_in_turn(const regularizer *h, prox_call call, const double *z, double step,
                         double *out, double *total) {
  vector_copy(call.n, z, out);
  for (stage k = 0; k < STAGES; k++) {
    const regularizer *part = stages_of(h)[k];
    if (!part)
      continue;
    vector_copy(call.n, out, call.scratch);
    part->prox(part, part_call(call), call.scratch, step, out, total);
  }
  return value(h, call, out, total);
}

static void separate(const regularizer *h, separable *out) {
  const regularizer *l1 = stages_of(h)[L1], *bounds = stages_of(h)[BOUNDS];
  separable penalty;
  l1->separate(l1, &penalty);
  bounds->separate(bounds, out);
  out->l1 = penalty.l1;
}

// Each coordinate's gⱼu + λⱼ|u| is least at a bound or at the kink, once the slope is scaled so
// that it does not fall toward a bound that is infinite.
static linear_bound lowest(const regularizer *h, prox_call call, const double *g,
                           slope_error error) {
  separable form;
  separate(h, &form);
  compensated_sum sum = {0};
  double size = 0, dual_norm = 0;
  for (size_t j = 0; j < call.n; j++) {
    double low = coordinate(form.low, j), high = coordinate(form.high, j);
    double l1 = coordinate(form.l1, j), doubt = error.entries ? error.entries[j] : error.norm;
    double corners[] = {low, clamp(0, low, high), high}, least = INFINITY;
    if (!isfinite(g[j] + doubt))
      return (linear_bound){0, INFINITY};
    for (size_t k = 0; k < 3; k++) {
      double u = corners[k], fall = doubt - (u < 0 ? -g[j] : g[j]);
      if (isfinite(u))
        least = lesser(least, fabs(u) * (l1 - fall - few_roundings(l1 + fabs(fall))));
      else if (fall > 0)
        dual_norm = greater(dual_norm, lowest_of_norm(fall, l1).dual_norm);
    }
    compensated_add(&sum, least);
    size += fabs(least);
  }
  return (linear_bound){safely_below(compensated_total(sum), size), dual_norm};
}

static stage stage_of(const regularizer *part) {
  const prox_kind *kind = part->foreign ? NULL : as_prox(part)->kind;
  if (kind == &prox_group_lasso || kind == &prox_l2_norm || kind == &prox_l2_ball)
    return LENGTH;
  if (kind == &prox_box || kind == &prox_nonnegative)
    return BOUNDS;
  return kind == &prox_l1 ? L1 : kind == &prox_total_variation ? VARIATION : STAGES;
}

// Gives a part its stage, or the parts of a sum theirs. Returns false if there is none free.
static bool place(const regularizer **stages, const regularizer *part) {
  bool is_sum = !part->foreign && as_prox(part)->kind == &prox_sum;
  for (stage k = 0; k < (is_sum ? STAGES : 1); k++) {
    const regularizer *leaf = is_sum ? stages_of(part)[k] : part;
    if (!leaf)
      continue;
    stage own = stage_of(leaf);
    if (own == STAGES || stages[own])
      return false;
    stages[own] = leaf;
  }
  return true;
}

// Only a vector among its arguments fixes the length.
static bool is_uniform(const regularizer *part) { return !part || part->min_n < part->max_n; }

static bool commute(const regularizer *const *stages) {
  if (stages[VARIATION])
    return !stages[LENGTH] && is_uniform(stages[L1]) && is_uniform(stages[BOUNDS]);
  return !stages[LENGTH] || !stages[BOUNDS] || as_prox(stages[BOUNDS])->kind == &prox_nonnegative;
}

static objection prepare(prox *h, allocator *memory) {
  const regularizer **stages = allocate_zeros(memory, STAGES, sizeof(const regularizer *));
  if (!stages)
    return (objection){0};
  h->derived = (void *)stages;
  bool is_known = true;
  for (const prox_part *part = h->parts; part < h->parts + h->part_count; part++) {
    is_known = is_known && place(stages, part->h);
    h->base.min_n = max_size(h->base.min_n, part->h->min_n);
    h->base.max_n = min_size(h->base.max_n, part->h->max_n);
  }
  if (!is_known || !commute(stages))
    return (objection){"no exact prox is known for these terms together. It is for l1 with a box, "
                       "with groups, or (if lambda is one number) with total_variation; give "
                       "bounds and other linear conditions as the problem's constraints instead",
                       0};
  if (stages[L1] && stages[BOUNDS] && !stages[VARIATION] && !stages[LENGTH]) {
    h->base.separate = separate;
    h->base.lowest = lowest;
  }
  bool fits = h->base.min_n <= h->base.max_n;
  return (objection){fits ? NULL : "the terms are for different numbers of variables", 0};
}

const prox_kind prox_sum = {
    .name = "sum",
    .parameters = {{.name = "terms", .type = TAKES_TERMS}},
    .methods = {.value = value, .prox = prox_in_turn, .scratch = scratch},
    .prepare = prepare,
};
