// The state of one solve, and what methods do to it. A function here that returns false has either
// set the status, which ends the solve, or says why not.
#ifndef UESA_SOLVER_SOLVE_H
#define UESA_SOLVER_SOLVE_H

#include "regularizer.h"
#include "solver/watch.h"

typedef enum status {
  RUNNING,
  MAX_ITERATIONS,
  MAX_TIME,
  STOPPED,
  HOST_FAILED, // a callback raised an error
  CHANGED,     // a callback changed f or h
  CERTIFIED,   // from here on the solve is over
  STALLED,
  STUCK,        // also "stalled", but not by rounding
  NO_CURVATURE, // from here on the bound is void. This and the next two are all "wrong_mu"
  WRONG_GRADIENT,
  WRONG_MU,
  WRONG_L,
  WRONG_PROX,
  F_NOT_FINITE, // this and the rest are all "not_finite"
  H_NOT_FINITE,
  F_INFINITE
} status;

static inline bool is_stall(status which) { return which == STALLED || which == STUCK; }
static inline bool voids_bound(status which) { return which >= NO_CURVATURE; }

typedef struct method method;

typedef struct settings {
  const method *method;
  bool adaptive;
  double mu, L; // L is 0 when unknown
  double L0, increase, decrease;
  double tol, rtol;
  size_t threads, bisections, memory; // 0 for the defaults
} settings;

typedef struct solve {
  settings set;
  size_t n;
  smooth *objective;
  oracle *f;
  const regularizer *h; // or NULL
  prox_call call;
  team threads;

  // The answer so far.
  double *x, *intercepts;
  double value, value_error; // F(x); INFINITY until it is known
  double h_at_x;
  bound bound;
  const bound *sequence; // the method's own (v, φ), which is usually `bound`
  double L;              // the latest estimate
  status status;
  double culprit; // the number behind a contradiction
  size_t evaluations;
  double owed; // the gap should have shrunk by e^(−owed) since it last did

  bound fresh;        // the latest single bound
  double *z, *long_x; // room for a prox's input, and for the pointwise bound's step
  watch watch;
  bool watching; // f is not known to be mu-strongly convex
} solve;

// Evaluates f at p->x. Also returns false, and goes on running, where f is infinite.
bool solve_evaluate(solve *s, point *p, bool with_gradient);

// The same when p->image and p->image_error are already set.
bool solve_evaluate_from_image(solve *s, point *p, bool with_gradient);

// Evaluates f and h at s->x, into p; the start moves to its prox where f or, if it must be
// `feasible`, h is infinite. Makes p the answer.
bool solve_start(solve *s, point *p, bool feasible);

// Sets out to the prox of h at z, and h(out). Also returns false, and goes on, if z overflowed.
bool solve_prox(solve *s, const double *z, double step, double *out, double *h);

// Sets x to the proximal gradient step from y, and describes it. Fails as solve_prox does.
bool solve_step(solve *s, const point *y, double L, double *x, prox_step *step);

// Sets s->fresh to the pointwise bound at y, which needs no L.
bool solve_pointwise(solve *s, const point *y);

// Also makes it the bound, if it is higher.
bool solve_keep_pointwise(solve *s, const point *y);

// Makes p the answer; `h` is h there.
void solve_take(solve *s, const point *p, double h);

// The same if p is no worse.
void solve_offer(solve *s, const point *p, double h);

// Returns what rounding may do to the gradient at p, where the curvature is about L.
double solve_gradient_noise(const solve *s, const point *p, double L);

// Returns the gap that would certify the answer.
double solve_tolerance(const solve *s);

static inline double solve_raw_gap(const solve *s) { return s->value - bound_floor(&s->bound); }

// Returns how far rounding and noise may have moved the value at p.
static inline double solve_noise(const solve *s, const point *p) {
  return p->value_error + observed_noise(&s->watch, p->value_error);
}

#endif
