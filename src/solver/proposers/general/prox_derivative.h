// The derivative J of h's prox. It is block diagonal, with a block for each slice of x that h
// treats alone. A block comes from its h where that knows it, and otherwise from differences of the
// prox, so any h has one.
#ifndef UESA_SOLVER_PROX_DERIVATIVE_H
#define UESA_SOLVER_PROX_DERIVATIVE_H

#include "linalg/factor/cholesky.h"
#include "runtime/work.h"
#include "solver/solve.h"

typedef struct slice {
  const regularizer *h; // NULL for none
  size_t first, size;
} slice;

// Returns true if the slice's block is diagonal.
static inline bool is_diagonal(const slice *part) { return is_separable_or_none(part->h); }

typedef struct prox_derivative {
  slice *slices;
  size_t count;
  size_t widest;          // of the blocks that are not diagonal
  double entries;         // in all blocks
  double work, prox_work; // of the whole derivative, and of one prox
  size_t next;            // the slice at work
  double *block;

  // For differences.
  enum { CENTERING, DIFFERENCING, FACTORING_BLOCK, INVERTING } phase;
  size_t column;
  double long_step, width;
  double *moved, *base; // where they are taken, and the prox there
  cholesky factor;
} prox_derivative;

// Finds the slices and the costs. Returns false without memory.
bool prox_derivative_init(prox_derivative *d, const solve *s, allocator *memory);

// Makes room for the work, which a caller who finds it too dear can spare.
void prox_derivative_reserve(prox_derivative *d, allocator *memory);

static inline void prox_derivative_begin(prox_derivative *d) {
  d->next = 0;
  d->phase = CENTERING;
}

static inline bool prox_derivative_is_done(const prox_derivative *d) { return d->next == d->count; }

// Adds (I − J)/step at z, whose prox is u, to a matrix that has the blocks in its pattern. Spends
// about *budget, and subtracts it.
outcome prox_derivative_add(prox_derivative *d, solve *s, const double *z, const double *u,
                            double step, matrix *sum, double *budget);

#endif
