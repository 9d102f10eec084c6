// Minimizes Newton's model through its dual, which has one variable for each of the m rows. With S
// = √D, and ρ the ridge, it maximizes over w, subject to ⟨S·1, w⟩ = −g_b if there is an intercept,
//     ψ(w) = −½‖w‖² + min over d of ⟨g + AᵀSw, d⟩ + (ρ/2)‖d‖² + h(x + d).
// ψ is piecewise quadratic, with the Hessian −(I + SKS/ρ), where K = AAᵀ over the columns that h
// leaves free. Without an h one step solves it, which is Woodbury's identity. With one it takes a
// semismooth Newton method, and a proximal term σ in ρ that fades from step to step: SSNAL (Li, Sun
// and Toh 2018).
#include "linalg/design/gram.h"
#include "linalg/factor/cholesky.h"
#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "solver/bracket.h"
#include "solver/proposers/data_loss/model.h"

enum {
  MOST_DUAL_STEPS = 50, // for one model
  FEW_STEPS = 4,        // a model that takes no more earns a far smaller σ
  MOST_DUAL_TRIALS = 30 // in a line search
};

// σ as a share of a column's mean curvature: at first; and at least, as d loses ε/σ to
// cancellation.
static const double FIRST_SIGMA = 0.1, LEAST_SIGMA = 1e-10;
static const double FAST_FADE = 0.1, SLOW_FADE = 0.5;

// A model is solved when its duality gap is this share of its gain, and a line search when the
// slope is.
static const double GAP_SHARE = 1e-4, SLOPE_SHARE = 0.05;

typedef struct kernel_model {
  model base;
  columns *by_columns;
  size_t m;
  enum { FETCHING, UPDATING, FACTORING, STEPPING } phase;
  gram gram;
  double *is_free; // 1 or 0, as the weight of each column in K
  double *M;
  cholesky factor;
  double *s, *w, *ascent, *step, *toward_s; // for each row; `ascent` is ∇ψ
  double *slope, *slope_change; // for each column: g + AᵀSw, and its change with the step
  double sigma, rho;
  size_t steps;
} kernel_model;

static const matrix *transpose(const kernel_model *k) { return &k->by_columns->transpose; }

// Sets out = AᵀSv, with m numbers of room.
static void multiply_transposed(kernel_model *k, const double *v, double *room, double *out) {
  const matrix *A = k->by_columns->A;
  k->gram.simd->scale_rows(k->m, 1, k->s, v, room);
  vector_fill(A->cols, 0, out);
  rows_accumulate(A, 0, k->m, room, out);
}

// Sets the target, the shift and ∇ψ for w. Returns true if they solve the model well enough.
static bool recover_primal(kernel_model *k, const subproblem *p) {
  size_t n = p->solve->n;
  double *d = k->slope_change;
  for (size_t j = 0; j < n; j++) {
    double move = minimize_coordinate(&p->h, j, p->x[j], k->slope[j], k->rho);
    p->target[j] = move;
    k->is_free[j] = is_free(&p->h, j, move);
    d[j] = move - p->x[j];
  }
  rows_multiply(k->by_columns->A, 0, k->m, d, k->ascent);
  for (size_t i = 0; i < k->m; i++)
    k->ascent[i] = k->s[i] * k->ascent[i] - k->w[i];
  if (p->form.rows->data->has_intercept) {
    *p->shift = -vector_dot(k->m, k->s, k->ascent) / (vector_dot(k->m, k->s, k->s) + DBL_MIN);
    vector_axpy(k->m, *p->shift, k->s, k->ascent);
  }
  double gain = vector_dot(k->m, k->w, k->w) + k->rho * vector_dot(n, d, d);
  return !(vector_dot(k->m, k->ascent, k->ascent) > GAP_SHARE * gain);
}

static void begin(model *self, const subproblem *p) {
  kernel_model *k = (kernel_model *)self;
  const design *data = p->form.rows->data;
  double total = DBL_MIN;
  for (size_t i = 0; i < k->m; i++) {
    k->s[i] = sqrt(p->curvatures[i]);
    total += p->curvatures[i];
  }
  k->sigma = p->solve->h ? greater(k->sigma, LEAST_SIGMA) : 0;
  double per_column = total * data->norm * data->norm / (double)data->A.cols;
  k->rho = assumed_ridge(p->solve, &p->form) + k->sigma * per_column;
  for (size_t i = 0; i < k->m; i++)
    k->w[i] = -*p->g_b * k->s[i] / total;
  multiply_transposed(k, k->w, k->step, k->slope);
  vector_axpy(p->solve->n, 1, p->g, k->slope);
  recover_primal(k, p);
  k->steps = 0;
  k->phase = FETCHING;
}

static void begin_factoring(kernel_model *k, double *budget) {
  gram_expand(&k->gram, k->M, k->m);
  for (size_t i = 0; i < k->m; i++) {
    double *row = k->M + i * k->m, factor = k->s[i] / k->rho;
#pragma omp simd
    for (size_t l = 0; l < k->m; l++)
      row[l] *= factor * k->s[l];
  }
  cholesky_begin(&k->factor, (submatrix){k->M, k->m, NULL, k->m, 1, 1});
  *budget -= 2 * SPARSE_WORK * (double)(k->m * k->m);
}

// Returns by how much ψ's slope along the step has fallen at t.
static double fall_in_slope(const kernel_model *k, const subproblem *p, double t) {
  double fall = t * vector_dot(k->m, k->step, k->step);
  for (size_t j = 0; j < p->solve->n; j++) {
    double slope = k->slope[j] + t * k->slope_change[j];
    fall +=
        k->slope_change[j] * (p->target[j] - minimize_coordinate(&p->h, j, p->x[j], slope, k->rho));
  }
  return fall;
}

// Regula falsi on ψ's slope, which falls steeply where a column breaks free; every other trial
// bisects the bracket on a logarithmic scale.
static double search_line(const kernel_model *k, const subproblem *p, double *budget) {
  double first = vector_dot(k->m, k->ascent, k->step), t = 1;
  bracket b = {.high = 1, .low_slope = -first};
  for (int trials = 0; trials < MOST_DUAL_TRIALS; trials++) {
    double slope = fall_in_slope(k, p, t) - first; // of −ψ
    *budget -= SCALAR_WORK / 2.0 * (double)p->solve->n;
    if (!(fabs(slope) > SLOPE_SHARE * first) || (t == 1 && slope < 0))
      return t;
    bracket_narrow(&b, t, slope);
    double middle = b.low > 0 ? sqrt(b.low * b.high) : b.high / 2;
    t = trials % 2 == 0 ? bracket_at(&b, bracket_root_share(&b)) : middle;
  }
  return b.low;
}

static bool take_step(kernel_model *k, const subproblem *p, double *budget) {
  vector_copy(k->m, k->ascent, k->step);
  cholesky_solve(&k->factor, k->step);
  if (p->form.rows->data->has_intercept) { // the step must keep ⟨S·1, w⟩
    vector_copy(k->m, k->s, k->toward_s);
    cholesky_solve(&k->factor, k->toward_s);
    double along =
        vector_dot(k->m, k->s, k->step) / (vector_dot(k->m, k->s, k->toward_s) + DBL_MIN);
    vector_axpy(k->m, -along, k->toward_s, k->step);
  }
  multiply_transposed(k, k->step, k->toward_s, k->slope_change);
  double t = p->solve->h ? search_line(k, p, budget) : 1;
  vector_axpy(k->m, t, k->step, k->w);
  vector_axpy(p->solve->n, t, k->slope_change, k->slope);
  *budget -= 2 * product_work(k->by_columns->A) + SCALAR_WORK / 2.0 * (double)p->solve->n +
             2 * STREAMED_WORK * (double)(k->m * k->m);
  bool is_solved = recover_primal(k, p);
  k->steps++;
  if (is_solved)
    k->sigma *= k->steps <= FEW_STEPS ? FAST_FADE : SLOW_FADE;
  else if (k->steps >= MOST_DUAL_STEPS)
    k->sigma = lesser(FIRST_SIGMA, k->sigma / (FAST_FADE * FAST_FADE));
  return is_solved || k->steps >= MOST_DUAL_STEPS;
}

static bool advance(model *self, const subproblem *p, double *budget) {
  kernel_model *k = (kernel_model *)self;
  if (k->phase == FETCHING && columns_fetch_all(k->by_columns, budget)) {
    gram_begin(&k->gram, k->is_free, 0);
    k->phase = UPDATING;
  } else if (k->phase == UPDATING && gram_advance(&k->gram, budget)) {
    begin_factoring(k, budget);
    k->phase = FACTORING;
  } else if (k->phase == FACTORING && cholesky_continue(&k->factor, budget)) {
    k->phase = STEPPING;
  } else if (k->phase == STEPPING) {
    k->phase = FETCHING;
    return take_step(k, p, budget);
  }
  return false;
}

model *kernel_model_open(solve *s, columns *by_columns, size_t most_sums, allocator *memory) {
  kernel_model *k = allocate_zeros(memory, 1, sizeof *k);
  if (!k || !by_columns)
    return NULL;
  k->base = (model){"dual Newton", NULL, begin, advance, true};
  k->by_columns = by_columns;
  k->m = by_columns->A->rows;
  k->sigma = FIRST_SIGMA;
  gram_init(&k->gram, transpose(k), 1, false, &s->threads, most_sums, memory);
  cholesky_init(&k->factor, k->m, memory);
  k->M = allocate_doubles(memory, k->m * k->m);
  double **for_rows[] = {&k->s, &k->w, &k->ascent, &k->step, &k->toward_s};
  for (size_t i = 0; i < sizeof for_rows / sizeof *for_rows; i++)
    *for_rows[i] = allocate_doubles(memory, k->m);
  k->is_free = allocate_doubles(memory, s->n);
  k->slope = allocate_doubles(memory, s->n);
  k->slope_change = allocate_doubles(memory, s->n);
  return &k->base;
}
