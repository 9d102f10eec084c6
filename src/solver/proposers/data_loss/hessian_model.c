// Minimizes Newton's model directly, when its Hessian fits in memory. The intercepts are eliminated
// from it (a Schur complement), and the active-set method does the rest.
#include "linalg/design/gram.h"
#include "solver/proposers/data_loss/model.h"
#include "solver/proposers/quadratic/active_set.h"

// A pivot below this share of its first value is taken as 0. A softmax always has one such.
static const double LOST_INTERCEPT_PIVOT = 1e-10;

// The Hessian is that of a sample. At first it has so many rows for each unknown, or as many as
// take this share of a pass. It is not worth drawing past the last number, in rows of A, or if all
// of them take less than a pass.
static const double FIRST_ROWS_PER_UNKNOWN = 4, FIRST_PASS_SHARE = 0.5, LARGEST_SAMPLE = 32;

// What a step costs beside its pass, however small the problem.
enum { STEP_WORK = 100000 };

// The sample doubles once poor steps have lately cost this share of its upkeep. The second number
// is what is remembered of both from one step to the next.
static const double UPKEEP_SHARE = 0.3, REMEMBERED_SHARE = 0.7;

// A borrowed Hessian is given up once its poor steps have lately cost so many passes more than it
// saved, of which no more than the second number count.
static const double MOST_LOST_PASSES = 1.5, MOST_SAVED_PASSES = 5;

// One that is lent serves several, and is worth at least so many rows for each unknown.
static const double LENT_ROWS_PER_UNKNOWN = 32;

typedef struct hessian_model {
  model base;
  gram gram;
  row_sample sample;
  double sample_size, regret;
  double *H; // the last rows are those of the intercepts, as they were when eliminated
  size_t n, order;
  double *inverse_pivots, *g;
  active_set minimizer;
  bool is_summing, is_minimizing;
  bool is_expanded; // H is the Gram matrix, as it was before the summing

  enum { OWN, BORROWED, OWN_FOR_GOOD } source;
  bool is_fresh;      // H has been borrowed anew
  double upkeep;      // the work on H, ever
  double lent_upkeep; // the same of the lender, at the last loan
  double savings;     // of borrowing, lately
} hessian_model;

static void draw_sample(hessian_model *m, const subproblem *p) {
  const row_pass *pass = p->form.rows->pass;
  double rows = (double)pass->A->rows, pass_work = row_pass_work(pass);
  if (m->sample_size == 0) {
    double share =
        (pass_work + STEP_WORK) * (double)m->gram.parts / gram_work(pass->A, pass->classes);
    double least = FIRST_ROWS_PER_UNKNOWN * (double)m->order;
    m->sample_size = share < 1 ? greater(least, FIRST_PASS_SHARE * share * rows) : INFINITY;
  }
  m->regret = REMEMBERED_SHARE * m->regret + (p->was_rough ? pass_work : 0);
  if (p->was_rough && m->regret > 0 && m->gram.sample)
    m->sample_size *= 2;
  m->gram.sample = m->sample_size < LARGEST_SAMPLE * rows ? &m->sample : NULL;
  if (m->gram.sample)
    row_sample_draw(&m->sample, p->curvatures, m->sample_size);
}

static void begin(model *self, const subproblem *p) {
  hessian_model *m = (hessian_model *)self;
  const design *data = p->form.rows->data;
  m->is_minimizing = false;
  double pass_work = row_pass_work(p->form.rows->pass);
  if (m->source == BORROWED) {
    m->savings = lesser(m->savings, MOST_SAVED_PASSES * pass_work);
    m->savings -= p->was_rough || p->was_extended ? pass_work : 0;
    if (m->savings > -MOST_LOST_PASSES * pass_work)
      return;
    m->source = OWN_FOR_GOOD;
  }
  m->is_summing |=
      !m->is_expanded || !p->is_settled || p->was_rough || m->gram.revision != data->A.revision;
  if (!m->is_summing)
    return;
  draw_sample(m, p);
  gram_begin(&m->gram, p->curvatures, negligible_weight(data, p->form.ridge));
}

void eliminate_intercepts(const data_term *rows, size_t n, size_t order, double *H,
                          double *inverse_pivots) {
  for (size_t j = 0; j < n; j++)
    H[j * order + j] += negligible_curvature(rows, j % rows->data->A.cols);
  for (size_t k = n; k < order; k++)
    inverse_pivots[k - n] = LOST_INTERCEPT_PIVOT * H[k * order + k];
  for (size_t k = order; k-- > n;) {
    const double *row = H + k * order;
    double *inverse = &inverse_pivots[k - n];
    *inverse = row[k] > greater(*inverse, DBL_MIN) ? 1 / row[k] : 0;
    for (size_t j = 0; j < k; j++)
      vector_axpy(k, -row[j] * *inverse, row, H + j * order);
  }
}

static void begin_minimizing(hessian_model *m, const subproblem *p, double *budget) {
  bool must_expand = m->is_summing && (!m->is_expanded || gram_has_changed(&m->gram));
  bool has_changed = must_expand || m->is_fresh;
  m->is_summing = m->is_fresh = false;
  m->is_minimizing = true;
  if (must_expand) {
    m->is_expanded = true;
    gram_expand(&m->gram, m->H, m->order);
    eliminate_intercepts(p->form.rows, m->n, m->order, m->H, m->inverse_pivots);
    double order = (double)m->order;
    *budget -= order * order * (2 * SPARSE_WORK + STREAMED_WORK * (order - (double)m->n));
  }
  vector_copy(m->n, p->g, m->g);
  vector_copy(m->order - m->n, p->g_b, m->g + m->n);
  for (size_t k = m->order; k-- > m->n;)
    vector_axpy(k, -m->g[k] * m->inverse_pivots[k - m->n], m->H + k * m->order, m->g);
  dense_problem problem = {m->H, m->order, p->form.ridge, least_curvature(p->solve),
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
  double before = *budget;
  bool is_summed = !m->is_summing || gram_advance(&m->gram, budget);
  m->regret -= UPKEEP_SHARE * (before - *budget);
  if (is_summed && !m->is_minimizing)
    begin_minimizing(m, p, budget);
  m->upkeep += before - *budget;
  if (!is_summed || !active_set_advance(&m->minimizer, budget))
    return false;
  find_shift(m, p);
  return true;
}

bool hessian_model_borrow(model *self, model *lender) {
  if (self->begin != begin || lender->begin != begin)
    return false;
  hessian_model *m = (hessian_model *)self;
  hessian_model *from = (hessian_model *)lender;
  if (m->source == OWN_FOR_GOOD || !from->is_expanded || m->n != from->n || m->order != from->order)
    return false;
  vector_copy(m->order * m->order, from->H, m->H);
  vector_copy(m->order - m->n, from->inverse_pivots, m->inverse_pivots);
  m->savings = REMEMBERED_SHARE * m->savings + (from->upkeep - m->lent_upkeep);
  m->lent_upkeep = from->upkeep;
  from->sample_size = greater(from->sample_size, LENT_ROWS_PER_UNKNOWN * (double)m->order);
  m->source = BORROWED;
  m->is_summing = m->is_expanded = false;
  return m->is_fresh = true;
}

model *hessian_model_open(solve *s, const data_term *rows, size_t most_sums, allocator *memory) {
  hessian_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"Newton", NULL, begin, advance, true};
  m->n = s->n;
  m->order = s->n + s->objective->intercepts;
  gram_init(&m->gram, &rows->data->A, rows->pass->classes, rows->data->has_intercept, &s->threads,
            most_sums, memory);
  row_sample_init(&m->sample, rows->data, rows->pass, memory);
  m->H = allocate_doubles(memory, m->order * m->order);
  m->inverse_pivots = allocate_doubles(memory, m->order - m->n);
  m->g = allocate_doubles(memory, m->order);
  active_set_init(&m->minimizer, s->n, memory);
  return &m->base;
}
