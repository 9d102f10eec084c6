#include "solver/proposers/plan.h"

// Reviews are at least so many passes apart, and this share of the turn so far.
enum { SHORTEST_WINDOW = 4 };
static const double WINDOW_SHARE = 0.25;

// No gap shrinks by more than e³⁰ before rounding stops it.
static const double MOST_LOG_REDUCTION = 30;

// Convergence often speeds up, so a proposer keeps its turn until it has spent this share of an
// untried one's cost. Yielding just before the end then takes at most 3 times as long as staying
// would have.
static const double LEAST_SHARE_BEFORE_YIELDING = 0.5;

// Exploring lasts this share of the work so far, so a failure wastes no more.
static const double EXPLORATION_SHARE = 0.125;

// The work grows by this factor between explorations, and a rate must be this many times better to
// win.
static const double RETRY_FACTOR = 3, CLEARLY_BETTER = 2;

// So many solves in a row may be cut off before a proposer has lowered the value; one may be a
// hiccup.
enum { MOST_STARVED_SOLVES = 3 };

// Returns the cheapest of the candidates that are untried, or else p->count.
static size_t cheapest_untried(const plan *p, size_t left_out) {
  size_t best = p->count;
  for (size_t k = 0; k < p->count; k++)
    if (k != left_out && p->candidates[k].retry_at == 0 &&
        (best == p->count || p->candidates[k].cost < p->candidates[best].cost))
      best = k;
  return best;
}

void plan_begin(plan *p, const solve *s, const point *start) {
  INVARIANT(p->count > 0 && !p->has_begun);
  for (size_t k = 0; k < p->count; k++) {
    const proposer *each = p->candidates[k].proposer;
    p->candidates[k].cost *= each->cost_factor ? each->cost_factor(s, start) : 1;
  }
  p->current = p->first = cheapest_untried(p, p->count);
  p->has_begun = true;
}

// Frames that are too short for a proposer's first answer would leave x where it is for ever.
static void pass_on_if_starved(plan *p, const solve *s) {
  p->starved_solves = p->has_gained || p->work == 0 || !s->was_cut_off ? 0 : p->starved_solves + 1;
  p->has_gained = false;
  if (p->starved_solves == MOST_STARVED_SOLVES) {
    p->current = (p->current + 1) % p->count;
    p->starved_solves = 0;
    p->regret = 0;
  }
}

// It is the ski-rental rule: build what lasts once doing without has cost as much, or will
// have by the end of the solves that are known to follow.
void plan_restart(plan *p, const solve *s) {
  pass_on_if_starved(p, s);
  for (size_t k = 0; k < p->count; k++) {
    candidate *c = &p->candidates[k];
    c->retry_at = 0;
    if (c->warm_cost > 0 && k != p->current) {
      p->regret += greater(0, p->work - c->warm_cost);
      double foreseen = p->solves_ahead * greater(0, lesser(p->work, p->last_work) - c->warm_cost);
      p->current = p->regret + foreseen > c->cost ? k : p->current;
    }
  }
  p->current = s->is_anew ? p->first : p->current;
  p->solves_ahead = greater(0, p->solves_ahead - 1);
  p->last_work = p->work;
  p->work = 0;
  p->is_exploring = false;
}

static checkpoint checkpoint_now(const plan *p, const solve *s) {
  return (checkpoint){p->work, s->answer->value, solve_raw_gap(s), s->evaluations};
}

static rates rates_since(checkpoint then, checkpoint now) {
  double rate = log(then.gap / now.gap) / (now.work - then.work);
  return (rates){rate > 0 ? rate : 0, (then.value - now.value) / (now.work - then.work)};
}

static bool give_turn(plan *p, size_t next, checkpoint now) {
  INVARIANT(next < p->count && next != p->current);
  p->candidates[p->current].retry_at = RETRY_FACTOR * p->work;
  p->current = next;
  p->turn = p->older = p->newer = now;
  return true;
}

static bool review_exploration(plan *p, checkpoint now) {
  if (now.work - p->turn.work <
      greater(EXPLORATION_SHARE * p->turn.work, SHORTEST_WINDOW * p->pass))
    return false;
  p->is_exploring = false;
  // A fresh start often shrinks the gradient, and so the gap, without getting anywhere.
  rates shown = rates_since(p->turn, now);
  bool wins = shown.convergence > CLEARLY_BETTER * p->rates.convergence &&
              shown.descent >= p->rates.descent;
  return !wins && give_turn(p, p->interrupted, now);
}

// `left` is the work that finishing would take at the current rates.
static bool choose_next(plan *p, checkpoint now, rates current, double left) {
  bool is_direct = p->candidates[p->current].is_direct;
  size_t untried = cheapest_untried(p, p->current);
  const candidate *rival = untried < p->count ? &p->candidates[untried] : NULL;
  if (rival && (rival->is_direct || !is_direct) && left > rival->cost &&
      p->work > LEAST_SHARE_BEFORE_YIELDING * rival->cost)
    return give_turn(p, untried, now);
  for (size_t k = 0; k < p->count && left > p->work; k++) {
    rival = &p->candidates[k];
    bool is_due = rival->retry_at > 0 ? p->work > rival->retry_at : !rival->is_direct && is_direct;
    if (k != p->current && is_due) {
      p->is_exploring = true;
      p->interrupted = p->current;
      p->rates = current;
      return give_turn(p, k, now);
    }
  }
  return false;
}

bool plan_review(plan *p, const solve *s, double work) {
  INVARIANT(work >= 0);
  if (p->count == 1)
    return false;
  if (p->work == 0)
    p->turn = p->older = p->newer = checkpoint_now(p, s);
  p->work += work;
  checkpoint now = checkpoint_now(p, s);
  if (p->is_exploring)
    return review_exploration(p, now);
  double turn = now.work - p->turn.work;
  if (now.evaluations == p->newer.evaluations ||
      now.work - p->newer.work < greater(SHORTEST_WINDOW * p->pass, WINDOW_SHARE * turn))
    return false;
  rates current = rates_since(p->older, now);
  double log_reduction = lesser(log(now.gap / solve_tolerance(s)), MOST_LOG_REDUCTION);
  p->older = p->newer;
  p->newer = now;
  return turn >= p->candidates[p->current].warm_up &&
         choose_next(p, now, current, log_reduction / current.convergence);
}
