// A proposer suggests points, as cleverly and as roughly as pays. Nothing it does can spoil the
// certificate: its points count only through an evaluation of f and the bound that comes with it.
#ifndef UESA_SOLVER_PROPOSER_H
#define UESA_SOLVER_PROPOSER_H

#include "runtime/work.h"
#include "solver/solve.h"

// A typical solve by Newton's method takes so many steps, whose lazy updates add up to so many
// Hessians.
enum { NEWTON_STEPS = 8, HESSIANS = 3 };

// What proposers work on.
typedef struct position {
  point here, trial; // `here` is always evaluated, with its gradient
  double h;          // at `here`, to begin with
  bool is_dual_used; // the dual bound was worth trying at the last point
  bool is_on_detour; // its points may be worse for a while, and the plan is not to judge them
  double pass;       // the work of an evaluation
  double budget;     // for this call of `advance`, which subtracts the work that it does
} position;

typedef struct proposer proposer;
struct proposer {
  const char *name;

  // Starts from at->here. f and h may have changed since the last time.
  void (*begin)(proposer *self, solve *s, position *at);

  // Spends about at->budget, which is a pass or more. Backs off if it has lost its way and must
  // begin again.
  outcome (*advance)(proposer *self, solve *s, position *at);

  // May be NULL. Returns by what factor the start makes a solve dearer than the shape suggests.
  double (*cost_factor)(const solve *s, const point *start);
};

// Returns a number above 0 that no pivot of f's Hessian should be below.
static inline double least_curvature(const solve *s) { return greater(s->set.mu, DBL_MIN); }

// Returns the ridge for a model of f to assume; a proven μ can be more than f's own.
static inline double assumed_ridge(const solve *s, const structure *form) {
  return greater(form->ridge, least_curvature(s));
}

// The same for a step through the rows, which loses about ε·trace/ridge to cancellation. That is
// the trace of the Hessian.
static inline double dual_ridge(const solve *s, const structure *form, double trace) {
  return greater(assumed_ridge(s, form), 1e-14 * trace);
}

// Raises the bounds by what an evaluated point shows.
outcome learn_from(solve *s, position *at, const point *p);

// Evaluates f and h at at->trial.x, and keeps whatever improves the answer or the bounds. Backs off
// where F is infinite.
outcome try_point(solve *s, position *at, double *h);

// The same where h is known.
outcome try_point_with_h(solve *s, position *at, double h);

// Returns the h that a proposer should minimize with, for an h that is absent or separable. `room`
// has n numbers, and must last as long as the result.
separable proposer_h(const solve *s, const position *at, double *room);

// These return NULL without memory.
proposer *lbfgs_open(solve *s, allocator *memory);
proposer *quadratic_newton_open(solve *s, summary *sums, allocator *memory);
proposer *sparse_newton_open(solve *s, const sparse_analysis *analysis, allocator *memory);

#endif
