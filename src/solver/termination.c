#include "solver/termination.h"

// A gap has shrunk markedly when it is below this share of what it was.
static const double PROGRESS = 0.9;

enum {
  PATIENCE = 8,           // idle iterations before a stall is considered: one round of `auto`
  RESOLUTION_PERIOD = 64, // idle iterations between tests that cost a norm and judge by a rough L
  HOPELESS_DECAY = 40,    // e⁻⁴⁰ is below any rounding, so a gap that owes it will never pay
  RESTART_GAIN = 10,      // by which a restart must have cut the gap to earn another
  CLEAR_OF_ERROR = 16,    // a difference within so many errors of the value is not worth pursuing
  IDLE_EVALUATIONS = 100  // enough for every proposer to have had a turn
};

void termination_reset(termination_test *t) {
  *t = (termination_test){.lower = -INFINITY, .best_gap = INFINITY, .gap_at_restart = INFINITY};
}

// The value's own error comes off the bound too, so that value − lower covers F(x) − F*.
static void update_lower(termination_test *t, const solve *s) {
  double noise = observed_noise(&s->check, s->value_error), phi = solve_raw_lower(s);
  if (!s->objective->exact) // a quarter of the tolerance guards against noise not yet seen
    noise = greater(noise, lesser(possible_noise(&s->check), solve_tolerance(s) / 4));
  double lower = phi - (s->value_error + noise + 4 * ROUNDOFF * fabs(phi));
  if (t->noisiness == s->check.noisiness && phi >= t->phi) // no wobbling with the allowance
    lower = greater(lower, t->lower - greater(0, s->value_error - t->value_error));
  t->noisiness = s->check.noisiness;
  t->value_error = s->value_error;
  t->phi = phi;
  // Only noise or a violation puts the bound above a value, and that counts against the gap too.
  t->lower = lower > s->value ? s->value - (lower - s->value) : lower;
}

// Ends the solve, and blames the likeliest claim, if F at x is below the bound there.
static outcome check_bound_at_x(solve *s) {
  bool foreign_h = s->h && s->h->foreign;
  if ((!s->is_mu_claimed && !foreign_h) || s->violation > 0)
    return SUCCEEDED;
  double height = bound_at(&s->bound, s->x);
  double error = s->value_error + s->bound.allowance + ROUNDOFF * fabs(height);
  double excess = height - s->value - plausible_noise(&s->check, error);
  if (!(excess > 0))
    return SUCCEEDED;
  double mu = s->is_mu_claimed ? bound_mu_allowing(&s->bound, s->x, excess) : 0;
  return solve_refute(s, mu > 0 ? WRONG_MU : foreign_h ? WRONG_PROX : WRONG_GRADIENT, mu);
}

// Returns how much of the gap is down to rounding, by whichever bound gives up less.
static double allowance(const termination_test *t, const solve *s) {
  double of_quadratic = s->set.mu > 0 ? lesser(s->bound.allowance, s->fresh.allowance) : INFINITY;
  double least = lesser(of_quadratic, s->dual.allowance);
  return least < INFINITY ? least + (solve_raw_lower(s) - t->lower) : 0;
}

// The dual bound comes with no rate. So it has stalled when neither it nor the value moves any
// more.
static status stall_of_dual(termination_test *t, const solve *s) {
  size_t evaluations = s->evaluations - s->stopgaps;
  if (!(s->value >= t->best_value - CLEAR_OF_ERROR * s->value_error) ||
      t->idle_iterations <= PATIENCE) {
    t->best_value = s->value;
    t->evaluations_at_best = evaluations;
  }
  return evaluations - t->evaluations_at_best > IDLE_EVALUATIONS ? STALLED : RUNNING;
}

// A gap that no longer shrinks has stalled: soon if rounding accounts for it, or if steps of 1/L
// can no longer move x; otherwise once it is far behind what the method guarantees.
static status stall(termination_test *t, solve *s) {
  double gap = s->value - t->lower;
  if (gap < PROGRESS * t->best_gap) {
    t->best_gap = gap;
    t->idle_iterations = 0;
    s->guaranteed_decay = 0;
  }
  if (++t->idle_iterations < PATIENCE)
    return RUNNING;
  if (gap <= 2 * allowance(t, s))
    return STALLED;
  if (s->set.mu == 0 || s->dual.lower > bound_phi(&s->bound))
    return stall_of_dual(t, s);
  double resolution =
      t->idle_iterations % RESOLUTION_PERIOD ? 0 : DBL_EPSILON * s->L * vector_norm(s->n, s->x);
  if (gap <= resolution / s->set.mu * resolution)
    return STALLED;
  // A pointwise bound may lag the value by a factor of L/μ.
  return s->guaranteed_decay > HOPELESS_DECAY + 2 * log(s->L / s->set.mu) ? STUCK : RUNNING;
}

// Line 3 of Algorithm 2: stop when F(x) − φ* ≤ ε. With constraints, the method tells a stall
// itself.
status termination_verdict(termination_test *t, solve *s) {
  if (check_bound_at_x(s) == ENDED)
    return s->status;
  update_lower(t, s);
  if (s->value - t->lower <= solve_tolerance(s) && solve_is_feasible(s))
    return CERTIFIED;
  return s->set.constraints ? RUNNING : stall(t, s);
}

bool termination_grants_restart(termination_test *t, solve *s) {
  double gap = s->value - t->lower;
  if (!s->set.adaptive || gap <= CLEAR_OF_ERROR * s->value_error ||
      !(gap < t->gap_at_restart / RESTART_GAIN))
    return false;
  t->gap_at_restart = gap;
  t->idle_iterations = 0;
  s->guaranteed_decay = 0;
  s->L = greater(s->set.L0, s->set.mu);
  return true;
}
