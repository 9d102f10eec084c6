// A Cholesky factorization UᵀU that can be done in slices, which LAPACK's cannot. It serves
// proposals only: a pivot that rounding has spoiled is replaced, not reported.
#ifndef UESA_LINALG_CHOLESKY_H
#define UESA_LINALG_CHOLESKY_H

#include "linalg/kernels.h"
#include "linalg/memory.h"

typedef struct cholesky {
  const kernels *simd;
  size_t n, width; // the order, and the distance between rows
  size_t done;     // rows factored so far
  double *rows;    // the upper triangle: first the matrix, then U
  double *least_pivot;
} cholesky;

void cholesky_init(cholesky *c, size_t largest_n, allocator *memory);

// Starts on the rows and columns `subset` of H + shift·I, where H has rows `stride` apart. No
// eigenvalue of that matrix is below `floor`.
void cholesky_begin(cholesky *c, const double *H, size_t stride, const size_t *subset, size_t n,
                    double shift, double floor);

// Spends about `budget` multiplications, subtracting them; returns true once the factor is whole.
bool cholesky_continue(cholesky *c, double *budget);

// b ← (UᵀU)⁻¹b
void cholesky_solve(const cholesky *c, double *b);

#endif
