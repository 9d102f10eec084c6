// Products of a matrix, or of a run of its rows, with a vector.
#ifndef UESA_LINALG_PRODUCT_H
#define UESA_LINALG_PRODUCT_H

#include "linalg/sparse_row.h"
#include "linalg/vector.h"

// out[i − first] = aᵢᵀx for the rows first ≤ i < end.
void rows_multiply(const matrix *A, size_t first, size_t end, const double *x, double *out);

// out += Σ r[i − first]·aᵢ over those rows.
void rows_accumulate(const matrix *A, size_t first, size_t end, const double *r, double *out);

// The same two for one row, without the cost of a call.
ALWAYS_INLINE double row_dot(const matrix *A, size_t i, const double *x) {
  return matrix_is_sparse(A) ? sparse_dot(sparse_row_of(A, i), x)
                             : vector_dot(A->cols, A->values + i * A->cols, x);
}

ALWAYS_INLINE void row_axpy(const matrix *A, size_t i, double a, double *out) {
  if (matrix_is_sparse(A))
    sparse_axpy(sparse_row_of(A, i), a, out);
  else
    vector_axpy(A->cols, a, A->values + i * A->cols, out);
}

// The x of the last product with a matrix. A warm solve starts at the point that it ended on.
typedef struct product_memo {
  double *x;
  uint64_t revision; // the matrix's plus 1, or 0 before the first
} product_memo;

// Returns true if A and x are bit for bit those of the last call, and otherwise notes them.
bool is_product_known(product_memo *memo, const matrix *A, const double *x);

// out = Ax + b − y, where no y means zeros. Far columns or targets cancel against b; such rows are
// done again in twice the precision.
void affine_residuals(const matrix *A, const double *x, double b, const double *y, double *out);

// Returns a bound on the number of roundings that any one term of aᵢᵀx goes through.
double product_depth(const matrix *A);

// Copies row i into `length` numbers, with zeros beyond it.
void row_unpack(const matrix *A, size_t i, size_t length, double *out);

double row_squares(const matrix *A, size_t i);

// Sets each column's weighted sum of squares. No weights means ones.
void column_squares(const matrix *A, const double *weights, double *out);

// Adds those of the rows from ≤ i < end.
void add_column_squares(const matrix *A, size_t from, size_t end, const double *weights,
                        double *out);

#endif
