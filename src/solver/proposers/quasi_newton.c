// L-BFGS. With an h it is PANOC (Stella and others, 2017): it drives the residual L·(y − y⁺) to
// zero instead of the gradient, and judges points by the model's value at y⁺.
#include "solver/proposers/proposer.h"
#include "solver/proposers/secants.h"
#include "solver/step.h"

// Only a y⁺ is sure to be feasible, and as sparse as h wants, so only those become the answer.
enum { STEPS_PER_ANSWER = 20, MOST_RETREATS = 10 };

typedef struct envelope {
  double merit;
  double *plus, *residual; // without an h these are the point's own x and gradient
} envelope;

typedef struct quasi_newton {
  proposer base;
  secants memory;
  envelope here, trial;
  double *direction;
  double L, t; // t is the share of the direction to try; 0 before a direction is chosen
  size_t failures, since_answer;
} quasi_newton;

static bool measure(const quasi_newton *q, solve *s, const point *p, envelope *e) {
  if (!s->h) {
    *e = (envelope){p->value, p->x, p->gradient};
    return true;
  }
  prox_step step;
  if (!solve_step(s, p, q->L, e->plus, &step))
    return false;
  for (size_t j = 0; j < s->n; j++)
    e->residual[j] = q->L * (p->x[j] - e->plus[j]);
  e->merit = step.model + step.h;
  return true;
}

// Takes a new L. With an h that changes the residual, so what was learned of it goes.
static void set_L(quasi_newton *q, solve *s, position *at, double L) {
  q->L = L;
  q->t = 0;
  q->failures = 0;
  secants_forget(&q->memory);
  if (!measure(q, s, &at->here, &q->here))
    q->L = INFINITY;
}

static void begin(proposer *self, solve *s, position *at) {
  quasi_newton *q = (quasi_newton *)self;
  double size = greater(1, vector_norm(s->n, at->here.x)); // a first step of about this length
  q->since_answer = 0;
  set_L(q, s, at, greater(s->L, vector_norm(s->n, at->here.gradient) / size));
}

// Returns ‖Δg‖²/⟨Δg, Δx⟩ between the two points, which no valid L is below; 0 if it is blurred.
static double secant_L(const solve *s, const position *at) {
  const point *a = &at->here, *b = &at->trial;
  double squares = 0, bend = 0;
#pragma omp simd reduction(+ : squares, bend)
  for (size_t j = 0; j < s->n; j++) {
    double change = b->gradient[j] - a->gradient[j];
    squares += change * change;
    bend += change * (b->x[j] - a->x[j]);
  }
  double noise = solve_gradient_noise(s, b, s->L);
  return bend > 0 && squares > noise * noise ? squares / bend : 0;
}

static void move(quasi_newton *q, position *at) {
  secants_add(&q->memory, at->here.x, at->trial.x, q->here.residual, q->trial.residual);
  point_swap(&at->here, &at->trial);
  envelope kept = q->here;
  q->here = q->trial;
  q->trial = kept;
  q->t = 0;
  q->failures = 0;
}

// Steps to y⁺, which tests L and gives an answer.
static void take_plain_step(quasi_newton *q, solve *s, position *at) {
  short_step taken;
  if (!step_try(s, &at->here, q->L, &at->trial, true, &taken)) {
    double wanted = taken.needed > 0 ? 1.2 * taken.needed : 8 * q->L;
    if (s->status == RUNNING)
      set_L(q, s, at, clamp(wanted, 2 * q->L, 1e3 * q->L));
    return;
  }
  solve_offer(s, &at->trial, taken.step.h);
  step_bound(s, &taken, true);
  bound_mix_best(&s->bound, &s->fresh);
  q->since_answer = 0;
  s->L = greater(s->L, secant_L(s, at));
  if (learn_from(s, &at->trial) && measure(q, s, &at->trial, &q->trial))
    move(q, at);
}

static bool is_plain_step_due(const quasi_newton *q, const solve *s) {
  if (!s->h)
    return false;
  if (q->t > 0)
    return q->failures > MOST_RETREATS;
  double likely_gap = q->here.merit - bound_floor(&s->bound);
  return q->memory.count == 0 || q->since_answer >= STEPS_PER_ANSWER ||
         (q->since_answer > 0 && likely_gap < 0.9 * solve_tolerance(s)) ||
         (q->since_answer > 2 && likely_gap < 0.2 * solve_raw_gap(s));
}

// Returns the next share to try after a failure; without an h, from a parabola.
static double shorter(const quasi_newton *q, const solve *s, double slope) {
  double rise = q->trial.merit - q->here.merit - q->t * slope;
  double share = s->h ? 0.3 : -q->t * slope / (2 * rise);
  return q->t * (share > 0.01 ? lesser(share, 0.5) : 0.01);
}

// Where rounding hides the change in merit, a flatter slope counts as progress instead.
static bool is_progress(const quasi_newton *q, const solve *s, const position *at, double slope) {
  double gain = q->here.merit - q->trial.merit;
  double noise = solve_noise(s, &at->here) + solve_noise(s, &at->trial);
  if (fabs(gain) > noise)
    return gain >= -1e-4 * q->t * slope;
  return vector_dot(s->n, q->trial.residual, q->direction) <= -0.9 * slope;
}

static void try_direction(quasi_newton *q, solve *s, position *at) {
  if (q->t == 0) {
    secants_direction(&q->memory, q->here.residual, 1 / q->L, q->direction);
    q->t = 1;
  }
  const double *x = at->here.x, *plus = q->here.plus;
  for (size_t j = 0; j < s->n; j++)
    at->trial.x[j] = plus[j] + q->t * (x[j] - plus[j] + q->direction[j]);
  double slope = vector_dot(s->n, q->here.residual, q->direction);
  bool finite = solve_evaluate(s, &at->trial, true) && learn_from(s, &at->trial) &&
                measure(q, s, &at->trial, &q->trial);
  if (s->status != RUNNING)
    return;
  if (finite && !s->h)
    solve_offer(s, &at->trial, 0);
  q->since_answer++;
  double needed = finite ? secant_L(s, at) : 0;
  if (s->h && needed > q->L) {
    set_L(q, s, at, lesser(1e3 * q->L, 1.5 * needed));
  } else if (finite && is_progress(q, s, at, slope)) {
    s->L = greater(s->L, needed);
    move(q, at);
  } else {
    q->t = finite ? shorter(q, s, slope) : q->t / 4;
    q->failures++;
  }
}

static bool advance(proposer *self, solve *s, position *at) {
  quasi_newton *q = (quasi_newton *)self;
  if (q->L > 1e300 || q->failures > 20)
    return false;
  if (is_plain_step_due(q, s))
    take_plain_step(q, s, at);
  else
    try_direction(q, s, at);
  return true;
}

proposer *quasi_newton_open(solve *s, allocator *memory) {
  quasi_newton *q = allocate_zeros(memory, 1, sizeof *q);
  if (!q)
    return NULL;
  q->base = (proposer){"L-BFGS", begin, advance};
  // A pair costs 4n operations a step, which should stay small beside an evaluation.
  size_t work = s->objective->work;
  secants_init(&q->memory, s->n, work > 0 ? min_size(30, 6 + work / s->n / 4) : 30, memory);
  q->direction = allocate_doubles(memory, s->n);
  if (s->h) {
    q->here = (envelope){0, allocate_doubles(memory, s->n), allocate_doubles(memory, s->n)};
    q->trial = (envelope){0, allocate_doubles(memory, s->n), allocate_doubles(memory, s->n)};
  }
  return &q->base;
}
