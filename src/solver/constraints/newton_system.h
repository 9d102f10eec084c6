// The sparse system of a Newton step on the augmented Lagrangian:
//     H + Σ wᵢ·aᵢaᵢᵀ + diag(w_m, …, w_(m+n−1)).
// Its pattern is analysed once, for all weights. A few long rows would fill it in, so they are left
// out of the factor and put back by the Woodbury formula.
#ifndef UESA_SOLVER_NEWTON_SYSTEM_H
#define UESA_SOLVER_NEWTON_SYSTEM_H

#include "linalg/cholesky.h"
#include "linalg/sparse_cholesky.h"
#include "solver/constraints/hessian.h"

typedef struct newton_system {
  const hessian *H;
  const matrix *A;
  const double *weights;
  matrix by_columns; // the pattern of Aᵀ without the long rows,
  size_t *positions; // and where each of its entries is in A
  matrix M;
  sparse_cholesky factor;
  double *spread; // n zeros between uses
  double floor;
  size_t assembled; // rows of M

  size_t *long_rows, long_count;
  size_t *weighted, weighted_count, solved; // places in that list
  double *solutions;                        // M⁻¹aᵢ for each long row
  double *capacitance, *shares;
  cholesky small_factor;
} newton_system;

// Returns false without memory, or if a factorization would be too dear.
bool newton_system_init(newton_system *K, const hessian *H, const matrix *A, allocator *memory);

// The m + n weights are read as the work goes on. H has no eigenvalue below `floor`.
void newton_system_begin(newton_system *K, const double *weights, double floor);

// Spends about *budget, and subtracts it. Returns true once the system is factored.
bool newton_system_continue(newton_system *K, double *budget);

// b ← K⁻¹b
void newton_system_solve(const newton_system *K, double *b);

#endif
