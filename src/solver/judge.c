#include "solver/judge.h"

void judge_reset(judge *j) {
  *j = (judge){.lower = -INFINITY, .mark = INFINITY, .second_wind = INFINITY};
}

// The value's own error comes off the bound too, so that value − lower covers F(x) − F*.
static void update_lower(judge *j, const solve *s) {
  double noise = observed_noise(&s->watch, s->value_error), floor = bound_floor(&s->bound);
  if (!s->objective->exact) // what the tolerance can spare guards against noise not yet seen
    noise = greater(noise, lesser(possible_noise(&s->watch), solve_tolerance(s) / 4));
  double lower = floor - (s->value_error + noise + 4 * ROUNDOFF * fabs(floor));
  if (j->noisiness == s->watch.noisiness && floor >= j->floor) // no wobbling with the allowance
    lower = greater(lower, j->lower - greater(0, s->value_error - j->value_error));
  j->noisiness = s->watch.noisiness;
  j->value_error = s->value_error;
  j->floor = floor;
  // Only noise puts the bound above a value, and it may as well have gone the other way.
  j->lower = lower > s->value ? s->value - (lower - s->value) : lower;
}

// Returns false, and blames the likeliest claim, if F at x is below the bound there.
static bool is_bound_below_f(solve *s) {
  bool foreign_h = s->h && s->h->foreign;
  if (!s->watching && !foreign_h)
    return true;
  double height = bound_at(&s->bound, s->x);
  double error = s->value_error + s->bound.allowance + ROUNDOFF * fabs(height);
  double excess = height - s->value - plausible_noise(&s->watch, error);
  if (!(excess > 0))
    return true;
  s->culprit = s->watching ? bound_mu_allowing(&s->bound, s->x, excess) : 0;
  s->status = s->culprit > 0 ? WRONG_MU : foreign_h ? WRONG_PROX : WRONG_GRADIENT;
  return false;
}

// A gap that no longer shrinks has stalled: soon if rounding accounts for it, or if steps of 1/L
// can no longer move x; otherwise once it is far behind what the method guarantees.
static status stall(judge *j, solve *s) {
  double gap = s->value - j->lower;
  if (gap < 0.9 * j->mark) {
    j->mark = gap;
    j->since_mark = 0;
    s->owed = 0;
  }
  if (++j->since_mark < 8)
    return RUNNING;
  double allowance =
      lesser(s->bound.allowance, s->fresh.allowance) + (bound_floor(&s->bound) - j->lower);
  double resolution = j->since_mark % 64 ? 0 : DBL_EPSILON * s->L * vector_norm(s->n, s->x);
  if (gap <= 2 * allowance || gap <= resolution / s->set.mu * resolution)
    return STALLED;
  return s->owed > 40 + 2 * log(s->L / s->set.mu) ? STUCK : RUNNING;
}

status judge_iteration(judge *j, solve *s) {
  if (!is_bound_below_f(s))
    return s->status;
  update_lower(j, s);
  return s->value - j->lower <= solve_tolerance(s) ? CERTIFIED : stall(j, s);
}

bool judge_grants_second_wind(judge *j, solve *s) {
  double gap = s->value - j->lower;
  if (!s->set.adaptive || gap <= 16 * s->value_error || !(gap < j->second_wind / 10))
    return false;
  j->second_wind = gap;
  j->since_mark = 0;
  s->owed = 0;
  s->L = greater(s->set.L0, s->set.mu);
  return true;
}
