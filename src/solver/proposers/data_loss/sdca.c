// Stochastic dual coordinate ascent (SDCA; Shalev-Shwartz and Zhang 2013), for data whose rows
// barely interact, as with text. Each row has a dual variable α, the slope of a tangent of its
// loss, and
//     x = argmin Σ αᵢ·aᵢᵀx + (ridge/2)‖x‖² + h(x).
// Visiting a row maximizes the dual over its α, which moves the tangent to where the row's margin
// will then be. An intercept is the multiplier of the constraint Σα = 0, in an augmented
// Lagrangian.
//
// A few rows, such as near duplicates, converge far more slowly than the rest. So each epoch over
// all rows is followed by some visits to those that moved most.
#include "solver/proposers/data_loss/sdca.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "linalg/random.h"
#include "separable.h"
#include "system/compiler.h"

enum {
  EPOCHS_PER_ANSWER = 11,   // at most; the plan needs answers to judge the rate by
  PREFETCHED_ENTRIES = 128, // the hardware takes over on longer rows
  MOST_ROW_STEPS = 100,     // for one row; enough to bisect under any leverage
  VISIT_WORK = 6 * SCALAR_WORK
};

// A row's equation is solved until its residual is this share of the margin's move, or the second
// share of what it was.
static const double ROW_ACCURACY = 0.1, NEGLIGIBLE_MISS = 1e-3;

// Rows are revisited while their part of the gap is above a limit, which starts at this share of
// the mean and falls by the second for each round.
static const double FIRST_REVISIT_LIMIT = 0.3, REVISIT_LIMIT_DECAY = 0.15;

// Of an epoch's visits. More are spent on rows that must wait for the others anyway.
static const double REVISITS = 0.6;

// The bound from the dual variables has more rounding, so the tolerance must be this far above
// that.
static const double MINORANT_MARGIN = 100;

// The proven gap over the estimated one, until the two have been compared.
static const double USUAL_CORRECTION = 1.3;

// The intercept adds this share to how much a mean row resists a change in its α.
static const double INTERCEPT_SHARE = 0.03;

typedef struct sdca {
  proposer base;
  data_term *term;
  const matrix *A;
  double inverse_ridge;
  dual_variable *rows;
  uint32_t *order;
  double *u, threshold; // x is u, shrunk by the threshold
  double b, alpha_sum, intercept_leverage;
  uint64_t seed;
  size_t epochs; // since the last answer
  bool must_revisit;
  double gap, expected; // what the last epoch found, and the gap that this suggests is left
  double correction;    // the true gap over the expected one, when last compared
  double *margins;
} sdca;

bool sdca_applies(const solve *s, const structure *form) {
  separable h = separable_or_none(s->h);
  return form->rows->slope && matrix_is_sparse(&form->rows->data->A) && h.l1.stride == 0 &&
         h.low.stride == 0 && h.high.stride == 0 && *h.low.values == -INFINITY &&
         *h.high.values == INFINITY;
}

double sdca_epoch_work(const matrix *A) {
  return 2 * product_work(A) + VISIT_WORK * (double)A->rows;
}

// The augmented Lagrangian's weight. It slows each row a little, and must be large beside the
// loss's own response to the intercept for the multiplier to converge.
static double intercept_leverage(const sdca *d) {
  const design *data = d->term->data;
  return INTERCEPT_SHARE * (data->norm * data->norm * d->inverse_ridge +
                            (double)d->A->rows / d->term->curvature_scale);
}

// From a good x its own tangents are a good start; otherwise α = 0 is better.
bool start_tangents(const solve *s, const data_term *term, const point *at, double *margins,
                    dual_variable *rows, double *b) {
  const design *data = term->data;
  bool is_warm = certificate_fresh(s->proof).phi > 0;
  term->margins(term, at, margins);
  for (size_t i = 0; i < data->A.rows; i++) {
    rows[i] = (dual_variable){.at = margins[i], .leverage = -1};
    if (is_warm)
      rows[i].alpha = term->slope(term, i, margins[i], &rows[i].curvature);
  }
  *b = data->has_intercept ? margins[0] - row_dot(&data->A, 0, at->x) : 0;
  return is_warm;
}

static void begin(proposer *self, solve *s, position *at) {
  sdca *d = (sdca *)self;
  structure form = s->f->describe(s->f);
  INVARIANT(form.rows == d->term && matrix_is_sparse(d->A));
  const design *data = form.rows->data;
  d->inverse_ridge = 1 / assumed_ridge(s, &form);
  d->threshold = *separable_or_none(s->h).l1.values * d->inverse_ridge;
  bool warm = start_tangents(s, d->term, &at->here, d->margins, d->rows, &d->b);
  for (uint32_t i = 0; i < d->A->rows; i++)
    d->order[i] = i;
  vector_fill(s->n, 0, d->u);
  if (warm) {
    vector_copy(s->n, at->here.x, d->u);
    vector_axpy(s->n, -d->inverse_ridge, at->here.gradient, d->u);
  } else if (form.center) {
    vector_axpy(s->n, form.kappa * d->inverse_ridge, form.center, d->u);
  }
  d->alpha_sum = 0;
  d->intercept_leverage = data->has_intercept ? intercept_leverage(d) : 0;
  d->seed = d->epochs = 0;
  d->must_revisit = false;
  d->gap = d->expected = INFINITY;
  d->correction = USUAL_CORRECTION;
}

// Returns aᵢᵀx.
static double product(const sdca *d, size_t i) {
  sparse_row row = sparse_row_of(d->A, i);
  return d->threshold == 0 ? sparse_dot(row, d->u) : shrunk_dot(row, d->u, d->threshold);
}

// It is Newton's method inside a bracket.
void move_tangent(const data_term *term, size_t i, dual_variable *row, double z) {
  double old_alpha = row->alpha, miss = row->at - z;
  double negligible = NEGLIGIBLE_MISS * fabs(miss) + DBL_EPSILON * 4 * fabs(z);
  double low = -INFINITY, high = INFINITY;
  for (int steps = 0; steps < MOST_ROW_STEPS; steps++) {
    double t = row->at - miss * (1 / (1 + row->leverage * row->curvature));
    row->at = t > low && t < high ? t : (low + high) / 2;
    row->alpha = term->slope(term, i, row->at, &row->curvature);
    miss = row->at + row->leverage * (row->alpha - old_alpha) - z;
    if (!(fabs(miss) > ROW_ACCURACY * fabs(row->at - z) + negligible))
      return;
    double beyond = row->at - 1.01 * miss; // the miss has a slope of at least 1
    low = miss > 0 ? greater(low, beyond) : row->at;
    high = miss > 0 ? row->at : lesser(high, beyond);
  }
}

static double visit(sdca *d, size_t i) {
  dual_variable *row = &d->rows[i];
  if (row->leverage < 0)
    row->leverage = row_squares(d->A, i) * d->inverse_ridge + d->intercept_leverage;
  double old_alpha = row->alpha, old_curvature = row->curvature;
  move_tangent(d->term, i, row, product(d, i) + d->b);
  double change = row->alpha - old_alpha;
  if (change != 0)
    row_axpy(d->A, i, -change * d->inverse_ridge, d->u);
  d->alpha_sum += change;
  d->b -= change * d->intercept_leverage;
  double mismatch = change * (1 + row->leverage * row->curvature);
  double curvature = greater(old_curvature, row->curvature); // Fenchel–Young, for a parabola
  return row->gap = mismatch * mismatch / 2 * (curvature > 0 ? 1 / curvature : row->leverage);
}

// No hardware prefetcher foresees a random order. Unless inlined, GCC drops this as having no
// effect.
ALWAYS_INLINE void prefetch(const sdca *d, size_t soon, size_t later) {
  PREFETCH(&d->A->start[later]);
  PREFETCH(&d->rows[later]);
  sparse_row row = sparse_row_of(d->A, soon);
  const double *values = row.values ? row.values : d->u;
  UNROLLED for (size_t k = 0; k < PREFETCHED_ENTRIES; k += 16) { // no branch to mispredict
    size_t place = min_size(k, row.count);
    PREFETCH(row.index + place);
    PREFETCH(values + place);
    PREFETCH(values + min_size(k + 8, row.count));
  }
}

// Visits the first `count` rows of the order, shuffled, and returns their part of the gap. Then it
// updates the multiplier.
static double visit_first(sdca *d, uint32_t count, double *budget) {
  double gap = 0;
  shuffle(&d->seed, d->order, count);
  for (uint32_t k = 0; k < count; k++) {
    if (count - k > 4)
      prefetch(d, d->order[k + 2], d->order[k + 4]);
    gap += visit(d, d->order[k]);
  }
  d->b -= d->alpha_sum * d->intercept_leverage;
  *budget -= count * sdca_epoch_work(d->A) / (double)d->A->rows;
  return gap;
}

static void run_epoch(sdca *d, double *budget) {
  double gap = visit_first(d, (uint32_t)d->A->rows, budget);
  d->must_revisit = d->gap < INFINITY; // the first epoch moves every row
  d->expected = d->must_revisit ? gap * lesser(1, gap / d->gap) : gap;
  d->gap = gap;
  d->epochs++;
}

// Moves the rows whose part of the gap is above `least` to the front, and returns their count.
static uint32_t gather_unconverged(sdca *d, uint32_t count, double least) {
  uint32_t kept = 0;
  for (uint32_t k = 0; k < count; k++) {
    uint32_t i = d->order[k];
    d->order[k] = d->order[kept];
    d->order[kept] = i;
    kept += d->rows[i].gap > least;
  }
  return kept;
}

static void revisit(sdca *d, double *budget) {
  enum { ROUND_OVERHEAD = 8 }; // in rows, so that a handful cannot go on for ever
  uint32_t count = (uint32_t)d->A->rows;
  double least = FIRST_REVISIT_LIMIT * d->gap / count;
  for (size_t spent = 0; count > 0; least *= REVISIT_LIMIT_DECAY) {
    count = gather_unconverged(d, count, least);
    spent += count + ROUND_OVERHEAD;
    if ((double)spent > REVISITS * (double)d->A->rows)
      break;
    visit_first(d, count, budget);
  }
  d->must_revisit = false;
}

static bool suits_minorant(const solve *s, const position *at) {
  double error = at->here.gradient_error * vector_norm(s->n, at->trial.x);
  return certificate_has_minorant(s->proof) && MINORANT_MARGIN * error < solve_tolerance(s);
}

// The dual variables give a far better bound than the gradient at x does, and at the same price.
static outcome try_with_minorant(sdca *d, solve *s, position *at) {
  double h = 0;
  at->budget -= at->pass;
  outcome got = certificate_evaluate_h(s->proof, at->trial.x, &h);
  if (got == SUCCEEDED)
    got = certificate_evaluate(s->proof, &at->trial, false);
  if (got != SUCCEEDED)
    return got;
  certificate_offer(s->proof, &at->trial, h);
  for (size_t i = 0; i < d->A->rows; i++)
    d->margins[i] = d->rows[i].at;
  got = certificate_bound_margins(s->proof, d->margins, &at->trial);
  if (got == SUCCEEDED)
    certificate_average_optimally(s->proof);
  return got;
}

static outcome answer(sdca *d, solve *s, position *at) {
  double *x = at->trial.x, h = 0;
#pragma omp simd
  for (size_t j = 0; j < s->n; j++)
    x[j] = soft_threshold(d->u[j], d->threshold);
  double mean_margin = d->b + vector_dot(s->n, d->term->data->means, x);
  d->term->expect(d->term, &mean_margin, (leeway){0, 0});
  d->epochs = 0;
  outcome got = suits_minorant(s, at) ? try_with_minorant(d, s, at) : try_point(s, at, &h);
  d->correction = solve_raw_gap(s) / d->expected;
  return got;
}

// An answer costs as much as an epoch, so it waits until it is likely to be the last.
static outcome advance(proposer *self, solve *s, position *at) {
  sdca *d = (sdca *)self;
  bool promising = d->correction * d->expected <= solve_tolerance(s);
  if (d->must_revisit)
    revisit(d, &at->budget);
  else if (d->epochs == 0 || (d->epochs < EPOCHS_PER_ANSWER && !promising))
    run_epoch(d, &at->budget);
  else
    return answer(d, s, at);
  return SUCCEEDED;
}

proposer *sdca_open(solve *s, const structure *form, allocator *memory) {
  sdca *d = allocate_zeros(memory, 1, sizeof *d);
  if (!d)
    return NULL;
  d->base = (proposer){.name = "dual coordinate ascent", .begin = begin, .advance = advance};
  d->term = form->rows;
  d->A = &form->rows->data->A;
  d->rows = allocate(memory, d->A->rows, sizeof *d->rows);
  d->order = allocate(memory, d->A->rows, sizeof *d->order);
  d->margins = allocate_doubles(memory, d->A->rows);
  d->u = allocate_doubles(memory, s->n);
  return &d->base;
}
