// The factorization M = EᵀR of a few independent columns of length n, as they come and go. The rows
// of E are orthonormal and R is upper triangular (Daniel, Gragg, Kaufman and Stewart 1976).
#ifndef UESA_SOLVER_THIN_QR_H
#define UESA_SOLVER_THIN_QR_H

#include "linalg/dense.h"
#include "runtime/memory.h"

typedef struct thin_qr {
  const dense_kernels *simd;
  size_t width, count;    // columns are padded with zeros to this length
  double *E, *R;          // R is stored by columns, as far apart
  double *along, *across; // the column last split is Eᵀ·along + across, which has whole panels
  double across_norm;
  double *scratch;
} thin_qr;

void thin_qr_init(thin_qr *f, const dense_kernels *simd, size_t n, allocator *memory);

// Splits a column, which is put in `across`, into its parts within the span of the others and
// across it. Returns its norm.
double thin_qr_split(thin_qr *f);

// Appends the column last split, which has a part across.
void thin_qr_append(thin_qr *f);

// The column last split stays so.
void thin_qr_remove(thin_qr *f, size_t column);

// b ← R⁻¹b, and b ← R⁻ᵀb.
void thin_qr_solve(const thin_qr *f, double *b);
void thin_qr_solve_transposed(const thin_qr *f, double *b);

#endif
