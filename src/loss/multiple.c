#include "loss/multiple.h"

// Above this no part of a product's rounding error underflows.
static const double CLEAR_OF_SUBNORMALS = DBL_MIN / DBL_EPSILON / DBL_EPSILON;

typedef struct multiple multiple;

typedef struct multiple_rows {
  data_term base, *inner;
  multiple *owner;
} multiple_rows;

typedef struct multiple_sums {
  summary base, *inner;
  multiple *owner;
} multiple_sums;

struct multiple {
  oracle base;
  double factor;
  const smooth *f;
  oracle *inner;
  size_t n;
  double *gradient; // of f itself

  matrix Q; // a quadratic's, or the summary's
  double *c;
  uint64_t c_revision; // f's when c was multiplied, plus 1

  multiple_rows rows;
  multiple_sums sums;
};

double times_rounding_down(double factor, double x) {
  compensated_sum product = {0, 0};
  compensated_add_product(&product, factor, x);
  bool is_not_above =
      factor == 1 || x == 0 || (product.low >= 0 && fabs(product.high) > CLEAR_OF_SUBNORMALS);
  return is_not_above ? product.high : nextafter(product.high, -INFINITY);
}

// Returns the error of a number that was multiplied by `factor`, and now has that size. The factor
// may itself be rounded, and the product may underflow. So may the number, which f does not state.
static double multiplied_error(double factor, double error, double size) {
  return factor * (error + DBL_MIN) * (1 + 8 * ROUNDOFF) + 3 * ROUNDOFF * fabs(size) + DBL_MIN;
}

static void multiply_point(size_t n, double factor, point *p) {
  p->value *= factor;
  if (!isfinite(p->value))
    return;
  p->value_error = multiplied_error(factor, p->value_error, p->value);
  size_t count = p->has_gradient ? n : 0;
  vector_scale(count, factor, p->gradient);
  p->gradient_error = multiplied_error(factor, p->gradient_error, vector_norm(count, p->gradient));
}

// Returns p as f itself has it.
static point inner_point(const multiple *m, const point *p) {
  point own = *p;
  own.gradient = m->gradient;
  vector_copy(p->has_gradient ? m->n : 0, p->gradient, own.gradient);
  multiply_point(m->n, 1 / m->factor, &own);
  return own;
}

static bool evaluate(oracle *self, void *host, point *p) {
  const multiple *m = (multiple *)self;
  if (m->sums.inner) {
    m->sums.inner->tol = m->sums.base.tol / m->factor;
    m->sums.inner->rtol = m->sums.base.rtol;
  }
  if (!m->inner->evaluate(m->inner, host, p))
    return false;
  multiply_point(m->n, m->factor, p);
  return true;
}

static bool revise(const oracle *self, point *p) {
  const multiple *m = (const multiple *)self;
  point own = inner_point(m, p);
  if (!m->inner->revise(m->inner, &own))
    return false;
  multiply_point(m->n, m->factor, &own);
  vector_copy(m->n, own.gradient, p->gradient);
  own.gradient = p->gradient;
  own.stamp = 0; // so that these roundings cannot pile up
  *p = own;
  return true;
}

static double slope_between(oracle *self, const point *a, const point *b, double t) {
  const multiple *m = (multiple *)self;
  return m->factor * m->inner->slope_between(m->inner, a, b, t);
}

static double divergence(oracle *self, const point *p, double theta) {
  const multiple *m = (multiple *)self;
  point own = inner_point(m, p);
  return multiplied_error(m->factor, m->inner->divergence(m->inner, &own, theta), 0);
}

static void minorant(oracle *self, const double *z, point *p) {
  const multiple *m = (multiple *)self;
  m->inner->minorant(m->inner, z, p);
  multiply_point(m->n, m->factor, p);
}

static void entry_errors(const oracle *self, const point *p, double *out) {
  const multiple *m = (const multiple *)self;
  point own = inner_point(m, p);
  m->inner->entry_errors(m->inner, &own, out);
  for (size_t j = 0; j < m->n; j++)
    out[j] = multiplied_error(m->factor, out[j], p->gradient[j]);
}

// A 0 counts as exact, so underflow must not make one.
static double times_keeping_sign(double factor, double x) {
  return factor * x == 0 && x != 0 ? copysign(DBL_TRUE_MIN, x) : factor * x;
}

static void take_matrix(multiple *m, const matrix *Q) {
  for (size_t k = 0; k < matrix_stored(Q); k++)
    m->Q.values[k] = times_keeping_sign(m->factor, matrix_value(Q, k));
  m->Q.nnz = Q->nnz;
  m->Q.revision = Q->revision;
}

static void follow_matrix(multiple *m, const matrix *Q) {
  if (m->Q.revision != Q->revision)
    take_matrix(m, Q);
}

static void follow_c(multiple *m, const double *c) {
  uint64_t revision = smooth_revision(m->f) + 1;
  for (size_t j = 0; m->c_revision != revision && j < m->n; j++)
    m->c[j] = times_keeping_sign(m->factor, c[j]);
  m->c_revision = revision;
}

static structure describe(oracle *self) {
  multiple *m = (multiple *)self;
  structure form = m->inner->describe(m->inner);
  form.ridge = greater(0, times_rounding_down(m->factor, form.ridge));
  form.largest_diagonal *= m->factor;
  form.is_rounded = true;
  if (form.rows) {
    m->rows.base.curvature_scale = m->factor * form.rows->curvature_scale;
    form.rows = &m->rows.base;
  } else {
    follow_matrix(m, form.Q);
    follow_c(m, form.c);
    form.Q = &m->Q;
    form.c = m->c;
  }
  return form;
}

// A data term's multiple has the same rows and weights, and a·ℓ for its loss.

static void rows_evaluate(const data_term *self, size_t first, size_t count, const double *z,
                          double *value, double *slope, double *curvature) {
  const multiple *m = ((const multiple_rows *)self)->owner;
  m->rows.inner->evaluate(m->rows.inner, first, count, z, value, slope, curvature);
  vector_scale(count, m->factor, value);
  vector_scale(count * self->pass->width, m->factor, slope);
  vector_scale(count * self->pass->width, m->factor, curvature);
}

static double rows_slope(const data_term *self, size_t i, double z, double *curvature) {
  const multiple *m = ((const multiple_rows *)self)->owner;
  double slope = m->rows.inner->slope(m->rows.inner, i, z, curvature);
  *curvature *= m->factor;
  return m->factor * slope;
}

static void rows_margins(const data_term *self, const point *p, double *z) {
  const data_term *inner = ((const multiple_rows *)self)->inner;
  inner->margins(inner, p, z);
}

static void rows_expect(data_term *self, const double *mean_margins, leeway allowed) {
  data_term *inner = ((const multiple_rows *)self)->inner;
  double factor = ((const multiple_rows *)self)->owner->factor;
  inner->expect(inner, mean_margins, (leeway){allowed.value / factor, allowed.gradient / factor});
}

static bool sums_prepare(summary *self, double *budget) {
  multiple *m = ((multiple_sums *)self)->owner;
  if (!m->sums.inner->prepare(m->sums.inner, budget))
    return false;
  follow_matrix(m, m->sums.inner->Q);
  return true;
}

static summary *rows_summarize(data_term *self, size_t most_sums, allocator *memory) {
  multiple *m = ((const multiple_rows *)self)->owner;
  m->sums.inner = m->rows.inner->summarize(m->rows.inner, most_sums, memory);
  m->sums.owner = m;
  m->sums.base = (summary){.Q = &m->Q, .prepare = sums_prepare};
  return m->sums.inner && matrix_init_like(&m->Q, m->sums.inner->Q, memory) ? &m->sums.base : NULL;
}

static void wrap_rows(multiple *m, data_term *inner) {
  m->rows = (multiple_rows){.inner = inner, .owner = m};
  m->rows.base = (data_term){.data = inner->data,
                             .pass = inner->pass,
                             .is_quadratic = inner->is_quadratic,
                             .is_one_sided = inner->is_one_sided,
                             .evaluate = rows_evaluate,
                             .slope = inner->slope ? rows_slope : NULL,
                             .margins = rows_margins,
                             .expect = rows_expect,
                             .summarize = rows_summarize};
}

oracle *multiple_open(double factor, smooth *f, size_t n, team *threads, allocator *memory) {
  oracle *inner = f->open(f, n, threads, memory);
  if (!inner || factor == 1)
    return inner;
  multiple *m = allocate(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  *m = (multiple){.factor = factor, .f = f, .inner = inner, .n = n};
  m->base = (oracle){.image_size = inner->image_size,
                     .intercepts = inner->intercepts,
                     .evaluate = evaluate,
                     .revise = inner->revise ? revise : NULL,
                     .slope_between = inner->slope_between ? slope_between : NULL,
                     .describe = inner->describe ? describe : NULL,
                     .divergence = inner->divergence ? divergence : NULL,
                     .minorant = inner->minorant ? minorant : NULL,
                     .entry_errors = inner->entry_errors ? entry_errors : NULL};
  m->gradient = allocate_doubles(memory, n);
  structure form = oracle_structure(inner);
  m->c = form.Q ? allocate_doubles(memory, n) : NULL;
  if (form.rows)
    wrap_rows(m, form.rows);
  else if (form.Q && matrix_init_like(&m->Q, form.Q, memory))
    take_matrix(m, form.Q);
  return memory->failed ? NULL : &m->base;
}
