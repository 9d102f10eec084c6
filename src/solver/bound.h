// A quadratic that lies below F. Every method's certificate is one of these, built here.
//
// What holds, in exact arithmetic and for some v within `radius` of `center`, is
//     F(x) ≥ floor + (mu/2)‖x − v‖²   for all x.
#ifndef UESA_SOLVER_BOUND_H
#define UESA_SOLVER_BOUND_H

#include "linalg/vector.h"
#include "smooth.h"

#include <math.h>

typedef struct bound {
  size_t n;
  double mu;
  compensated_sum floor; // −INFINITY when nothing is known
  double *center, radius;
  double allowance; // how much of the floor has been given up to rounding

  // While mu is in doubt: the mean and the variance of the points whose tangents make the bound.
  bool is_traced;
  double *origin, variance;
} bound;

// A proximal gradient step from y: x = prox of h with step 1/L at y − ∇f(y)/L.
typedef struct prox_step {
  const point *y;
  const double *x;
  double L;
  double h;        // h(x)
  double model;    // f(y) + ⟨∇f(y), x − y⟩ + (L/2)‖x − y‖²
  double length;   // ‖x − y‖
  double slope;    // ‖L(y − x) − ∇f(y)‖, a subgradient of h at x
  double size;     // ‖x‖
  double gradient; // ‖∇f(y)‖
  double rounding; // of the sums in `model`
  double offset;   // as h states it
  double accuracy; // of x, relative to the numbers that the prox works with; 0 if only to x itself
} prox_step;

// Returns the relative error that we assume of n-dimensional code that does not state its own.
static inline double assumed_error(size_t n) { return (16 + 2 * sqrt((double)n)) * DBL_EPSILON; }

static inline double bound_floor(const bound *b) { return compensated_total(b->floor); }

void bound_init(bound *b, size_t n, allocator *memory);
void bound_forget(bound *b, double mu);
void bound_copy(const bound *from, bound *to);

// Fills in the rest of a step whose y, x, L, h, offset and accuracy are set.
void prox_step_measure(prox_step *step, size_t n);

// The bound from a gradient, when there is no h.
void bound_from_gradient(bound *b, const point *y);

// The bound from a step. `ceiling` is any number up to step->model; the paper takes f(x).
void bound_from_step(bound *b, const prox_step *step, double ceiling);

// b ← (1 − weight)·b + weight·other
void bound_mix(bound *b, const bound *other, double weight);

// The same at the weight that raises the floor most.
void bound_mix_best(bound *b, const bound *other);

// Returns a number that the quadratic is not below at x.
double bound_at(const bound *b, const double *x);

// Returns the largest mu with which a traced bound would have been `excess` lower at x.
double bound_mu_allowing(const bound *b, const double *x, double excess);

#endif
