// Minimizes Newton's model by coordinate descent on the columns of A, for data too wide for a
// Hessian. It visits only the coordinates that are free or want to be, few when h makes x sparse.
#include "linalg/product.h"
#include "linalg/random.h"
#include "linalg/reshape.h"
#include "solver/proposers/newton.h"

enum { MOST_SWEEPS = 100 };

typedef struct column_model {
  model base;
  matrix columns; // Aᵀ, built at first need
  size_t transposed_rows;
  double *curvatures, total_curvature; // D and its sum
  double *pulls, total_pull;           // D·A·(target − x) and its sum
  double *diagonal, *column_sums; // Σ Dᵢaᵢⱼ² and Σ Dᵢaᵢⱼ; the diagonal is −1 until needed
  uint32_t *working, count;
  size_t sweeps;
  double goal; // for the gap that a sweep finds left
  uint64_t seed;
} column_model;

// Returns twice mu times the part of the gap that coordinate j accounts for.
static double imbalance(const subproblem *p, size_t j, double u, double slope) {
  double mu = p->solve->set.mu, pull = mu * (minimize_coordinate(&p->h, j, u, slope, mu) - u);
  return pull * pull;
}

static void refresh_curvatures(column_model *m, const subproblem *p) {
  size_t rows = p->form.A->rows;
  p->solve->f->row_curvatures(p->solve->f, p->at, 0, rows, m->pulls);
  bool same = true;
  m->total_curvature = m->total_pull = 0;
  for (size_t i = 0; i < rows; i++) {
    same &= m->curvatures[i] == m->pulls[i];
    m->total_curvature += m->curvatures[i] = m->pulls[i];
    m->pulls[i] = 0;
  }
  if (!same)
    vector_fill(p->solve->n, -1, m->diagonal);
}

static void begin(model *self, const subproblem *p) {
  column_model *m = (column_model *)self;
  const solve *s = p->solve;
  refresh_curvatures(m, p);
  m->count = 0;
  m->sweeps = 0;
  double entering = 0, total = 0;
  for (uint32_t j = 0; j < s->n; j++) {
    double part = imbalance(p, j, p->at->x[j], p->at->gradient[j]);
    bool was_free = is_free(&p->h, j, p->at->x[j]);
    if (was_free || part > 0)
      m->working[m->count++] = j;
    total += part;
    entering += was_free ? 0 : part;
  }
  // Accuracy is wasted while the model, or the set of coordinates, is still likely to change.
  double share = entering > 0 ? 1e-3 : p->form.piecewise ? 1e-6 : 1e-4;
  m->goal = greater(share * total, s->set.mu * solve_tolerance(s));
}

static void measure_column(column_model *m, const subproblem *p, size_t j) {
  const matrix *columns = &m->columns;
  double squares = 0, sum = 0;
  for (size_t k = matrix_row_start(columns, j); k < matrix_row_start(columns, j + 1); k++) {
    double weighted = m->curvatures[matrix_column(columns, j, k)] * matrix_value(columns, k);
    sum += weighted;
    squares += weighted * matrix_value(columns, k);
  }
  bool centered = p->form.intercept && m->total_curvature > 0;
  m->column_sums[j] = centered ? sum : 0;
  m->diagonal[j] = greater(0, centered ? squares - sum * sum / m->total_curvature : squares);
}

static void add_column(column_model *m, size_t j, double change) {
  const matrix *columns = &m->columns;
  size_t first = matrix_row_start(columns, j), end = matrix_row_start(columns, j + 1);
  if (matrix_is_sparse(columns)) {
    for (size_t k = first; k < end; k++)
      m->pulls[columns->index[k]] +=
          change * matrix_value(columns, k) * m->curvatures[columns->index[k]];
  } else {
#pragma omp simd
    for (size_t i = 0; i < end - first; i++)
      m->pulls[i] += change * columns->values[first + i] * m->curvatures[i];
  }
  m->total_pull += change * m->column_sums[j];
}

// Returns the imbalance that it met. The intercept follows each move without being stored.
static double sweep(column_model *m, const subproblem *p, double *budget) {
  double met = 0, ridge = p->form.ridge;
  shuffle(&m->seed, m->working, m->count);
  for (const uint32_t *next = m->working; next < m->working + m->count; next++) {
    size_t j = *next;
    if (m->diagonal[j] < 0)
      measure_column(m, p, j);
    double u = p->target[j], slope = 0;
    rows_multiply(&m->columns, j, j + 1, m->pulls, &slope);
    slope += p->at->gradient[j] + ridge * (u - p->at->x[j]);
    if (m->column_sums[j] != 0)
      slope -= m->column_sums[j] * m->total_pull / m->total_curvature;
    double curvature = greater(m->diagonal[j] + ridge, p->solve->set.mu);
    p->target[j] = minimize_coordinate(&p->h, j, u, slope, curvature);
    double change = p->target[j] - u;
    if (change != 0)
      add_column(m, j, change);
    met += curvature * change * curvature * change;
    size_t entries = matrix_row_start(&m->columns, j + 1) - matrix_row_start(&m->columns, j);
    *budget -= SPARSE_COST * (double)(entries + 16);
  }
  return met;
}

static bool advance(model *self, const subproblem *p, double budget) {
  column_model *m = (column_model *)self;
  const matrix *A = p->form.A;
  if (m->transposed_rows <= A->rows) {
    m->transposed_rows = transpose_continue(&m->columns, A, m->transposed_rows, A->rows / 3 + 1);
    return false;
  }
  for (budget /= 2; budget > 0; budget -= 1000)
    if (!(sweep(m, p, &budget) > m->goal) || ++m->sweeps >= MOST_SWEEPS)
      return true;
  return false;
}

model *column_model_open(solve *s, const structure *form, allocator *memory) {
  column_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"coordinate descent", begin, advance};
  transpose_init(&m->columns, form->A, memory);
  m->curvatures = allocate_zeros(memory, form->A->rows, sizeof(double));
  m->pulls = allocate_doubles(memory, form->A->rows);
  m->diagonal = allocate_zeros(memory, s->n, sizeof(double));
  m->column_sums = allocate_zeros(memory, s->n, sizeof(double));
  m->working = allocate(memory, s->n, sizeof(uint32_t));
  return &m->base;
}
