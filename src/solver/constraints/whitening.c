#include "solver/constraints/whitening.h"

#include "linalg/dense.h"
#include "linalg/product.h"
#include "linalg/work.h"

void whitening_init(whitening *w, size_t n, allocator *memory) {
  *w = (whitening){.n = n, .all = allocate(memory, n, sizeof(size_t))};
  w->W = allocate_doubles(memory, n * n);
  w->scratch = allocate_doubles(memory, n);
  cholesky_init(&w->factor, n, memory);
  for (size_t j = 0; w->all && j < n; j++)
    w->all[j] = j;
}

// A sparse Hessian is spread out in W, which is not needed until the factor is whole.
static void begin(whitening *w, const hessian *H, double floor) {
  bool is_sparse = matrix_is_sparse(H->Q);
  for (size_t i = 0; is_sparse && i < w->n; i++)
    row_unpack(H->Q, i, w->n, w->W + i * w->n);
  cholesky_begin(&w->factor,
                 (submatrix){is_sparse ? w->W : H->Q->values, w->n, w->all, w->n, H->ridge, floor});
  w->done = 0;
  w->revision = H->revision;
}

// From row i of UᵀW = I.
static void invert_row(whitening *w, size_t i) {
  const double *column = w->factor.rows + i;
  double *row = w->W + i * w->n, reciprocal = 1 / column[i * w->factor.width];
  for (size_t k = 0; k < i; k++)
    w->scratch[k] = -reciprocal * column[k * w->factor.width];
  vector_fill(w->n, 0, row);
  dense_select()->accumulate(i, w->n, w->W, w->scratch, row);
  row[i] = reciprocal;
}

bool whitening_prepare(whitening *w, const hessian *H, double floor, double *budget) {
  if (w->revision != H->revision)
    begin(w, H, floor);
  if (!cholesky_continue(&w->factor, budget))
    return false;
  for (; *budget > 0 && w->done < w->n; w->done++) {
    invert_row(w, w->done);
    *budget -= STREAMED_WORK * (double)(w->done * w->n);
  }
  return w->done == w->n;
}
