#include "certificate/constraints/constraints.h"

#include "linalg/kernels.h"
#include "linalg/panels.h"

// A row whose terms all vanish at the solution can only be met as closely as x as a whole is known.
// So it counts as at least the first share of ‖aᵢ‖·‖x‖, and the second share of that is 45
// roundings. But that is never more than ‖aᵢ‖, or 1: large variables elsewhere excuse no miss.
static const double LEAST_SIZE = 1e-5, ROUNDING_OF_LEAST = 1e-9;

// Solving for a row leaves so many roundings of its terms, beside those of adding them up.
enum { SOLVING_ROUNDINGS = 16 };

bool constraints_init(constraints *c, const matrix *A, allocator *memory) {
  *c = (constraints){.simd = kernels_select()->dense, .A = *A, .longest_column = A->rows};
  c->low = allocate_doubles(memory, A->rows);
  c->high = allocate_doubles(memory, A->rows);
  c->lengths = allocate_doubles(memory, A->rows);
  if (!matrix_is_sparse(A) && A->rows >= PANEL_HEIGHT)
    panels_init(&c->packed, A->rows, A->cols, memory);
  size_t *counts = matrix_is_sparse(A) ? allocate_zeros(memory, A->cols, sizeof *counts) : NULL;
  if (memory->failed)
    return false;
  if (counts) {
    c->longest_column = 0;
    for (size_t k = 0; k < matrix_stored(A); k++)
      c->longest_column = max_size(c->longest_column, ++counts[A->index[k]]);
  }
  vector_fill(A->rows, -INFINITY, c->low);
  vector_fill(A->rows, INFINITY, c->high);
  constraints_note_matrix(c);
  return true;
}

void constraints_note_matrix(constraints *c) {
  const matrix *A = &c->A;
  c->has_empty_row = false;
  for (size_t i = 0; i < A->rows; i++) {
    size_t first = matrix_row_start(A, i), count = matrix_row_start(A, i + 1) - first;
    c->lengths[i] = A->values ? vector_norm(count, A->values + first) : sqrt((double)count);
    c->has_empty_row |= c->lengths[i] == 0;
  }
  if (c->packed.values)
    panels_pack(&c->packed, A->values);
}

void constraints_multiply(const constraints *c, const double *x, double *Ax) {
  if (c->packed.values)
    c->simd->multiply_panels(&c->packed, (extent){0, c->A.cols}, x, Ax);
  else
    rows_multiply(&c->A, 0, c->A.rows, x, Ax);
}

double constraints_force(const constraints *c, const double *y) {
  double force = 0;
  for (size_t i = 0; (i = next_pressed(c, y, i)) < c->A.rows; i++)
    force += fabs(y[i]) * c->lengths[i];
  return force;
}

void constraints_admit(const constraints *c, double *y) {
  for (size_t i = 0; (i = next_pressed(c, y, i)) < c->A.rows; i++)
    if (!(isfinite(y[i]) && isfinite(pressed_limit(c, i, y[i]))))
      y[i] = 0;
}

static void add_row(const constraints *c, size_t i, double y, double *sum, double *sizes) {
  const matrix *A = &c->A;
  if (!matrix_is_sparse(A)) {
    c->simd->axpy_magnitudes(A->cols, y, A->values + i * A->cols, sum, sizes);
    return;
  }
  for (size_t k = A->start[i]; k < A->start[i + 1]; k++) {
    double term = y * matrix_value(A, k);
    sum[A->index[k]] += term;
    sizes[A->index[k]] += fabs(term);
  }
}

double constraints_combine(const constraints *c, const double *y, double *sum, double *sizes) {
  size_t used = 0;
  vector_fill(c->A.cols, 0, sum);
  vector_fill(c->A.cols, 0, sizes);
  for (size_t i = 0; (i = next_pressed(c, y, i)) < c->A.rows; i++, used++)
    add_row(c, i, y[i], sum, sizes);
  return (double)(min_size(used, c->longest_column) + 2) * ROUNDOFF;
}

static inline double terms_by(const dense_kernels *simd, const matrix *A, size_t i,
                              const double *x) {
  if (!matrix_is_sparse(A))
    return simd->dot_magnitudes(A->cols, A->values + i * A->cols, x);
  double sum = 0;
  for (size_t k = A->start[i]; k < A->start[i + 1]; k++)
    sum += fabs(matrix_value(A, k) * x[A->index[k]]);
  return sum;
}

double row_terms(const matrix *A, size_t i, const double *x) {
  return terms_by(dense_select(), A, i, x);
}

// A row of zeros has no scale of its own, and its limit is often a 0 that was rounded.
double row_size(double terms, double limit, double length, double x_norm) {
  double least = length > 0 ? lesser(length * lesser(1, LEAST_SIZE * x_norm), 1) : 1;
  return greater(greater(terms, fabs(limit)), least);
}

double row_rounding(const constraints *c, size_t i, double terms, double limit, double x_norm) {
  double share = (product_depth(&c->A) + SOLVING_ROUNDINGS) * ROUNDOFF;
  return greater(share * greater(terms, fabs(limit)),
                 ROUNDING_OF_LEAST * row_size(0, 0, c->lengths[i], x_norm));
}

// By Cauchy and Schwarz, most rows are clear of their limits without a look at their terms.
row_misses constraints_violation(const constraints *c, const double *x, const double *Ax) {
  const matrix *A = &c->A;
  double x_norm = vector_norm(A->cols, x), worst = 0, furthest = 0;
  double rounding = (product_depth(A) + 2) * ROUNDOFF;
  double clear = -2 * rounding * x_norm;
  const double *lengths = c->lengths;
  const weighted_limits limits = {c->low, c->high, lengths};
  for (size_t i = 0; (i = c->simd->next_beyond(A->rows, Ax, &limits, clear, i)) < A->rows; i++) {
    double over = Ax[i] - c->high[i], under = c->low[i] - Ax[i], miss = greater(over, under);
    if (!isfinite(Ax[i]))
      return (row_misses){INFINITY, INFINITY};
    if (miss == -INFINITY)
      continue;
    double limit = pressed_limit(c, i, over - under), terms = lengths[i] * x_norm;
    if (!(terms <= fabs(limit))) // otherwise the limit is the row's size, and that bound will do
      terms = terms_by(c->simd, A, i, x);
    double size = row_size(terms, limit, c->lengths[i], x_norm);
    if (size == INFINITY)
      return (row_misses){INFINITY, INFINITY};
    if (miss + rounding * terms > 0)
      worst = greater(worst, (miss + rounding * terms) / size);
    if (miss > furthest * lengths[i] && lengths[i] > 0)
      furthest = greater(furthest, (miss - row_rounding(c, i, terms, limit, x_norm)) / lengths[i]);
  }
  return (row_misses){worst * (1 + (double)(A->cols + 8) * ROUNDOFF), furthest};
}
