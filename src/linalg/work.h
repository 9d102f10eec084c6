// Work is counted, never timed, so that choices that depend on it can be reproduced. Its unit is
// one multiplication in a dense kernel, about 1/40 of a nanosecond.
#ifndef UESA_LINALG_WORK_H
#define UESA_LINALG_WORK_H

#include "linalg/matrix.h"

// What other steps were measured to cost, to within a factor of 2.
enum {
  STREAMED_WORK = 4,  // a multiplication whose operands are read once, from a cache
  UNCACHED_WORK = 12, // the same from memory
  SPARSE_WORK = 16,   // the same through an index
  LOSS_WORK = 64,     // a row's loss and derivatives, for one class
  SCALAR_WORK = 256,  // a few branches and a division, or a call
  CACHE_BYTES = 32 << 20
};

// Returns the work for one entry in a product of A with a vector.
static inline double entry_work(const matrix *A) {
  return matrix_is_sparse(A)                                ? SPARSE_WORK
         : A->rows * A->cols > CACHE_BYTES / sizeof(double) ? UNCACHED_WORK
                                                            : STREAMED_WORK;
}

static inline double product_work(const matrix *A) {
  return entry_work(A) * (double)matrix_stored(A);
}

static inline double row_work(const matrix *A, size_t i) {
  return entry_work(A) * (double)(matrix_row_start(A, i + 1) - matrix_row_start(A, i)) +
         SCALAR_WORK;
}

// A Cholesky factorization takes n³/6 multiplications, at half a kernel's speed, and n² by vectors.
static inline double factoring_work(size_t order) {
  double n = (double)order;
  return n * n * (n / 3 + 16 * STREAMED_WORK);
}

#endif
