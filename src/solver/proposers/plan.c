#include "solver/proposers/plan.h"

#include "solver/proposers/gram.h"

// In passes over the data: Hessians this cheap are built at once, and ones this dear never; and
// what the other proposers take on a hard problem.
enum { CHEAP_NEWTON = 36, DEAR_NEWTON = 3000, SLOW_SOLVE = 500 };

enum { CACHE_BYTES = 32 << 20 };

// Returns what the Hessians and factors of a whole solve would cost, in passes.
static double newton_cost(const solve *s, const structure *form) {
  double n = (double)s->n, factor = n * n * n / 6;
  double budget = slice_budget(s, form) * (double)s->threads.size;
  if (form->Q)
    return matrix_is_sparse(form->Q) ? INFINITY : (s->h ? 3 : 1) * factor / budget;
  if (squares_that_fit(form->A) < 2)
    return INFINITY;
  return (form->is_quadratic ? 1 : 3) * (gram_cost(form->A) + 2 * factor) / budget;
}

static bool is_plain_l1(const regularizer *h) {
  separable form;
  h->separate(h, &form);
  return form.l1.stride == 0 && form.low.stride == 0 && form.high.stride == 0 &&
         coordinate(form.l1, 0) > 0 && coordinate(form.low, 0) == -INFINITY &&
         coordinate(form.high, 0) == INFINITY;
}

// Dual ascent needs about 1 + row_lipschitz/ridge epochs for each digit, or fewer however small the
// ridge when the rows are few enough to be nearly independent.
static bool suits_sdca(const solve *s, const structure *form) {
  if (!s->f->row_slope || form->ridge == 0)
    return false;
  bool is_loose = form->row_lipschitz < 20 * form->ridge && matrix_is_sparse(form->A);
  return s->h ? is_loose && is_plain_l1(s->h) : is_loose || form->A->rows < form->A->cols;
}

plan plan_choose(solve *s, allocator *memory) {
  if (!s->f->describe || (s->h && !s->h->separate))
    return (plan){.main = lbfgs_open(s, memory)};
  structure form = s->f->describe(s->f);
  double cost = newton_cost(s, &form);
  bool has_hessian = cost < DEAR_NEWTON;
  plan chosen = {0};
  if (has_hessian)
    chosen.main = newton_open(s, dense_model_open(s, &form, memory), memory);
  else if (form.A && s->h)
    chosen.main = newton_open(s, column_model_open(s, &form, memory), memory);
  else
    chosen.main = lbfgs_open(s, memory);
  if (cost <= CHEAP_NEWTON)
    return chosen;
  if (matrix_bytes(form.A ? form.A : form.Q) > CACHE_BYTES)
    cost /= 3; // a pass then waits for memory, and a Hessian does not
  if (form.A && suits_sdca(s, &form)) {
    chosen.opening = sdca_open(s, &form, memory);
    chosen.main_passes = lesser(cost, SLOW_SOLVE);
    chosen.opens_once = s->h != NULL; // columns can leave out what h keeps at zero
  } else if (has_hessian) {
    chosen.opening = lbfgs_open(s, memory);
    chosen.main_passes = cost;
  }
  return chosen;
}

void plan_restart(plan *p) {
  if (p->opens_once && p->passes > 0)
    p->opening = NULL;
  p->passes = 0;
}

// Judges by the pace since the last review, which needs a few passes and an evaluation.
bool plan_review(plan *p, const solve *s) {
  enum { FAIR_TRIAL = 5 };
  bool is_first = p->passes == 0;
  size_t passes = p->passes++, unseen = passes - p->seen.passes;
  if (!p->opening || (!is_first && (unseen < FAIR_TRIAL || s->evaluations == p->seen.evaluations)))
    return false;
  double gap = solve_raw_gap(s), pace = log(p->seen.gap / gap) / (double)unseen;
  double way = lesser(log(gap / solve_tolerance(s)), 30), share = (double)passes / p->main_passes;
  p->seen.passes = passes;
  p->seen.evaluations = s->evaluations;
  p->seen.gap = gap;
  if (share > 2 || (share > 0.125 && !(way < pace * p->main_passes)))
    p->opening = NULL;
  return !p->opening;
}
