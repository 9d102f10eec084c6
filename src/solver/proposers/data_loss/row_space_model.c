// Minimizes Newton's model for several classes on few rows, without an h, by conjugate gradients.
//
// The preconditioner P is the Hessian as it would be if row i had one curvature cᵢ in all classes.
// So the classes share one factor of K + E, where K = AAᵀ, E = diag(ρ/c) and ρ is the ridge. By
// Woodbury's identity P(d, b) = (r, r_b) where
//     (K + E)v = Ar + ρb,   Σv = r_b,   d = (r − Aᵀv)/ρ,   and the margins Ad + b are Ev/ρ.
// Every residual is γ·g + Aᵀβ, as in Chapelle's kernel SVM in the primal (2007). So an iteration is
// one solve with that factor, and never touches A.
#include "linalg/design/gram.h"
#include "linalg/factor/cholesky.h"
#include "linalg/product.h"
#include "solver/proposers/data_loss/model.h"

enum { MOST_ROW_SPACE_STEPS = 500 };

// Norms come from sums that cancel, so one model cuts the squared residual to this share at most.
static const double FINEST_GOAL = 1e-8;

// c is the row's mean curvature, plus this share of the mean of all.
static const double LEAST_CURVATURE_SHARE = 1e-6;

// A residual is stored as β, laid out like margins, then r_b, and last γ.
typedef struct row_space_model {
  model base;
  columns *by_columns;
  const row_pass *pass;
  size_t m, size, length; // `size` numbers are margins, and `length` a residual
  enum { FETCHING, SUMMING, WEIGHING, FACTORING, ITERATING } phase;

  gram gram;
  bool has_kernel;
  double *K, *squares; // K's diagonal is kept apart, and E is added in its place
  cholesky factor;
  double *E, *toward_ones; // the second is (K + E)⁻¹·1 over its sum; 0 without an intercept
  double ones_weight;      // 1 over that sum
  double ridge, spent;     // the work since the factor was made

  double *common; // for each column: the gradient's mean over the classes; at first its weight in K
  double *g, *Ag, gg;
  double *residual, *conjugate, *step; // the last two are multiplied by P
  double *v, *b, *margins, *product;   // `margins` are those of the conjugate direction
  double rho, energy, goal;            // residualᵀP⁻¹residual, and the same of `conjugate`
  size_t steps;
} row_space_model;

static void begin(model *self, const subproblem *p) {
  (void)p;
  row_space_model *r = (row_space_model *)self;
  r->has_kernel &= r->gram.revision == r->by_columns->A->revision;
  r->phase = r->has_kernel ? WEIGHING : FETCHING;
}

static void finish_kernel(row_space_model *r) {
  gram_expand(&r->gram, r->K, r->m);
  for (size_t i = 0; i < r->m; i++)
    r->squares[i] = r->K[i * r->m + i];
  r->has_kernel = true;
  r->spent = INFINITY;
}

// The factor is kept until the iterations have cost as much. An old E serves any ridge, as it only
// implies another c.
static void weigh_rows(row_space_model *r, const subproblem *p) {
  double least = LEAST_CURVATURE_SHARE * mean_curvature(p) / (double)r->m, trace = 0;
  for (size_t i = 0; i < r->m; i++)
    trace += row_curvature(p, i) * r->squares[i];
  r->ridge = dual_ridge(p->solve, &p->form, trace);
  if (r->spent < factoring_work(r->m))
    return;
  double floor = INFINITY;
  for (size_t i = 0; i < r->m; i++) {
    r->E[i] = lesser(r->ridge / (row_curvature(p, i) + least), 1 / DBL_MIN);
    r->K[i * r->m + i] = r->squares[i] + r->E[i];
    floor = lesser(floor, r->E[i]);
  }
  cholesky_begin(&r->factor, (submatrix){r->K, r->m, NULL, r->m, 0, floor});
  r->spent = 0;
}

// Adds a multiple of the sum of the rows of z to `out`.
static void add_up_rows(const row_space_model *r, double factor, const double *z, double *out) {
  r->pass->simd->multiply_add(1, r->m, r->pass->width, (strided){&factor, 0, 0}, z, out);
}

// Sets v and b for a residual.
static void precondition(row_space_model *r, const double *beta) {
  const kernels *simd = r->pass->simd;
  size_t width = r->pass->width;
  simd->scale_rows(r->m, width, r->E, beta, r->v);
  vector_axpy(r->size, -beta[r->length - 1], r->Ag, r->v);
  cholesky_solve_rows(&r->factor, width, r->v);
#pragma omp simd
  for (size_t k = 0; k < r->size; k++)
    r->v[k] = beta[k] - r->v[k];
  vector_copy(width, beta + r->size, r->b);
  add_up_rows(r, -1, r->v, r->b);
  simd->multiply_add(r->m, 1, width, (strided){r->toward_ones, 1, 0}, r->b, r->v);
  vector_scale(width, r->ones_weight / r->ridge, r->b);
}

// Moving all classes alike changes only the ridge, which P does not know. So that part of the
// gradient is left out of g, and gets a step of its own.
static void split_gradient(row_space_model *r, const subproblem *p) {
  size_t cols = r->by_columns->A->cols, classes = r->pass->classes;
  double *common = r->common;
  vector_fill(cols, 0, common);
  for (size_t k = 0; k < classes; k++)
    vector_axpy(cols, 1 / (double)classes, p->g + k * cols, common);
  for (size_t k = 0; k < classes; k++) {
    vector_copy(cols, p->g + k * cols, r->g + k * cols);
    vector_axpy(cols, -1, common, r->g + k * cols);
  }
}

static void start(row_space_model *r, const subproblem *p) {
  vector_fill(r->m, p->form.rows->data->has_intercept, r->toward_ones);
  cholesky_solve(&r->factor, r->toward_ones);
  double total = vector_sum(r->m, r->toward_ones);
  r->ones_weight = total > DBL_MIN ? 1 / total : 0;
  vector_scale(r->m, r->ones_weight, r->toward_ones);

  split_gradient(r, p);
  row_pass_run(p->form.rows->pass, r->g, r->Ag, NULL, NULL, NULL);
  r->gg = vector_dot(p->solve->n, r->g, r->g);
  vector_fill(r->length, 0, r->step);
  vector_fill(r->length, 0, r->conjugate);
  vector_fill(r->size, 0, r->margins);
  vector_fill(r->size, 0, r->residual);
  vector_copy(r->pass->width, p->g_b, r->residual + r->size);
  r->residual[r->length - 1] = 1;
  r->rho = INFINITY;
  r->energy = 0;
  r->steps = 0;
}

// Sets `product` to the margins of P⁻¹·residual, and returns the next rho.
static double precondition_residual(row_space_model *r) {
  size_t width = r->pass->width;
  double *beta = r->residual, gamma = beta[r->length - 1];
  precondition(r, beta);
  r->pass->simd->scale_rows(r->m, width, r->E, r->v, r->product);
  vector_scale(r->size, 1 / r->ridge, r->product);
  double along_g =
      gamma * r->gg + vector_dot(r->size, r->Ag, beta) - vector_dot(r->size, r->Ag, r->v);
  double *rest = r->v; // r_b − Σβ
  vector_copy(width, beta + r->size, rest);
  add_up_rows(r, -1, beta, rest);
  return gamma * along_g / r->ridge + vector_dot(r->size, beta, r->product) +
         vector_dot(width, rest, r->b);
}

// Sets `product` to the rest of the Hessian beyond P, times the conjugate direction, and returns
// the curvature along that.
static double multiply_by_rest(row_space_model *r, const subproblem *p) {
  size_t width = r->pass->width;
  double *totals = r->product + r->size;
  vector_fill(width + 1, 0, totals);
  r->pass->simd->softmax_product(r->m, width, p->curvatures, r->margins, totals, r->product);
  for (size_t i = 0; i < r->m; i++) {
    double c = r->ridge / r->E[i];
#pragma omp simd
    for (size_t k = i * width; k < (i + 1) * width; k++)
      r->product[k] -= c * r->margins[k];
  }
  add_up_rows(r, 1, r->product, totals);
  return r->energy + vector_dot(r->size, r->margins, r->product);
}

// Returns true if it is worth going on.
static bool iterate(row_space_model *r, const subproblem *p) {
  double rho = precondition_residual(r), ratio = rho / r->rho;
  if (r->steps == 0)
    r->goal = rho * clamp(p->goal / (r->gg + DBL_MIN), FINEST_GOAL, 1);
  else if (!(rho > r->goal) || r->steps >= MOST_ROW_SPACE_STEPS)
    return false;
  r->steps++;
  r->rho = rho;
  r->energy = rho + ratio * ratio * r->energy;
  vector_scale(r->length, ratio, r->conjugate);
  vector_axpy(r->length, 1, r->residual, r->conjugate);
  vector_scale(r->size, ratio, r->margins);
  vector_axpy(r->size, 1, r->product, r->margins);
  double alpha = rho / multiply_by_rest(r, p);
  if (!(alpha > 0 && alpha < INFINITY))
    return false;
  vector_axpy(r->length, -alpha, r->conjugate, r->step);
  vector_axpy(r->length, -alpha, r->conjugate, r->residual);
  vector_axpy(r->length, -alpha, r->product, r->residual);
  return true;
}

static void finish(row_space_model *r, const subproblem *p) {
  size_t cols = r->by_columns->A->cols;
  precondition(r, r->step);
  vector_copy(r->pass->width, r->b, p->shift);
  vector_axpy(r->size, -1, r->step, r->v);
  row_pass_transposed(p->form.rows->pass, r->v, p->target);
  double gamma = r->step[r->length - 1], inverse_ridge = 1 / r->ridge;
  for (size_t first = 0; first < p->solve->n; first += cols) {
    double *target = p->target + first;
    const double *x = p->x + first, *g = r->g + first, *common = r->common;
#pragma omp simd
    for (size_t j = 0; j < cols; j++)
      target[j] = x[j] + (gamma * g[j] - target[j] - common[j]) * inverse_ridge;
  }
}

double row_space_step_work(const row_pass *pass) {
  double m = (double)pass->A->rows;
  return m * (double)pass->width * (1.5 * m + 16 * STREAMED_WORK);
}

static bool advance(model *self, const subproblem *p, double *budget) {
  row_space_model *r = (row_space_model *)self;
  if (r->phase == FETCHING && columns_fetch_all(r->by_columns, budget)) {
    vector_fill(r->by_columns->A->cols, 1, r->common);
    gram_begin(&r->gram, r->common, 0);
    r->phase = SUMMING;
  } else if (r->phase == SUMMING && gram_advance(&r->gram, budget)) {
    finish_kernel(r);
    r->phase = WEIGHING;
  } else if (r->phase == WEIGHING) {
    weigh_rows(r, p);
    r->phase = FACTORING;
  } else if (r->phase == FACTORING && cholesky_continue(&r->factor, budget)) {
    start(r, p);
    *budget -= row_pass_work(r->pass);
    r->phase = ITERATING;
  }
  for (; r->phase == ITERATING && *budget > 0; *budget -= row_space_step_work(r->pass)) {
    r->spent += row_space_step_work(r->pass);
    if (!iterate(r, p)) {
      finish(r, p);
      *budget -= row_pass_work(r->pass);
      return true;
    }
  }
  return false;
}

model *row_space_model_open(solve *s, const data_term *rows, columns *by_columns, size_t most_sums,
                            allocator *memory) {
  row_space_model *r = allocate_zeros(memory, 1, sizeof *r);
  if (!r || !by_columns)
    return NULL;
  r->base = (model){"row-space Newton-CG", NULL, begin, advance, true};
  r->by_columns = by_columns;
  r->pass = rows->pass;
  r->m = rows->data->A.rows;
  r->size = r->m * rows->pass->width;
  r->length = r->size + rows->pass->width + 1;
  gram_init(&r->gram, &by_columns->transpose, 1, false, &s->threads, most_sums, memory);
  cholesky_init(&r->factor, r->m, memory);
  r->common = allocate_doubles(memory, rows->data->A.cols);
  r->K = allocate_doubles(memory, r->m * r->m);
  r->g = allocate_doubles(memory, s->n);
  r->b = allocate_doubles(memory, rows->pass->width);
  r->squares = allocate_doubles(memory, r->m);
  r->E = allocate_doubles(memory, r->m);
  r->toward_ones = allocate_doubles(memory, r->m);
  double **vectors[] = {&r->Ag, &r->residual, &r->conjugate, &r->step,
                        &r->v,  &r->margins,  &r->product};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = allocate_doubles(memory, r->length);
  return &r->base;
}
