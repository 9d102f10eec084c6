#include "solver/proposers/general/newton_system.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"

void newton_system_init(newton_system *m, const matrix *H, const sparse_analysis *analysis,
                        allocator *memory) {
  *m = (newton_system){.H = H, .sum = *H};
  m->sum.values = allocate_doubles(memory, matrix_stored(H));
  if (analysis) {
    sparse_cholesky_init(&m->sparse, analysis, memory);
  } else {
    cholesky_init(&m->dense, H->rows, memory);
  }
}

static bool is_dense(const newton_system *m) { return !m->sparse.analysis; }

void newton_system_load(newton_system *m, double *budget) {
  vector_copy(matrix_stored(m->H), m->H->values, m->sum.values);
  *budget -= STREAMED_WORK * (double)matrix_stored(m->H);
}

void newton_system_begin_factoring(newton_system *m, double floor) {
  size_t n = m->sum.rows;
  if (is_dense(m))
    cholesky_begin(&m->dense, (submatrix){m->sum.values, n, NULL, n, 0, floor});
  else
    sparse_cholesky_begin(&m->sparse, (sparse_submatrix){.M = &m->sum, .floor = floor});
}

bool newton_system_factor(newton_system *m, double *budget) {
  return is_dense(m) ? cholesky_continue(&m->dense, budget)
                     : sparse_cholesky_continue(&m->sparse, budget);
}

void newton_system_solve(const newton_system *m, double *b, double *budget) {
  if (is_dense(m))
    cholesky_solve(&m->dense, b);
  else
    sparse_cholesky_solve(&m->sparse, b);
  *budget -= is_dense(m) ? product_work(m->H) : m->sparse.analysis->solving_work;
}

void newton_system_multiply(const newton_system *m, const double *x, double *out, double *budget) {
  rows_multiply(m->H, 0, m->H->rows, x, out);
  *budget -= product_work(m->H);
}
