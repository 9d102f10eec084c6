// The proposers that suit a problem's shape, and what a solve by each should cost.
#include "linalg/design/gram.h"
#include "linalg/matrix_work.h"
#include "solver/proposers/data_loss/newton.h"
#include "solver/proposers/data_loss/sdca.h"
#include "solver/proposers/general/proximal_newton.h"
#include "solver/proposers/plan.h"

// Typical counts, over the benchmarks' problems.
enum {
  FIRST_ORDER_PASSES = 50, // for L-BFGS, Newton-CG or coordinate descent
  SDCA_EPOCHS = 15,
  SKETCHED_PASSES = 100,       // for dual Newton-CG,
  TALL_SKETCHED_PASSES = 500,  // which is slower on more rows than columns,
  SKETCHED_WARM_UP = 400,      // and whose first steps prove nothing
  FACES = 2,                   // factored for each step, with an h
  DUAL_STEPS = 5,              // for each step of the dual Newton method, with an h
  SPARSE_FACTORIZATIONS = 10,  // for a sparse quadratic with an h
  WARM_SPEEDUP = 3,            // of a later solve of it, or on the faces of a path
  WARM_STEPS_PER_HESSIAN = 32, // along a path
  TRANSPOSING_PRODUCTS = 16,   // in products with A; it also touches new memory
  MOST_EXPECTED_PASSES = 20000 // a proposer that should cost more is not worth its memory
};

// SDCA's epochs grow with Lᵢ/ridge, where Lᵢ is a row's own Lipschitz constant, and have about
// doubled at this ratio; or at the second, as most rows of other losses than least squares end far
// flatter. They do not grow if the rows are few enough to be independent.
static const double STIFF_ROWS = 12, STIFF_FLATTENING_ROWS = 60;

// For wide softmax Newton-CG's passes grow about with the fourth root of that, by this much at
// most.
static const double SLOWEST_CG = 20;

// Newton's method from a sample of the rows costs this share of one whole Hessian and its steps,
// beside what its rivals are put down for. Its rate means little until the sample has grown.
static const double SAMPLED_SHARE = 0.6, SAMPLED_WARM_UP = 6;

// A point of a path takes Newton's method as long as so many of its steps count for in coordinate
// descent's work, which leaves out much waiting for memory. Without a mu it needs twice the digits.
static const double WARM_STEPS = 0.7, WARM_LASSO_STEPS = 5;

// A factorization of so few passes costs less than the steps that any other model takes, however
// wide the data is, as with an arm's Jacobian.
static const double TINY_FACTOR = 3;

// Square matrices may take this much memory beside the data, or 32 MB. A line is a row or a column,
// and counts for each class if the classes share the matrix.
static const double GRAM_ROOM_PER_DATA = 1.5, GRAM_ROOM_PER_LINE = 40, GRAM_ROOM_ANYWAY = 4 << 20;

static void add(plan *p, candidate c) {
  if (p->count < MOST_CANDIDATES)
    p->candidates[p->count++] = c;
}

static void add_iterative(plan *p, proposer *chosen, double cost) {
  add(p, (candidate){.proposer = chosen, .cost = cost});
}

// An exact one has nothing to learn from a rival.
static void add_direct(plan *p, proposer *chosen, double cost, bool is_exact, double warm_cost) {
  add(p, (candidate){.proposer = chosen,
                     .is_direct = true,
                     .cost = cost,
                     .warm_up = is_exact ? INFINITY : 2 * cost,
                     .warm_cost = warm_cost});
}

// One that iterates within its steps needs longer to show its rate.
static void add_dual(plan *p, proposer *chosen, double cost, double more_warm_up) {
  add(p,
      (candidate){
          .proposer = chosen, .is_direct = true, .cost = cost, .warm_up = 2 * cost + more_warm_up});
}

// Returns how many sums of a Gram matrix there is room for, beside its copy and its factor.
static size_t sums_that_fit(const matrix *A, size_t order, size_t classes) {
  double room = GRAM_ROOM_PER_DATA * (double)matrix_bytes(A) / sizeof(double) +
                GRAM_ROOM_PER_LINE * (double)(A->rows + A->cols) * (double)class_width(classes);
  double width = (double)whole_tiles(order);
  return (size_t)clamp(greater(room, GRAM_ROOM_ANYWAY) / (width * width) - 2, 0, MAX_THREADS);
}

static void add_hessian_newton(plan *p, solve *s, data_term *rows, newton *arrays,
                               allocator *memory) {
  const matrix *A = &rows->data->A;
  size_t order = s->n + s->objective->intercepts, sums = sums_that_fit(A, order, 1);
  if (sums == 0)
    return;
  double hessian = gram_work(A, rows->pass->classes) / (double)min_size(sums, s->threads.size);
  double step = (s->h ? FACES : 1) * factoring_work(order) + 2 * p->pass;
  double cost =
      rows->is_quadratic ? hessian + 2 * step : SAMPLED_SHARE * (hessian + NEWTON_STEPS * step);
  if (cost > MOST_EXPECTED_PASSES * p->pass)
    return;
  proposer *chosen = rows->is_quadratic
                         ? quadratic_newton_open(s, rows->summarize(rows, sums, memory), memory)
                         : newton_with(arrays, hessian_model_open(s, rows, sums, memory), memory);
  double factoring = factoring_work(order) / (s->h ? WARM_SPEEDUP : 1);
  double warm_step = factoring + p->pass + hessian / WARM_STEPS_PER_HESSIAN;
  double warm_cost =
      rows->is_quadratic ? factoring : (s->set.mu > 0 ? WARM_STEPS : WARM_LASSO_STEPS) * warm_step;
  add(p, (candidate){.proposer = chosen,
                     .is_direct = true,
                     .cost = cost,
                     .warm_up = rows->is_quadratic ? INFINITY : SAMPLED_WARM_UP * cost,
                     .warm_cost = warm_cost});
}

// Returns the cost of a solve from the m × m matrix AAᵀ, or infinity if that does not apply.
static double kernel_cost(const plan *p, const solve *s, const data_term *rows) {
  const matrix *A = &rows->data->A;
  if (A->rows > A->cols || sums_that_fit(A, A->rows, rows->pass->classes) == 0)
    return INFINITY;
  double kernel =
      (double)A->rows / 2 * (double)matrix_stored(A) + TRANSPOSING_PRODUCTS * product_work(A);
  if (rows->pass->classes > 1)
    return s->h ? INFINITY
                : kernel + 2 * NEWTON_STEPS * p->pass + HESSIANS * factoring_work(A->rows) +
                      FIRST_ORDER_PASSES * row_space_step_work(rows->pass);
  double steps = s->h ? NEWTON_STEPS * DUAL_STEPS : rows->is_quadratic ? 2 : NEWTON_STEPS;
  return kernel + steps * (factoring_work(A->rows) + 3 * p->pass);
}

// Returns the same for dual Newton-CG. It needs no more rows in play than columns, so it also
// serves a few more rows if those can drop out.
static double sketch_cost(const plan *p, const solve *s, const data_term *rows) {
  const matrix *A = &rows->data->A;
  if (s->h || rows->pass->classes > 1 || !matrix_is_sparse(A))
    return INFINITY;
  if (A->rows <= A->cols)
    return SKETCHED_PASSES * p->pass;
  bool applies =
      rows->is_one_sided && A->rows <= A->cols + A->cols / 2 && sums_that_fit(A, A->cols, 1) == 0;
  return applies ? TALL_SKETCHED_PASSES * p->pass : INFINITY;
}

// Returns Lᵢ/ridge, where Lᵢ is a mean row's own Lipschitz constant.
static double row_stiffness(const structure *form) {
  const design *data = form->rows->data;
  return form->rows->curvature_scale * data->norm * data->norm /
         ((double)data->A.rows * form->ridge + DBL_MIN);
}

static void add_sdca(plan *p, solve *s, const structure *form, allocator *memory) {
  const matrix *A = &form->rows->data->A;
  double stiff = form->rows->is_quadratic ? STIFF_ROWS : STIFF_FLATTENING_ROWS;
  bool may_interpolate = !s->h && A->rows <= A->cols;
  double slowdown = may_interpolate ? 1 : 1 + row_stiffness(form) / stiff;
  double cost = slowdown * SDCA_EPOCHS * sdca_epoch_work(A);
  if (sdca_applies(s, form) && cost < MOST_EXPECTED_PASSES * p->pass)
    add_iterative(p, sdca_open(s, form, memory), cost);
}

static void choose_for_data(plan *p, solve *s, const structure *form, allocator *memory) {
  data_term *rows = form->rows;
  const matrix *A = &rows->data->A;
  newton *arrays = newton_open(s, rows, memory);
  double kernel = kernel_cost(p, s, rows);
  bool has_kernel = kernel < MOST_EXPECTED_PASSES * p->pass;
  double sketch = has_kernel ? INFINITY : sketch_cost(p, s, rows);
  bool has_sketch = sketch < INFINITY;
  columns *by_columns = s->h || has_kernel || has_sketch ? columns_open(A, memory) : NULL;
  model *iterative =
      s->h ? column_model_open(s, rows, by_columns, memory) : cg_model_open(s, rows, memory);
  double own_pass = s->h ? p->pass * (double)s->threads.size : p->pass; // columns take one thread
  if (has_kernel && rows->pass->classes > 1) // no SDCA goes first, and Newton-CG is slow to tell
    own_pass *= clamp(pow(row_stiffness(form) / STIFF_FLATTENING_ROWS, 0.25), 1, SLOWEST_CG);
  add_iterative(p, newton_with(arrays, iterative, memory), FIRST_ORDER_PASSES * own_pass);
  if (has_kernel) {
    size_t sums = max_size(1, sums_that_fit(A, A->rows, 1));
    model *dual = rows->pass->classes > 1 ? row_space_model_open(s, rows, by_columns, sums, memory)
                                          : kernel_model_open(s, by_columns, sums, memory);
    add_dual(p, newton_with(arrays, dual, memory), kernel,
             rows->pass->classes > 1 ? FIRST_ORDER_PASSES * own_pass : 0);
  }
  if (has_sketch)
    add_dual(p, dual_newton_cg_open(s, rows, by_columns, memory), sketch,
             SKETCHED_WARM_UP * p->pass);
  bool is_tiny = rows->is_quadratic && factoring_work(s->n) < TINY_FACTOR * p->pass;
  if (!has_kernel || rows->pass->classes > 1 || is_tiny)
    add_hessian_newton(p, s, rows, arrays, memory);
  add_sdca(p, s, form, memory);
}

static void choose_for_quadratic(plan *p, solve *s, allocator *memory) {
  double cost = (s->h ? 2 * FACES : 1) * factoring_work(s->n);
  add_iterative(p, lbfgs_open(s, memory), FIRST_ORDER_PASSES * p->pass);
  double warm_cost = 2 * p->pass + (s->h ? factoring_work(s->n) / WARM_SPEEDUP : 0);
  if (cost < MOST_EXPECTED_PASSES * p->pass)
    add_direct(p, quadratic_newton_open(s, NULL, memory), cost, true, warm_cost);
}

// On a mesh L-BFGS costs so many passes times the root of the condition number. Clustered
// eigenvalues can make it far faster, so it is never put down for more than the second.
static const double PASSES_PER_ROOT = 16, SLOWEST_PASSES = 4000;

static double conditioning_factor(const solve *s, const point *start) {
  (void)start;
  double condition = s->f->describe(s->f).largest_diagonal / least_curvature(s);
  return clamp(PASSES_PER_ROOT * sqrt(condition), FIRST_ORDER_PASSES, SLOWEST_PASSES) /
         FIRST_ORDER_PASSES;
}

static void choose_for_sparse(plan *p, solve *s, const sparse_analysis *a, allocator *memory) {
  proposer *lbfgs = lbfgs_open(s, memory);
  if (lbfgs)
    lbfgs->cost_factor = conditioning_factor;
  add_iterative(p, lbfgs, FIRST_ORDER_PASSES * p->pass);
  double step = a->solving_work + 2 * p->pass;
  double cost =
      s->h ? SPARSE_FACTORIZATIONS * (a->factoring_work + 2 * step) : a->factoring_work + step;
  if (cost < MOST_EXPECTED_PASSES * p->pass)
    add_direct(p, sparse_newton_open(s, a, memory), cost, !s->h, s->h ? cost / WARM_SPEEDUP : step);
}

// However small the problem, an evaluation and its bounds cost this much.
enum { LEAST_PASS = 40000 };

// A small, well-conditioned frame takes L-BFGS a few passes from a warm start, which no Newton step
// beats. So there L-BFGS goes first, and yields only if it is on course for more than this.
enum { LEAST_NEWTON_WORK = 2 * FIRST_ORDER_PASSES * LEAST_PASS };

// For a sum, or an h that is not separable.
static void choose_for_any(plan *p, solve *s, allocator *memory) {
  add_iterative(p, lbfgs_open(s, memory), FIRST_ORDER_PASSES * p->pass);
  double cost = 0;
  proposer *chosen =
      proximal_newton_open(s, p->pass, MOST_EXPECTED_PASSES * p->pass, &cost, memory);
  if (chosen)
    add_direct(p, chosen, greater(cost, LEAST_NEWTON_WORK), false, 0);
}

static double term_work(const solve *s, structure term) {
  return term.rows ? row_pass_work(term.rows->pass)
         : term.Q  ? product_work(term.Q) / (double)s->threads.size
                   : 0;
}

// A solve with a borrowed Hessian costs about this share of one with its own.
static const double BORROWER_SHARE = 0.4;

bool plan_borrow(plan *p, plan *lender) {
  for (size_t k = 0; k < p->count; k++) {
    const candidate *c = &p->candidates[k];
    if (newton_borrow(c->proposer, plan_proposer(lender))) {
      p->current = k;
      return true;
    }
    if (c->warm_cost > 0 && k != p->current)
      lender->regret += greater(0, p->work - BORROWER_SHARE * c->warm_cost);
  }
  return false;
}

plan plan_choose(solve *s, allocator *memory) {
  structure form = oracle_structure(s->f);
  plan p = {.pass = LEAST_PASS + SCALAR_WORK / 2.0 * (double)s->n};
  for (size_t k = 0; k < term_count(&form); k++)
    p.pass += term_work(s, term_structure(&form, k));
  bool is_separable = is_separable_or_none(s->h);
  if (is_separable && form.rows)
    choose_for_data(&p, s, &form, memory);
  else if (is_separable && form.Q && !matrix_is_sparse(form.Q))
    choose_for_quadratic(&p, s, memory);
  else if (is_separable && form.analysis)
    choose_for_sparse(&p, s, form.analysis, memory);
  else if (form.terms || (s->f->describe && !is_separable))
    choose_for_any(&p, s, memory);
  else
    add_iterative(&p, lbfgs_open(s, memory), FIRST_ORDER_PASSES * p.pass);
  return p;
}
