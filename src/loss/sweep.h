// One pass over the rows of a data loss: margins, losses and gradient.
#ifndef UESA_LOSS_SWEEP_H
#define UESA_LOSS_SWEEP_H

#include "loss/data_loss.h"

// What one thread adds up, and its room. All sums are weighted.
typedef struct partial_sums {
  compensated_sum value;
  compensated_sum along; // Σ ℓ'·(the product), if asked for
  double slope_squares;
  compensated_sum *slopes; // for each class, which is the intercepts' gradient,
  double *slope_sizes;     // the same sum without signs,
  double *block_slopes;    // and that of one block
  double *curvatures; // Σ ℓ'', or with several classes the upper triangle of Σ ppᵀ, `width` wide
  double *curvature;    // of each row in a block
  double values[BLOCK]; // far larger than a cache line, so threads have none in common
} partial_sums;

typedef struct sweeper {
  const data_loss *f;
  row_pass pass;
  partial_sums *parts; // after a sweep the first holds the totals

  // What the next sweep does.
  const double *x; // the products Ax are computed from it, or with NULL taken as they are
  double *products;
  const double *intercepts; // `width` of them; NULL for none
  double *gradient;         // gets Σ wᵢℓᵢ'aᵢ, unless it is NULL
  bool with_curvatures, with_along;
} sweeper;

void sweeper_init(sweeper *s, const data_loss *f, team *threads, allocator *memory);
void sweep(sweeper *s);

// Evaluates the loss at the margins z, for `count` rows from `first`, and returns their block.
static inline block evaluate_rows(const sweeper *s, size_t first, size_t count, const double *z,
                                  double *value, double *slope, double *curvature) {
  const data_loss *f = s->f;
  block rows = {count,        f->classes, z,     f->y + first, f->parameter,
                s->pass.simd, value,      slope, curvature};
  f->loss->evaluate(&rows);
  return rows;
}

#endif
