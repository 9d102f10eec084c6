#include "loss/normal_equations.h"

#include "linalg/product.h"
#include "runtime/work.h"

// The value's error may take this share of the tolerance. The bound pays it a few times over.
static const double ERROR_SHARE = 1.0 / 32;

static void weigh_targets(void *context, const row_block *rows) {
  const normal_equations *e = context;
  e->pass->simd->scale_rows(rows->count, 1, design_weights(&e->f->data, rows->first),
                            e->f->y + rows->first, rows->r);
}

static void take_targets(normal_equations *e) {
  const data_loss *f = e->f;
  compensated_sum sum = {0, 0}, squares = {0, 0};
  for (size_t i = 0; i < f->data.A.rows; i += BLOCK) {
    size_t count = min_size(BLOCK, f->data.A.rows - i);
    double weighted[BLOCK];
    e->pass->simd->scale_rows(count, 1, design_weights(&f->data, i), f->y + i, weighted);
    compensated_add(&sum, vector_sum(count, weighted));
    compensated_add(&squares, vector_dot(count, weighted, f->y + i));
  }
  e->y_mean = f->data.has_intercept ? compensated_total(sum) : 0;
  e->y_norm = sqrt(compensated_total(squares));
  e->v = compensated_total(squares) - e->y_mean * e->y_mean;
  row_pass_run(e->pass, NULL, NULL, weigh_targets, e, e->c);
  vector_axpy(f->base.n, -e->y_mean, f->data.means, e->c);
  vector_scale(f->base.n, 2, e->c);
  e->revision = f->data_revision;
}

// An entry of Q/2 is a sum less a product of two means. By Cauchy–Schwarz each of the three sums is
// off by at most its depth, in roundings, times the columns' norms. So are those in c/2 and v.
static void finish(normal_equations *e) {
  const design *data = &e->f->data;
  size_t n = e->Q.cols;
  gram_expand(&e->gram, e->Q.values, n);
  vector_scale(n * n, data->weights ? 2 : 2 * data->equal_weights[0], e->Q.values);
  for (size_t j = 0; data->has_intercept && j < n; j++)
    vector_axpy(n, -2 * data->means[j], data->means, e->Q.values + j * n);
  bool is_exact = !data->weights && !data->A.values;
  double depth = (is_exact ? 0 : gram_depth(&e->gram)) +
                 3 * greater(row_pass_sum_depth(e->pass), data->means_depth);
  e->error = (depth + 2 * (double)n + 4 * (ENTRY_ROUNDINGS + LOSS_ROUNDINGS)) * ROUNDOFF;
  take_targets(e);
  e->Q.revision++;
  e->is_ready = true;
}

static void forget_if_stale(normal_equations *e) {
  if (e->gram.revision != e->f->data.A.revision)
    e->is_begun = e->is_ready = false;
}

static bool prepare(summary *self, double *budget) {
  normal_equations *e = (normal_equations *)self;
  const design *data = &e->f->data;
  forget_if_stale(e);
  if (e->is_ready)
    return true;
  if (!e->is_begun) {
    gram_begin_once(&e->gram, data->weights); // equal ones are 1, which keeps 0/1 data exact
    e->is_begun = true;
  }
  if (gram_advance(&e->gram, budget)) {
    finish(e);
    *budget -= row_pass_work(e->pass) + 2 * SPARSE_WORK * (double)matrix_stored(&e->Q);
  }
  return e->is_ready;
}

normal_equations *normal_equations_open(const data_loss *f, row_pass *pass, size_t most_sums,
                                        allocator *memory) {
  INVARIANT(is_quadratic(f->loss) && f->classes == 1);
  normal_equations *e = allocate(memory, 1, sizeof *e);
  if (!e)
    return NULL;
  const design *data = &f->data;
  size_t n = data->A.cols;
  *e = (normal_equations){.base = {.Q = &e->Q, .prepare = prepare}, .f = f, .pass = pass};
  gram_init(&e->gram, &data->A, 1, false, pass->threads, most_sums, memory);
  matrix_init_dense(&e->Q, n, n, memory);
  e->c = allocate_doubles(memory, n);
  return memory->failed ? NULL : e;
}

bool normal_equations_evaluate(normal_equations *e, point *p, double scale, double *intercept) {
  forget_if_stale(e);
  if (!e->is_ready)
    return false;
  if (e->revision != e->f->data_revision)
    take_targets(e);
  size_t n = e->Q.cols;
  double size = scale + e->y_norm;
  rows_multiply(&e->Q, 0, n, p->x, p->gradient);
  p->value = e->v + (vector_dot(n, p->x, p->gradient) / 2 - vector_dot(n, p->x, e->c));
  vector_axpy(n, -1, e->c, p->gradient);
  p->value_error = e->error * size * size + DBL_MIN / ROUNDOFF * (1 + vector_dot(n, p->x, p->x));
  p->gradient_error = 2 * e->error * e->f->data.norm * size;
  *intercept = e->y_mean - vector_dot(n, e->f->data.means, p->x);
  return p->value_error <= ERROR_SHARE * greater(e->base.tol, e->base.rtol * p->value) &&
         p->value > p->value_error;
}
