// Which proposer has the turn. The problem's shape says which are candidates, and what each should
// cost. After that it goes by their rates of convergence: how fast the logarithm of the gap falls,
// for the work that they do.
//
// The cheapest starts. It yields to an untried one when, at its rate, finishing would cost more
// than that one's whole solve. While the end is far off, any other is explored now and then, as a
// bandit's arm is: it gets a short turn, and keeps it only if its rate is clearly better.
#ifndef UESA_SOLVER_PLAN_H
#define UESA_SOLVER_PLAN_H

#include "solver/proposers/proposer.h"

enum { MOST_CANDIDATES = 4 };

typedef struct candidate {
  proposer *proposer;
  bool is_direct;   // it builds a matrix, and its cost varies little with the conditioning
  double cost;      // the work that a whole solve should take, judged by the shape
  double warm_up;   // the work that it needs before its rate means anything; 0 unless it is direct
  double warm_cost; // of each later solve, if most of the first one's work serves those too; else 0
  double retry_at;  // the solve's work at which it may be explored; 0 while it is untried
} candidate;

// Where a solve stood.
typedef struct checkpoint {
  double work, value, gap;
  size_t evaluations;
} checkpoint;

// For each unit of work: the fall in the gap's logarithm, and in the value.
typedef struct rates {
  double convergence, descent;
} rates;

typedef struct plan {
  candidate candidates[MOST_CANDIDATES];
  size_t count, current, first;
  bool has_begun;
  double pass;         // the work of an evaluation
  double work;         // in this solve
  double regret;       // the work that earlier solves would have saved by a candidate's warm_cost
  double last_work;    // in the solve before this
  double solves_ahead; // that are known to follow this one
  checkpoint turn, older, newer; // the turn's start, and the last two reviews
  bool has_gained;       // the proposer has lowered the value in this solve; the caller sets it
  size_t starved_solves; // solves in a row without that

  bool is_exploring;
  size_t interrupted; // who had the turn before,
  rates rates;        // and how it did
} plan;

// Opens the candidates for a problem. It is in candidates.c.
plan plan_choose(solve *s, allocator *memory);

// For the first solve, once its start is evaluated. Gives the turn to the cheapest.
void plan_begin(plan *p, const solve *s, const point *start);

// For a later solve. The turn stays where it was, as what served one solve is likely to serve the
// next, unless solves keep being cut off before it gains anything.
void plan_restart(plan *p, const solve *s);

// Between solves: gives the turn to a candidate that takes over the Hessian of the lender's current
// one. If none does, returns false, and adds to the lender's regret.
bool plan_borrow(plan *p, plan *lender);

// Counts work that the current proposer has done. Returns true if another one now has the turn.
bool plan_review(plan *p, const solve *s, double work);

static inline proposer *plan_proposer(const plan *p) { return p->candidates[p->current].proposer; }

#endif
