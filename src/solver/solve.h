// The state of one solve, and what methods do to it. Every call of f, and every call of h's prox,
// that a certificate rests on goes through here.
#ifndef UESA_SOLVER_SOLVE_H
#define UESA_SOLVER_SOLVE_H

#include "solver/consistency.h"
#include "solver/status.h"

typedef struct method method;
typedef struct constraints constraints;

typedef struct settings {
  const method *method;
  bool adaptive;                 // the method searches for L
  bool catalyst;                 // the method only takes Catalyst's steps, and μ is 0
  double mu, L;                  // L is 0 when unknown
  double L0, increase, decrease; // L₀, u and d of the paper's Algorithm 5
  double tol, rtol;
  double floor;                       // a number that f is never below, or −INFINITY
  double stationarity;                // at which Catalyst stops without a bound; below 0 for none
  size_t threads, bisections, memory; // 0 for the defaults
  const constraints *constraints;     // or NULL
  double feasibility;                 // the violation of them that a certificate allows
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
  double violation;      // of the constraints; 0 without any
  double *multipliers;   // NULL without constraints
  bool is_warm;          // they, and what else a method has kept, are a good start
  bound bound;           // φₖ
  dual_bound dual;       // the best so far; it is all there is when μ = 0
  double sag;            // how far f may fall below its tangents; it comes off `dual`
  const bound *sequence; // the method's own (v, φ*), which is usually `bound`
  double L;              // the latest estimate of the Lipschitz constant
  size_t evaluations;
  size_t stopgaps; // of those, the safeguard's while a proposer was busy; they show no stall
  double guaranteed_decay; // Σα since the gap last shrank; by now it should have, by e^(−Σα)

  // Only solve_end and solve_resume write these.
  status status;
  double offending_value; // the number behind a contradiction

  bound fresh;          // the latest single bound, φ(·; y)
  double *z, *long_x;   // room for a prox's input, and for the pointwise bound's step
  double *entry_errors; // in the gradient of the last dual bound; NULL if f knows none
  consistency_check check;
  bool is_mu_claimed; // and not proven, so evaluations go through the check
} solve;

// The one way to pause or end a solve. Returns ENDED.
outcome solve_end(solve *s, status why);

// The same for a contradiction that the message puts a number to.
outcome solve_refute(solve *s, status why, double offending_value);

void solve_resume(solve *s);

static inline bool solve_is_running(const solve *s) { return s->status == RUNNING; }

static inline bool solve_is_feasible(const solve *s) { return s->violation <= s->set.feasibility; }

// Evaluates f at p->x. Backs off where f is infinite.
outcome solve_evaluate(solve *s, point *p, bool with_gradient);

// The same when p->image and p->image_error are already set.
outcome solve_evaluate_from_image(solve *s, point *p, bool with_gradient);

// Returns the derivative in t of f at a + t·(b − a), for an f that has slope_between.
double solve_slope_between(solve *s, const point *a, const point *b, double t);

// Sets *h to h(x), or to 0 without one. Backs off where that is not below infinity.
outcome solve_evaluate_h(solve *s, const double *x, double *h);

// Evaluates f and h at s->x, into p; the start moves to its prox where f or, if it must be
// `feasible`, h is infinite. Makes p the answer. There is nowhere to back off to.
outcome solve_start(solve *s, point *p, bool feasible);

// Sets out to the prox of h at z, and h(out). Backs off if z or the result overflowed.
outcome solve_prox(solve *s, const double *z, double step, double *out, double *h);

// Sets x to the proximal gradient step from y, and describes it. Backs off as solve_prox does.
outcome solve_step(solve *s, const point *y, double L, double *x, prox_step *step);

// Sets s->fresh to the pointwise bound at y: that of the step with L = μ, which needs no test.
outcome solve_pointwise(solve *s, const point *y);

// Also makes it the bound, if it is higher.
outcome solve_keep_pointwise(solve *s, const point *y);

// Raises the bound by the rows' tangents at the margins z, for an f that has a minorant and whose
// ridge is at least μ. `room` is overwritten.
outcome solve_average_minorant(solve *s, const double *z, point *room);

// Keeps the dual bound at y, if it is higher.
void solve_keep_dual(solve *s, const point *y);

// Makes p the answer; `h` is h there.
void solve_take(solve *s, const point *p, double h);

// The same if p is no worse.
void solve_offer(solve *s, const point *p, double h);

// Returns what rounding may do to the gradient at p, where the curvature is about L.
double solve_gradient_noise(const solve *s, const point *p, double L);

// Returns the gap that would certify the answer.
double solve_tolerance(const solve *s);

// Return the best bound, and the gap to it, before the last allowances.
static inline double solve_raw_lower(const solve *s) {
  return greater(bound_phi(&s->bound), s->dual.lower - s->sag);
}
static inline double solve_raw_gap(const solve *s) { return s->value - solve_raw_lower(s); }

// Returns how far rounding and noise may have moved the value at p.
static inline double solve_noise(const solve *s, const point *p) {
  return p->value_error + observed_noise(&s->check, p->value_error);
}

#endif
