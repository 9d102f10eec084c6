// The default method: fast proposals, one lower bound, and accelerated steps as the safeguard.
//
// An accelerated step shrinks the gap by 1 − √(μ/L) from any point and bound. So a proposer gets
// rounds of ROUND iterations, each of which owes that factor, and a round that falls short is
// followed by such steps. At worst the optimal rate is slowed ROUND + 1 times.
#include "solver/methods/auto.h"

#include "runtime/invariant.h"
#include "solver/accelerated_step.h"
#include "solver/method.h"

#include <stdio.h>

enum {
  ROUND = 8,               // long enough for a line search, and for the safeguard to cost little
  FIRST_ROUND = 3 * ROUND, // a proposer may need to build something first
  MOST_CREDIT = 16         // rounds of lull that earlier gains can pay for
};

// A proposer gets at least this much work for each call, so that the call itself costs little.
static const double LEAST_SLICE = 1e6;

typedef struct automatic {
  plan plan;
  position at;
  bool lost; // the proposer must begin again from the best point
  size_t round_left, round_evaluations;
  bool is_busy;    // the proposer made no evaluation in its last round; it builds a Hessian, say
  double promised; // the gap that the guarantee allows

  accelerated_step step;
  size_t steps_due, penalty; // the penalty doubles while the proposer keeps falling short
  bool safeguarded;
  char name[64];
} automatic;

void *auto_open_with(solve *s, plan chosen, allocator *memory) {
  automatic *a = allocate_zeros(memory, 1, sizeof *a);
  if (!a)
    return NULL;
  a->plan = chosen;
  a->at.pass = chosen.pass;
  point_init(&a->at.here, s->n, s->f, memory);
  point_init(&a->at.trial, s->n, s->f, memory);
  accelerated_step_init(&a->step, s, memory);
  return a;
}

plan *auto_plan(void *state) { return &((automatic *)state)->plan; }

static void *open_state(solve *s, allocator *memory) {
  return auto_open_with(s, plan_choose(s, memory), memory);
}

static bool begin_proposer(solve *s, automatic *a) {
  a->at.h = s->answer->h;
  if (learn_from(s, &a->at, &a->at.here) == ENDED)
    return false;
  proposer *current = plan_proposer(&a->plan);
  a->at.is_on_detour = false;
  current->begin(current, s, &a->at);
  a->lost = !solve_is_running(s);
  return !a->lost;
}

static bool start(solve *s, void *state) {
  automatic *a = state;
  if (s->f->describe) {
    structure form = s->f->describe(s->f);
    s->L = greater(s->L, greater(form.largest_diagonal, DBL_MIN));
  }
  a->steps_due = a->penalty = 0;
  a->round_left = FIRST_ROUND;
  a->safeguarded = false;
  bool has_stalled = s->answer->value < INFINITY; // and been granted a restart
  if (certificate_start(s->proof, &a->at.here, true) == ENDED)
    return false;
  if (!a->plan.has_begun)
    plan_begin(&a->plan, s, &a->at.here);
  else if (!has_stalled)
    plan_restart(&a->plan, s);
  if (!begin_proposer(s, a))
    return false;
  a->promised = solve_raw_gap(s);
  return true;
}

static void end_round(solve *s, automatic *a) {
  double factor = 1 - sqrt(greater(s->set.mu / s->L, DBL_EPSILON)), gap = solve_raw_gap(s);
  a->is_busy = s->evaluations == a->round_evaluations;
  a->round_left = ROUND;
  a->promised *= factor;
  if (gap <= a->promised && gap < INFINITY) {
    a->promised = lesser(a->promised, gap / pow(greater(factor, 0.5), MOST_CREDIT));
    a->penalty = 0;
    return;
  }
  a->steps_due = a->penalty = a->is_busy ? 1 : min_size(ROUND, max_size(1, 2 * a->penalty));
  a->safeguarded = true;
  accelerated_step_begin(&a->step, s);
}

static bool take_safeguard_step(solve *s, automatic *a) {
  accelerated_step *step = &a->step;
  vector_copy(s->n, s->answer->x, step->x.x);
  underestimate bound = certificate_bound(s->proof);
  if (!accelerated_step_advance(step, s, bound.phi > -INFINITY ? bound.v : s->answer->x))
    return false;
  if (s->set.mu > 0) {
    step_bound(s, &step->taken, &step->next, s->h != NULL);
    certificate_average_optimally(s->proof);
  }
  certificate_offer(s->proof, &step->next, step->taken.step.h);
  a->promised = solve_raw_gap(s);
  a->steps_due--;
  return !s->h || learn_from(s, &a->at, &step->y) == SUCCEEDED;
}

static void propose(solve *s, automatic *a) {
  if (!a->lost) {
    proposer *current = plan_proposer(&a->plan);
    double slice = a->at.budget = greater(a->plan.pass, LEAST_SLICE);
    a->lost = current->advance(current, s, &a->at) != SUCCEEDED;
    a->lost |= !a->at.is_on_detour && plan_review(&a->plan, s, slice - a->at.budget);
    return;
  }
  plan_review(&a->plan, s, a->plan.pass);
  vector_copy(s->n, s->answer->x, a->at.here.x);
  if (certificate_evaluate(s->proof, &a->at.here, true) == SUCCEEDED)
    begin_proposer(s, a);
}

static bool advance(solve *s, void *state) {
  automatic *a = state;
  if (a->steps_due > 0) {
    size_t evaluations = s->evaluations;
    bool is_complete = take_safeguard_step(s, a);
    s->safeguard_evaluations += a->is_busy ? s->evaluations - evaluations : 0;
    return is_complete;
  }
  if (a->round_left >= ROUND)
    a->round_evaluations = s->evaluations;
  double before = s->answer->value;
  propose(s, a);
  a->plan.has_gained |= s->answer->value < before;
  INVARIANT(a->round_left > 0);
  if (--a->round_left == 0)
    end_round(s, a);
  return true;
}

static const char *describe(void *state) {
  automatic *a = state;
  snprintf(a->name, sizeof a->name, "auto (%s%s)", plan_proposer(&a->plan)->name,
           a->safeguarded ? ", accelerated steps" : "");
  return a->name;
}

const method auto_method = {"auto",
                            NULL,
                            true,
                            true,
                            .open = open_state,
                            .start = start,
                            .advance = advance,
                            .describe = describe};
