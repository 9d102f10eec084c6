// The proposers that keep a dual variable for each row: stochastic dual coordinate ascent, and dual
// Newton-CG.
#ifndef UESA_SOLVER_SDCA_H
#define UESA_SOLVER_SDCA_H

#include "linalg/design/columns.h"
#include "solver/proposers/proposer.h"

typedef struct dual_variable {
  double alpha, curvature; // of the weighted loss,
  double at;               // at this margin
  double leverage; // how far the margin moves with α, about ‖aᵢ‖²/ridge; −1 until needed
  double gap;      // the row's part of the duality gap, at its last visit
} dual_variable;

// Sets the margins, the rows and the intercept b for a start at that point. Returns true if the
// tangents are the point's own.
bool start_tangents(const solve *s, const data_term *term, const point *at, double *margins,
                    dual_variable *rows, double *b);

// Moves row i's tangent to about the t for which t + leverage·(ℓ'(t) − old α) = z.
void move_tangent(const data_term *term, size_t i, dual_variable *row, double z);

// Returns true for sparse data with one margin to a row, and no h but a uniform ℓ₁ penalty.
bool sdca_applies(const solve *s, const structure *form);

double sdca_epoch_work(const matrix *A);

// These return NULL without memory.
proposer *sdca_open(solve *s, const structure *form, allocator *memory);
proposer *dual_newton_cg_open(solve *s, const data_term *rows, columns *by_columns,
                              allocator *memory);

#endif
