// A Cholesky factor of the Hessian on the face, for one class. It gains and loses a row as a
// coordinate enters or leaves, as in LARS (Efron, Hastie, Johnstone and Tibshirani 2004), and so
// lasts along a path. It keeps the rows' curvatures and the ridge from when it was empty. Being
// only a preconditioner, it does no harm once they have drifted.
#ifndef UESA_SOLVER_FACE_FACTOR_H
#define UESA_SOLVER_FACE_FACTOR_H

#include "solver/proposers/columns/column_model.h"

typedef struct face_member {
  uint32_t j, length;
  double mean;             // of its column, under the factor's curvatures
  double slope, step, aim; // for face_newton.c
} face_member;

typedef struct face_factor {
  const dense_kernels *dense;
  size_t capacity, count;
  face_member *members; // one for each row
  uint32_t *places;     // for each coordinate: its row, from 1, or 0; not cleared until first used
  bool is_cleared;
  double *L;        // the lower triangle; the rows of a tile are equally long
  double *inverses; // of its diagonal
  double *D, total, ridge;
  double *entering; // up to TILE columns times D; for sparse ones side by side, and else all 0
  double *cosines, *sines;
} face_factor;

void face_factor_init(face_factor *f, const matrix *A, allocator *memory);
void face_factor_forget(face_factor *f);

// Returns the work of bringing it to the target's face, or infinity if that is too large. Sets the
// work of doing so from nothing.
double face_factor_cost(const face_factor *f, const column_model *c, const subproblem *p,
                        double *anew);

// Spends about *budget on that, and subtracts it. Returns true once it is done.
bool face_factor_update(face_factor *f, const column_model *c, const subproblem *p, double *budget);

// Takes out a row. Its member is left just past the others.
void face_factor_remove(face_factor *f, size_t gone, double *budget);

// b ← (LLᵀ)⁻¹b. It needs room for whole tiles.
void face_factor_solve(const face_factor *f, double *b, double *budget);

#endif
