// The linear system of a Newton step: a model's Hessian, dense or sparse, plus what h adds to it.
#ifndef UESA_SOLVER_NEWTON_SYSTEM_H
#define UESA_SOLVER_NEWTON_SYSTEM_H

#include "linalg/factor/cholesky.h"
#include "linalg/factor/sparse_cholesky.h"

typedef struct newton_system {
  const matrix *H;
  matrix sum;
  cholesky dense;
  sparse_cholesky sparse;
} newton_system;

// H is dense unless it has an `analysis`. Its pattern has room for all that is added.
void newton_system_init(newton_system *m, const matrix *H, const sparse_analysis *analysis,
                        allocator *memory);

// These subtract their work from *budget.

// Sets the sum to H.
void newton_system_load(newton_system *m, double *budget);

// No eigenvalue of the sum is below `floor`.
void newton_system_begin_factoring(newton_system *m, double floor);

// Spends about *budget. Returns true once the factor is whole.
bool newton_system_factor(newton_system *m, double *budget);

void newton_system_solve(const newton_system *m, double *b, double *budget);

// Sets out = Hx.
void newton_system_multiply(const newton_system *m, const double *x, double *out, double *budget);

#endif
