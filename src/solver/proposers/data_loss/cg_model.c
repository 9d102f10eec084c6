// Minimizes Newton's model, without an h, by preconditioned conjugate gradients: truncated Newton
// (Dembo and Steihaug 1983). A product with the Hessian is one pass over the rows.
//
// The preconditioner centres the columns, which parts them from the intercepts, and is then
// diagonal, but for the block of block_jacobi.h. As Hsia, Chiang and Lin (2018) found, the ridge
// must weigh more in it than it does in the Hessian: on wide data most eigenvalues equal the ridge,
// and the true diagonal would scatter them.
#include "solver/proposers/data_loss/block_jacobi.h"

// Of steps, before the search and the plan get to see where they have led. It doubles each time
// that it cuts a model short, as a restart loses what the iterations have learned.
enum { FIRST_CG_LIMIT = 100 };

static const double WIDE_DATA_SHARE = 0.003; // of the data's part of the Hessian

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
  block_jacobi *block; // NULL for small data
  enum { CHOOSING, PREPARING, ITERATING } phase;
} cg_model;

static double *part_totals(const cg_model *m, size_t part) { return m->totals + part * m->stride; }

static bool has_block(const cg_model *m) { return m->block && m->block->phase == BLOCK_READY; }
static double data_share(const matrix *A) { return A->rows > A->cols ? 1 : WIDE_DATA_SHARE; }

static void choose_diagonal(cg_model *m, const subproblem *p) {
  const design *data = p->form.rows->data;
  double curvature = mean_curvature(p), ridge = assumed_ridge(p->solve, &p->form);
  double share = data_share(&data->A);
#pragma omp simd
  for (size_t j = 0; j < data->A.cols; j++) {
    double variance = data->norms[j] * data->norms[j] - data->means[j] * data->means[j];
    m->inverse_diagonal[j] = 1 / (ridge + share * curvature * greater(0, variance));
  }
  m->inverse_diagonal[data->A.cols] = data->has_intercept ? 1 / (share * curvature) : 0;
  for (size_t k = 0; has_block(m) && k < m->block->order; k++)
    m->inverse_diagonal[m->block->members[k]] = 0;
}

// Does for the block's columns of one class what the loop below does for the others.
static void precondition_block(const block_jacobi *b, const double *means, const double *r,
                               double r_b, double *out, double *rho, double *mean) {
  for (size_t k = 0; k < b->order; k++)
    b->room[k] = r[b->members[k]] - means[b->members[k]] * r_b;
  cholesky_solve(&b->factor, b->room);
  for (size_t k = 0; k < b->order; k++) {
    size_t j = b->members[k];
    out[j] = b->room[k];
    *rho += (r[j] - means[j] * r_b) * out[j];
    *mean += means[j] * out[j];
  }
}

// Moves the target and the residual by alpha along the conjugate direction. Then it sets product =
// M⁻¹·residual and rho, and returns the squared norm of the residual for centred columns. On wide
// data a loop over these vectors costs a good part of a pass, hence one loop for all.
static double step_and_precondition(cg_model *m, const subproblem *p, double alpha) {
  size_t cols = p->form.rows->data->A.cols;
  const double *means = p->form.rows->data->means, *inverse_diagonal = m->inverse_diagonal;
  double squares = 0, rho = 0, ridge = p->form.ridge;
  for (size_t k = 0; k * cols < m->n; k++) {
    const double *d = m->conjugate + k * cols;
    double *r = m->residual + k * cols, *out = m->product + k * cols, *x = p->target + k * cols;
    double r_b = m->residual[m->n + k] -= alpha * m->product[m->n + k], mean = 0;
#pragma omp simd reduction(+ : squares, rho, mean)
    for (size_t j = 0; j < cols; j++) {
      x[j] -= alpha * d[j];
      r[j] -= alpha * (out[j] + ridge * d[j]);
      double centered = r[j] - means[j] * r_b;
      out[j] = centered * inverse_diagonal[j];
      squares += centered * centered;
      rho += centered * out[j];
      mean += means[j] * out[j];
    }
    if (has_block(m))
      precondition_block(m->block, means, r, r_b, out, &rho, &mean);
    p->shift[k] -= alpha * m->conjugate[m->n + k];
    m->product[m->n + k] = r_b * inverse_diagonal[cols] - mean;
    rho += r_b * r_b * inverse_diagonal[cols];
  }
  m->rho = rho;
  return squares;
}

static void begin(model *self, const subproblem *p) {
  cg_model *m = (cg_model *)self;
  m->problem = p;
  m->phase = CHOOSING;
}

// Returns true once the iterations can start.
static bool prepare(cg_model *m, const subproblem *p, double *budget) {
  if (m->block && m->phase == CHOOSING)
    block_jacobi_begin(m->block, p, m->product, budget);
  m->phase = PREPARING;
  double share = data_share(&p->form.rows->data->A);
  if (m->block && !block_jacobi_advance(m->block, p, share, budget))
    return false;
  m->phase = ITERATING;
  m->steps = 0;
  choose_diagonal(m, p);
  vector_copy(m->n, p->g, m->residual);
  vector_copy(m->size - m->n, p->g_b, m->residual + m->n);
  vector_fill(m->size, 0, m->conjugate);
  vector_fill(m->size, 0, m->product);
  step_and_precondition(m, p, 0);
  vector_copy(m->size, m->product, m->conjugate);
  return true;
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

// Sets the product, without the ridge's part, and returns the curvature along the conjugate
// direction.
static double multiply_by_hessian(cg_model *m, const subproblem *p) {
  row_pass *pass = p->form.rows->pass;
  size_t intercepts = p->solve->objective->intercepts;
  vector_copy(intercepts, m->conjugate + m->n, m->shift);
  vector_fill(pass->threads->size * m->stride, 0, m->totals);
  row_pass_run(pass, m->conjugate, NULL, multiply_block, m, m->product);
  vector_fill(pass->classes, 0, m->product + m->n);
  for (size_t part = 0; part < pass->threads->size; part++)
    vector_axpy(intercepts, 1, part_totals(m, part), m->product + m->n);
  return vector_dot(m->size, m->conjugate, m->product) +
         p->form.ridge * vector_dot(m->n, m->conjugate, m->conjugate);
}

static bool advance(model *self, const subproblem *p, double *budget) {
  cg_model *m = (cg_model *)self;
  if (m->phase != ITERATING && !prepare(m, p, budget))
    return false;
  double pass = row_pass_work(p->form.rows->pass);
  *budget -= pass;
  if (m->block)
    m->block->spent += pass;
  double last_rho = m->rho, alpha = m->rho / multiply_by_hessian(m, p);
  if (!(alpha > 0 && alpha < INFINITY) || step_and_precondition(m, p, alpha) <= p->goal)
    return true;
  if (m->block && block_jacobi_is_overdue(m->block, p))
    return true;
  if (++m->steps >= m->limit) {
    m->limit = min_size(2 * m->limit, max_size(FIRST_CG_LIMIT, m->size));
    return true;
  }
  double beta = m->rho / last_rho;
#pragma omp simd
  for (size_t j = 0; j < m->size; j++)
    m->conjugate[j] = m->product[j] + beta * m->conjugate[j];
  return false;
}

model *cg_model_open(solve *s, const data_term *rows, allocator *memory) {
  cg_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"Newton-CG", NULL, begin, advance, false};
  m->n = s->n;
  m->limit = FIRST_CG_LIMIT;
  m->size = s->n + rows->pass->classes;
  m->stride = whole_tiles(rows->pass->width); // a cache line or more
  m->residual = allocate_doubles(memory, m->size);
  m->conjugate = allocate_doubles(memory, m->size);
  m->product = allocate_doubles(memory, m->size);
  m->inverse_diagonal = allocate_doubles(memory, rows->data->A.cols + 1);
  m->shift = allocate_zeros(memory, m->stride, sizeof(double));
  m->block = block_jacobi_open(s, rows, memory);
  m->totals = allocate_doubles(memory, s->threads.size * m->stride);
  return &m->base;
}
