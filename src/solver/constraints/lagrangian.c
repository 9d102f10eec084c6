#include "solver/constraints/lagrangian.h"

void lagrangian_init(lagrangian *l, const constraints *rows, allocator *memory) {
  *l = (lagrangian){.rows = rows, .Ax = allocate_doubles(memory, rows->A.rows)};
  l->sum = allocate_doubles(memory, rows->A.cols);
  l->sizes = allocate_doubles(memory, rows->A.cols);
}

void lagrangian_multiply(lagrangian *l, const double *x) {
  rows_multiply(&l->rows->A, 0, l->rows->A.rows, x, l->Ax);
}

// The value is summed as Σ yᵢ·(aᵢᵀx − limitᵢ), whose terms vanish at the solution.
void lagrangian_add(lagrangian *l, const double *y, point *p) {
  const matrix *A = &l->rows->A;
  double share = constraints_combine(l->rows, y, l->sum, l->sizes);
  compensated_sum value = {p->value, 0};
  double misses = 0, products = 0, y_total = 0;
  for (size_t i = 0; i < A->rows; i++)
    if (y[i] != 0) {
      double term = y[i] * (l->Ax[i] - pressed_limit(l->rows, i, y[i]));
      compensated_add(&value, term);
      misses += fabs(term);
      y_total += fabs(y[i]);
    }
#pragma omp simd reduction(+ : products)
  for (size_t j = 0; j < A->cols; j++)
    products += l->sizes[j] * fabs(p->x[j]);
  double underflow = (1 + y_total) * (double)(A->rows + A->cols) * DBL_MIN;
  p->value_error += (product_depth(A) + 1) * ROUNDOFF * products +
                    4 * ROUNDOFF * (misses + fabs(p->value)) + underflow;
  p->value = compensated_total(value);
  if (!p->has_gradient)
    return;
  vector_axpy(A->cols, 1, l->sum, p->gradient);
  p->gradient_error +=
      share * vector_norm(A->cols, l->sizes) + 2 * ROUNDOFF * vector_norm(A->cols, p->gradient);
}
