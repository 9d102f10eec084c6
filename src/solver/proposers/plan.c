#include "solver/proposers/plan.h"

// The pace is measured over at least so many passes, and this share of the turn so far.
enum { SHORTEST_WINDOW = 4 };
static const double WINDOW_SHARE = 0.25;

// No gap shrinks by more than e³⁰ before rounding stops it.
static const double LONGEST_WAY = 30;

// A proposer's pace often picks up, so it keeps its turn until it has spent this share of what an
// untried one should cost. One that was slow is tried again once another's forecast is this many times
// the work that had been done by then.
static const double PATIENCE = 0.125, SECOND_CHANCE = 100;

static size_t cheapest_but(const plan *p, size_t left_out) {
  size_t best = left_out == 0;
  for (size_t k = 0; k < p->count; k++)
    if (k != left_out && p->candidates[k].expected < p->candidates[best].expected)
      best = k;
  return best;
}

void plan_begin(plan *p) {
  plan_restart(p);
  p->current = cheapest_but(p, p->count);
}

// It is the ski-rental rule: build what lasts once doing without has cost as much.
void plan_restart(plan *p) {
  for (size_t k = 0; k < p->count; k++) {
    candidate *c = &p->candidates[k];
    c->expected = c->cost;
    if (c->warm_cost > 0 && k != p->current) {
      p->regret += greater(0, p->work - c->warm_cost);
      p->current = p->regret > c->cost ? k : p->current;
    }
  }
  p->work = p->turn_start = p->mark.work = 0;
  p->mark.gap = NAN;
}

// Returns the work that the current proposer would need to finish, at its latest pace.
static double forecast(const plan *p, const solve *s) {
  double gap = solve_raw_gap(s), pace = log(p->mark.gap / gap) / (p->work - p->mark.work);
  double way = lesser(log(gap / solve_tolerance(s)), LONGEST_WAY);
  return pace > 0 ? way / pace : INFINITY;
}

static void set_mark(plan *p, const solve *s) {
  p->mark.work = p->work;
  p->mark.gap = solve_raw_gap(s);
  p->mark.evaluations = s->evaluations;
}

bool plan_review(plan *p, const solve *s, double work) {
  if (isnan(p->mark.gap))
    set_mark(p, s);
  p->work += work;
  candidate *current = &p->candidates[p->current];
  double turn = p->work - p->turn_start;
  double window = greater(SHORTEST_WINDOW * p->pass, WINDOW_SHARE * turn);
  if (p->count == 1 || s->evaluations == p->mark.evaluations || p->work - p->mark.work < window)
    return false;
  double left = forecast(p, s);
  set_mark(p, s);
  size_t rival = cheapest_but(p, p->current);
  const candidate *other = &p->candidates[rival];
  if (turn < current->trial || p->work < PATIENCE * other->cost || left <= other->expected)
    return false;
  current->expected = lesser(left, SECOND_CHANCE * p->work);
  p->current = rival;
  p->turn_start = p->work;
  return true;
}
