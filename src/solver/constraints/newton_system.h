// The sparse system of a Newton step, in which the coordinates count as rows m to m + n − 1:
//     H + Σ wᵢ·aᵢaᵢᵀ + diag(w_m, …, w_(m+n−1)).
// Its pattern is analysed once, for all weights. A few long rows would fill it in, so they are left
// out of the factor and put back by the Woodbury formula.
#ifndef UESA_SOLVER_NEWTON_SYSTEM_H
#define UESA_SOLVER_NEWTON_SYSTEM_H

#include "linalg/cholesky.h"
#include "linalg/sparse_cholesky.h"
#include "solver/constraints/constraints.h"
#include "solver/constraints/hessian.h"

typedef struct newton_system {
  hessian *H;
  const constraints *rows;
  const matrix *A;
  uint64_t hessian_revision, matrix_revision; // when it was last prepared
  double *curvatures;                         // of f across each row, about
  double *weights;
  bool is_factored; // whoever changes a weight clears it

  matrix by_columns; // the pattern of Aᵀ without the long rows,
  size_t *positions; // and where each of its entries is in A
  matrix M;
  sparse_cholesky factor;
  double *spread;   // n zeros between uses
  size_t assembled; // rows of M

  size_t *long_rows, long_count;
  size_t *weighted, weighted_count, solved; // places in that list
  double *solutions;                        // M⁻¹aᵢ for each long row
  double *capacitance, *shares;
  cholesky small_factor;
} newton_system;

// Returns NULL without memory, or if a factorization would be too dear.
newton_system *newton_system_open(hessian *H, const constraints *rows, allocator *memory);

// Returns the work that is worth a call.
double newton_system_slice(const newton_system *K);

// Brings it up to date with f and A, as hessian_prepare does.
bool newton_system_prepare(newton_system *K, solve *s, double *budget);

// Sets the m + n rows' values at x.
void newton_system_rows(const newton_system *K, const double *x, double *values);

// Adds the m + n rows, times their factors, to `sum`.
void newton_system_add_rows(const newton_system *K, const double *factors, double *sum);

// Starts to factor it. H has no eigenvalue below `floor`.
void newton_system_begin(newton_system *K, double floor);

// Spends about *budget, and subtracts it. Returns true once the system is factored.
bool newton_system_continue(newton_system *K, double *budget);

// b ← K⁻¹b
void newton_system_solve(const newton_system *K, double *b);

#endif
