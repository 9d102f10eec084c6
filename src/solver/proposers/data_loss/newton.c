#include "solver/proposers/data_loss/newton.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "solver/proposers/data_loss/continuation.h"
#include "solver/proposers/data_loss/forecast.h"
#include "solver/proposers/data_loss/margins.h"
#include "solver/proposers/data_loss/optimality.h"
#include "solver/proposers/step_length.h"

#include <string.h>

enum {
  PASSES_PER_ANSWER = 16,        // of work, so that the evaluations add little;
  PASSES_PER_LATER_ANSWER = 48,  // for a direct model, of which the plan needs to see less
  CLASS_WORK = 16 * SPARSE_WORK, // for each margin, in a step by columns with several classes
  MOST_WOLFE_TRIALS = 60         // in a line search; each cuts the bracket by a tenth or more
};

// Until the line search has a bracket, a trial goes at most this many times as far as the last.
static const double LONGEST_EXTENSION = 4;

// F has a kink if the tangents cross so far from the bracket's middle. There the slope may never be
// flat, and this share of all that can be gained will do.
static const double KINKED = 0.15, NEAR_LEAST = 0.7;

// A step near the end should contract the KKT violation by this much. If it does, and gains less
// than this share of the loss, it has hardly changed the curvatures.
static const double GOOD_CONTRACTION = 0.1, SETTLING_GAIN = 1e-5;

// The model is minimized until its KKT violation has shrunk by a forcing term (Eisenstat and Walker
// 1996): this power of the last step's contraction, but no looser than the second number.
static const double FORCING_ORDER = 1.5, LOOSEST_FORCING = 0.2;

// An exact model needs no forcing, but for this much on a working set that is likely to grow, or
// while the gap is too wide to tell what would be enough.
static const double ROUGH_FORCING = 0.01;

// The intercepts' error may take this share of what the gap and the gradient are allowed.
static const double LEEWAY_SHARE = 0.1;

// The damping rises after a step that is shorter than this.
static const double DAMPED_STEP = 0.3;

// A solve whose first step contracts this well is regular enough for the next to resemble it.
static const double FORESEEABLE = 0.5;

struct newton {
  subproblem problem;
  margins line;
  model *minimizer;
  enum { LOADING, MODELLING, SEARCHING, DIFFERENTIATING, ANSWERING, LEAPING } phase;
  double *direction, *gradient, *l1, *room;
  double *means;        // of each class's margins
  double loss;          // the data term at x
  double answered_loss; // by f itself; NaN unless the curvatures still hold there
  double t;             // the next trial
  bracket search;
  double low_change, high_change; // in F, at its ends
  double predicted;               // the change in F for a whole step, by the tangent of f
  size_t trials;
  optimality now;
  double last_gain;
  double contraction; // of the KKT violation, by the last step
  double aim;         // the share of the tolerance that the estimated gap must meet
  double first_kkt;   // at the last answer,
  double work, gain;  // and since then, the work and the fall in F
  double raised;      // the factor on the ℓ₁ penalty, if above 1
  double passes_per_answer;
  size_t steps;      // in this turn
  bool is_by_rows;   // the products with A go by rows, and not by the working set's columns
  bool has_gradient; // it comes with the first trial, as the last step was a whole one
  bool has_answered;
  continuation continuation;
  forecast ahead;
};

typedef struct newton_proposer {
  proposer base;
  newton *arrays;
  model *minimizer;
} newton_proposer;

static double aimed_gap(const newton *w) { return w->aim * solve_tolerance(w->problem.solve); }

// Returns the KKT violation below which the working set is to be chosen anew.
static double useful_kkt(const newton *w) {
  const working_set *set = &w->problem.working;
  bool is_exact = w->problem.form.rows->is_quadratic;
  double share = set->is_truncated             ? LOOSEST_FORCING
                 : set->is_growing && is_exact ? ROUGH_FORCING
                                               : 0;
  return share * w->first_kkt;
}

static double forcing_term(const newton *w) {
  if (w->problem.working.is_truncated)
    return LOOSEST_FORCING;
  if (!w->problem.form.rows->is_quadratic)
    return lesser(LOOSEST_FORCING, pow(w->contraction, FORCING_ORDER));
  if (w->minimizer->columns && w->now.enough == 0)
    return ROUGH_FORCING;
  return lesser(LOOSEST_FORCING, useful_kkt(w) / (w->now.kkt + DBL_MIN));
}

static void begin_model(newton *w) {
  subproblem *p = &w->problem;
  double wanted = greater(forcing_term(w) * w->now.kkt, lesser(w->now.enough, w->now.kkt) / 2);
  p->goal = wanted * wanted;
  vector_fill(p->form.rows->pass->width, 0, p->shift);
  w->minimizer->begin(w->minimizer, p);
  w->phase = MODELLING;
}

// The work of a pass without its products.
static double loss_work(const newton *w) {
  const row_pass *pass = w->line.rows->pass;
  return LOSS_WORK * (double)(pass->A->rows * pass->width) / (double)pass->threads->size;
}

// Returns f without its ridge, or NaN where that has a centre.
static double loss_at(const subproblem *p, const point *at) {
  double squares = vector_dot(p->solve->n, at->x, at->x);
  return p->form.center ? NAN : at->value - p->form.ridge / 2 * squares;
}

// Continuation: beside a penalty far below the slopes that it has left out, a set that is large
// enough to fit the targets would use all that it has, only for most of that to leave again.
static void raise_penalty(newton *w) {
  subproblem *p = &w->problem;
  const data_term *rows = p->form.rows;
  w->raised = lesser(w->raised, p->working.steepest_left_out) / 2;
  bool can_fit = rows->is_quadratic && 2 * p->working.count >= rows->data->A.rows;
  if (w->raised > 1 && can_fit && certificate_entry_errors(p->solve->proof))
    raise_l1(p, w->raised, w->l1);
}

// Columns serve one class at a time, so with several the margins must be taken apart for them.
static bool are_rows_cheaper(const subproblem *p) {
  const row_pass *pass = p->form.rows->pass;
  double count = (double)(pass->A->rows * pass->classes);
  return pass->classes > 1 && row_pass_work(pass) < CLASS_WORK * count;
}

// Takes over at->here.
static void load(newton *w, solve *s, position *at) {
  subproblem *p = &w->problem;
  data_term *rows = p->form.rows;
  vector_copy(s->n, at->here.x, p->x);
  vector_copy(s->n, at->here.x, p->target);
  vector_copy(s->n, at->here.gradient, p->g);
  margins_start(&w->line, &at->here);
  for (size_t k = 0, cols = rows->data->A.cols; k < s->objective->intercepts; k++)
    w->means[k] = w->line.offset[k] + vector_dot(cols, rows->data->means, p->x + k * cols);
  p->form = s->f->describe(s->f);
  double loss = loss_at(p, &at->here);
  p->is_settled = fabs(loss - w->answered_loss) <= solve_noise(s, &at->here);
  if (p->is_settled) {
    vector_fill(rows->pass->width, 0, p->g_b);
  } else {
    margins_evaluate(&w->line, 0, NULL, NULL);
    loss = w->line.sums->value;
    at->budget -= loss_work(w);
  }
  w->loss = loss;
  w->answered_loss = NAN;
  p->h = proposer_h(s, at, w->l1);
  continuation_apply(&w->continuation, p, w->l1);
  if (w->minimizer->columns)
    working_set_choose(&p->working, s->n, &p->h, rows->data, p->x, p->g);
  else
    working_set_take_all(&p->working, s->n);
  raise_penalty(w);
  w->is_by_rows = !w->minimizer->columns || are_rows_cheaper(p);
  vector_fill(w->is_by_rows && p->working.members ? s->n : 0, 0, w->direction);
  w->now = estimate_optimality(p, w->loss, aimed_gap(w));
  w->first_kkt = w->now.kkt;
  w->work = w->gain = 0;
  at->budget -= 8 * STREAMED_WORK * (double)s->n;
  begin_model(w);
}

static void begin(proposer *self, solve *s, position *at) {
  newton *w = ((newton_proposer *)self)->arrays;
  if (w->minimizer != ((newton_proposer *)self)->minimizer)
    w->answered_loss = NAN;
  w->minimizer = ((newton_proposer *)self)->minimizer;
  w->problem.form = s->f->describe(s->f);
  const data_term *rows = w->problem.form.rows;
  bool goes_on = w->has_answered && memcmp(w->problem.x, at->here.x, s->n * sizeof(double)) == 0;
  if (!goes_on) {
    w->line.damping = !rows->is_quadratic;
    w->answered_loss = NAN;
  }
  w->ahead.is_known &= goes_on;
  w->steps = 0;
  w->raised = INFINITY;
  w->continuation = (continuation){0};
  w->passes_per_answer = PASSES_PER_ANSWER;
  w->problem.was_rough = w->problem.was_extended = false;
  w->contraction = w->aim = 0.5;
  w->phase = LOADING;
}

// Sets the change in the ridge and h between x and x + t·d, and returns their slope on arriving
// there.
static double penalty_along(const newton *w, double t, double *change) {
  const subproblem *p = &w->problem;
  double slope = 0, sum = 0, ridge = p->form.ridge;
  for (size_t k = 0; k < p->working.count; k++) {
    size_t j = working_member(&p->working, k);
    double x = p->x[j], d = w->direction[j], l1 = coordinate(p->h.l1, j), moved = x + t * d;
    double first = ridge * x - (p->form.center ? p->form.kappa * p->form.center[j] : 0);
    sum += t * d * (first + ridge * t * d / 2) + l1 * (fabs(moved) - fabs(x));
    slope += d * (first + ridge * t * d + copysign(l1, moved != 0 ? moved : x));
  }
  *change = sum;
  return slope;
}

// Sets u = Ad, or with `is_transposed` g = Aᵀ·slopes, on the working set. The columns want one
// class at a time, so with several its numbers pass through `room`.
static void multiply_by_columns(newton *w, bool is_transposed, double *budget) {
  const subproblem *p = &w->problem;
  const row_pass *pass = p->form.rows->pass;
  const matrix *T = &w->minimizer->columns->transpose;
  double *interleaved = is_transposed ? w->line.slopes : w->line.u;
  double *room = pass->classes > 1 ? w->room : interleaved;
  if (!is_transposed && pass->classes > 1)
    vector_fill(T->cols * pass->width, 0, interleaved);
  for (size_t class = 0, k = 0; class < pass->classes; ++class) {
    if (!is_transposed)
      vector_fill(T->cols, 0, room);
    for (size_t i = 0; is_transposed && pass->classes > 1 && i < T->cols; i++)
      room[i] = interleaved[i * pass->width + class];
    for (; k < p->working.count && p->working.members[k] < (class + 1) * T->rows; k++) {
      size_t j = p->working.members[k];
      size_t column = columns_place(w->minimizer->columns, j - class * T->rows);
      if (is_transposed)
        p->g[j] = row_dot(T, column, room);
      else if (w->direction[j] != 0)
        row_axpy(T, column, w->direction[j], room);
      *budget -= row_work(T, column);
    }
    for (size_t i = 0; !is_transposed && pass->classes > 1 && i < T->cols; i++)
      interleaved[i * pass->width + class] = room[i];
  }
}

// Returns true if the target should meet the tolerance, were the last step's contraction to last.
// The evaluation that has to follow then replaces the line search and the gradient. By columns an
// exact model is solved as far as its working set is useful.
static bool is_worth_leaping(const newton *w) {
  if (w->minimizer->columns && w->problem.form.rows->is_quadratic)
    return true;
  return w->continuation.factor <= 1 && w->gain > 0 && w->t == 1 &&
         w->contraction * w->now.kkt <= w->now.enough;
}

static void begin_search(newton *w, double *budget) {
  const subproblem *p = &w->problem;
  double predicted = vector_dot(p->form.rows->pass->width, p->g_b, p->shift);
  for (size_t k = 0; k < p->working.count; k++) {
    size_t j = working_member(&p->working, k);
    w->direction[j] = p->target[j] - p->x[j];
    predicted +=
        p->g[j] * w->direction[j] + coordinate(p->h.l1, j) * (fabs(p->target[j]) - fabs(p->x[j]));
  }
  INVARIANT(!w->minimizer->columns == !p->working.members);
  margins_release(&w->line);
  if (!w->is_by_rows)
    multiply_by_columns(w, false, budget);
  w->has_gradient = w->is_by_rows && w->t == 1;
  w->search = (bracket){.high = INFINITY, .low_slope = predicted};
  w->predicted = predicted;
  w->low_change = 0;
  w->trials = 0;
  w->t = 1;
  w->phase = SEARCHING;
}

static void finish_model(newton *w, double *budget) {
  const row_pass *pass = w->line.rows->pass;
  if (w->minimizer->columns && pass->classes > 1)
    *budget -= CLASS_WORK * (double)(pass->A->rows * pass->classes);
  if (w->steps == 0 && !w->problem.form.rows->is_quadratic)
    forecast_correct(&w->ahead, &w->problem);
  if (is_worth_leaping(w))
    w->phase = LEAPING;
  else
    begin_search(w, budget);
}

// Returns the share of the bracket at which the tangents at its ends cross. It is ½ for a parabola.
static double crossing_share(const newton *w) {
  const bracket *b = &w->search;
  double mean_slope = (w->high_change - w->low_change) / (b->high - b->low);
  return (b->high_slope - mean_slope) / (b->high_slope - b->low_slope);
}

// Returns a change in F that no t goes below, once there is a bracket; or else NaN.
static double least_change(const newton *w) {
  const bracket *b = &w->search;
  return b->high == INFINITY
             ? NAN
             : w->low_change + b->low_slope * (b->high - b->low) * crossing_share(w);
}

// Returns the next t by the secant method, or where the tangents cross if F has more of a kink.
static double next_trial(const newton *w, const bracket *before) {
  const bracket *b = &w->search;
  if (b->high == INFINITY) {
    double t = w->t, rise = b->low_slope - before->low_slope;
    double root = rise > 0 ? t - (t - before->low) * b->low_slope / rise : INFINITY;
    return lesser(2 * root - t, LONGEST_EXTENSION * t); // a loss that flattens is further off
  }
  double crossing = crossing_share(w);
  double share = fabs(crossing - 0.5) < KINKED ? bracket_root_share(b) : crossing;
  return bracket_at(b, clamp(isnan(share) ? 0 : share, LEAST_CUT, 1 - LEAST_CUT));
}

static void adapt_damping(newton *w) {
  double *damping = &w->line.damping;
  if (w->t >= 1)
    *damping = *damping > LEAST_DAMPING ? *damping / DAMPING_FACTOR : 0;
  else if (w->t < DAMPED_STEP)
    *damping = clamp(*damping * DAMPING_FACTOR, LEAST_DAMPING, 1);
}

static void take_step(newton *w, double change) {
  subproblem *p = &w->problem;
  add_mean_change(p, w->t, w->ahead.mean_miss);
  add_mean_change(p, w->t, w->means);
  for (size_t k = 0; k < p->working.count; k++) {
    size_t j = working_member(&p->working, k);
    if (w->t != 1) // a whole step keeps its exact zeros and bounds
      p->target[j] = p->x[j] + w->t * w->direction[j];
    p->x[j] = p->target[j];
  }
  margins_move(&w->line);
  w->steps++;
  w->loss = w->line.sums->value;
  w->gain -= change;
  w->last_gain = -change;
  adapt_damping(w);
  w->phase = DIFFERENTIATING;
}

// With an h the line ends at the target, which is taken if it is any good, as it is the sparser.
static outcome search(newton *w, position *at) {
  const subproblem *p = &w->problem;
  const bracket *b = &w->search;
  bool is_first = w->trials++ == 0, by_rows = is_first && w->is_by_rows;
  w->has_gradient &= is_first;
  margins_evaluate(&w->line, w->t, by_rows ? w->direction : NULL,
                   w->has_gradient ? w->gradient : NULL);
  at->budget -= w->has_gradient ? at->pass : by_rows ? at->pass / 2 : loss_work(w);
  double change = 0, slope = w->line.sums->slope + penalty_along(w, w->t, &change);
  change += w->line.sums->value - w->loss;
  double noise = 2 * solve_noise(p->solve, &at->here);
  bool is_lower = change <= ARMIJO * w->t * w->predicted + noise;
  bool is_flat = fabs(slope) <= STRONG_WOLFE * -w->predicted || -w->predicted <= noise;
  bool is_at_end = p->solve->h && is_first && (slope < 0 || change <= STRONG_WOLFE * w->predicted);
  bool is_narrow = b->low > (1 - LEAST_CUT) * b->high || w->trials > MOST_WOLFE_TRIALS;
  bracket before = *b;
  bracket_narrow(&w->search, w->t, is_lower || slope > 0 ? slope : INFINITY);
  *(b->low == w->t ? &w->low_change : &w->high_change) = change;
  bool is_near_least = change <= NEAR_LEAST * least_change(w);
  if (is_lower && (is_flat || is_at_end || is_narrow || is_near_least)) {
    take_step(w, change);
  } else if (w->predicted < 0 && w->trials <= MOST_WOLFE_TRIALS) {
    w->t = next_trial(w, &before);
  } else if (w->gain > 0) {
    w->phase = ANSWERING;
  } else {
    return BACK_OFF;
  }
  return SUCCEEDED;
}

static void differentiate(newton *w, position *at) {
  subproblem *p = &w->problem;
  if (w->has_gradient) {
    vector_copy(p->solve->n, w->gradient, p->g);
  } else if (!w->is_by_rows) {
    multiply_by_columns(w, true, &at->budget);
  } else {
    row_pass_transposed(p->form.rows->pass, w->line.slopes, p->g);
    at->budget -= at->pass / 2;
  }
  for (size_t k = 0; k < p->working.count; k++) {
    size_t j = working_member(&p->working, k);
    p->g[j] += p->form.ridge * p->x[j] - (p->form.center ? p->form.kappa * p->form.center[j] : 0);
  }
  double before = w->now.kkt;
  w->now = estimate_optimality(p, w->loss, aimed_gap(w));
  w->contraction = lesser(1, w->now.kkt / (before + DBL_MIN));
  w->ahead.is_known |= w->steps == 1 && w->t == 1 && w->contraction < FORESEEABLE;
  bool is_slow = w->contraction > GOOD_CONTRACTION && !is_worth_leaping(w);
  p->was_rough = w->t < 1 || (w->t == 1 && w->steps > 1 && is_slow);
  p->was_extended = w->t > 1;
  bool is_slight = w->last_gain < SETTLING_GAIN * w->loss;
  p->is_settled = is_slight && w->t == 1 && !is_slow;
  bool may_be_stuck = w->contraction == 1 && (is_slight || !w->minimizer->is_direct);
  bool is_last = w->now.gap <= aimed_gap(w);
  bool has_outgrown = w->now.kkt <= useful_kkt(w);
  bool is_overdue = w->work >= w->passes_per_answer * at->pass;
  bool is_exact_enough = w->minimizer->is_direct || w->minimizer->columns; // Newton-CG only loses
  bool is_stage_over =
      is_exact_enough && continuation_note_step(&w->continuation, p, w->t, before, w->now.kkt);
  at->is_on_detour = w->continuation.factor > 1 && w->minimizer->is_direct;
  if (is_stage_over || is_last || has_outgrown || is_overdue || may_be_stuck)
    w->phase = ANSWERING;
  else
    begin_model(w);
}

static outcome answer(newton *w, solve *s, position *at) {
  data_term *rows = w->problem.form.rows;
  subproblem *p = &w->problem;
  bool is_leap = w->phase == LEAPING;
  if (rows->data->has_intercept) {
    vector_copy(rows->pass->classes, w->means, w->room);
    if (is_leap)
      add_mean_change(p, 1, w->room);
    rows->expect(rows, w->room,
                 (leeway){LEEWAY_SHARE * aimed_gap(w), LEEWAY_SHARE * w->now.enough});
  }
  vector_copy(s->n, is_leap ? p->target : p->x, at->trial.x);
  outcome got = try_point(s, at, &at->h);
  bool is_best = got == SUCCEEDED && at->trial.value + at->h <= s->answer->value;
  if (is_leap && got != ENDED && !is_best) {
    begin_search(w, &at->budget);
    return SUCCEEDED;
  }
  if (got != SUCCEEDED)
    return got;
  if (is_leap) {
    add_mean_change(p, 1, w->ahead.mean_miss);
    vector_copy(s->n, p->target, p->x);
  }
  bool was_hopeful = w->now.gap <= aimed_gap(w);
  w->has_answered = true;
  p->was_rough |= is_leap; // if the solve goes on
  w->passes_per_answer = w->minimizer->is_direct ? PASSES_PER_LATER_ANSWER : PASSES_PER_ANSWER;
  w->answered_loss = is_leap || was_hopeful ? loss_at(p, &at->trial) : NAN;
  point_swap(&at->here, &at->trial);
  if (was_hopeful && !w->minimizer->columns)
    w->aim /= 2;
  w->phase = LOADING;
  return SUCCEEDED;
}

static outcome advance(proposer *self, solve *s, position *at) {
  newton *w = ((newton_proposer *)self)->arrays;
  if (w->phase >= ANSWERING)
    return answer(w, s, at);
  outcome got = SUCCEEDED;
  while (got == SUCCEEDED && at->budget > 0 && w->phase < ANSWERING) {
    double before = at->budget;
    if (w->phase == LOADING)
      load(w, s, at);
    else if (w->phase == SEARCHING)
      got = search(w, at);
    else if (w->phase == DIFFERENTIATING)
      differentiate(w, at);
    else if (w->minimizer->advance(w->minimizer, &w->problem, &at->budget))
      finish_model(w, &at->budget);
    at->budget -= SCALAR_WORK / 4.0 * (double)(w->problem.working.count + BLOCK);
    w->work += before - at->budget;
  }
  return got;
}

newton *newton_open(solve *s, const data_term *rows, allocator *memory) {
  newton *w = allocate_zeros(memory, 1, sizeof *w);
  if (!w)
    return NULL;
  subproblem *p = &w->problem;
  margins_init(&w->line, s->f->describe(s->f).rows, memory);
  working_set_init(&p->working, s->h ? s->n : 0, memory);
  forecast_init(&w->ahead, s->n, rows->pass->width, memory);
  p->solve = s;
  p->x = allocate_doubles(memory, s->n);
  p->g = allocate_doubles(memory, s->n);
  p->target = allocate_doubles(memory, s->n);
  w->direction = allocate_doubles(memory, s->n);
  w->gradient = allocate_doubles(memory, s->n);
  w->l1 = allocate_doubles(memory, s->h ? s->n : 0);
  w->means = allocate_doubles(memory, rows->pass->width);
  w->room = allocate_doubles(memory, rows->pass->width +
                                         (rows->pass->classes > 1 ? rows->data->A.rows : 0));
  if (memory->failed)
    return NULL;
  p->g_b = w->line.sums->g_b;
  p->curvatures = w->line.curvatures;
  p->shift = w->line.shift;
  return w;
}

bool newton_borrow(proposer *self, proposer *lender) {
  return self->begin == begin && lender->begin == begin &&
         hessian_model_borrow(((newton_proposer *)self)->minimizer,
                              ((newton_proposer *)lender)->minimizer);
}

proposer *newton_with(newton *arrays, model *minimizer, allocator *memory) {
  newton_proposer *own = allocate(memory, 1, sizeof *own);
  if (!own || !minimizer)
    return NULL;
  *own = (newton_proposer){
      {.name = minimizer->name, .begin = begin, .advance = advance}, arrays, minimizer};
  own->base.cost_factor = minimizer->columns ? working_set_cost_factor : NULL;
  return &own->base;
}
