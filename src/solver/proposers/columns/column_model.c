// Minimizes Newton's model on the working set, by the columns of A. Cyclic coordinate descent, as
// in glmnet (Friedman, Hastie and Tibshirani 2010) and newGLMNET (Yuan, Ho and Lin 2012), finds the
// face. Where it then converges slowly, conjugate gradients take over on that face, or a factor
// of its Hessian once that has become the cheaper.
#include "solver/proposers/columns/column_model.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"

// Of work on one model, in passes, before the search and the plan get to see where it has led. The
// limit starts low, as a rival may finish in less, and doubles each time that it cuts a model
// short.
enum { FIRST_MODEL_PASSES = 16, MOST_MODEL_PASSES = 128 };

// Coordinate descent goes on while a sweep cuts the squared violation to this share, or changes
// this share of the face.
static const double FAST_SWEEP = 0.1, CHANGING_FACE = 0.1;

// The factor does a model in about the work of so many sweeps; the rest is what it can save.
static const double FACTORED_SWEEPS = 5;

// Work without it foretells this much in all, as the last digits are the slowest. That counts for
// less the dearer its solves are, of which so many stand in for a sweep.
static const double FORESIGHT = 3, SOLVES_PER_SWEEP = 4;

// It expects to save this much less with each model, so that sweeps get another chance.
static const double FADING_SAVINGS = 0.9;

// After a failure it must earn so many sweeps more, as the next factor may well fail too.
static const double FAILURE_SWEEPS = 30;

static void separate_classes(column_model *c, const subproblem *p) {
  size_t width = p->form.rows->pass->width;
  for (size_t i = 0; i < c->m; i++) {
    double total = DBL_MIN;
    for (size_t k = 0; k < c->classes; k++)
      total += c->own_q[k * c->m + i] = p->curvatures[i * width + k];
    c->inverse_weight[i] = 1 / total;
  }
  vector_fill(c->m, 0, c->mean_u);
}

// Returns the curvature in each row's margin for one class, with the others held.
static const double *class_curvatures(column_model *c, size_t class) {
  if (c->classes == 1)
    return c->q;
  const double *q = c->q + class * c->m;
#pragma omp simd
  for (size_t i = 0; i < c->m; i++)
    c->D[i] = q[i] * (1 - q[i] * c->inverse_weight[i]);
  return c->D;
}

// A model that had to earn more before it could go on with the factor would have cost that too.
static void settle_credit(column_model *c) {
  double sweeps = c->earned / (c->sweep_work + DBL_MIN);
  c->usual_sweeps = (c->has_factored ? FADING_SAVINGS * c->usual_sweeps : 0) + sweeps;
  c->credit =
      greater(c->credit, -c->debt) + (c->has_factored ? c->usual_sweeps * c->sweep_work : 0);
  c->debt = greater(0, -c->credit);
  c->earned = 0;
}

static void begin(model *self, const subproblem *p) {
  column_model *c = (column_model *)self;
  const design *data = p->form.rows->data;
  c->q = c->classes > 1 ? c->own_q : p->curvatures;
  if (c->classes > 1)
    separate_classes(c, p);
  vector_fill(c->classes * c->m, 0, c->r);
  for (size_t k = 0; k < c->classes; k++) {
    double total = vector_sum(c->m, class_curvatures(c, k));
    c->intercept_curvature[k] = data->has_intercept && total > DBL_MIN ? total : INFINITY;
  }
  c->is_even = p->form.rows->is_quadratic && !data->weights;
  settle_credit(c);
  c->count = p->working.count;
  c->listed = 0;
  c->sweep_work = 4 * STREAMED_WORK * (double)(c->classes * c->m);
  c->work = 0;
  if (c->T->revision != data->A.revision) { // what the old matrix needed says nothing of the new
    c->limit = FIRST_MODEL_PASSES;
    if (c->factored)
      face_newton_forget(c->factored);
  }
  c->violation = INFINITY;
  c->stage = c->has_factored ? ADMITTING : SWEEPING;
  c->has_factored = false;
}

static bool list_variables(column_model *c, const subproblem *p, double *budget) {
  for (uint32_t cols = (uint32_t)c->T->rows; *budget > 0 && c->listed < c->count; c->listed++) {
    uint32_t j = p->working.members[c->listed], class = c->classes > 1 ? j / cols : 0;
    variable *v = &c->variables[c->listed];
    *v = (variable){.j = j, .column = j - class * cols, .class = class};
    columns_fetch(c->base.columns, v->column, budget);
    v->place = (uint32_t)columns_place(c->base.columns, v->column);
    c->sweep_work += 2 * row_work(c->T, v->place);
  }
  return c->listed == c->count;
}

// Returns the work.
static double measure_variable(const column_model *c, const subproblem *p, const double *D,
                               variable *v) {
  const data_term *rows = p->form.rows;
  double norm = rows->data->norms[v->column];
  double sum = rows->curvature_scale * rows->data->means[v->column];
  double squares = rows->curvature_scale * norm * norm;
  if (!rows->is_quadratic && matrix_is_sparse(c->T)) {
    sum = sparse_moments(sparse_row_of(c->T, v->place), D, &squares);
  } else if (!rows->is_quadratic) {
    const double *a = c->T->values + v->place * c->m;
    c->simd->scale_rows(c->m, 1, D, a, c->weighted);
    sum = vector_dot(c->m, a, D);
    squares = vector_dot(c->m, a, c->weighted);
  }
  v->mean = sum / c->intercept_curvature[v->class];
  v->curvature =
      greater(0, squares - v->mean * sum) + p->form.ridge + negligible_curvature(rows, v->column);
  return rows->is_quadratic ? 0 : row_work(c->T, v->place);
}

double *class_slopes(column_model *c, const subproblem *p, size_t class, double *intercept_slope) {
  double *slopes = c->classes > 1 ? c->slopes : c->r;
  if (c->classes > 1) {
    const double *r = c->r + class * c->m, *q = c->q + class * c->m;
#pragma omp simd
    for (size_t i = 0; i < c->m; i++)
      slopes[i] = r[i] - q[i] * c->mean_u[i];
  }
  *intercept_slope =
      p->form.rows->data->has_intercept ? p->g_b[class] + vector_sum(c->m, slopes) : 0;
  return slopes;
}

double variable_slope(const column_model *c, const subproblem *p, const variable *v,
                      const double *slopes, double intercept_slope) {
  return p->g[v->j] + p->form.ridge * (p->target[v->j] - p->x[v->j]) +
         row_dot(c->T, v->place, slopes) - v->mean * intercept_slope;
}

void add_to_margins(column_model *c, size_t class, const double *u) {
  double *r = c->r + class * c->m;
  const double *q = c->q + class * c->m;
#pragma omp simd
  for (size_t i = 0; i < c->m; i++)
    r[i] += q[i] * u[i];
  for (size_t i = 0; c->classes > 1 && i < c->m; i++)
    c->mean_u[i] += q[i] * u[i] * c->inverse_weight[i];
}

// slopes += change·D·column
static void add_weighted_column(const column_model *c, size_t column, double change,
                                const double *D, double *slopes) {
  const matrix *T = c->T;
  if (c->is_even) {
    row_axpy(T, column, change * D[0], slopes);
  } else if (matrix_is_sparse(T)) {
    sparse_weighted_axpy(sparse_row_of(T, column), change, D, slopes);
  } else {
    const double *a = T->values + column * c->m;
#pragma omp simd
    for (size_t i = 0; i < c->m; i++)
      slopes[i] += change * a[i] * D[i];
  }
}

typedef struct sweep_tally {
  double violation, work;
  size_t free_count, changes; // the size of the face, and how many entered or left it
} sweep_tally;

// Minimizes over each variable of a class in turn, from v on, and last over its intercept. Returns
// the first variable of the next class.
static variable *sweep_class(column_model *c, const subproblem *p, size_t class, variable *v,
                             sweep_tally *tally) {
  const double *D = class_curvatures(c, class);
  double intercept_slope = 0, *slopes = class_slopes(c, p, class, &intercept_slope);
  double intercept_curvature = c->intercept_curvature[class];
  vector_fill(c->classes > 1 ? c->m : 0, 0, c->u);
  for (; v < c->variables + c->count && v->class == class; v++) {
    if (c->stage == ADMITTING && is_free(&p->h, v->j, p->target[v->j]))
      continue;
    double old = p->target[v->j], slope = variable_slope(c, p, v, slopes, intercept_slope);
    tally->work += row_work(c->T, v->place);
    if (v->curvature == 0) {
      if (c->stage == ADMITTING && kkt_violation(&p->h, v->j, old, slope) == 0)
        continue;
      tally->work += measure_variable(c, p, D, v);
      slope -= v->mean * intercept_slope;
    }
    double violation = kkt_violation(&p->h, v->j, old, slope);
    double new = violation == 0 ? old : minimize_coordinate(&p->h, v->j, old, slope, v->curvature);
    bool is_now_free = is_free(&p->h, v->j, new);
    tally->violation += violation * violation;
    tally->free_count += is_now_free;
    if (new == old)
      continue;
    tally->changes += is_now_free != is_free(&p->h, v->j, old);
    p->target[v->j] = new;
    add_weighted_column(c, v->place, new - old, D, slopes);
    intercept_slope += v->mean != 0 ? (new - old) * v->mean * intercept_curvature : 0;
    if (c->classes > 1)
      row_axpy(c->T, v->place, new - old, c->u);
  }
  double shift = -intercept_slope / intercept_curvature;
  p->shift[class] += shift;
  if (c->classes > 1) {
    c->simd->shift_rows(c->m, 1, NULL, 1, c->u, &shift, c->u);
    add_to_margins(c, class, c->u);
  } else if (shift != 0) {
    vector_axpy(c->m, shift, D, slopes);
  }
  return v;
}

static bool can_afford_factor(column_model *c, const subproblem *p) {
  double anew = INFINITY;
  c->price = c->factored ? face_newton_price(c->factored, c, p, &anew) : INFINITY;
  c->credit = lesser(c->credit, 2 * anew + FACTORED_SWEEPS * c->sweep_work);
  return c->price <= c->credit + (c->stage == ADMITTING ? FACTORED_SWEEPS * c->sweep_work : 0);
}

static void begin_round(column_model *c, bool has_changed) {
  face_newton_begin(c->factored, has_changed);
  c->stage = FACTORED;
  c->has_factored = true;
}

// Returns true if the model is solved.
static bool sweep(column_model *c, const subproblem *p, double *budget) {
  sweep_tally tally = {0};
  variable *next = c->variables;
  for (size_t class = 0; class < c->classes; ++class)
    next = sweep_class(c, p, class, next, &tally);
  INVARIANT(next == c->variables + c->count);
  *budget -= c->sweep_work / 2 + tally.work;
  // The tally is from before each move, and the last sweep shows by how much those cut it.
  double cut = c->violation < INFINITY ? lesser(1, tally.violation / (c->violation + DBL_MIN)) : 1;
  if (!(tally.violation * cut > p->goal))
    return true;
  bool is_fast = tally.violation < FAST_SWEEP * c->violation;
  c->violation = tally.violation;
  c->worth = FORESIGHT * c->sweep_work /
             (c->sweep_work + SOLVES_PER_SWEEP * triangle_work(tally.free_count));
  if (is_fast || (double)tally.changes > CHANGING_FACE * (double)tally.free_count)
    return false;
  if (can_afford_factor(c, p)) {
    c->violation = INFINITY;
    begin_round(c, true);
  } else {
    c->violation = 0;
    c->stage = ON_FACE;
    face_search_begin(c, p, budget);
  }
  return false;
}

// Between rounds a sweep takes only the variables off the face. A model's first takes none, as
// few of those that violate their conditions at its start still do once the face has moved.
static void admit(column_model *c, const subproblem *p, double *budget) {
  sweep_tally tally = {.violation = c->has_factored ? 0 : INFINITY};
  double imbalance = *p->g_b * p->form.rows->data->norm;
  if (c->has_factored || imbalance * imbalance > p->goal / 16)
    sweep_class(c, p, 0, c->variables + (c->has_factored ? 0 : c->count), &tally);
  *budget -= tally.work + STREAMED_WORK * (double)(16 * c->count + c->m);
  c->violation = tally.violation;
  if (can_afford_factor(c, p))
    begin_round(c, tally.changes > 0 || !c->has_factored);
  else
    c->stage = SWEEPING;
}

// Returns true if the model is solved, or has had its share of work.
static bool step(column_model *c, const subproblem *p, double *budget) {
  if (c->stage == ON_FACE) {
    c->stage = face_search_advance(c, p, budget) ? SWEEPING : ON_FACE;
    return c->stage == SWEEPING && face_search_residual(c->face) <= p->goal;
  }
  if (c->stage == FACTORED) {
    c->stage = face_newton_advance(c->factored, c, p, budget) ? ADMITTING : FACTORED;
    if (face_newton_has_failed(c->factored)) {
      face_newton_forget(c->factored);
      c->debt = FAILURE_SWEEPS * c->sweep_work;
      c->credit = -c->debt;
      c->usual_sweeps = 0;
    }
    return c->stage == ADMITTING && !(face_newton_residual(c->factored) + c->violation > p->goal);
  }
  if (c->work > c->limit * row_pass_work(p->form.rows->pass)) {
    c->limit = lesser(2 * c->limit, MOST_MODEL_PASSES);
    return true;
  }
  if (c->stage == SWEEPING)
    return sweep(c, p, budget);
  admit(c, p, budget);
  return false;
}

static bool advance(model *self, const subproblem *p, double *budget) {
  column_model *c = (column_model *)self;
  if (!columns_prepare(self->columns, budget) || !list_variables(c, p, budget))
    return false;
  bool is_done = false;
  while (!is_done && *budget > 0) {
    bool is_spending = c->stage >= ADMITTING;
    double before = *budget, covered = greater(c->work, FACTORED_SWEEPS * c->sweep_work);
    is_done = step(c, p, budget);
    c->work += before - *budget;
    double saving = greater(0, c->work - covered) * (is_spending ? -1 : c->worth);
    c->credit += saving;
    c->earned += greater(0, saving);
  }
  return is_done;
}

model *column_model_open(solve *s, const data_term *rows, columns *by_columns, allocator *memory) {
  column_model *c = allocate_zeros(memory, 1, sizeof *c);
  if (!c || !by_columns)
    return NULL;
  c->base = (model){"coordinate descent", by_columns, begin, advance, false};
  row_pass_use_columns(rows->pass, by_columns, memory);
  c->limit = FIRST_MODEL_PASSES;
  c->simd = rows->pass->simd;
  c->T = &by_columns->transpose;
  c->m = rows->data->A.rows;
  c->classes = rows->pass->classes;
  size_t several = c->classes > 1 ? c->m : 0;
  c->variables = allocate(memory, s->n, sizeof *c->variables);
  c->r = allocate_doubles(memory, c->classes * c->m);
  c->u = allocate_doubles(memory, c->classes * c->m);
  c->weighted = allocate_doubles(memory, c->m);
  c->own_q = allocate_doubles(memory, c->classes * several);
  c->mean_u = allocate_doubles(memory, several);
  c->inverse_weight = allocate_doubles(memory, several);
  c->D = allocate_doubles(memory, several);
  c->slopes = allocate_doubles(memory, several);
  c->intercept_curvature = allocate_doubles(memory, c->classes);
  c->face = face_search_open(s->n + c->classes, memory);
  c->factored = c->classes == 1 ? face_newton_open(&rows->data->A, memory) : NULL;
  return &c->base;
}
