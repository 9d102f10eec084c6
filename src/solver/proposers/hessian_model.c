// Minimizes Newton's model exactly, when its Hessian fits in memory. The intercepts are eliminated
// from it (a Schur complement), and the active-set method does the rest.
#include "linalg/gram.h"
#include "solver/proposers/active_set.h"
#include "solver/proposers/model.h"

// A pivot below this share of its first value is taken as 0. A softmax always has one such.
static const double LOST_PIVOT = 1e-10;

typedef struct hessian_model {
  model base;
  gram gram;
  double *H; // the last rows are those of the intercepts, as they were when eliminated
  size_t n, order;
  double *inverse_pivots, *g;
  active_set minimizer;
  bool is_current;
} hessian_model;

static void begin(model *self, const subproblem *p) {
  hessian_model *m = (hessian_model *)self;
  const design *data = p->form.rows->data;
  // Errors this small, in every row, still add up to less than a quarter of the ridge along any one
  // column.
  double negligible =
      p->form.ridge / ((double)data->A.rows * data->widest_norm * data->widest_norm + DBL_MIN);
  gram_begin(&m->gram, p->curvatures, negligible / 4);
  m->is_current = false;
}

static void eliminate_intercepts(hessian_model *m, const data_term *rows) {
  size_t stride = m->order;
  for (size_t j = 0; j < m->n; j++)
    m->H[j * stride + j] += negligible_curvature(rows, j % rows->data->A.cols);
  for (size_t k = m->n; k < m->order; k++)
    m->inverse_pivots[k - m->n] = LOST_PIVOT * m->H[k * stride + k];
  for (size_t k = m->order; k-- > m->n;) {
    const double *row = m->H + k * stride;
    double *inverse = &m->inverse_pivots[k - m->n];
    *inverse = row[k] > greater(*inverse, DBL_MIN) ? 1 / row[k] : 0;
    for (size_t j = 0; j < k; j++)
      vector_axpy(k, -row[j] * *inverse, row, m->H + j * stride);
  }
}

static void begin_minimizing(hessian_model *m, const subproblem *p, double *budget) {
  bool has_changed = gram_has_changed(&m->gram);
  if (has_changed) {
    gram_expand(&m->gram, m->H, m->order);
    eliminate_intercepts(m, p->form.rows);
    *budget -=
        (double)(m->order * m->order * (2 * SPARSE_WORK + STREAMED_WORK * (m->order - m->n)));
  }
  vector_copy(m->n, p->g, m->g);
  vector_copy(m->order - m->n, p->g_b, m->g + m->n);
  for (size_t k = m->order; k-- > m->n;)
    vector_axpy(k, -m->g[k] * m->inverse_pivots[k - m->n], m->H + k * m->order, m->g);
  dense_problem problem = {m->H, m->order, p->form.ridge, greater(p->solve->set.mu, DBL_MIN),
                           p->h, p->target};
  active_set_begin(&m->minimizer, problem, m->g, has_changed);
}

// Back-substitution. m->g becomes the step as it goes.
static void find_shift(hessian_model *m, const subproblem *p) {
  for (size_t j = 0; j < m->n; j++)
    m->g[j] = p->target[j] - p->x[j];
  for (size_t k = m->n; k < m->order; k++) {
    double slope = m->g[k] + vector_dot(k, m->H + k * m->order, m->g);
    p->shift[k - m->n] = m->g[k] = -slope * m->inverse_pivots[k - m->n];
  }
}

static bool advance(model *self, const subproblem *p, double *budget) {
  hessian_model *m = (hessian_model *)self;
  if (!m->is_current) {
    m->is_current = gram_advance(&m->gram, budget);
    if (!m->is_current)
      return false;
    begin_minimizing(m, p, budget);
  }
  if (!active_set_advance(&m->minimizer, budget))
    return false;
  find_shift(m, p);
  return true;
}

model *hessian_model_open(solve *s, const data_term *rows, size_t most_sums, allocator *memory) {
  hessian_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"Newton", NULL, begin, advance};
  m->n = s->n;
  m->order = s->n + s->objective->intercepts;
  gram_init(&m->gram, &rows->data->A, rows->pass->classes, rows->data->has_intercept, &s->threads,
            most_sums, memory);
  m->H = allocate_doubles(memory, m->order * m->order);
  m->inverse_pivots = allocate_doubles(memory, m->order - m->n);
  m->g = allocate_doubles(memory, m->order);
  active_set_init(&m->minimizer, s->n, memory);
  return &m->base;
}
