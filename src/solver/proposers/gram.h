// AᵀDA as a dense matrix, kept up to date lazily: a row is added again only when its curvature Dᵢ
// has drifted. So least squares pays once, and other losses less and less as they converge.
#ifndef UESA_SOLVER_GRAM_H
#define UESA_SOLVER_GRAM_H

#include "linalg/kernels.h"
#include "solver/proposers/newton.h"

// One thread's rows, and what it has yet to merge.
typedef struct gram_part {
  size_t next, end;
  double *sum;    // the upper triangle
  double *totals; // with an intercept: Σ ΔDᵢ·aᵢ, and at the end Σ ΔDᵢ
  double *packed, *scaled;
  bool changed;
} gram_part;

typedef struct gram {
  const kernels *simd;
  size_t n, width, parts;
  double *H;          // symmetric; with an intercept, that is eliminated from it
  double *totals;     // as in a part, but for all of D
  double *curvatures; // the D that H stands for
  gram_part *part;
  bool dense_rows, is_built;
  const subproblem *problem;
  double budget;
} gram;

// Returns the work of adding every row once.
double gram_cost(const matrix *A);

// Returns how many n × n matrices the memory that we allow ourselves beside A would hold.
size_t squares_that_fit(const matrix *A);

void gram_init(gram *g, const solve *s, const matrix *A, allocator *memory);
void gram_begin(gram *g, const subproblem *p);

// Spends about `budget` on each thread. Returns true once H is current, and then says if it has
// changed.
bool gram_advance(gram *g, double budget, bool *changed);

#endif
