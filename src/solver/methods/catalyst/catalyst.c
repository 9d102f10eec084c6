// The accelerated proximal-point method (Güler 1992) with inexact steps, which is Lin, Mairal and
// Harchaoui's Catalyst (2015). With A the sum of the weights so far, and κa² = A + a:
//     y ← x + (v − x)/κa,
//     x ← argmin F(u) + (κ/2)‖u − y‖²,
//     v ← v + κa·(x − y),   A ← A + a.
// The subproblem has μ = κ, so an inner solve takes it on, and stops on its certificate. A smaller
// proximal weight κ makes steps longer and dearer; it falls while they are cheap, and rises when
// one is not finished. The momentum restarts when it points uphill (O'Donoghue and Candès 2015).
//
// The outer bound comes from evaluations of f itself, so none of this can make it wrong.
#include "solver/methods/catalyst/catalyst.h"

#include "certificate/curvature/concavity.h"
#include "certificate/verdict.h"
#include "loss/proximal.h"
#include "runtime/work.h"
#include "solver/curvature.h"
#include "solver/driver.h"
#include "solver/methods/catalyst/stopping.h"
#include "solver/step.h"

#include <stdio.h>

// A step ends at a gap of this share of (κ/2)‖x − y‖², where its error is small beside its length.
static const double PROXIMAL_ACCURACY = 0.1;

// In inner iterations. An easy step costs little more than starting one does; by the time that a
// dear one is cut short, a larger κ would have done more.
enum { EASY_STEP = 30, DEAR_STEP = 2000 };

// The factors by which κ changes. They differ, so that it never swings between the same two values.
static const double KAPPA_FALL = 10, KAPPA_RISE = 4;

// Each fall of κ saves a factor √10 of the steps. So it goes on falling while a step's iterations
// grow by less than this, as they do with a good preconditioner.
enum { TOLERABLE_GROWTH = 2 };

// A step of so few evaluations has hardly felt κ, as when Newton's method takes it. Then κ plunges.
enum { TRIVIAL_STEP = 3 };
static const double KAPPA_PLUNGE = 100;

// The outer bound shrinks with the gradient, which goes on falling after rounding has stalled the
// inner gap. So a method with a guaranteed rate goes on until it owes this factor of that gap.
static const double POLISH = 100;

// An inner solve's L starts at κ, and tells of f only once it has risen by this factor.
enum { INFORMATIVE_L = 4 };

// A point's trial gets at least this much work for a call: some 25 microseconds.
static const double PROOF_SLICE = 1e6;

struct catalyst {
  proximal subproblem; // its center is y
  driver inner;
  enum { BEGINNING, SOLVING, EVALUATING, PROVING, INSISTING } phase;

  double kappa, largest_kappa;
  size_t steps_at_kappa;
  size_t last_iterations; // of the step after which κ last fell
  double *v, A, kappa_a;
  bool is_step_finished;

  point next, probe;
  double *behind; // the last answer whose value was clearly above this one's
  bool starts_behind;
  double curvature; // a rough one, from the start; the stationarity is measured at it
  double stationarity;
  double negligible_gain; // in this step

  stopping_test stopping;
  bool has_insisted; // on the answer's trial, which is the last thing to do
  char name[96];
};

static void *open_state(solve *s, allocator *memory) {
  catalyst *c = allocate_zeros(memory, 1, sizeof *c);
  if (!c || !proximal_init(&c->subproblem, certificate_objective(s->proof), s->n, memory))
    return NULL;
  settings inner = s->set;
  inner.original = NULL;
  inner.catalyst = inner.lacks_mu = false;
  inner.tol = inner.rtol = 0;
  inner.is_tolerance_default = false;
  inner.floor = -INFINITY;
  proximal_update(&c->subproblem, 1);
  driver_init(&c->inner, &c->subproblem.base, s->h, s->n, &inner, memory);
  c->inner.least_decay = inner.method->adaptive_name ? log(POLISH) : 0; // `auto` outruns its rate
  point_init(&c->next, s->n, s->f, memory);
  point_init(&c->probe, s->n, s->f, memory);
  concavity_reserve(s->proof, memory);
  c->v = allocate_doubles(memory, s->n);
  c->behind = allocate_doubles(memory, s->n);
  return c;
}

static outcome measure_stationarity(solve *s, const catalyst *c, double *stationarity) {
  prox_step step;
  outcome got = certificate_step(s->proof, &c->next, c->curvature, s->scratch, &step);
  *stationarity = got != SUCCEEDED ? INFINITY : s->h ? step.L * step.length : step.gradient_norm;
  return got;
}

// Raises the bound by the tangent at `next`, and holds the floor and the bound against the values.
static bool raise_bound(solve *s, catalyst *c, double h) {
  certificate_try_point(s->proof, &c->next, h);
  certificate_keep_dual(s->proof, &c->next);
  return certificate_check_dual(s->proof, &c->next) == SUCCEEDED;
}

// Returns true once the iteration is complete.
static bool continue_proof(solve *s, catalyst *c) {
  double budget = greater(PROOF_SLICE, SPARSE_WORK * (double)s->objective->work);
  if (s->set.lacks_mu)
    certificate_continue_trial(s->proof, &budget);
  bool is_over = s->set.lacks_mu ? !certificate_is_on_trial(s->proof) : concavity_advance(s->proof);
  c->phase = is_over ? BEGINNING : PROVING;
  return is_over;
}

static void restart_momentum(const solve *s, catalyst *c) {
  vector_copy(s->n, s->answer->x, c->v);
  c->A = 0;
}

static bool start(solve *s, void *state) {
  catalyst *c = state;
  c->stationarity = INFINITY;
  c->curvature = s->L = s->set.adaptive ? 1 : s->set.L;
  c->next.stamp = 0;
  if (certificate_start(s->proof, &c->next, true) == ENDED ||
      (s->set.adaptive && measure_curvature(s, &c->next, &c->probe, &c->curvature) == ENDED) ||
      measure_stationarity(s, c, &c->stationarity) == ENDED)
    return false;
  c->kappa = s->L = c->curvature;
  c->largest_kappa = s->set.adaptive ? LARGEST_L : s->set.L;
  c->steps_at_kappa = c->last_iterations = 0;
  c->phase = BEGINNING;
  c->starts_behind = c->has_insisted = false;
  vector_copy(s->n, s->answer->x, c->behind);
  restart_momentum(s, c);
  stopping_reset(&c->stopping);
  return raise_bound(s, c, s->answer->h) && continue_proof(s, c);
}

static bool insist(solve *s, catalyst *c) {
  c->next.stamp = 0;
  if (certificate_start(s->proof, &c->next, true) == ENDED)
    return false;
  c->has_insisted = true;
  certificate_insist(s->proof);
  return raise_bound(s, c, s->answer->h) && continue_proof(s, c);
}

static void begin_step(solve *s, catalyst *c) {
  c->kappa_a = 0.5 + sqrt(0.25 + c->kappa * c->A);
  vector_between(s->n, s->answer->x, c->v, 1 / c->kappa_a, c->subproblem.center);
  proximal_update(&c->subproblem, c->kappa);
  driver_move(&c->inner, c->starts_behind ? c->behind : s->answer->x);
  certificate_resume(
      c->inner.solve.proof); // so it forgets its L, which may date from a steeper place
  driver_restart(&c->inner, c->kappa, s->set.adaptive ? 0 : s->set.L + c->largest_kappa);
  certificate_expect_curvature(c->inner.solve.proof, s->L);
  team_dismiss(&s->threads); // the two solves take turns, so as to stay within the user's limit
  c->negligible_gain = stopping_negligible_gain(s, c->stationarity);
  c->phase = SOLVING;
}

static bool is_accurate(const solve *s, const catalyst *c) {
  double squares = vector_squared_distance(s->n, c->inner.solve.answer->x, c->subproblem.center);
  return driver_gap(&c->inner) <=
         greater(PROXIMAL_ACCURACY * c->kappa / 2 * squares, c->negligible_gain);
}

static void continue_step(solve *s, catalyst *c) {
  const solve *inner = &c->inner.solve;
  size_t evaluations = inner->evaluations;
  bool has_iterated = driver_advance_within(&c->inner, s);
  s->evaluations += inner->evaluations - evaluations;
  if (status_voids_bound(inner->answer->status))
    certificate_inherit_contradiction(s->proof, inner->proof, c->kappa);
  if (!solve_is_running(s))
    return;
  c->is_step_finished = driver_is_done(&c->inner) || (has_iterated && is_accurate(s, c));
  if (!c->is_step_finished && c->inner.iterations < DEAR_STEP)
    return;
  driver_dismiss(&c->inner);
  c->phase = EVALUATING;
}

static void adapt_kappa(catalyst *c) {
  c->steps_at_kappa++;
  size_t iterations = c->inner.iterations;
  bool is_easy = c->starts_behind || iterations <= EASY_STEP * c->steps_at_kappa ||
                 iterations <= TOLERABLE_GROWTH * c->last_iterations;
  if (c->is_step_finished && !is_easy)
    return;
  c->last_iterations = c->is_step_finished ? iterations : 0;
  bool was_trivial = c->inner.solve.evaluations <= TRIVIAL_STEP && c->negligible_gain == 0;
  c->kappa = c->is_step_finished ? c->kappa / (was_trivial ? KAPPA_PLUNGE : KAPPA_FALL)
                                 : c->kappa * KAPPA_RISE;
  c->kappa = clamp(c->kappa, 1 / LARGEST_L, c->largest_kappa);
  c->steps_at_kappa = 0;
}

// Moves v for the step from the answer to `next`. Returns false if the momentum points uphill.
static bool push_momentum(const solve *s, catalyst *c) {
  const double *x = c->next.x, *y = c->subproblem.center;
  double descent = 0;
  for (size_t j = 0; j < s->n; j++) {
    descent += (x[j] - y[j]) * (x[j] - s->answer->x[j]);
    c->v[j] += c->kappa_a * (x[j] - y[j]);
  }
  c->A += c->kappa_a / c->kappa;
  return descent > 0;
}

// Makes `next` the answer if it is better; where rounding ties the values, if it is flatter. An
// inner solve does not leave a point whose value happened to round low, so after a tie that brought
// nothing the next one approaches anew.
static void take_if_better(solve *s, catalyst *c, double h, double stationarity) {
  double rise = c->next.value + h - s->answer->value;
  bool is_tied =
      fabs(rise) <= greater(s->answer->value_error + c->next.value_error, c->negligible_gain);
  bool is_better = is_tied ? stationarity < c->stationarity : rise < 0;
  bool keeps_momentum = is_better && c->is_step_finished && push_momentum(s, c);
  c->starts_behind = is_tied && !is_better && c->negligible_gain == 0;
  if (is_better && !is_tied)
    vector_copy(s->n, s->answer->x, c->behind);
  if (is_better) {
    certificate_take(s->proof, &c->next, h);
    c->stationarity = stationarity;
  }
  if (!keeps_momentum)
    restart_momentum(s, c);
}

static bool try_step_as_ray(solve *s, const catalyst *c) {
  vector_copy(s->n, c->next.x, s->scratch);
  vector_axpy(s->n, -1, s->answer->x, s->scratch);
  return certificate_try_ray(s->proof, s->scratch);
}

static bool finish_step(solve *s, catalyst *c) {
  const solve *inner = &c->inner.solve;
  vector_copy(s->n, inner->answer->x, c->next.x);
  if (inner->L > INFORMATIVE_L * c->kappa)
    s->L = inner->L;
  double stationarity = INFINITY;
  outcome got = certificate_evaluate(s->proof, &c->next, true);
  if (got == ENDED || (got == SUCCEEDED && measure_stationarity(s, c, &stationarity) == ENDED))
    return false;
  if (s->set.lacks_mu && try_step_as_ray(s, c))
    return false;
  if (got == SUCCEEDED)
    take_if_better(s, c, inner->answer->h, stationarity);
  else
    restart_momentum(s, c);
  adapt_kappa(c);
  c->phase = BEGINNING;
  return got == BACK_OFF || (raise_bound(s, c, inner->answer->h) && continue_proof(s, c));
}

static bool advance(solve *s, void *state) {
  catalyst *c = state;
  if (c->phase == EVALUATING)
    return finish_step(s, c);
  if (c->phase == PROVING)
    return continue_proof(s, c);
  if (c->phase == INSISTING)
    return insist(s, c);
  if (c->phase == BEGINNING)
    begin_step(s, c);
  continue_step(s, c);
  return false;
}

static const char *describe(void *state) {
  catalyst *c = state;
  snprintf(c->name, sizeof c->name, "catalyst, %s", driver_method_name(&c->inner));
  return c->name;
}

double catalyst_kappa(const catalyst *c) { return c->kappa; }

// A seeming stall is not the last word, as another κ may do better. But no step shrinks the
// allowance for concavity.
static status judge(const solve *s, void *state, bool seems_stalled) {
  catalyst *c = state;
  if (c->stationarity <= c->next.gradient_error &&
      certificate_diagnosis(s->proof).concavity > certificate_gap(s->proof) / 2)
    return STALLED;
  measures now = {certificate_gap(s->proof), c->stationarity, c->kappa};
  status verdict = stopping_verdict(&c->stopping, s, now, c->steps_at_kappa == 0 || seems_stalled);
  if (!s->set.lacks_mu || verdict == RUNAWAY)
    return verdict;
  if (verdict != RUNNING)
    c->phase = INSISTING;
  return c->has_insisted ? STALLED : RUNNING;
}

static double report_stationarity(const void *state) {
  return ((const catalyst *)state)->stationarity;
}

static void dismiss(void *state) { driver_dismiss(&((catalyst *)state)->inner); }

const method catalyst_method = {.name = "catalyst",
                                .accelerated = true,
                                .composite = true,
                                .open = open_state,
                                .start = start,
                                .advance = advance,
                                .describe = describe,
                                .judge = judge,
                                .stationarity = report_stationarity,
                                .dismiss = dismiss};
