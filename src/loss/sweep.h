// One pass over the rows of a data loss: margins, losses and gradient, a block at a time.
#ifndef UESA_LOSS_SWEEP_H
#define UESA_LOSS_SWEEP_H

#include "linalg/vector.h"
#include "loss/data_loss.h"

// What one thread adds up, and its room. All sums are weighted.
typedef struct partial_sums {
  compensated_sum value;
  double slope_squares;
  compensated_sum *slopes; // with an intercept: its gradient,
  double *slope_sizes;     // the same sum without signs,
  double *curvatures;      // and its Hessian, classes by classes
  double *gradient, *stretch_gradient;
  double *z, *slope; // a block for each class
  double values[BLOCK],
      curvature[BLOCK]; // far larger than a cache line, so threads have none in common
} partial_sums;

typedef struct sweeper {
  const data_loss *f;
  const kernels *simd;
  team *threads;
  size_t stretch;      // rows added up on their own, so that the gradient's rounding grows slowly
  partial_sums *parts; // after a sweep the first holds the totals

  // What the next sweep does.
  const double *x; // margins are computed from it, or with NULL taken as they are
  double *margins;
  const double *intercepts; // NULL for none
  double *gradient;         // gets Σ wᵢℓᵢ'aᵢ, unless it is NULL
} sweeper;

void sweeper_init(sweeper *s, const data_loss *f, team *threads, allocator *memory);
void sweep(sweeper *s);

// Evaluates the loss at z for `count` rows from `first`, into the room of `room`.
void evaluate_block(const sweeper *s, partial_sums *room, size_t first, size_t count,
                    const double *z);

// Returns a bound on the number of roundings that any one term of the gradient goes through.
double sweep_depth(const sweeper *s);

#endif
