// Dual coordinate ascent, for data whose rows barely interact, as with text. It keeps a
// tangent of each row's loss, and the x that minimizes their sum plus the ridge and an l1 term.
// Visiting a row moves its tangent to where that row's margin will then be.
//
// A few rows, such as near duplicates, settle far more slowly than the rest. So each epoch over all
// rows is followed by as much work again on those that moved most.
#include "linalg/product.h"
#include "linalg/random.h"
#include "solver/proposers/proposer.h"

enum { EPOCHS_PER_ANSWER = 11, PREFETCHED_ENTRIES = 256 };

// Understating how a margin responds makes each visit overshoot a little, which converges faster.
static const double RELAXATION = 0.7;

typedef struct tangent {
  double at, alpha, curvature;
  double leverage; // how far the margin moves with the slope, about ‖aᵢ‖²/ridge; −1 until needed
  double gap; // the share of the gap that the last visit found
} tangent;

typedef struct sdca {
  proposer base;
  const matrix *A;
  double inverse_ridge, threshold;
  tangent *rows;
  uint32_t *order;
  double *u; // −Σ slopeᵢ·aᵢ/ridge; x is u, shrunk by the threshold
  uint64_t seed;
  size_t epochs; // since the last answer
  bool must_revisit;
  double gap, expected; // what the last epoch found, and the gap that this suggests is left
  double correction;    // the true gap over the expected one, when last compared
} sdca;

// From a good x its own tangents are a good start; otherwise none at all are better.
static void begin(proposer *self, solve *s, position *at) {
  sdca *d = (sdca *)self;
  d->inverse_ridge = 1 / s->f->describe(s->f).ridge;
  if (s->h) {
    separable h;
    s->h->separate(s->h, &h);
    d->threshold = coordinate(h.l1, 0) * d->inverse_ridge;
  }
  bool warm = bound_phi(&s->fresh) > 0;
  for (uint32_t i = 0; i < d->A->rows; i++) {
    tangent *row = &d->rows[i];
    *row = (tangent){.at = s->f->row_margin(s->f, &at->here, i), .leverage = -1};
    if (warm)
      row->alpha = s->f->row_slope(s->f, i, row->at, &row->curvature);
    d->order[i] = i;
  }
  vector_fill(s->n, 0, d->u);
  if (warm) {
    vector_copy(s->n, at->here.x, d->u);
    vector_axpy(s->n, -d->inverse_ridge, at->here.gradient, d->u);
  }
  d->seed = d->epochs = 0;
  d->must_revisit = false;
  d->gap = d->expected = INFINITY;
  d->correction = 1.6;
}

// Only sparse data comes here with an l1 term.
static double margin(const sdca *d, size_t i) {
  if (d->threshold == 0)
    return row_dot(d->A, i, d->u);
  sparse_row row = sparse_row_of(d->A, i);
  double z = 0, threshold = d->threshold;
  if (!row.values) {
    for (size_t k = 0; k < row.count; k++)
      z += soft_threshold(d->u[row.index[k]], threshold);
    return z;
  }
  double other = 0;
  size_t k = row.count % 2;
  if (k)
    z = row.values[0] * soft_threshold(d->u[row.index[0]], threshold);
  for (; k < row.count; k += 2) {
    z += row.values[k] * soft_threshold(d->u[row.index[k]], threshold);
    other += row.values[k + 1] * soft_threshold(d->u[row.index[k + 1]], threshold);
  }
  return z + other;
}

// Solves t + leverage·(ℓ'(t) − old slope) = z roughly, by Newton's method inside a bracket.
static void move_tangent(const oracle *f, size_t i, tangent *row, double z) {
  double old_alpha = row->alpha, miss = row->at - z, enough = 0.1 * fabs(miss);
  double low = -INFINITY, high = INFINITY;
  for (int steps = 0; steps < 30; steps++) {
    double t = row->at - miss * (1 / (1 + row->leverage * row->curvature));
    row->at = t > low && t < high ? t : (low + high) / 2;
    row->alpha = f->row_slope(f, i, row->at, &row->curvature);
    miss = row->at + row->leverage * (row->alpha - old_alpha) - z;
    if (steps == 0)
      enough = greater(enough, 0.1 * fabs(miss)) + 1e-15 * fabs(z);
    if (!(fabs(miss) > enough))
      return;
    low = miss > 0 ? greater(low, row->at - 1.01 * miss) : row->at;
    high = miss > 0 ? row->at : lesser(high, row->at - 1.01 * miss);
  }
}

static double visit(sdca *d, const oracle *f, size_t i) {
  tangent *row = &d->rows[i];
  if (row->leverage < 0)
    row->leverage = RELAXATION * row_squares(d->A, i) * d->inverse_ridge;
  double old_alpha = row->alpha;
  move_tangent(f, i, row, margin(d, i));
  double change = row->alpha - old_alpha;
  if (change != 0)
    row_axpy(d->A, i, -change * d->inverse_ridge, d->u);
  double mismatch = change * (1 + row->leverage * row->curvature);
  return row->gap = row->leverage * mismatch * mismatch / 2;
}

// No hardware prefetcher foresees a random order. Unless inlined, GCC drops this as having no
// effect.
ALWAYS_INLINE void prefetch(const sdca *d, size_t soon, size_t later) {
  __builtin_prefetch(&d->A->start[later]);
  __builtin_prefetch(&d->rows[later]);
  sparse_row row = sparse_row_of(d->A, soon);
  for (size_t k = 0; k < min_size(row.count, PREFETCHED_ENTRIES); k += 16) {
    __builtin_prefetch(row.index + k);
    if (row.values) {
      __builtin_prefetch(row.values + k);
      __builtin_prefetch(row.values + min_size(k + 8, row.count));
    }
  }
}

// Visits the first `count` rows of the order, shuffled, and returns their gap.
static double visit_first(sdca *d, const oracle *f, uint32_t count) {
  double gap = 0;
  shuffle(&d->seed, d->order, count);
  for (uint32_t k = 0; k < count; k++) {
    if (count - k > 4 && matrix_is_sparse(d->A))
      prefetch(d, d->order[k + 2], d->order[k + 4]);
    gap += visit(d, f, d->order[k]);
  }
  return gap;
}

static void run_epoch(sdca *d, const oracle *f) {
  double gap = visit_first(d, f, (uint32_t)d->A->rows);
  d->must_revisit = d->gap < INFINITY; // the first epoch moves every row
  d->expected = d->must_revisit ? gap * lesser(1, gap / d->gap) : gap;
  d->gap = gap;
  d->epochs++;
}

// Moves the rows with more gap than `least` to the front, and returns their count.
static uint32_t gather_unsettled(sdca *d, uint32_t count, double least) {
  uint32_t kept = 0;
  for (uint32_t k = 0; k < count; k++) {
    uint32_t i = d->order[k];
    d->order[k] = d->order[kept];
    d->order[kept] = i;
    kept += d->rows[i].gap > least;
  }
  return kept;
}

static void revisit(sdca *d, const oracle *f) {
  uint32_t count = (uint32_t)d->A->rows;
  double least = 0.3 * d->gap / count;
  for (size_t spent = 0; count > 0; least *= 0.15) {
    count = gather_unsettled(d, count, least);
    spent += count + 8;
    if (spent > d->A->rows)
      break;
    visit_first(d, f, count);
  }
  d->must_revisit = false;
}

static outcome answer(sdca *d, solve *s, position *at) {
  double *x = at->trial.x, h = 0;
#pragma omp simd
  for (size_t j = 0; j < s->n; j++)
    x[j] = soft_threshold(d->u[j], d->threshold);
  d->epochs = 0;
  outcome got = try_point(s, &at->trial, &h);
  d->correction = solve_raw_gap(s) / d->expected;
  return got;
}

// An answer costs as much as an epoch, so it waits until it is likely to be the last.
static outcome advance(proposer *self, solve *s, position *at) {
  sdca *d = (sdca *)self;
  bool promising = d->correction * d->expected <= solve_tolerance(s);
  if (d->must_revisit)
    revisit(d, s->f);
  else if (d->epochs == 0 || (d->epochs < EPOCHS_PER_ANSWER && !promising))
    run_epoch(d, s->f);
  else
    return answer(d, s, at);
  return SUCCEEDED;
}

proposer *sdca_open(solve *s, const structure *form, allocator *memory) {
  sdca *d = allocate_zeros(memory, 1, sizeof *d);
  if (!d)
    return NULL;
  d->base = (proposer){"dual coordinate ascent", begin, advance};
  d->A = form->A;
  d->rows = allocate(memory, d->A->rows, sizeof *d->rows);
  d->order = allocate(memory, d->A->rows, sizeof *d->order);
  d->u = allocate_doubles(memory, s->n);
  return &d->base;
}
