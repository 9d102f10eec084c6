#include "certificate/constraints/lagrangian.h"

#include "runtime/invariant.h"

void lagrangian_init(lagrangian *l, const constraints *rows, allocator *memory) {
  *l = (lagrangian){.rows = rows, .Ax = allocate_doubles(memory, rows->A.rows)};
  l->last.x = allocate_doubles(memory, rows->A.cols);
  l->sum = allocate_doubles(memory, rows->A.cols);
  l->sizes = allocate_doubles(memory, rows->A.cols);
}

void lagrangian_multiply(lagrangian *l, const double *x) {
  if (!is_product_known(&l->last, &l->rows->A, x))
    constraints_multiply(l->rows, x, l->Ax);
}

row_misses lagrangian_violation(lagrangian *l, const double *x) {
  lagrangian_multiply(l, x);
  return constraints_violation(l->rows, x, l->Ax);
}

// Returns aᵢᵀx − limit, or NaN after an overflow. With γ the error of twice as many roundings as it
// has terms, it is off by a rounding and γ² of their magnitudes (Ogita, Rump and Oishi 2005).
static double precise_miss(const matrix *A, size_t i, const double *x, double limit) {
  compensated_sum miss = {0, 0};
  for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++)
    if (matrix_value(A, k) != 0)
      compensated_add_product(&miss, matrix_value(A, k), x[matrix_column(A, i, k)]);
  compensated_add(&miss, -limit);
  return miss.high + miss.low;
}

// The value is summed as Σ yᵢ·(aᵢᵀx − limitᵢ), whose terms vanish at the solution.
void lagrangian_add(lagrangian *l, const double *y, double tolerable, point *p) {
  const matrix *A = &l->rows->A;
  size_t first = next_pressed(l->rows, y, 0);
  if (first == A->rows)
    return;
  double share = constraints_combine(l->rows, y, l->sum, l->sizes);
  double misses = 0, y_total = 0;
  double products = l->rows->simd->dot_magnitudes(A->cols, l->sizes, p->x);
  double rounding = (product_depth(A) + 1) * ROUNDOFF * products;
  bool is_precise = rounding > tolerable;
  compensated_sum value = {p->value, 0};
  for (size_t i = first; i < A->rows; i = next_pressed(l->rows, y, i + 1)) {
    double limit = pressed_limit(l->rows, i, y[i]);
    INVARIANT(isfinite(y[i]) && isfinite(limit));
    double term = y[i] * (is_precise ? precise_miss(A, i, p->x, limit) : l->Ax[i] - limit);
    compensated_add(&value, term);
    misses += fabs(term);
    y_total += fabs(y[i]);
  }
  double gamma = 2 * (double)(A->longest_row + 2) * ROUNDOFF;
  rounding = is_precise ? gamma * gamma * (2 * products + misses) : rounding;
  double underflow = (1 + y_total) * (double)(A->rows + A->cols) * DBL_MIN;
  p->value_error += rounding + 4 * ROUNDOFF * (misses + fabs(p->value)) + underflow;
  p->value = compensated_total(value);
  if (!p->has_gradient)
    return;
  vector_axpy(A->cols, 1, l->sum, p->gradient);
  p->gradient_error +=
      share * vector_norm(A->cols, l->sizes) + 2 * ROUNDOFF * vector_norm(A->cols, p->gradient);
}
