// The proposers that suit a problem's shape, and what a solve by each should cost.
#include "linalg/gram.h"
#include "solver/proposers/newton.h"
#include "solver/proposers/plan.h"
#include "solver/proposers/sdca.h"

// Typical counts, over the benchmarks' problems.
enum {
  FIRST_ORDER_PASSES = 50, // for L-BFGS, Newton-CG or coordinate descent
  SDCA_EPOCHS = 15,
  NEWTON_STEPS = 8,
  HESSIANS = 3,          // that their lazy updates add up to
  FACES = 2,             // factored for each step, with an h
  SEMISMOOTH_STEPS = 5,  // for each step of the dual Newton method, with an h
  TRIAL_PASSES = 8,      // before a first-order method is judged
  DEAREST_PASSES = 20000 // a proposer that should cost more is not worth its memory
};

// SDCA takes about 1 + Lᵢ/ridge epochs for each digit, with Lᵢ a row's own Lipschitz constant, or
// fewer however small the ridge if the rows are nearly independent. Up to this ratio it goes first.
static const double LOOSE_ROWS = 20;

// Square matrices may take this much memory beside the data, or 32 MB.
static const double SQUARES_PER_DATA = 1.5, SQUARES_PER_LINE = 40, SQUARES_ANYWAY = 4 << 20;

static void add(plan *p, proposer *chosen, double cost, double trial) {
  p->candidates[p->count++] = (candidate){.proposer = chosen, .cost = cost, .trial = trial};
}

static void add_first_order(plan *p, proposer *chosen, double passes) {
  add(p, chosen, passes * p->pass, TRIAL_PASSES * p->pass);
}

// Returns how many sums of a Gram matrix there is room for, beside its copy and its factor.
static size_t sums_that_fit(const matrix *A, size_t order) {
  double room = SQUARES_PER_DATA * (double)matrix_bytes(A) / sizeof(double) +
                SQUARES_PER_LINE * (double)(A->rows + A->cols);
  double width = (double)whole_tiles(order);
  return (size_t)clamp(greater(room, SQUARES_ANYWAY) / (width * width) - 2, 0, MAX_THREADS);
}

static void add_hessian_newton(plan *p, solve *s, data_term *rows, newton *arrays,
                               allocator *memory) {
  const matrix *A = &rows->data->A;
  size_t order = s->n + s->objective->intercepts, sums = sums_that_fit(A, order);
  if (sums == 0)
    return;
  double hessian = gram_work(A, rows->pass->classes) / (double)min_size(sums, s->threads.size);
  double step = (s->h ? FACES : 1) * factoring_work(order) + 2 * p->pass;
  double cost = rows->is_quadratic ? hessian + 2 * step : HESSIANS * hessian + NEWTON_STEPS * step;
  if (cost > DEAREST_PASSES * p->pass)
    return;
  if (rows->is_quadratic) {
    add(p, quadratic_newton_open(s, rows->summarize(rows, sums, memory), memory), cost, INFINITY);
    p->candidates[p->count - 1].warm_cost = step;
  } else {
    add(p, newton_with(arrays, hessian_model_open(s, rows, sums, memory), memory), cost, 2 * cost);
  }
}

// Returns the cost of the dual Newton method, or infinity if it does not apply.
static double kernel_cost(const plan *p, const solve *s, const data_term *rows) {
  const matrix *A = &rows->data->A;
  if (rows->pass->classes > 1 || A->rows > A->cols || sums_that_fit(A, A->rows) == 0)
    return INFINITY;
  double kernel = (double)A->rows / 2 * (double)matrix_stored(A) + 8 * p->pass;
  double steps = s->h ? NEWTON_STEPS * SEMISMOOTH_STEPS : rows->is_quadratic ? 2 : NEWTON_STEPS;
  return kernel + steps * (factoring_work(A->rows) + 3 * p->pass);
}

static void add_sdca(plan *p, solve *s, const structure *form, allocator *memory) {
  const design *data = form->rows->data;
  const matrix *A = &data->A;
  double row_lipschitz = form->rows->most_curvature * data->norm * data->norm / (double)A->rows;
  double looseness = row_lipschitz / (form->ridge + DBL_MIN);
  if (!sdca_applies(s, form) || (looseness > LOOSE_ROWS && (s->h || A->rows > A->cols)))
    return;
  double epoch = sdca_epoch_work(A);
  add(p, sdca_open(s, form, memory), SDCA_EPOCHS * epoch, TRIAL_PASSES * epoch);
}

static void choose_for_data(plan *p, solve *s, const structure *form, allocator *memory) {
  data_term *rows = form->rows;
  const matrix *A = &rows->data->A;
  newton *arrays = newton_open(s, rows, memory);
  double kernel = kernel_cost(p, s, rows);
  bool has_kernel = kernel < DEAREST_PASSES * p->pass;
  columns *by_columns = s->h || has_kernel ? columns_open(A, memory) : NULL;
  model *iterative =
      s->h ? column_model_open(s, rows, by_columns, memory) : cg_model_open(s, rows, memory);
  add_first_order(p, newton_with(arrays, iterative, memory), FIRST_ORDER_PASSES);
  if (has_kernel) {
    model *dual = kernel_model_open(s, by_columns, sums_that_fit(A, A->rows), memory);
    add(p, newton_with(arrays, dual, memory), kernel, 2 * kernel);
  }
  add_hessian_newton(p, s, rows, arrays, memory);
  add_sdca(p, s, form, memory);
}

static void choose_for_quadratic(plan *p, solve *s, allocator *memory) {
  double cost = (s->h ? 2 * FACES : 1) * factoring_work(s->n);
  if (cost > FIRST_ORDER_PASSES * p->pass)
    add_first_order(p, lbfgs_open(s, memory), FIRST_ORDER_PASSES);
  if (cost < DEAREST_PASSES * p->pass) {
    add(p, quadratic_newton_open(s, NULL, memory), cost, INFINITY);
    p->candidates[p->count - 1].warm_cost = s->h ? 0 : 2 * p->pass;
  }
}

// However small the problem, an evaluation and its bounds cost this much.
enum { LEAST_PASS = 40000 };

plan plan_choose(solve *s, allocator *memory) {
  structure form = s->f->describe ? s->f->describe(s->f) : (structure){0};
  plan p = {.pass = LEAST_PASS + SCALAR_WORK / 2.0 * (double)s->n};
  p.pass += form.rows ? row_pass_work(form.rows->pass)
            : form.Q  ? product_work(form.Q) / (double)s->threads.size
                      : 0;
  bool is_separable = !s->h || s->h->separate;
  if (is_separable && form.rows)
    choose_for_data(&p, s, &form, memory);
  else if (is_separable && form.Q && !matrix_is_sparse(form.Q))
    choose_for_quadratic(&p, s, memory);
  else
    add_first_order(&p, lbfgs_open(s, memory), FIRST_ORDER_PASSES);
  plan_begin(&p);
  return p;
}
