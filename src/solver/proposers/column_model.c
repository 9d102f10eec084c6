// Minimizes Newton's model by coordinate descent on the columns of A, for data too wide for a
// Hessian. It visits only the coordinates that are free or want to be, few when h makes x sparse.
#include "linalg/product.h"
#include "linalg/random.h"
#include "linalg/reshape.h"
#include "solver/proposers/newton.h"

// A fixed order is the fastest while it works; correlated columns need a random one.
enum { ORDERLY_SWEEPS = 16, MOST_SWEEPS = 200 };

typedef struct column {
  double curvature; // of the model along it, less the ridge; −1 until needed
  double mean;      // weighted by D; 0 without an intercept
} column;

typedef struct column_model {
  model base;
  matrix columns; // Aᵀ, built at first need
  size_t transposed_rows;
  double *curvatures, total_curvature; // D and its sum
  double *DAd, DAd_sum;                // D·A·(target − x) and its sum
  bool has_curvatures;
  bool is_even; // all of D is the same
  column *measured;
  uint32_t *working, count;
  uint32_t moving; // the first so many of `working` are free, and are all that most sweeps visit
  bool is_full;    // the next sweep visits them all
  size_t sweeps;
  double goal, next_look; // for the KKT violation that a sweep meets
  uint64_t seed;
} column_model;

static void refresh_curvatures(column_model *m, const subproblem *p) {
  size_t rows = p->form.A->rows;
  if (!p->form.is_quadratic || !m->has_curvatures) {
    p->solve->f->row_curvatures(p->solve->f, p->at, 0, rows, m->curvatures);
    m->has_curvatures = true;
    m->total_curvature = 0;
    m->is_even = true;
    for (size_t i = 0; i < rows; i++) {
      m->total_curvature += m->curvatures[i];
      m->is_even &= m->curvatures[i] == m->curvatures[0];
    }
    for (size_t j = 0; j < p->solve->n; j++)
      m->measured[j].curvature = -1;
  }
  vector_fill(rows, 0, m->DAd);
  m->DAd_sum = 0;
}

// A coordinate's KKT violation is its slope beyond what h can hold, squared; they add up to
// 2·mu·gap. Those near to breaking free join too, which mostly saves another round.
static void begin(model *self, const subproblem *p) {
  column_model *m = (column_model *)self;
  const solve *s = p->solve;
  refresh_curvatures(m, p);
  m->count = 0;
  double total = 0, entering = 0, free_count = 0, mu = s->set.mu;
  for (uint32_t j = 0; j < s->n; j++) {
    double x = p->at->x[j], slope = p->at->gradient[j];
    if (x == 0 && fabs(slope) < 0.9 * coordinate(p->h.l1, j))
      continue;
    double violation = mu * (minimize_coordinate(&p->h, j, x, slope, mu) - x);
    bool was_free = is_free(&p->h, j, x);
    if (was_free || violation != 0 || coordinate(p->h.l1, j) > 0)
      m->working[m->count++] = j;
    total += violation * violation;
    free_count += was_free;
    entering += !was_free && violation != 0;
  }
  // Accuracy is wasted while the model, or the set of coordinates, is still likely to change.
  double share = entering > 20 + free_count / 2 ? 1e-3 : p->form.is_quadratic ? 0 : 1e-4;
  m->goal = greater(share * total, 2 * mu * solve_tolerance(s));
  m->is_full = true;
  m->sweeps = 0;
}

static void measure_column(column_model *m, const subproblem *p, size_t j) {
  const matrix *columns = &m->columns;
  double squares = 0, sum = 0;
  for (size_t k = matrix_row_start(columns, j); k < matrix_row_start(columns, j + 1); k++) {
    double weighted = m->curvatures[matrix_column(columns, j, k)] * matrix_value(columns, k);
    sum += weighted;
    squares += weighted * matrix_value(columns, k);
  }
  double mean = p->form.intercept && m->total_curvature > 0 ? sum / m->total_curvature : 0;
  m->measured[j] = (column){greater(0, squares - mean * sum), mean};
}

static void add_column(column_model *m, size_t j, double change) {
  const matrix *columns = &m->columns;
  size_t first = matrix_row_start(columns, j), end = matrix_row_start(columns, j + 1);
  if (m->is_even) {
    row_axpy(columns, j, change * m->curvatures[0], m->DAd);
  } else if (matrix_is_sparse(columns)) {
    for (size_t k = first; k < end; k++)
      m->DAd[columns->index[k]] +=
          change * matrix_value(columns, k) * m->curvatures[columns->index[k]];
  } else {
#pragma omp simd
    for (size_t i = 0; i < end - first; i++)
      m->DAd[i] += change * columns->values[first + i] * m->curvatures[i];
  }
  m->DAd_sum += change * m->measured[j].mean * m->total_curvature;
}

// Minimizes over one coordinate, and returns its KKT violation. The intercept follows, unstored.
static double visit(column_model *m, const subproblem *p, size_t j) {
  const matrix *columns = &m->columns;
  const column *measured = &m->measured[j];
  if (measured->curvature < 0)
    measure_column(m, p, j);
  double u = p->target[j], ridge = p->form.ridge;
  double curvature = greater(measured->curvature + ridge, p->solve->set.mu);
  double slope = p->at->gradient[j] + ridge * (u - p->at->x[j]) - measured->mean * m->DAd_sum;
  slope += row_dot(columns, j, m->DAd);
  p->target[j] = minimize_coordinate(&p->h, j, u, slope, curvature);
  double change = p->target[j] - u;
  if (change != 0)
    add_column(m, j, change);
  return curvature * change * curvature * change;
}

// Returns the KKT violation that it met, and leaves the free coordinates first.
static double sweep(column_model *m, const subproblem *p, double *budget) {
  uint32_t count = m->is_full ? m->count : m->moving;
  double met = 0;
  size_t entries = 0;
  if (m->sweeps >= ORDERLY_SWEEPS)
    shuffle(&m->seed, m->working, count);
  m->moving = 0;
  for (uint32_t k = 0; k < count; k++) {
    uint32_t j = m->working[k];
    met += visit(m, p, j);
    entries += matrix_row_start(&m->columns, j + 1) - matrix_row_start(&m->columns, j) + 16;
    m->working[k] = m->working[m->moving];
    m->working[m->moving] = j;
    m->moving += is_free(&p->h, j, p->target[j]);
  }
  *budget -= SPARSE_COST * (double)(entries + 64);
  return met;
}

static bool advance(model *self, const subproblem *p, double budget) {
  column_model *m = (column_model *)self;
  const matrix *A = p->form.A;
  if (m->transposed_rows <= A->rows) {
    m->transposed_rows = transpose_continue(&m->columns, A, m->transposed_rows, A->rows / 6 + 1);
    return false;
  }
  while (budget > 0) {
    double met = sweep(m, p, &budget);
    if ((m->is_full && !(met > m->goal)) || ++m->sweeps >= MOST_SWEEPS)
      return true;
    if (m->is_full)
      m->next_look = greater(1e-2 * met, 8 * m->goal);
    m->is_full = !(met > m->next_look);
  }
  return false;
}

model *column_model_open(solve *s, const structure *form, allocator *memory) {
  column_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"coordinate descent", begin, advance};
  transpose_init(&m->columns, form->A, memory);
  m->curvatures = allocate_doubles(memory, form->A->rows);
  m->DAd = allocate_doubles(memory, form->A->rows);
  m->measured = allocate(memory, s->n, sizeof *m->measured);
  m->working = allocate(memory, s->n, sizeof(uint32_t));
  return &m->base;
}
