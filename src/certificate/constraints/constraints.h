// The linear constraints low ≤ Ax ≤ high, and how far a point is from meeting them.
#ifndef UESA_CERTIFICATE_CONSTRAINTS_H
#define UESA_CERTIFICATE_CONSTRAINTS_H

#include "linalg/dense.h"
#include "linalg/product.h"

typedef struct constraints {
  const dense_kernels *simd;
  matrix A;
  double *low, *high;    // low ≤ high; low is below infinity and high above minus infinity
  double *lengths;       // ‖aᵢ‖₂
  panels packed;         // a dense A again, if it has enough rows
  size_t longest_column; // the most entries stored in one
  bool has_empty_row;
  uint64_t revision; // whoever changes anything raises it
} constraints;

// Sets c up with no limits. A's arrays must outlive it. Returns false without memory.
bool constraints_init(constraints *c, const matrix *A, allocator *memory);

// Call this after replacing the values of c->A.
void constraints_note_matrix(constraints *c);

// Ax = A·x, for a finite x, with no more rounding than rows_multiply has.
void constraints_multiply(const constraints *c, const double *x, double *Ax);

// Returns the limit that a multiplier of this sign presses on.
static inline double pressed_limit(const constraints *c, size_t i, double multiplier) {
  return multiplier > 0 ? c->high[i] : c->low[i];
}

// Returns the first row from i on whose multiplier is not 0, or the number of rows.
static inline size_t next_pressed(const constraints *c, const double *y, size_t i) {
  return c->simd->next_nonzero(c->A.rows, y, i);
}

// Returns Σ |yᵢ|·‖aᵢ‖, the most that the rows can push x by these multipliers.
double constraints_force(const constraints *c, const double *y);

// Zeroes the multipliers that press on an infinite limit, or are not finite themselves.
void constraints_admit(const constraints *c, double *y);

// Sets Aᵀy, and for each entry the sum of its terms' magnitudes. Returns the share of that sum
// which rounding may have added.
double constraints_combine(const constraints *c, const double *y, double *sum, double *sizes);

// Returns Σⱼ|aᵢⱼxⱼ|.
double row_terms(const matrix *A, size_t i, const double *x);

// Returns what a miss of `limit` is measured against, for a row whose terms add up to `terms` in
// magnitude, at an x of norm `x_norm`.
double row_size(double terms, double limit, double length, double x_norm);

// Returns the miss of such a row that rounding alone may cause, in x and in the row's sum.
double row_rounding(const constraints *c, size_t i, double terms, double limit, double x_norm);

typedef struct row_misses {
  double share;    // no row's miss, over its size, is above it
  double distance; // the furthest that x lies beyond a row, less that rounding; or 0
} row_misses;

// `Ax` is from constraints_multiply.
row_misses constraints_violation(const constraints *c, const double *x, const double *Ax);

#endif
