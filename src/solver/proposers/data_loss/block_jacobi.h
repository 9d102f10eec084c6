// The one large block of a block Jacobi preconditioner: the Hessian on the columns of most
// variance. In raw counts those are the common words, whose correlations no diagonal can undo.
//
// It is built, and later brought up to date, only once conjugate gradients have cost more than
// that will.
#ifndef UESA_SOLVER_BLOCK_JACOBI_H
#define UESA_SOLVER_BLOCK_JACOBI_H

#include "linalg/design/gram.h"
#include "linalg/factor/cholesky.h"
#include "solver/proposers/data_loss/model.h"

typedef struct block_jacobi {
  size_t order;
  uint32_t *members; // the block's columns, ascending
  uint32_t *places;  // for each column: its place among those, or `order`
  matrix columns;    // a copy of them
  double *diagonal, *weights, *H, *room;
  gram gram;
  cholesky factor;
  enum { BLOCK_ABSENT, BLOCK_SUMMING, BLOCK_FACTORING, BLOCK_READY } phase;
  bool is_copied;
  double spent; // by conjugate gradients since the last update; they add to it
} block_jacobi;

// Returns NULL if the data is too small for a block to pay, or without memory.
block_jacobi *block_jacobi_open(solve *s, const data_term *rows, allocator *memory);

// Returns true if iterating without the block has gone on long enough to be cut short.
bool block_jacobi_is_overdue(const block_jacobi *b, const subproblem *p);

// Starts an update if one is due. `scratch` has a number for each column.
void block_jacobi_begin(block_jacobi *b, const subproblem *p, double *scratch, double *budget);

// Spends about *budget on factoring share·(the centred Hessian) + ridge·I, and subtracts it.
// Returns true once no update is under way.
bool block_jacobi_advance(block_jacobi *b, const subproblem *p, double share, double *budget);

#endif
