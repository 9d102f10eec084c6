// How close an answer must be, to the bound and to the rows.
//
// Given tolerances mean what they say. The default ones are only the most that is ever accepted:
// they are tightened to the problem's own scale, so that neither a small unit nor a far origin lets
// a useless x pass. A solve that can get no closer falls back on them.
#include "certificate/state.h"
#include "certificate/verdict.h"

// Without a floor, the size of F says little, as a constant or a far origin adds to it. So the gap
// is also at most this share of the way.
static const double MOST_OF_DESCENT = 1e-4;

// A gap within this multiple of its allowances is as good as rounding permits.
enum { ROUNDING_MULTIPLE = 8 };

static double stated_tolerance(const certificate *c, double value) {
  return greater(c->goal.tol, c->goal.rtol * fabs(value));
}

// A quarter of the tolerance guards against noise in a user's f that has not been seen yet.
double noise_allowance(const certificate *c) {
  const incumbent *a = &c->answer;
  double seen = observed_noise(&c->check, a->value_error);
  if (c->goal.f->exact)
    return seen;
  double stated = stated_tolerance(c, isfinite(a->value) ? a->value : 0);
  return greater(seen, lesser(possible_noise(&c->check), stated / 4));
}

double bound_allowance(const certificate *c) {
  double of_quadratic = c->mu > 0 ? lesser(c->bound.allowance, c->fresh.allowance) : INFINITY;
  return lesser(c->duality ? duality_standing_of(c->duality)->allowance : of_quadratic,
                c->dual.allowance);
}

// Returns how far F has come from its first value, and may yet go.
static double descent(const certificate *c) {
  double lower = certificate_raw_lower(c), so_far = fabs(c->first_value - c->answer.value);
  return lower > -INFINITY ? greater(so_far, fabs(c->first_value - lower)) : so_far;
}

double certificate_tolerance_at(const certificate *c, double value) {
  double stated = stated_tolerance(c, value);
  if (!c->goal.is_tolerance_default || c->has_fallen_back || !isfinite(c->answer.value))
    return stated;
  double way = descent(c), of_bound = bound_allowance(c);
  double wanted = greater(c->goal.rtol * fabs(value), SHARE_OF_DESCENT * way);
  if (!c->goal.f->nonnegative)
    wanted = lesser(wanted, MOST_OF_DESCENT * way);
  double rounding =
      c->answer.value_error + noise_allowance(c) + (of_bound < INFINITY ? of_bound : 0);
  return lesser(stated, greater(wanted, ROUNDING_MULTIPLE * rounding));
}

double certificate_tolerance(const certificate *c) {
  return certificate_tolerance_at(c, isfinite(c->answer.value) ? c->answer.value : 0);
}

// A row's size grows with the origin's distance, so by default a miss is also held against how far
// the multipliers have pushed x, which does not.
static bool is_miss_negligible(const certificate *c) {
  double force = constraints_force(c->goal.rows, c->multipliers);
  return c->distance * c->mu <= c->goal.feasibility * force && force > 0 &&
         c->distance * force <= certificate_tolerance(c);
}

bool certificate_is_feasible(const certificate *c) {
  if (!(c->answer.violation <= c->goal.feasibility))
    return false;
  return !c->goal.is_feasibility_default || c->has_fallen_back || c->distance == 0 ||
         is_miss_negligible(c);
}

// A solve that can get no closer is excused the misses that rounding forces.
double certificate_cost_of_misses(const certificate *c) {
  const constraints *rows = c->goal.rows;
  double cost = 0, x_norm = c->has_fallen_back ? vector_norm(c->goal.n, c->x) : 0;
  for (size_t i = 0;
       c->answer.violation > 0 && (i = next_pressed(rows, c->multipliers, i)) < rows->A.rows; i++) {
    double miss = greater(c->Ax[i] - rows->high[i], rows->low[i] - c->Ax[i]);
    if (miss > 0 && c->has_fallen_back)
      miss -= row_rounding(rows, i, row_terms(&rows->A, i, c->x), 0, x_norm);
    cost += miss > 0 ? fabs(c->multipliers[i]) * miss : 0;
  }
  return cost;
}

// What x misses of a lowered problem's rows may cost the original more.
static bool satisfies_original(const certificate *c, double tolerance) {
  const original *o = c->goal.original;
  double value = 0;
  return !o || !o->assess ||
         (o->assess(o, c->answer.x, &value) <= c->goal.feasibility &&
          value - c->last.lower <= tolerance);
}

// Line 3 of Algorithm 2: stop when F(x) − φ* ≤ ε.
bool meets_tolerance(const certificate *c) {
  double tolerance = certificate_tolerance(c);
  return c->answer.value - c->last.lower <= tolerance && certificate_is_feasible(c) &&
         certificate_cost_of_misses(c) <= tolerance && satisfies_original(c, tolerance);
}

bool meets_stated_tolerance(const certificate *c, double value, double violation) {
  return violation <= c->goal.feasibility &&
         fabs(value - certificate_raw_lower(c)) <= stated_tolerance(c, value);
}

// The estimate counts f's stated rounding, which is far more than what usually occurs. So that is
// excused, up to a limit.
bool seems_optimal(const certificate *c) {
  const double most_excused = 100;
  double tolerance = stated_tolerance(c, c->answer.value);
  double excused = lesser(ROUNDING_MULTIPLE * c->answer.value_error, most_excused * tolerance);
  return c->answer.violation <= c->goal.feasibility && c->answer_error <= tolerance + excused &&
         certificate_cost_of_misses(c) <= tolerance;
}

bool certificate_lacks_only_last_digits(const certificate *c) {
  double enough = lesser(c->goal.rtol * descent(c), stated_tolerance(c, c->answer.value));
  return c->answer.value - c->last.lower <= enough && certificate_is_feasible(c);
}

bool certificate_fall_back(certificate *c, bool has_stalled) {
  double gap = c->answer.value - c->last.lower;
  if (!c->has_fallen_back &&
      (has_stalled || gap <= MOST_OF_DESCENT * greater(descent(c), fabs(c->answer.value)))) {
    c->has_fallen_back = true;
    c->has_fallen_back = meets_tolerance(c);
  }
  return meets_tolerance(c);
}
