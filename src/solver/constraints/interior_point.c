// Mehrotra's predictor–corrector interior-point method (1992), for a quadratic f and a box, whose
// bounds count as rows m to m + n − 1. It takes a few dozen factorizations however many rows change
// sides, but cannot use a good start.
//
// A proximal term on the multipliers (Friedlander and Orban 2012) caps each row's weight in the
// Newton system, so equations and dependent rows need nothing special.
#include "solver/constraints/condensed_kkt.h"
#include "solver/constraints/route.h"
#include "solver/proposers/separable.h"

#include <stdio.h>

// That cap, as a multiple of f's curvature across the row. It starts at all that doubles allow,
// and falls when a factorization fails.
static const double STIFFEST = 1e16, SOFTENING = 10, SOFTEST = 1e6;

// The Woodbury formula loses as many digits as a long row's weight has.
static const double STIFFEST_LONG = 1e12;

// Slacks and multipliers start at a multiple of the start's distance from feasible and from
// stationary. Too far out, multipliers that are not unique stay so large that their rounding costs
// the certificate. Too near, the steps jam; then it starts again further out.
static const double FIRST_MARGIN = 10, MARGIN_RISE = 100, LAST_MARGIN = 1e7;

// The steps have jammed after so many in a row that go less than this share of the way.
static const double SHORT_STEP = 0.1;
enum { JAMMED = 4 };

// A step goes this share of the way to where a slack or a multiplier would be 0.
static const double TO_BOUNDARY = 0.995;

// Below this share of the tolerance, the complementarity is not what keeps a certificate away.
static const double NEGLIGIBLE = 1e-6;

enum { PATIENCE = 150 }; // neither the gap nor the violation need fall while steps are short

// sign·(aᵀx − limit) + slack = 0, with the slack and the multiplier above 0. An equation has no
// slack, and a multiplier of either sign.
typedef struct side {
  size_t row;
  double sign, limit;
  bool is_equation;
  double slack, multiplier, slack_step, multiplier_step;
  double residual, weight;
  double aim; // the change in slack·multiplier that the step is to make
} side;

typedef struct interior_point {
  route base;
  condensed_kkt *system;
  separable box;
  size_t m, n;
  side *sides;
  size_t count, inequalities;
  double *x, *residual, *direction; // the residual is the Lagrangian's gradient
  double *by_row;                   // m + n numbers
  double stiffest, margin;
  size_t short_steps;
  enum { PREPARING, LINEARIZING, FACTORING, PREDICTING, CORRECTING } phase;
} interior_point;

static void begin(route *self, solve *s, proposal *p) {
  interior_point *a = (interior_point *)self;
  a->box = separable_or_none(s->h);
  vector_copy(a->n, p->at.x, a->x);
  a->stiffest = STIFFEST;
  a->margin = FIRST_MARGIN;
  a->phase = PREPARING;
}

static void list_sides(interior_point *a) {
  const constraints *c = a->system->rows;
  a->count = a->inequalities = 0;
  for (size_t i = 0; i < a->m + a->n; i++) {
    if (i < a->m && c->lengths[i] == 0)
      continue;
    double low = i < a->m ? c->low[i] : coordinate(a->box.low, i - a->m);
    double high = i < a->m ? c->high[i] : coordinate(a->box.high, i - a->m);
    if (high < INFINITY)
      a->sides[a->count++] = (side){.row = i, .sign = 1, .limit = high, .is_equation = low == high};
    if (low > -INFINITY && low < high)
      a->sides[a->count++] = (side){.row = i, .sign = -1, .limit = low};
  }
  for (size_t k = 0; k < a->count; k++)
    a->inequalities += !a->sides[k].is_equation;
}

static double miss_of(const side *e, const double *values) {
  return e->sign * (values[e->row] - e->limit);
}

// Starts on the central path's scale: every product of a slack and its multiplier is the same.
static void choose_start(interior_point *a, const point *from) {
  const double *curvatures = a->system->curvatures;
  double reach = sqrt(DBL_MIN);
  list_sides(a);
  condensed_kkt_rows(a->system, a->x, a->by_row);
  for (size_t j = 0; j < a->n; j++)
    reach = greater(reach, fabs(from->gradient[j]) / sqrt(curvatures[a->m + j]));
  for (side *e = a->sides; e < a->sides + a->count; e++) {
    double miss = miss_of(e, a->by_row);
    reach = greater(reach, (e->is_equation ? fabs(miss) : miss) * sqrt(curvatures[e->row]));
  }
  reach *= a->margin;
  a->short_steps = 0;
  for (side *e = a->sides; e < a->sides + a->count; e++)
    if (!e->is_equation) {
      e->slack = greater(-miss_of(e, a->by_row), reach / sqrt(curvatures[e->row]));
      e->multiplier = reach / e->slack * reach;
    }
}

static void linearize(interior_point *a, const solve *s, const point *near) {
  condensed_kkt *K = a->system;
  hessian_gradient(K->H, near, a->x, a->direction, a->residual);
  condensed_kkt_rows(K, a->x, a->by_row);
  vector_fill(a->m + a->n, 0, K->weights);
  for (side *e = a->sides; e < a->sides + a->count; e++) {
    double give = e->is_equation ? 0 : e->slack / e->multiplier;
    e->residual = miss_of(e, a->by_row) + e->slack;
    double stiffest =
        condensed_kkt_leaves_out(K, e->row) ? lesser(a->stiffest, STIFFEST_LONG) : a->stiffest;
    e->weight = 1 / (give + 1 / (stiffest * K->curvatures[e->row]));
    K->weights[e->row] += e->weight;
  }
  vector_fill(a->m + a->n, 0, a->by_row);
  for (side *e = a->sides; e < a->sides + a->count; e++)
    a->by_row[e->row] += e->sign * e->multiplier;
  condensed_kkt_add_rows(K, a->by_row, a->residual);
  condensed_kkt_begin(K, s->set.mu);
}

// Returns the step of the side's multiplier when its row changes by so much.
static double response(const side *e, double change) {
  return e->weight *
         (e->sign * change + e->residual + (e->is_equation ? 0 : e->aim / e->multiplier));
}

// Solves the Newton equations for the sides' aims. Returns the longest step that stays interior.
static double find_direction(interior_point *a) {
  vector_fill(a->m + a->n, 0, a->by_row);
  for (side *e = a->sides; e < a->sides + a->count; e++)
    a->by_row[e->row] += e->sign * response(e, 0);
  vector_copy(a->n, a->residual, a->direction);
  condensed_kkt_add_rows(a->system, a->by_row, a->direction);
  vector_scale(a->n, -1, a->direction);
  condensed_kkt_solve(a->system, a->direction);
  condensed_kkt_rows(a->system, a->direction, a->by_row);
  double fastest = 0;
  for (side *e = a->sides; e < a->sides + a->count; e++) {
    e->multiplier_step = response(e, a->by_row[e->row]);
    if (e->is_equation)
      continue;
    e->slack_step = (e->aim - e->slack * e->multiplier_step) / e->multiplier;
    fastest =
        greater(fastest, greater(-e->slack_step / e->slack, -e->multiplier_step / e->multiplier));
  }
  return 1 / fastest;
}

static double complementarity(const interior_point *a, double t) {
  double sum = 0;
  for (const side *e = a->sides; e < a->sides + a->count; e++)
    sum += (e->slack + t * e->slack_step) * (e->multiplier + t * e->multiplier_step);
  return sum;
}

// The better a step straight at the solution does, the less the corrector centres.
static void predict(interior_point *a) {
  for (side *e = a->sides; e < a->sides + a->count; e++)
    e->aim = -e->slack * e->multiplier;
  double t = lesser(1, find_direction(a)), now = complementarity(a, 0);
  if (a->inequalities == 0)
    return;
  double left = complementarity(a, t) / now;
  double target = left * left * left * now / (double)a->inequalities;
  for (side *e = a->sides; e < a->sides + a->count; e++)
    e->aim += target - t * e->slack_step * e->multiplier_step;
}

// A row that is further from its limit than its multiplier could push it is proposed as slack.
static void correct(interior_point *a, proposal *p) {
  double t = lesser(1, TO_BOUNDARY * find_direction(a));
  a->short_steps = t < SHORT_STEP ? a->short_steps + 1 : 0;
  vector_axpy(a->n, t, a->direction, a->x);
  for (size_t j = 0; j < a->n; j++)
    p->at.x[j] = clamp(a->x[j], coordinate(a->box.low, j), coordinate(a->box.high, j));
  vector_fill(a->m, 0, p->y);
  vector_fill(a->m, 0, p->evidence.y);
  for (side *e = a->sides; e < a->sides + a->count; e++) {
    e->slack += t * e->slack_step;
    e->multiplier += t * e->multiplier_step;
    if (e->row < a->m && fabs(e->multiplier) > e->slack * a->system->curvatures[e->row]) {
      p->y[e->row] += e->sign * e->multiplier;
      p->evidence.y[e->row] += e->sign * e->multiplier_step;
    }
  }
}

static void factor(interior_point *a, double *budget) {
  if (!condensed_kkt_continue(a->system, budget))
    return;
  bool softens = a->system->factor.has_failed && a->stiffest > SOFTEST;
  a->stiffest /= softens ? SOFTENING : 1;
  a->phase = softens ? LINEARIZING : PREDICTING;
}

static bool is_spent(const interior_point *a, const solve *s) {
  double floor = greater(NEGLIGIBLE * solve_tolerance(s), ROUNDOFF * s->value_error);
  return a->inequalities > 0 && !(complementarity(a, 0) > floor);
}

static progress advance(route *self, solve *s, proposal *p) {
  interior_point *a = (interior_point *)self;
  double budget = condensed_kkt_slice(a->system);
  switch (a->phase) {
  case PREPARING:
    if (!condensed_kkt_prepare(a->system, s, &budget))
      return ITERATED;
    choose_start(a, &p->at);
    a->phase = LINEARIZING;
    return ITERATED;
  case LINEARIZING:
    if (is_spent(a, s))
      return EXHAUSTED;
    if (a->short_steps >= JAMMED && a->margin < LAST_MARGIN) {
      a->margin *= MARGIN_RISE;
      choose_start(a, &p->at);
    }
    linearize(a, s, &p->at);
    a->phase = FACTORING;
    return ITERATED;
  case FACTORING:
    factor(a, &budget);
    return ITERATED;
  case PREDICTING:
    predict(a);
    a->phase = CORRECTING;
    return ITERATED;
  default:
    correct(a, p);
    a->phase = LINEARIZING;
    return SUSPECTED;
  }
}

static void describe(const route *self, char *name, size_t size) {
  (void)self;
  snprintf(name, size, "auto (interior point)");
}

route *interior_point_open(solve *s, condensed_kkt *system, allocator *memory) {
  interior_point *a = allocate(memory, 1, sizeof *a);
  if (!a)
    return NULL;
  *a = (interior_point){.base = {PATIENCE, begin, advance, describe, NULL},
                        .system = system,
                        .m = system->rows->A.rows,
                        .n = s->n};
  a->sides = allocate(memory, 2 * (a->m + (s->h ? a->n : 0)), sizeof *a->sides);
  a->x = allocate_doubles(memory, a->n);
  a->residual = allocate_doubles(memory, a->n);
  a->direction = allocate_doubles(memory, a->n);
  a->by_row = allocate_doubles(memory, a->m + a->n);
  return &a->base;
}
