// The coordinates that a Newton step may move. Under an ℓ₁ penalty most stay at 0, so a working set
// holds the free ones and those that most violate the KKT conditions, and doubles until none does
// (Johnson and Guestrin's Blitz, 2015; Massias, Gramfort and Salmon's Celer, 2018).
#ifndef UESA_SOLVER_WORKING_SET_H
#define UESA_SOLVER_WORKING_SET_H

#include "solver/solve.h"

typedef struct working_set {
  uint32_t *members; // ascending; NULL while it holds every coordinate
  size_t count;
  bool is_truncated;        // it has turned KKT violators away
  bool is_growing;          // it has taken half as many as it may, so more are likely to come
  double steepest_left_out; // the largest of their slopes, each over its ℓ₁ penalty
  uint32_t *list;           // room for the members,
  double *scores;           // and for ranking them
} working_set;

void working_set_init(working_set *w, size_t n, allocator *memory);
void working_set_take_all(working_set *w, size_t n);

// Chooses the set at x, where f's gradient is g.
void working_set_choose(working_set *w, size_t n, const separable *h, const design *data,
                        const double *x, const double *g);

// Returns the cost of a solve from this start, as a share of one that needs every column.
double working_set_cost_factor(const solve *s, const point *start);

static inline size_t working_member(const working_set *w, size_t k) {
  return w->members ? w->members[k] : k;
}

#endif
