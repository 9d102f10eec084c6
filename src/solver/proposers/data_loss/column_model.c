// Minimizes Newton's model on the working set, by the columns of A. Cyclic coordinate descent, as
// in glmnet (Friedman, Hastie and Tibshirani 2010) and newGLMNET (Yuan, Ho and Lin 2012), finds the
// face. Where it then converges slowly, conjugate gradients take over on that face.
#include "solver/proposers/data_loss/column_model.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"

// Of work on one model, in passes, before the search and the plan get to see where it has led. The
// limit starts low, as a rival may finish in less, and doubles each time that it cuts a model
// short.
enum { FIRST_MODEL_PASSES = 16, MOST_MODEL_PASSES = 128 };

// Coordinate descent goes on while a sweep cuts the squared violation to this share, or changes
// this share of the face.
static const double FAST_SWEEP = 0.1, CHANGING_FACE = 0.1;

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
  c->count = p->working.count;
  c->measured = 0;
  c->sweep_work = 4 * STREAMED_WORK * (double)(c->classes * c->m);
  c->work = 0;
  if (c->T->revision != data->A.revision) // what the old matrix needed says nothing of the new
    c->limit = FIRST_MODEL_PASSES;
  c->violation = INFINITY;
  c->is_on_face = false;
}

// Sets ΣD·a and ΣD·a² over a column.
static void weigh_column(const matrix *T, size_t column, const double *D, double *sum,
                         double *squares) {
  size_t first = matrix_row_start(T, column), count = matrix_row_start(T, column + 1) - first;
  double plain = 0, squared = 0;
  if (!T->values) {
    plain = squared = sparse_dot(sparse_row_of(T, column), D);
  } else if (matrix_is_sparse(T)) {
    for (size_t k = first; k < first + count; k++) {
      plain += D[T->index[k]] * T->values[k];
      squared += D[T->index[k]] * T->values[k] * T->values[k];
    }
  } else {
    const double *a = T->values + first;
#pragma omp simd reduction(+ : plain, squared)
    for (size_t i = 0; i < count; i++) {
      plain += D[i] * a[i];
      squared += D[i] * a[i] * a[i];
    }
  }
  *sum = plain;
  *squares = squared;
}

static bool measure_variables(column_model *c, const subproblem *p, double *budget) {
  const data_term *rows = p->form.rows;
  const double *D = NULL;
  for (size_t class = SIZE_MAX; *budget > 0 && c->measured < c->count; c->measured++) {
    uint32_t j = p->working.members[c->measured], cols = (uint32_t)c->T->rows;
    variable *v = &c->variables[c->measured];
    *v = (variable){.j = j, .column = j % cols, .class = j / cols};
    D = v->class == class ? D : class_curvatures(c, v->class);
    class = v->class;
    columns_fetch(c->base.columns, v->column, budget);
    double norm = rows->data->norms[v->column];
    double sum = rows->curvature_scale * rows->data->means[v->column];
    double squares = rows->curvature_scale * norm * norm;
    if (!rows->is_quadratic)
      weigh_column(c->T, v->column, D, &sum, &squares);
    v->mean = sum / c->intercept_curvature[class];
    v->curvature =
        greater(0, squares - v->mean * sum) + p->form.ridge + negligible_curvature(rows, v->column);
    double work = row_work(c->T, v->column);
    c->sweep_work += 2 * work;
    *budget -= work;
  }
  return c->measured == c->count;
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
         row_dot(c->T, v->column, slopes) - v->mean * intercept_slope;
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
    sparse_row a = sparse_row_of(T, column);
    for (size_t k = 0; k < a.count; k++)
      slopes[a.index[k]] += (a.values ? change * a.values[k] : change) * D[a.index[k]];
  } else {
    const double *a = T->values + column * c->m;
#pragma omp simd
    for (size_t i = 0; i < c->m; i++)
      slopes[i] += change * a[i] * D[i];
  }
}

typedef struct sweep_tally {
  double violation;
  size_t free_count, changes; // the size of the face, and how many entered or left it
} sweep_tally;

// Minimizes over each variable of a class in turn, from v on, and last over its intercept. Returns
// the first variable of the next class.
static const variable *sweep_class(column_model *c, const subproblem *p, size_t class,
                                   const variable *v, sweep_tally *tally) {
  const double *D = class_curvatures(c, class);
  double intercept_slope = 0, *slopes = class_slopes(c, p, class, &intercept_slope);
  double intercept_curvature = c->intercept_curvature[class];
  vector_fill(c->classes > 1 ? c->m : 0, 0, c->u);
  for (; v < c->variables + c->count && v->class == class; v++) {
    double old = p->target[v->j], slope = variable_slope(c, p, v, slopes, intercept_slope);
    double violation = kkt_violation(&p->h, v->j, old, slope);
    double new = violation == 0 ? old : minimize_coordinate(&p->h, v->j, old, slope, v->curvature);
    bool is_now_free = is_free(&p->h, v->j, new);
    tally->violation += violation * violation;
    tally->free_count += is_now_free;
    if (new == old)
      continue;
    tally->changes += is_now_free != is_free(&p->h, v->j, old);
    p->target[v->j] = new;
    add_weighted_column(c, v->column, new - old, D, slopes);
    intercept_slope += v->mean != 0 ? (new - old) * v->mean * intercept_curvature : 0;
    if (c->classes > 1)
      row_axpy(c->T, v->column, new - old, c->u);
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

// Returns true if the model is solved.
static bool sweep(column_model *c, const subproblem *p, double *budget) {
  sweep_tally tally = {0};
  const variable *next = c->variables;
  for (size_t class = 0; class < c->classes; ++class)
    next = sweep_class(c, p, class, next, &tally);
  INVARIANT(next == c->variables + c->count);
  *budget -= c->sweep_work;
  if (!(tally.violation > p->goal))
    return true;
  bool is_fast = tally.violation < FAST_SWEEP * c->violation;
  c->violation = tally.violation;
  c->is_on_face = !is_fast && (double)tally.changes <= CHANGING_FACE * (double)tally.free_count;
  if (c->is_on_face) {
    face_search_begin(c, p, budget);
    c->violation = 0;
  }
  return false;
}

static bool advance(model *self, const subproblem *p, double *budget) {
  column_model *c = (column_model *)self;
  if (!columns_prepare(self->columns, budget) || !measure_variables(c, p, budget))
    return false;
  while (*budget > 0) {
    double before = *budget;
    if (c->is_on_face) {
      c->is_on_face = !face_search_advance(c, p, budget);
      if (!c->is_on_face && face_search_residual(c->face) <= p->goal)
        return true;
    } else if (c->work > c->limit * row_pass_work(p->form.rows->pass)) {
      c->limit = lesser(2 * c->limit, MOST_MODEL_PASSES);
      return true;
    } else if (sweep(c, p, budget)) {
      return true;
    }
    c->work += before - *budget;
  }
  return false;
}

model *column_model_open(solve *s, const data_term *rows, columns *by_columns, allocator *memory) {
  column_model *c = allocate_zeros(memory, 1, sizeof *c);
  if (!c || !by_columns)
    return NULL;
  c->base = (model){"coordinate descent", by_columns, begin, advance, false};
  c->limit = FIRST_MODEL_PASSES;
  c->simd = rows->pass->simd;
  c->T = &by_columns->transpose;
  c->m = rows->data->A.rows;
  c->classes = rows->pass->classes;
  size_t several = c->classes > 1 ? c->m : 0;
  c->variables = allocate(memory, s->n, sizeof *c->variables);
  c->r = allocate_doubles(memory, c->classes * c->m);
  c->u = allocate_doubles(memory, c->classes * c->m);
  c->own_q = allocate_doubles(memory, c->classes * several);
  c->mean_u = allocate_doubles(memory, several);
  c->inverse_weight = allocate_doubles(memory, several);
  c->D = allocate_doubles(memory, several);
  c->slopes = allocate_doubles(memory, several);
  c->intercept_curvature = allocate_doubles(memory, c->classes);
  c->face = face_search_open(s->n + c->classes, rows, memory);
  return &c->base;
}
