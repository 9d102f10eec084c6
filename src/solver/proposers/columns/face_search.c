// Minimizes Newton's model on the face of the target, where h is linear, by conjugate gradients
// with a diagonal preconditioner. A projected search then follows the result as far as the face's
// edges allow, as in Moré and Toraldo's GPCG (1991).
#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "solver/proposers/columns/column_model.h"

enum { MOST_FACE_STEPS = 500, MOST_FACE_HALVINGS = 6 };

// Iterations stop once cutting the step back to the edges would cost this many times their last
// gain.
static const double CLIPPING_LIMIT = 4;

// A coordinate of the face. The intercepts come last, without a variable.
typedef struct unknown {
  const variable *v;
  double slope; // of the model plus h, at the start
  double inverse_diagonal;
  double residual, preconditioned, conjugate, product, step;
} unknown;

struct face_search {
  unknown *unknowns;
  size_t count, steps; // the count leaves out the intercepts
  double rho, squares, work;
  enum { ITERATING, SEARCHING } phase;
  double edge, t;     // of the step: where it first meets an edge, and the next trial
  double first_slope; // along the step
};

face_search *face_search_open(size_t size, allocator *memory) {
  face_search *f = allocate_zeros(memory, 1, sizeof *f);
  if (!f)
    return NULL;
  f->unknowns = allocate(memory, size, sizeof *f->unknowns);
  return f;
}

static unknown new_unknown(const variable *v, double slope, double curvature) {
  return (unknown){.v = v, .slope = slope, .inverse_diagonal = 1 / curvature, .residual = slope};
}

// Preconditions the residual, and makes the next conjugate direction from it.
static void next_direction(const column_model *c, face_search *f) {
  unknown *end = f->unknowns + f->count + c->classes;
  double rho = 0;
  for (unknown *a = f->unknowns; a < end; a++) {
    a->preconditioned = a->residual * a->inverse_diagonal;
    rho += a->residual * a->preconditioned;
  }
  double beta = f->steps > 0 ? rho / f->rho : 0;
  for (unknown *a = f->unknowns; a < end; a++)
    a->conjugate = a->preconditioned + beta * a->conjugate;
  f->rho = rho;
}

void face_search_begin(column_model *c, const subproblem *p, double *budget) {
  face_search *f = c->face;
  f->count = f->steps = 0;
  f->squares = INFINITY;
  f->work = 4 * STREAMED_WORK * (double)(c->classes * c->m);
  const variable *v = c->variables, *end = v + c->count;
  for (const variable *each = v; each < end; each++)
    f->count += is_free(&p->h, each->j, p->target[each->j]);
  unknown *next = f->unknowns;
  for (size_t class = 0; class < c->classes; ++class) {
    double intercept_slope = 0;
    const double *slopes = class_slopes(c, p, class, &intercept_slope);
    f->unknowns[f->count + class] =
        new_unknown(NULL, intercept_slope, c->intercept_curvature[class]);
    for (; v < end && v->class == class; v++)
      if (is_free(&p->h, v->j, p->target[v->j])) {
        double of_h = copysign(coordinate(p->h.l1, v->j), p->target[v->j]);
        *next++ =
            new_unknown(v, variable_slope(c, p, v, slopes, intercept_slope) + of_h, v->curvature);
        f->work += row_work(c->T, v->place);
      }
  }
  INVARIANT(next == f->unknowns + f->count);
  f->phase = ITERATING;
  *budget -= f->work;
}

// Sets c->u to the change in the margins along the conjugate direction. Each intercept's own change
// goes into its `product`.
static void multiply(column_model *c, const face_search *f) {
  unknown *intercepts = f->unknowns + f->count;
  vector_fill(c->classes * c->m, 0, c->u);
  for (size_t class = 0; class < c->classes; ++class)
    intercepts[class].product = intercepts[class].conjugate;
  for (const unknown *a = f->unknowns; a < intercepts; a++) {
    row_axpy(c->T, a->v->place, a->conjugate, c->u + a->v->class * c->m);
    intercepts[a->v->class].product -= a->v->mean * a->conjugate;
  }
  for (size_t class = 0; class < c->classes; ++class)
    c->simd->shift_rows(c->m, 1, NULL, 1, c->u + class * c->m, &intercepts[class].product,
                        c->u + class * c->m);
}

// With several classes, takes from each row of u its mean under q, on which the loss does not
// depend.
static void center_rows(column_model *c) {
  if (c->classes == 1)
    return;
  double *means = c->slopes;
  vector_fill(c->m, 0, means);
  for (size_t first = 0; first < c->classes * c->m; first += c->m)
#pragma omp simd
    for (size_t i = 0; i < c->m; i++)
      means[i] += c->q[first + i] * c->u[first + i] * c->inverse_weight[i];
  for (size_t class = 0; class < c->classes; ++class)
    vector_axpy(c->m, -1, means, c->u + class * c->m);
}

// Sets each product to the Hessian times the conjugate direction, and returns the curvature along
// that.
static double multiply_by_hessian(column_model *c, const subproblem *p, face_search *f) {
  unknown *intercepts = f->unknowns + f->count;
  multiply(c, f);
  center_rows(c);
  c->simd->scale_rows(c->classes * c->m, 1, c->q, c->u, c->u);
  double curvature = 0;
  for (size_t class = 0; class < c->classes; ++class) {
    intercepts[class].product = vector_sum(c->m, c->u + class * c->m);
    curvature += intercepts[class].conjugate * intercepts[class].product;
  }
  for (unknown *a = f->unknowns; a < intercepts; a++) {
    const variable *v = a->v;
    a->product = row_dot(c->T, v->place, c->u + v->class * c->m) -
                 v->mean * intercepts[v->class].product +
                 (p->form.ridge + negligible_curvature(p->form.rows, v->column)) * a->conjugate;
    curvature += a->conjugate * a->product;
  }
  return curvature;
}

// Returns true if it is worth going on.
static bool iterate(column_model *c, const subproblem *p, face_search *f, double *budget) {
  next_direction(c, f);
  *budget -= 2 * f->work;
  unknown *intercepts = f->unknowns + f->count, *end = intercepts + c->classes;
  double alpha = f->rho / multiply_by_hessian(c, p, f), squares = 0, clipping = 0;
  if (!(alpha > 0 && alpha < INFINITY))
    return false;
  for (unknown *a = f->unknowns; a < end; a++) {
    a->step -= alpha * a->conjugate;
    a->residual -= alpha * a->product;
  }
  for (const unknown *a = f->unknowns; a < intercepts; a++) {
    double x = p->target[a->v->j];
    double clip = stop_at_edge(&p->h, a->v->j, x, x + a->step) - (x + a->step);
    clipping += a->v->curvature * clip * clip;
    squares += a->residual * a->residual;
  }
  bool is_clipped = clipping > CLIPPING_LIMIT * alpha * f->rho;
  f->squares = squares;
  return squares > p->goal / 2 && !is_clipped && c->credit < c->price &&
         ++f->steps < MOST_FACE_STEPS;
}

static void begin_projected_search(column_model *c, const subproblem *p, face_search *f) {
  f->edge = f->t = 1;
  f->steps = 0;
  f->first_slope = 0;
  f->phase = SEARCHING;
  for (const unknown *a = f->unknowns; a < f->unknowns + f->count + c->classes; a++) {
    f->first_slope += a->slope * a->step;
    if (a->v)
      f->edge = lesser(f->edge, share_to_edge(&p->h, a->v->j, p->target[a->v->j], a->step));
  }
}

// Returns the model's change for the share t of the step, with every coordinate stopped at its
// edge. Leaves that move as the conjugate direction, and its margins in c->u.
static double change_at(column_model *c, const subproblem *p, face_search *f, double t) {
  double change = 0, curvature = 0;
  unknown *intercepts = f->unknowns + f->count;
  for (unknown *a = f->unknowns; a < intercepts; a++) {
    double x = p->target[a->v->j];
    a->conjugate = stop_at_edge(&p->h, a->v->j, x, x + t * a->step) - x;
    change += a->conjugate * (a->slope + p->form.ridge * a->conjugate / 2);
  }
  for (unknown *a = intercepts; a < intercepts + c->classes; a++) {
    a->conjugate = t * a->step;
    change += a->conjugate * a->slope;
  }
  multiply(c, f);
  center_rows(c);
#pragma omp simd reduction(+ : curvature)
  for (size_t i = 0; i < c->classes * c->m; i++)
    curvature += c->q[i] * c->u[i] * c->u[i];
  return change + curvature / 2;
}

static void move(column_model *c, const subproblem *p, const face_search *f) {
  const unknown *intercepts = f->unknowns + f->count;
  for (const unknown *a = f->unknowns; a < intercepts; a++) {
    double *x = &p->target[a->v->j];
    *x = stop_at_edge(&p->h, a->v->j, *x, *x + f->t * a->step);
  }
  for (size_t class = 0; class < c->classes; ++class) {
    p->shift[class] += intercepts[class].product;
    add_to_margins(c, class, c->u + class * c->m);
  }
}

// The search takes the longest of 1, ½, ¼, ... that does as well as stopping at the first edge.
bool face_search_advance(column_model *c, const subproblem *p, double *budget) {
  face_search *f = c->face;
  if (f->phase == ITERATING) {
    if (!iterate(c, p, f, budget))
      begin_projected_search(c, p, f);
    return false;
  }
  *budget -= f->work;
  double change = change_at(c, p, f, f->t);
  if (f->t > f->edge && !(change <= (f->edge - f->edge * f->edge / 2) * f->first_slope)) {
    f->t = ++f->steps < MOST_FACE_HALVINGS ? greater(f->t / 2, f->edge) : greater(f->edge, DBL_MIN);
    return f->steps > MOST_FACE_HALVINGS;
  }
  if (change <= 0)
    move(c, p, f);
  return true;
}

double face_search_residual(const face_search *f) { return f->edge < 1 ? INFINITY : f->squares; }
