// Each step minimizes h plus a quadratic model of f, and searches the line to that target. The
// active-set method finds it for a dense Hessian and a separable h, an interior-point method for
// cones, and semismooth Newton steps for all else.
#include "solver/proposers/proximal_newton.h"

#include "solver/proposers/active_set.h"
#include "solver/proposers/conic_path.h"
#include "solver/proposers/model_hessian.h"
#include "solver/proposers/semismooth.h"

enum {
  // Typical counts for a solve.
  STEPS = 8,
  HESSIANS = 3, // that their lazy updates add up to
  SEMISMOOTH_STEPS = 20,
  // After so many the step is lost in rounding, or the model is.
  MOST_FAILURES = 20,
  MOST_ROUNDS = 30,
  MOST_PATH_STEPS = 50,
  // Up to this many dense matrices are needed. They may take 64 MB, or a multiple of f's own size.
  SQUARES = 7,
  SQUARES_ANYWAY = 8 << 20,
  SQUARES_PER_DATA = 4
};

// A target will do once what is left to gain is this share of what it gains.
static const double FORCING = 0.25;

// Backtracking takes the minimum of a parabola within these limits.
static const double LEAST_CUT = 0.01, MOST_CUT = 0.5;

// The damping falls by this factor after a whole step and rises after a cut one, up to 1.
static const double DAMPING_FACTOR = 8, LEAST_DAMPING = 1e-4;

typedef struct proximal_newton {
  proposer base;
  model_hessian hessian;
  prox_derivative blocks;
  newton_system system;
  enum { ON_FACES, ON_PATH, IN_ROUNDS } best_way, way;
  active_set faces;
  conic_path path;
  semismooth rounds;
  enum { MODELLING, MINIMIZING, SEARCHING } phase;
  bool is_fresh;
  double *target, *l1, *step, *product;
  double target_h, damping;
  double t, predicted; // the share of the way to try, and F's change for all of it, by f's tangent
  size_t failures;     // rounds without a target, or trials without a gain
} proximal_newton;

static void begin(proposer *self, solve *s, position *at) {
  (void)at;
  proximal_newton *q = (proximal_newton *)self;
  model_hessian_begin(&q->hessian, s);
  q->phase = MODELLING;
  q->way = q->best_way;
  q->is_fresh = true;
  q->damping = LEAST_DAMPING;
}

static double least_curvature(const solve *s) { return greater(s->set.mu, DBL_MIN); }

static void begin_on_faces(proximal_newton *q, solve *s, position *at) {
  vector_copy(s->n, at->here.x, q->target);
  dense_problem problem = {q->hessian.H.values,      s->n,     0, least_curvature(s),
                           proposer_h(s, at, q->l1), q->target};
  active_set_begin(&q->faces, problem, at->here.gradient, q->is_fresh || !q->hessian.is_constant);
}

// The rounds take over where there is no path, or it has run into rounding.
static void leave_path(proximal_newton *q) {
  q->way = IN_ROUNDS;
  q->is_fresh = true;
  q->phase = MODELLING;
}

static void make_model(proximal_newton *q, solve *s, position *at) {
  if (!model_hessian_advance(&q->hessian, s, &at->here, q->damping, &at->budget))
    return;
  bool needs_path = q->way == ON_PATH && (q->is_fresh || !q->hessian.is_constant);
  if (needs_path &&
      !conic_path_begin(&q->path, &q->blocks, &at->here, least_curvature(s), &at->budget))
    leave_path(q);
  if (q->way == ON_FACES)
    begin_on_faces(q, s, at);
  else if (q->way == IN_ROUNDS)
    semismooth_begin(&q->rounds, s, &at->here, q->is_fresh, &at->budget);
  q->is_fresh = false;
  q->failures = 0;
  q->phase = MINIMIZING;
}

static void begin_search(proximal_newton *q, const solve *s, const position *at) {
  q->predicted = q->target_h - at->h;
  for (size_t j = 0; j < s->n; j++)
    q->predicted += at->here.gradient[j] * (q->target[j] - at->here.x[j]);
  q->t = 1;
  q->failures = 0;
  q->phase = SEARCHING;
}

// Returns how much of a change in F may be rounding, that of a projection included.
static double blur(const solve *s, const position *at) {
  double sensitivity = fabs(at->h);
  for (size_t j = 0; j < s->n; j++)
    sensitivity += fabs(at->here.gradient[j] * at->here.x[j]);
  return 2 * solve_noise(s, &at->here) + assumed_error(s->n) * sensitivity;
}

static outcome minimize_on_faces(proximal_newton *q, solve *s, position *at) {
  if (!active_set_advance(&q->faces, &at->budget))
    return SUCCEEDED;
  outcome got = solve_evaluate_h(s, q->target, &q->target_h);
  begin_search(q, s, at);
  return got;
}

// Returns how far the model falls from here to the target, and sets H times that step.
static double model_gain(proximal_newton *q, const solve *s, position *at) {
  for (size_t j = 0; j < s->n; j++)
    q->step[j] = q->target[j] - at->here.x[j];
  newton_system_multiply(&q->system, q->step, q->product, &at->budget);
  return at->h - q->target_h - vector_dot(s->n, at->here.gradient, q->step) -
         vector_dot(s->n, q->product, q->step) / 2;
}

static outcome minimize_on_path(proximal_newton *q, solve *s, position *at) {
  if (!conic_path_advance(&q->path, least_curvature(s), &at->budget))
    return SUCCEEDED;
  double left = q->path.gap;
  if (!(left > blur(s, at)) || q->path.steps > MOST_PATH_STEPS) {
    leave_path(q);
    return SUCCEEDED;
  }
  at->budget -= q->blocks.prox_work;
  outcome got = solve_prox(s, q->path.x, 1, q->target, &q->target_h);
  if (got != SUCCEEDED)
    return got;
  double gain = model_gain(q, s, at);
  if (left <= FORCING * gain || (left <= solve_tolerance(s) && gain >= 0))
    begin_search(q, s, at);
  return SUCCEEDED;
}

static outcome minimize_in_rounds(proximal_newton *q, solve *s, position *at) {
  outcome got = semismooth_advance(&q->rounds, s, &at->budget);
  if (got != SUCCEEDED || q->rounds.phase != ROUND_OVER)
    return got;
  vector_copy(s->n, q->rounds.u, q->target);
  q->target_h = q->rounds.h;
  double left = 0, gain = model_gain(q, s, at);
  for (size_t j = 0; j < s->n; j++) {
    double residual = at->here.gradient[j] + q->product[j] + q->rounds.multiplier[j];
    left += residual * residual / q->rounds.diagonal[j] / 2;
  }
  if (!(left <= FORCING * gain || fabs(gain) <= blur(s, at)))
    return ++q->failures < MOST_ROUNDS ? SUCCEEDED : BACK_OFF;
  begin_search(q, s, at);
  return SUCCEEDED;
}

// A whole step keeps the target's exact zeros and bounds.
static outcome try_share(const proximal_newton *q, solve *s, position *at, double *h) {
  *h = q->target_h;
  outcome got = SUCCEEDED;
  if (q->t == 1) {
    vector_copy(s->n, q->target, at->trial.x);
  } else {
    vector_between(s->n, at->here.x, q->target, q->t, at->trial.x);
    got = solve_evaluate_h(s, at->trial.x, h);
  }
  at->budget -= at->pass;
  if (got == SUCCEEDED)
    got = solve_evaluate(s, &at->trial, true);
  if (got != SUCCEEDED)
    return got;
  solve_offer(s, &at->trial, *h);
  return learn_from(s, at, &at->trial);
}

static outcome search(proximal_newton *q, solve *s, position *at) {
  double h = 0;
  outcome got = try_share(q, s, at, &h);
  if (got == ENDED)
    return ENDED;
  double change = got == SUCCEEDED ? at->trial.value - at->here.value + (h - at->h) : INFINITY;
  if (got == SUCCEEDED)
    model_hessian_learn(&q->hessian, s, &at->here, &at->trial, &at->budget);
  if (!(change <= ARMIJO * q->t * q->predicted + blur(s, at))) {
    double share = -q->t * q->predicted / (2 * (change - q->t * q->predicted));
    q->t *= got == SUCCEEDED && share > 0 ? clamp(share, LEAST_CUT, MOST_CUT) : MOST_CUT;
    return ++q->failures < MOST_FAILURES ? SUCCEEDED : BACK_OFF;
  }
  point_swap(&at->here, &at->trial);
  at->h = h;
  double factor = q->t == 1 ? 1 / DAMPING_FACTOR : DAMPING_FACTOR / q->t;
  q->damping = clamp(q->damping * factor, LEAST_DAMPING, 1);
  q->phase = MODELLING;
  return SUCCEEDED;
}

// An iteration ends with an evaluation, if not before; one that would overrun waits for the next.
static outcome advance(proposer *self, solve *s, position *at) {
  proximal_newton *q = (proximal_newton *)self;
  outcome got = SUCCEEDED;
  for (bool is_first = true; got == SUCCEEDED && at->budget > 0; is_first = false) {
    if (q->phase == SEARCHING)
      return is_first || at->budget >= at->pass ? search(q, s, at) : SUCCEEDED;
    if (q->phase == MODELLING)
      make_model(q, s, at);
    else if (q->way == ON_FACES)
      got = minimize_on_faces(q, s, at);
    else
      got = (q->way == ON_PATH ? minimize_on_path : minimize_in_rounds)(q, s, at);
  }
  return got;
}

static double gram_matrices_work(const solve *s) {
  structure form = oracle_structure(s->f);
  double work = 0;
  for (size_t k = 0; k < term_count(&form); k++) {
    const data_term *rows = term_structure(&form, k).rows;
    work +=
        rows ? (rows->is_quadratic ? 1 : HESSIANS) * gram_work(&rows->data->A, rows->pass->classes)
             : 0;
  }
  return work;
}

// Returns true if there is room for so many matrices of that many entries.
static bool has_room(const solve *s, size_t count, double entries) {
  return (double)count * entries <=
         greater(SQUARES_ANYWAY, SQUARES_PER_DATA * (double)s->objective->work);
}

static void init_minimizers(proximal_newton *q, const solve *s, const sparse_analysis *analysis,
                            allocator *memory) {
  if (q->best_way == ON_FACES) {
    q->l1 = allocate_doubles(memory, s->entry_errors ? s->n : 0);
    active_set_init(&q->faces, s->n, memory);
    return;
  }
  q->step = allocate_doubles(memory, s->n);
  q->product = allocate_doubles(memory, s->n);
  newton_system_init(&q->system, &q->hessian.H, analysis, memory);
  semismooth_init(&q->rounds, &q->system, &q->blocks, memory);
  if (q->best_way == ON_PATH)
    conic_path_init(&q->path, &q->system, memory);
}

proposer *proximal_newton_open(solve *s, double pass, double most_work, double *work,
                               allocator *memory) {
  prox_derivative blocks;
  if (!prox_derivative_init(&blocks, s, memory) || !has_room(s, SQUARES, blocks.entries))
    return NULL;
  double n = (double)s->n, factoring = factoring_work(s->n);
  matrix pattern;
  const sparse_analysis *analysis = NULL;
  if (factoring > pass && blocks.widest < s->n && sparse_pattern(&pattern, s, &blocks, memory))
    analysis =
        sparse_analyse(&pattern, lesser(factoring, most_work / SEMISMOOTH_STEPS), memory, memory);
  bool has_faces = !analysis && (!s->h || s->h->separate);
  factoring = analysis ? analysis->factoring_work : factoring;
  *work = gram_matrices_work(s) + STEPS * pass +
          (has_faces ? STEPS * factoring : SEMISMOOTH_STEPS * (factoring + blocks.work));
  structure form = oracle_structure(s->f);
  if (*work > most_work || !(analysis || has_room(s, SQUARES + term_count(&form) - 1, n * n)))
    return NULL;
  proximal_newton *q = allocate_zeros(memory, 1, sizeof *q);
  if (!q)
    return NULL;
  q->base = (proposer){.name = "proximal Newton", .begin = begin, .advance = advance};
  q->blocks = blocks;
  q->best_way = has_faces ? ON_FACES : has_cones(&blocks) ? ON_PATH : IN_ROUNDS;
  q->target = allocate_doubles(memory, s->n);
  model_hessian_init(&q->hessian, s, analysis ? &pattern : NULL, memory);
  init_minimizers(q, s, analysis, memory);
  return &q->base;
}
