// Newton's method, proximal when there is an h: minimize a quadratic model of f, plus h, and search
// toward that point. How the model is minimized depends on the shape of the data.
#ifndef UESA_SOLVER_NEWTON_H
#define UESA_SOLVER_NEWTON_H

#include "solver/proposers/proposer.h"

// Work is counted in multiplications of a dense kernel. These cost so many of those.
enum { STREAMED_COST = 4, SPARSE_COST = 12 };

typedef struct subproblem {
  solve *solve;
  structure form;
  separable h;
  const point *at;
  double *target; // starts as at->x and ends as the minimizer
} subproblem;

typedef struct model model;
struct model {
  const char *name;
  void (*begin)(model *self, const subproblem *p);

  // Spends about `budget`; returns true once the target is found.
  bool (*advance)(model *self, const subproblem *p, double budget);
};

// Returns the work that one thread does in the time of a pass, or enough to be worth a call.
static inline double slice_budget(const solve *s, const structure *form) {
  double cost = matrix_is_sparse(form->A ? form->A : form->Q) ? SPARSE_COST : 2 * STREAMED_COST;
  return greater(cost * (double)s->objective->work / (double)s->threads.size, 5e5);
}

// Returns the u that minimizes slope·(u − x) + (curvature/2)(u − x)² + h in coordinate j.
static inline double minimize_coordinate(const separable *h, size_t j, double x, double slope,
                                         double curvature) {
  double shrunk = soft_threshold(x - slope / curvature, coordinate(h->l1, j) / curvature);
  return clamp(shrunk, coordinate(h->low, j), coordinate(h->high, j));
}

// Returns true if h has neither a kink nor a bound at u in coordinate j.
static inline bool is_free(const separable *h, size_t j, double u) {
  return u > coordinate(h->low, j) && u < coordinate(h->high, j) &&
         (u != 0 || coordinate(h->l1, j) == 0);
}

// These return NULL without memory. h must be absent or separable.
proposer *newton_open(solve *s, model *minimizer, allocator *memory);
model *dense_model_open(solve *s, const structure *form, allocator *memory);
model *column_model_open(solve *s, const structure *form, allocator *memory);

#endif
