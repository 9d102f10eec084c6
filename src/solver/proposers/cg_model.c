// Minimizes Newton's model, without an h, by preconditioned conjugate gradients: truncated Newton
// (Dembo and Steihaug 1983). A product with the Hessian is one pass over the rows.
//
// The preconditioner centres the columns, which parts them from the intercepts, and is then
// diagonal. As Hsia, Chiang and Lin (2018) found, the ridge must weigh more in it than it does in
// the Hessian: on wide data most eigenvalues equal the ridge, and the true diagonal would scatter
// them.
#include "solver/proposers/model.h"

// Of steps, before the search and the plan get to see where they have led.
// It doubles each time that it cuts a model short, as a restart loses what the iterations have
// learned.
enum { FIRST_LIMIT = 100 };

static const double WIDE_DATA_SHARE = 0.002; // of the data's diagonal

// All vectors have the intercepts after the n coefficients.
typedef struct cg_model {
  model base;
  const subproblem *problem;
  size_t n, size;
  double *residual, *conjugate, *product, *inverse_diagonal;
  double *shift;  // the conjugate direction's intercepts, padded
  double *totals; // for each thread, `stride` apart: the product's intercepts
  size_t stride;
  double rho; // residualᵀ·M⁻¹·residual
  size_t steps, limit;
} cg_model;

static double *part_totals(const cg_model *m, size_t part) { return m->totals + part * m->stride; }

static void choose_diagonal(cg_model *m, const subproblem *p) {
  const design *data = p->form.rows->data;
  double curvature = mean_curvature(p), ridge = greater(p->form.ridge, p->solve->set.mu);
  double share = data->A.rows > data->A.cols ? 1 : WIDE_DATA_SHARE;
#pragma omp simd
  for (size_t j = 0; j < data->A.cols; j++) {
    double variance = data->norms[j] * data->norms[j] - data->means[j] * data->means[j];
    m->inverse_diagonal[j] = 1 / (ridge + share * curvature * greater(0, variance));
  }
  m->inverse_diagonal[data->A.cols] = data->has_intercept ? 1 / (share * curvature) : 0;
}

// Sets product = M⁻¹·residual, and returns the squared norm of the residual for centred columns.
static double precondition(cg_model *m, const design *data) {
  size_t cols = data->A.cols;
  double squares = 0;
  for (size_t k = 0; k * cols < m->n; k++) {
    const double *r = m->residual + k * cols, r_b = m->residual[m->n + k];
    double *out = m->product + k * cols, mean = 0;
#pragma omp simd reduction(+ : squares, mean)
    for (size_t j = 0; j < cols; j++) {
      double centered = r[j] - data->means[j] * r_b;
      out[j] = centered * m->inverse_diagonal[j];
      squares += centered * centered;
      mean += data->means[j] * out[j];
    }
    m->product[m->n + k] = r_b * m->inverse_diagonal[cols] - mean;
  }
  return squares;
}

static void begin(model *self, const subproblem *p) {
  cg_model *m = (cg_model *)self;
  m->problem = p;
  m->steps = 0;
  choose_diagonal(m, p);
  vector_copy(m->n, p->g, m->residual);
  vector_copy(m->size - m->n, p->g_b, m->residual + m->n);
  precondition(m, p->form.rows->data);
  vector_copy(m->size, m->product, m->conjugate);
  m->rho = vector_dot(m->size, m->residual, m->product);
}

static void multiply_block(void *context, const row_block *block) {
  const cg_model *m = context;
  const row_pass *pass = m->problem->form.rows->pass;
  const double *D = m->problem->curvatures + block->first * pass->width;
  double *totals = part_totals(m, block->part), shift = *m->shift, sum = 0;
  if (pass->classes > 1) {
    pass->simd->softmax_product(block->count, pass->width, D, block->z, m->shift, block->r);
    static const double one = 1;
    pass->simd->multiply_add(1, block->count, pass->width, (strided){&one, 0, 0}, block->r, totals);
    return;
  }
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < block->count; i++) {
    block->r[i] = D[i] * (block->z[i] + shift);
    sum += block->r[i];
  }
  *totals += sum;
}

static void multiply_by_hessian(cg_model *m, const subproblem *p) {
  row_pass *pass = p->form.rows->pass;
  size_t intercepts = p->solve->objective->intercepts;
  vector_copy(intercepts, m->conjugate + m->n, m->shift);
  vector_fill(pass->threads->size * m->stride, 0, m->totals);
  row_pass_run(pass, m->conjugate, NULL, multiply_block, m, m->product);
  vector_axpy(m->n, p->form.ridge, m->conjugate, m->product);
  vector_fill(pass->classes, 0, m->product + m->n);
  for (size_t part = 0; part < pass->threads->size; part++)
    vector_axpy(intercepts, 1, part_totals(m, part), m->product + m->n);
}

static bool advance(model *self, const subproblem *p, double *budget) {
  cg_model *m = (cg_model *)self;
  *budget -= row_pass_work(p->form.rows->pass);
  multiply_by_hessian(m, p);
  double alpha = m->rho / vector_dot(m->size, m->conjugate, m->product);
  if (!(alpha > 0 && alpha < INFINITY))
    return true;
  vector_axpy(m->n, -alpha, m->conjugate, p->target);
  vector_axpy(p->solve->objective->intercepts, -alpha, m->conjugate + m->n, p->shift);
  vector_axpy(m->size, -alpha, m->product, m->residual);
  if (precondition(m, p->form.rows->data) <= p->goal)
    return true;
  if (++m->steps >= m->limit) {
    m->limit = min_size(2 * m->limit, max_size(FIRST_LIMIT, m->size));
    return true;
  }
  double rho = vector_dot(m->size, m->residual, m->product), beta = rho / m->rho;
#pragma omp simd
  for (size_t j = 0; j < m->size; j++)
    m->conjugate[j] = m->product[j] + beta * m->conjugate[j];
  m->rho = rho;
  return false;
}

model *cg_model_open(solve *s, const data_term *rows, allocator *memory) {
  cg_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"Newton-CG", NULL, begin, advance};
  m->n = s->n;
  m->limit = FIRST_LIMIT;
  m->size = s->n + rows->pass->classes;
  m->stride = whole_tiles(rows->pass->width); // a cache line or more
  m->residual = allocate_doubles(memory, m->size);
  m->conjugate = allocate_doubles(memory, m->size);
  m->product = allocate_doubles(memory, m->size);
  m->inverse_diagonal = allocate_doubles(memory, rows->data->A.cols + 1);
  m->shift = allocate_zeros(memory, m->stride, sizeof(double));
  m->totals = allocate_doubles(memory, s->threads.size * m->stride);
  return &m->base;
}
