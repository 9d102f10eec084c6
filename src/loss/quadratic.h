// f(x) = ½xᵀQx + cᵀx
#ifndef UESA_LOSS_QUADRATIC_H
#define UESA_LOSS_QUADRATIC_H

#include "smooth.h"

typedef struct quadratic {
  smooth base;
  matrix Q;
  const sparse_analysis *analysis; // of a sparse Q, unless it is too large to factor
  double *c;                       // whoever changes it raises `revision`
  double *row_sums;                // of |Q|
  double mean_row_total;           // of Q itself
  double largest_row_sum, least_diagonal, largest_diagonal;
  double gershgorin, most_mu; // bounds on the least eigenvalue
  bool is_verified;           // verify_mu has done all that it will
  double mu, L;               // negative until needed
  uint64_t revision;
} quadratic;

// Returns true if the square Q is symmetric up to rounding; otherwise sets a place where it is not.
bool is_nearly_symmetric(const matrix *Q, size_t *row, size_t *column);

// Sets f up with c = 0. Q is nearly symmetric, and must outlive f.
bool quadratic_init(quadratic *f, const matrix *Q, allocator *memory, allocator *temporary);

#endif
