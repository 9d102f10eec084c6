#include "solver/proposers/general/structured_hessian.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "linalg/reshape.h"
#include "solver/proposers/data_loss/model.h"

// The rank-one update divides by the curvature that the matrix lacks along a step, so it is used
// only if that is at least this share of the whole.
static const double CLEARLY_LACKING = 0.1;

// Between s and y. Below it sᵀy may be all rounding.
static const double LEAST_SECANT_COSINE = 1e-8;

// Lists the columns of row i in order, and returns their count. `row` has room for the repeats too.
static size_t list_columns(const structure *form, const slice *part, size_t i, uint32_t *row) {
  size_t count = 0, distinct = 0;
  for (size_t j = 0; j < (is_diagonal(part) ? 1 : part->size); j++)
    row[count++] = (uint32_t)(is_diagonal(part) ? i : part->first + j);
  for (size_t k = 0; k < term_count(form); k++) {
    const matrix *Q = term_structure(form, k).Q;
    for (size_t place = Q ? Q->start[i] : 0; Q && place < Q->start[i + 1]; place++)
      row[count++] = Q->index[place];
  }
  sort_indices(row, count);
  for (size_t k = 0; k < count; k++)
    if (k == 0 || row[k] != row[distinct - 1])
      row[distinct++] = row[k];
  return distinct;
}

bool sparse_pattern(matrix *M, const solve *s, const prox_derivative *blocks, allocator *memory) {
  structure form = oracle_structure(s->f);
  size_t most = (size_t)blocks->entries;
  for (size_t k = 0; k < term_count(&form); k++) {
    structure term = term_structure(&form, k);
    if (term.rows || (term.Q && !matrix_is_sparse(term.Q)))
      return false;
    most += term.Q ? matrix_stored(term.Q) : 0;
  }
  if (!matrix_init_sparse(M, s->n, s->n, most, true, memory))
    return false;
  M->start[0] = 0;
  for (const slice *part = blocks->slices; part < blocks->slices + blocks->count; part++)
    for (size_t i = part->first; i < part->first + part->size; i++)
      M->start[i + 1] = M->start[i] + list_columns(&form, part, i, M->index + M->start[i]);
  matrix_finish(M);
  return true;
}

void structured_hessian_init(structured_hessian *m, solve *s, const matrix *pattern,
                             allocator *memory) {
  structure form = oracle_structure(s->f);
  size_t n = s->n, order = 0;
  *m = (structured_hessian){.H = pattern ? *pattern : (matrix){.rows = n, .cols = n},
                            .is_constant = true};
  m->H.values = allocate_doubles(memory, matrix_stored(&m->H));
  m->data = allocate_zeros(memory, term_count(&form), sizeof *m->data);
  for (size_t k = 0; m->data && k < term_count(&form); k++) {
    structure term = term_structure(&form, k);
    m->has_opaque |= !term.rows && !term.Q;
    m->is_constant &= term.Q || (term.rows && term.rows->is_quadratic);
    if (!term.rows)
      continue;
    const design *data = term.rows->data;
    size_t classes = term.rows->pass->classes;
    margins_init(&m->data[k].line, term.rows, memory);
    gram_init(&m->data[k].gram, &data->A, classes, data->has_intercept, &s->threads, 1, memory);
    order = n + s->objective->intercepts;
  }
  m->expanded = allocate_doubles(memory, order * order);
  m->inverse_pivots = allocate_doubles(memory, s->objective->intercepts);
  if (!m->has_opaque)
    return;
  m->secant = pattern ? NULL : allocate(memory, n, n * sizeof(double));
  m->shifts = pattern ? allocate_doubles(memory, n) : NULL;
  m->s = allocate_doubles(memory, n);
  m->y = allocate_doubles(memory, n);
  m->product = allocate_doubles(memory, n);
}

void structured_hessian_begin(structured_hessian *m, const solve *s) {
  m->next = 0;
  m->is_weighed = m->is_assembled = false;
  if (m->shifts)
    vector_fill(s->n, 0, m->shifts);
  if (m->secant)
    vector_fill(s->n * s->n, 0, m->secant);
}

static void add_square(size_t n, double weight, const double *v, double *B) {
  for (size_t i = 0; i < n; i++)
    vector_axpy(n, weight * v[i], v, B + i * n);
}

// The matrix starts at 0, so as not to drown the built-in terms' flat directions. Where it lacks
// curvature the symmetric rank-one update adds it, which finds a term of rank r in r steps.
// Otherwise the update is that of BFGS. Both keep it semidefinite.
static void update_secant(structured_hessian *m, size_t n, double sy) {
  rows_multiply(&(matrix){.rows = n, .cols = n, .values = m->secant}, 0, n, m->s, m->product);
  double known = vector_dot(n, m->s, m->product);
  if (sy - known > CLEARLY_LACKING * sy) {
    vector_axpy(n, -1, m->product, m->y);
    add_square(n, 1 / (sy - known), m->y, m->secant);
  } else {
    add_square(n, 1 / sy, m->y, m->secant);
    add_square(n, -1 / known, m->product, m->secant);
  }
}

void structured_hessian_learn(structured_hessian *m, solve *s, const point *from, const point *to,
                              double *budget) {
  if (!m->has_opaque)
    return;
  structure form = oracle_structure(s->f);
  size_t n = s->n;
  for (size_t j = 0, k = form.opaque_at; j < n; j++, k++) {
    m->s[j] = to->x[j] - from->x[j];
    m->y[j] = to->image[k] - from->image[k] - form.opaque_mu * m->s[j];
  }
  double sy = vector_dot(n, m->s, m->y), length = vector_norm(n, m->s);
  double change = vector_norm(n, m->y);
  if (!(sy > LEAST_SECANT_COSINE * length * change &&
        change > from->gradient_error + to->gradient_error))
    return;
  for (size_t j = 0; m->shifts && j < n; j++) // a term often touches only a few coordinates
    m->shifts[j] = m->y[j] != 0 ? change / sy * change : m->shifts[j];
  if (m->secant) {
    update_secant(m, n, sy);
    *budget -= 3 * product_work(&m->H);
  }
}

static void add_matrix(matrix *H, const matrix *Q) {
  for (size_t i = 0; i < H->rows; i++)
    if (matrix_is_sparse(H))
      for (size_t k = Q->start[i], place = H->start[i]; k < Q->start[i + 1]; k++) {
        while (H->index[place] < Q->index[k])
          place++;
        INVARIANT(place < H->start[i + 1] && H->index[place] == Q->index[k]);
        H->values[place] += matrix_value(Q, k);
      }
    else
      row_axpy(Q, i, 1, H->values + i * H->cols);
}

static void add_data(structured_hessian *m, const data_hessian *term, size_t n) {
  size_t order = n + (term->gram.has_ones ? term->gram.classes : 0);
  gram_expand(&term->gram, m->expanded, order);
  eliminate_intercepts(term->line.rows, n, order, m->expanded, m->inverse_pivots);
  for (size_t i = 0; i < n; i++)
    vector_axpy(n, 1, m->expanded + i * order, m->H.values + i * n);
}

static void assemble(structured_hessian *m, const structure *form, double *budget) {
  matrix *H = &m->H;
  if (m->secant)
    vector_copy(matrix_stored(H), m->secant, H->values);
  else
    vector_fill(matrix_stored(H), 0, H->values);
  for (size_t k = 0; k < term_count(form); k++) {
    structure term = term_structure(form, k);
    if (term.Q)
      add_matrix(H, term.Q);
    else if (term.rows)
      add_data(m, &m->data[k], H->rows);
    *budget -= 2 * SPARSE_WORK * (double)matrix_stored(H);
  }
  for (size_t i = 0; i < H->rows; i++)
    *matrix_entry(H, i, i) += form->ridge + form->opaque_mu + (m->shifts ? m->shifts[i] : 0);
  m->is_assembled = true;
}

static void weigh_rows(data_hessian *term, const point *p, size_t image_at, double damping,
                       double ridge) {
  const data_term *rows = term->line.rows;
  margins_start(&term->line, &(point){.image = p->image + image_at});
  term->line.damping = rows->is_quadratic ? 0 : damping;
  margins_evaluate(&term->line, 0, NULL, NULL);
  gram_begin(&term->gram, term->line.curvatures, negligible_weight(rows->data, ridge));
}

bool structured_hessian_advance(structured_hessian *m, solve *s, const point *p, double damping,
                                double *budget) {
  if (m->is_constant && m->is_assembled)
    return true;
  structure form = oracle_structure(s->f);
  for (; m->next < term_count(&form); m->next++, m->is_weighed = false) {
    data_hessian *term = &m->data[m->next];
    if (!term->line.rows)
      continue;
    if (!m->is_weighed) {
      weigh_rows(term, p, form.terms ? form.terms[m->next].image_at : 0, damping, form.ridge);
      *budget -= LOSS_WORK * (double)(term->gram.A->rows * term->gram.classes);
      m->is_weighed = true;
    }
    if (*budget <= 0 || !gram_advance(&term->gram, budget))
      return false;
  }
  m->next = 0;
  assemble(m, &form, budget);
  return true;
}
