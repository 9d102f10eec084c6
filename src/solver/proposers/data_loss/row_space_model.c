// Minimizes Newton's model for several classes on few rows, without an h. It is conjugate gradients
// as in cg_model.c, but every vector that those make is γ·g + Aᵀβ for some γ and β. So a product
// with the Hessian is one with the m × m matrix K = AAᵀ, however many columns there are (as in
// Chapelle's kernel SVM in the primal, 2007). A and g stand for their centred forms here.
#include "linalg/design/gram.h"
#include "linalg/product.h"
#include "solver/proposers/data_loss/model.h"

// The preconditioner is the ridge alone, so iterations are many, and cheap.
enum { MOST_ROW_SPACE_STEPS = 1000 };

// Norms come from sums that cancel, so one model cuts the squared residual to this share at most.
static const double FINEST_GOAL = 1e-8;

// A vector v is stored as β, then Av, each laid out like margins, then the intercepts, and last γ.
typedef struct row_space_model {
  model base;
  columns *by_columns;
  const row_pass *pass;
  gram gram;
  double *ones, *K;
  size_t m, size, length; // `size` numbers are margins, and `length` a vector
  enum { FETCHING, SUMMING, STARTING, ITERATING } phase;
  bool has_kernel;
  double *g, *Ag, gg;
  double *step, *residual, *conjugate, *product;
  double ridge;
  double intercept_weight; // the preconditioner's inverse is 1 for x, and this for an intercept
  double rho, goal;
  size_t steps;
} row_space_model;

static double *image(const row_space_model *r, double *v) { return v + r->size; }
static double *intercepts(const row_space_model *r, double *v) { return v + 2 * r->size; }

// Leaves out the intercepts.
static double squared_norm(const row_space_model *r, double *v) {
  double gamma = v[r->length - 1];
  return gamma * (gamma * r->gg + vector_dot(r->size, r->Ag, v)) +
         vector_dot(r->size, v, image(r, v));
}

static void begin(model *self, const subproblem *p) {
  (void)p;
  row_space_model *r = (row_space_model *)self;
  r->has_kernel &= r->gram.revision == r->by_columns->A->revision;
  r->phase = r->has_kernel ? STARTING : FETCHING;
}

static void finish_kernel(row_space_model *r, const design *data) {
  double *to_mean = r->product, of_mean = vector_dot(data->A.cols, data->means, data->means);
  gram_expand(&r->gram, r->K, r->m);
  rows_multiply(&data->A, 0, r->m, data->means, to_mean);
  for (size_t i = 0; i < r->m; i++)
    for (size_t l = 0; l < r->m; l++)
      r->K[i * r->m + l] += of_mean - to_mean[i] - to_mean[l];
  r->has_kernel = true;
}

static void start(row_space_model *r, const subproblem *p) {
  const design *data = p->form.rows->data;
  size_t cols = data->A.cols, width = r->pass->width;
  double *shift = intercepts(r, r->product);
  vector_copy(p->solve->n, p->g, r->g);
  vector_fill(width, 0, shift);
  for (size_t k = 0; k < r->pass->classes; k++) {
    vector_axpy(cols, -p->g_b[k], data->means, r->g + k * cols);
    shift[k] = -vector_dot(cols, data->means, r->g + k * cols);
  }
  row_pass_run(p->form.rows->pass, r->g, r->Ag, NULL, NULL, NULL);
  r->pass->simd->shift_rows(r->m, width, NULL, 1, r->Ag, shift, r->Ag);
  r->gg = vector_dot(p->solve->n, r->g, r->g);
  r->ridge = assumed_ridge(p->solve, &p->form);
  r->intercept_weight = data->has_intercept ? r->ridge / mean_curvature(p) : 0;

  vector_fill(r->length, 0, r->step);
  vector_fill(r->length, 0, r->conjugate);
  vector_fill(r->size, 0, r->residual);
  vector_copy(r->size, r->Ag, image(r, r->residual));
  vector_copy(width, p->g_b, intercepts(r, r->residual));
  r->residual[r->length - 1] = 1;
  r->goal = greater(p->goal, FINEST_GOAL * r->gg);
  r->rho = INFINITY;
  r->steps = 0;
}

static void multiply_by_kernel(void *context, size_t part) {
  const row_space_model *r = context;
  size_t parts = r->pass->threads->size, width = r->pass->width;
  size_t first = r->m * part / parts, count = r->m * (part + 1) / parts - first;
  double *out = image(r, r->product) + first * width;
  vector_fill(count * width, 0, out);
  r->pass->simd->multiply_add(count, r->m, width, (strided){r->K + first * r->m, r->m, 1},
                              r->product, out);
}

// Sets the product to the Hessian times the conjugate direction, and returns the curvature along
// that.
static double multiply_by_hessian(row_space_model *r, const subproblem *p) {
  static const double one = 1;
  size_t width = r->pass->width;
  double *v = r->conjugate, *totals = intercepts(r, r->product);
  r->pass->simd->softmax_product(r->m, width, p->curvatures, image(r, v), intercepts(r, v),
                                 r->product);
  team_run(r->pass->threads, r->pass->threads->size, multiply_by_kernel, r);
  vector_fill(width, 0, totals);
  r->pass->simd->multiply_add(1, r->m, width, (strided){&one, 0, 0}, r->product, totals);
  double curvature = r->ridge * squared_norm(r, v) + vector_dot(r->size, image(r, v), r->product) +
                     vector_dot(width, intercepts(r, v), totals);
  vector_axpy(2 * r->size, r->ridge, v, r->product);
  r->product[r->length - 1] = r->ridge * v[r->length - 1];
  return curvature;
}

// Returns true if it is worth going on.
static bool iterate(row_space_model *r, const subproblem *p) {
  size_t width = r->pass->width;
  double squares = squared_norm(r, r->residual), *of_intercepts = intercepts(r, r->residual);
  if ((r->steps > 0 && !(squares > r->goal)) || r->steps++ >= MOST_ROW_SPACE_STEPS)
    return false;
  double rho = squares + r->intercept_weight * vector_dot(width, of_intercepts, of_intercepts);
  vector_scale(r->length, rho / r->rho, r->conjugate);
  vector_axpy(2 * r->size, 1, r->residual, r->conjugate);
  vector_axpy(width, r->intercept_weight, of_intercepts, intercepts(r, r->conjugate));
  r->conjugate[r->length - 1] += r->residual[r->length - 1];
  r->rho = rho;
  double alpha = rho / multiply_by_hessian(r, p);
  if (!(alpha > 0 && alpha < INFINITY))
    return false;
  vector_axpy(r->length, -alpha, r->conjugate, r->step);
  vector_axpy(r->length, -alpha, r->product, r->residual);
  return true;
}

// Forms the step in x, and moves its intercepts to the columns as they are.
static void finish(row_space_model *r, const subproblem *p) {
  const design *data = p->form.rows->data;
  size_t cols = data->A.cols;
  vector_scale(p->solve->n, r->step[r->length - 1], r->g);
  row_pass_transposed(p->form.rows->pass, r->step, p->target);
  vector_axpy(p->solve->n, 1, r->g, p->target);
  for (size_t k = 0; data->has_intercept && k < r->pass->classes; k++) {
    double total = 0, *d = p->target + k * cols;
    for (size_t i = 0; i < r->m; i++)
      total += r->step[i * r->pass->width + k];
    vector_axpy(cols, -total, data->means, d);
    p->shift[k] = intercepts(r, r->step)[k] - vector_dot(cols, data->means, d);
  }
  vector_axpy(p->solve->n, 1, p->x, p->target);
}

double row_space_step_work(const row_pass *pass) {
  double m = (double)pass->A->rows;
  return m * (double)pass->width * (1.5 * m / (double)pass->threads->size + 16 * STREAMED_WORK);
}

static bool advance(model *self, const subproblem *p, double *budget) {
  row_space_model *r = (row_space_model *)self;
  if (r->phase == FETCHING && columns_fetch_all(r->by_columns, budget)) {
    vector_fill(r->by_columns->A->cols, 1, r->ones);
    gram_begin(&r->gram, r->ones, 0);
    r->phase = SUMMING;
  } else if (r->phase == SUMMING && gram_advance(&r->gram, budget)) {
    finish_kernel(r, p->form.rows->data);
    r->phase = STARTING;
  } else if (r->phase == STARTING) {
    start(r, p);
    *budget -= row_pass_work(r->pass);
    r->phase = ITERATING;
  }
  for (; r->phase == ITERATING && *budget > 0; *budget -= row_space_step_work(r->pass))
    if (!iterate(r, p)) {
      finish(r, p);
      *budget -= row_pass_work(r->pass);
      return true;
    }
  return false;
}

model *row_space_model_open(solve *s, const data_term *rows, columns *by_columns, size_t most_sums,
                            allocator *memory) {
  row_space_model *r = allocate_zeros(memory, 1, sizeof *r);
  if (!r || !by_columns)
    return NULL;
  r->base = (model){"row-space Newton-CG", NULL, begin, advance, false};
  r->by_columns = by_columns;
  r->pass = rows->pass;
  r->m = rows->data->A.rows;
  r->size = r->m * rows->pass->width;
  r->length = 2 * r->size + rows->pass->width + 1;
  gram_init(&r->gram, &by_columns->transpose, 1, false, &s->threads, most_sums, memory);
  r->ones = allocate_doubles(memory, rows->data->A.cols);
  r->K = allocate_doubles(memory, r->m * r->m);
  r->g = allocate_doubles(memory, s->n);
  r->Ag = allocate_doubles(memory, r->size);
  double **vectors[] = {&r->step, &r->residual, &r->conjugate, &r->product};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = allocate_doubles(memory, r->length);
  return &r->base;
}
