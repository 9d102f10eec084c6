// A primal-dual Newton method for wide sparse data without an h; for the squared hinge it is the
// primal-dual active set method (Hintermüller, Ito and Kunisch 2002). As in sdca.c each row has a
// dual variable α, and a step first moves each tangent to where SDCA would, at t. With S = √ℓ″(t),
// ρ the ridge, and the columns split as in kernel_sketch.h, it then solves
//     α = ℓ′(t) + Sw,   w = S(Ax + b − t),   ρx + Aᵀα = 0,   Σα = 0
// by conjugate gradients in w. The light part of x follows from α, and the sketch keeps the heavy
// part's equations exactly: it is a constraint preconditioner (Keller, Gould and Wathen 2000). So
// the iterations hardly grow with 1/ρ, or with the spread of the rows' lengths.
//
// Steps are whole, as a line search in x would stop at each long row that comes into play. So it
// can go astray, as where most rows are Huber's outliers; the plan then turns to another proposer.
#include "linalg/design/kernel_sketch.h"
#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "linalg/random.h"
#include "solver/proposers/data_loss/sdca.h"

enum { MOST_DUAL_CG_STEPS = 500 };

// Active sets can cycle. After so many steps that have not halved the least mismatch, only a random
// half of the tangents move.
enum { STEPS_BEFORE_DRAWING = 3 };

// What factoring the sketch may cost, in products with A. A quadratic needs it only once.
enum { SKETCH_PRODUCTS = 12, QUADRATIC_SKETCH_PRODUCTS = 40 };

// Other rows make up for nearly all of a row's heavy entries, so these count little in its
// leverage.
static const double HEAVY_LEVERAGE = 0.03;

// A step ends when its gap is a share of the mismatch that it set out from: a tenth of the last
// step's contraction, within these limits.
static const double FINEST_SHARE = 1e-20, ROUGHEST_SHARE = 0.02, CONTRACTION_SHARE = 0.1;

// The estimated gap aims at this share of the tolerance, and at this share of that after a miss.
static const double AIMED_SHARE = 0.25;

// A point beyond this has gone astray, and evaluating f there could overflow.
static const double FARTHEST_MARGIN = 1e100;

typedef struct dual_newton_cg {
  proposer base;
  kernel_sketch sketch;
  structure form;
  size_t m;
  enum { SKETCHING, FACTORING, ITERATING, ANSWERING } phase;
  dual_variable *rows;
  double *x, b, *margins, *s;
  double ridge; // where it is above f's own, the rest is a proximal term

  // These go on with a number for each heavy column and the intercept.
  double *solution, *preconditioned, *conjugate; // the first is w, and then the change in x
  double *residual, *scaled;
  double *correction, *coupling; // H times the heavy parts of `preconditioned` and `conjugate`
  double rho;                    // residualᵀ·preconditioned
  size_t steps;

  double mismatch, share; // of the tangents and the margins, as a step begins
  double gap, proven_gap; // the step's own, and an estimate of what its x would prove
  double aim, least_mismatch;
  size_t idle_steps; // since that halved
  uint64_t seed;
} dual_newton_cg;

static void begin(proposer *self, solve *s, position *at) {
  dual_newton_cg *c = (dual_newton_cg *)self;
  c->form = s->f->describe(s->f);
  vector_copy(s->n, at->here.x, c->x);
  start_tangents(s, c->form.rows, &at->here, c->margins, c->rows, &c->b);
  c->mismatch = DBL_MIN;
  c->least_mismatch = INFINITY;
  c->seed = c->idle_steps = 0;
  c->aim = AIMED_SHARE;
  c->phase = SKETCHING;
}

static void move_tangents(dual_newton_cg *c, const solve *s) {
  const kernel_sketch *k = &c->sketch;
  double mismatch = DBL_MIN, trace = 0, ridge = assumed_ridge(s, &c->form);
  for (size_t i = 0; i < c->m; i++) {
    dual_variable *row = &c->rows[i], old = *row;
    row->leverage = (k->light_squares[i] + HEAVY_LEVERAGE * k->squares[i]) / ridge;
    move_tangent(c->form.rows, i, row, c->margins[i]);
    double distance = c->margins[i] - row->at;
    mismatch += distance * distance * row->curvature + fabs(distance * (row->alpha - old.alpha));
    if (c->idle_steps >= STEPS_BEFORE_DRAWING && random_below(&c->seed, 2))
      *row = old;
    c->s[i] = sqrt(row->curvature);
    trace += row->curvature * k->squares[i];
  }
  c->ridge = dual_ridge(s, &c->form, trace);
  bool is_exact = c->form.rows->is_quadratic && solve_tolerance(s) > 0;
  double share = is_exact ? 0 : CONTRACTION_SHARE * mismatch / c->mismatch;
  c->share = clamp(share, FINEST_SHARE, ROUGHEST_SHARE);
  c->mismatch = mismatch;
  c->idle_steps = mismatch < c->least_mismatch / 2 ? 0 : c->idle_steps + 1;
  c->least_mismatch = mismatch > DBL_MIN ? lesser(mismatch, c->least_mismatch) : INFINITY;
}

// Makes the light part of x follow from α, and sets what the heavy part's equations miss by.
static void start_iterating(dual_newton_cg *c, const solve *s, double *gradient) {
  const kernel_sketch *k = &c->sketch;
  double *heavy_miss = c->preconditioned + c->m;
  for (size_t i = 0; i < c->m; i++)
    c->scaled[i] = c->rows[i].alpha;
  row_pass_transposed(c->form.rows->pass, c->scaled, gradient);
  vector_axpy(s->n, c->form.ridge, c->x, gradient);
  if (c->form.center)
    vector_axpy(s->n, -c->form.kappa, c->form.center, gradient);
  for (size_t j = 0; j < k->rank; j++) {
    heavy_miss[j] = -gradient[k->heavy[j]];
    gradient[k->heavy[j]] = 0;
  }
  heavy_miss[k->rank] = -vector_sum(c->m, c->scaled);
  vector_axpy(s->n, -1 / c->ridge, gradient, c->x);
  row_pass_run(c->form.rows->pass, c->x, c->margins, NULL, NULL, NULL);
  for (size_t i = 0; i < c->m; i++)
    c->margins[i] += c->b;
  vector_fill(c->m + k->rank + 1, 0, c->solution);
  c->steps = 0;
}

static double heavy_curvature(const dual_newton_cg *c, const double *v) {
  return c->ridge * vector_dot(c->sketch.rank, v + c->m, v + c->m);
}

// Returns the next rho, and sets the gaps for the point that finish_step would give. The proven one
// is ‖AᵀS·residual‖²/2ρ, on average over the residual's signs.
static double precondition(dual_newton_cg *c) {
  double *z = c->preconditioned, *r = c->residual, squares = 0;
  for (size_t i = 0; i < c->m; i++)
    r[i] = c->s[i] * (c->margins[i] - c->rows[i].at) - c->solution[i];
  double rho = kernel_sketch_solve(&c->sketch, r, z + c->m, c->correction, z);
  for (size_t i = 0; i < c->m; i++)
    squares += r[i] * r[i] * c->s[i] * c->s[i] * c->sketch.squares[i];
  double heavy = heavy_curvature(c, z);
  c->gap = vector_dot(c->m, r, r) + heavy;
  c->proven_gap = (squares / c->ridge + heavy) / 2;
  return rho + heavy;
}

static bool is_hopeful(const dual_newton_cg *c, const solve *s) {
  return c->proven_gap <= c->aim * solve_tolerance(s);
}

// The first step is a whole one, which meets the heavy part's equations. Returns true to go on.
static bool iterate(dual_newton_cg *c, const solve *s) {
  size_t m = c->m, size = m + c->sketch.order;
  double rho = precondition(c), *z = c->preconditioned, *d = c->conjugate;
  double goal = c->share * (c->mismatch + vector_dot(m, c->solution, c->solution));
  if (c->steps > 0 && (!(c->gap > goal) || is_hopeful(c, s) || c->steps >= MOST_DUAL_CG_STEPS))
    return false;
  if (c->steps < 2) {
    vector_fill(size, 0, d);
    vector_fill(m, 0, c->coupling);
  } else {
    vector_scale(size, rho / c->rho, d);
    vector_scale(m, rho / c->rho, c->coupling);
  }
  vector_axpy(size, 1, z, d);
  vector_axpy(m, 1, c->correction, c->coupling);
  c->rho = rho;
  c->form.rows->pass->simd->scale_rows(m, 1, c->s, d, c->scaled);
  const double *light = kernel_sketch_multiply(&c->sketch, c->scaled);
  double curvature =
      vector_dot(m, d, d) + vector_dot(m, c->scaled, light) / c->ridge + heavy_curvature(c, d);
  double length = c->steps++ == 0 ? 1 : rho / curvature;
  vector_axpy(size, length, d, c->solution);
  vector_axpy(m, -length / c->ridge, light, c->margins);
  vector_axpy(m, length, c->coupling, c->margins);
  vector_fill(c->sketch.order, 0, z + m);
  return true;
}

// The sketch's last δ goes into x too. It takes out the error that the heavy columns would magnify.
static void finish_step(dual_newton_cg *c, const solve *s, double *change) {
  const kernel_sketch *k = &c->sketch;
  double *heavy_step = c->solution + c->m;
  vector_axpy(k->order, 1, c->preconditioned + c->m, heavy_step);
  vector_axpy(c->m, 1, c->correction, c->margins);
  for (size_t i = 0; i < c->m; i++) {
    c->scaled[i] = c->s[i] * c->solution[i];
    c->rows[i].at += c->s[i] > 0 ? c->solution[i] / c->s[i] : 0;
    c->rows[i].alpha += c->scaled[i];
  }
  row_pass_transposed(c->form.rows->pass, c->scaled, change);
  for (size_t j = 0; j < k->rank; j++)
    change[k->heavy[j]] = -c->ridge * heavy_step[j];
  vector_axpy(s->n, -1 / c->ridge, change, c->x);
  c->b += heavy_step[k->rank];
}

static outcome answer(dual_newton_cg *c, solve *s, position *at) {
  data_term *term = c->form.rows;
  finish_step(c, s, at->trial.x);
  double mean_margin = c->b + vector_dot(s->n, term->data->means, c->x), h = 0;
  if (!(fabs(mean_margin) + term->data->norm * vector_norm(s->n, c->x) < FARTHEST_MARGIN))
    return BACK_OFF;
  vector_copy(s->n, c->x, at->trial.x);
  term->expect(term, &mean_margin, (leeway){0, 0});
  c->aim *= is_hopeful(c, s) ? AIMED_SHARE : 1;
  c->phase = SKETCHING;
  return try_point(s, at, &h);
}

static outcome advance(proposer *self, solve *s, position *at) {
  dual_newton_cg *c = (dual_newton_cg *)self;
  if (c->phase == ANSWERING)
    return answer(c, s, at);
  if (c->phase == SKETCHING && kernel_sketch_prepare(&c->sketch, &at->budget)) {
    move_tangents(c, s);
    kernel_sketch_begin(&c->sketch, c->s, c->ridge);
    at->budget -= 4 * SCALAR_WORK * (double)c->m;
    c->phase = FACTORING;
  } else if (c->phase == FACTORING && kernel_sketch_advance(&c->sketch, &at->budget)) {
    start_iterating(c, s, at->trial.x);
    at->budget -= at->pass;
    c->phase = ITERATING;
  }
  for (; c->phase == ITERATING && at->budget > 0; at->budget -= at->pass)
    if (!iterate(c, s))
      c->phase = ANSWERING;
  return SUCCEEDED;
}

proposer *dual_newton_cg_open(solve *s, const data_term *rows, columns *by_columns,
                              allocator *memory) {
  dual_newton_cg *c = allocate_zeros(memory, 1, sizeof *c);
  if (!c || !by_columns)
    return NULL;
  c->base = (proposer){.name = "dual Newton-CG", .begin = begin, .advance = advance};
  c->m = rows->data->A.rows;
  double work = product_work(&rows->data->A) *
                (rows->is_quadratic ? QUADRATIC_SKETCH_PRODUCTS : SKETCH_PRODUCTS);
  kernel_sketch_init(&c->sketch, by_columns, rows->data->has_intercept, work, &s->threads, memory);
  double **vectors[] = {&c->s,         &c->margins,  &c->solution, &c->preconditioned,
                        &c->conjugate, &c->residual, &c->scaled,   &c->correction,
                        &c->coupling};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = allocate_doubles(memory, c->m + c->sketch.rank + 1);
  c->rows = allocate(memory, c->m, sizeof *c->rows);
  c->x = allocate_doubles(memory, s->n);
  return &c->base;
}
