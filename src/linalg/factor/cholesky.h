// A Cholesky factorization UᵀU. For proposals it is done in slices, which LAPACK's cannot be, and a
// pivot that rounding has spoiled is replaced. For proofs it is done at once, and that is reported.
#ifndef UESA_LINALG_FACTOR_CHOLESKY_H
#define UESA_LINALG_FACTOR_CHOLESKY_H

#include "linalg/kernels.h"
#include "linalg/matrix.h"

// The rows and columns `subset` of a symmetric matrix, plus shift·I.
typedef struct submatrix {
  const double *values;
  size_t stride;        // between rows
  const size_t *subset; // NULL for the first n
  size_t n;
  double shift;
  double floor; // no eigenvalue is below it
} submatrix;

typedef struct cholesky {
  const kernels *simd;
  submatrix source;
  size_t width, done;      // the distance between the rows of U, and how many there are so far
  double *rows, *inverses; // of U's diagonal, and 0 in the padding
  double *padded;          // a right-hand side, in whole tiles
  double least_pivot[TILE];
  bool is_singular; // a pivot was lost to rounding, so solves are not exact
} cholesky;

void cholesky_init(cholesky *c, size_t largest_n, allocator *memory);

// The source is read as the work goes on.
void cholesky_begin(cholesky *c, submatrix source);

// Spends about *budget, and subtracts it. Returns true once the factor is whole.
bool cholesky_continue(cholesky *c, double *budget);

// Factors the symmetric M with another `diagonal`. Returns false at a pivot that is not positive.
// Otherwise, but for underflow, entry (i, j) of UᵀU is within γ·√(dᵢdⱼ)/(1 − γ) of that matrix's,
// where d is the diagonal and γ is the error of n + 2 roundings.
bool cholesky_factor(cholesky *c, const matrix *M, const double *diagonal);

// b ← (UᵀU)⁻¹b
void cholesky_solve(const cholesky *c, double *b);

// The same for the columns of B, which has n rows of `width` numbers, in whole granules.
void cholesky_solve_rows(const cholesky *c, size_t width, double *B);

#endif
