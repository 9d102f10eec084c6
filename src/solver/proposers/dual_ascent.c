// Dual coordinate ascent, for data whose rows barely interact, as with text. It keeps a tangent of
// each row's loss, and the x that minimizes their sum plus the ridge and an l1 term. Visiting a row
// moves its tangent to where that row's margin will then be.
#include "linalg/product.h"
#include "linalg/random.h"
#include "solver/proposers/proposer.h"

enum { EPOCHS_PER_ANSWER = 7 };

typedef struct tangent {
  double at, slope, curvature;
  double leverage; // ‖aᵢ‖²/ridge, how far the margin moves with the slope; −1 until needed
} tangent;

typedef struct dual_ascent {
  proposer base;
  structure form;
  double threshold;
  tangent *rows;
  uint32_t *order;
  double *u; // −Σ slopeᵢ·aᵢ/ridge; x is u, shrunk by the threshold
  uint64_t seed;
  size_t epochs;           // since the last answer
  double unrest, expected; // what the last epoch met, and the gap that this suggests is left
  double correction;       // the true gap over the expected one, when last compared
} dual_ascent;

// From a good x its own tangents are a good start; otherwise none at all are better.
static void begin(proposer *self, solve *s, position *at) {
  dual_ascent *d = (dual_ascent *)self;
  separable h;
  d->form = s->f->describe(s->f);
  d->threshold = 0;
  if (s->h) {
    s->h->separate(s->h, &h);
    d->threshold = coordinate(h.l1, 0) / d->form.ridge;
  }
  bool warm = bound_floor(&s->fresh) > 0;
  for (uint32_t i = 0; i < d->form.A->rows; i++) {
    tangent *row = &d->rows[i];
    *row = (tangent){.at = at->here.image[i], .leverage = -1};
    if (warm)
      row->slope = s->f->row_slope(s->f, i, row->at, &row->curvature);
    d->order[i] = i;
  }
  for (size_t j = 0; j < s->n; j++)
    d->u[j] = warm ? at->here.x[j] - at->here.gradient[j] / d->form.ridge : 0;
  d->seed = d->epochs = 0;
  d->unrest = d->expected = INFINITY;
  d->correction = 1;
}

static double shrunk(double u, double threshold) {
  return u - lesser(threshold, greater(-threshold, u));
}

static double margin(const dual_ascent *d, size_t i) {
  const matrix *A = d->form.A;
  double z = 0;
  if (d->threshold == 0) {
    rows_multiply(A, i, i + 1, d->u, &z);
    return z;
  }
  for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++)
    z += matrix_value(A, k) * shrunk(d->u[matrix_column(A, i, k)], d->threshold);
  return z;
}

// Solves t + leverage·(ℓ'(t) − old slope) = z roughly, by Newton's method inside a bracket.
static void move_tangent(const oracle *f, size_t i, tangent *row, double z) {
  double old_slope = row->slope, miss = row->at - z, enough = 0.1 * fabs(miss);
  double low = -INFINITY, high = INFINITY;
  for (int steps = 0; steps < 30; steps++) {
    double t = row->at - miss / (1 + row->leverage * row->curvature);
    row->at = t > low && t < high ? t : (low + high) / 2;
    row->slope = f->row_slope(f, i, row->at, &row->curvature);
    miss = row->at + row->leverage * (row->slope - old_slope) - z;
    if (steps == 0)
      enough = greater(enough, 0.1 * fabs(miss)) + 1e-15 * fabs(z);
    if (!(fabs(miss) > enough))
      return;
    low = miss > 0 ? greater(low, row->at - 1.01 * miss) : row->at;
    high = miss > 0 ? row->at : lesser(high, row->at - 1.01 * miss);
  }
}

static void run_epoch(dual_ascent *d, const solve *s) {
  const matrix *A = d->form.A;
  double unrest = 0, inverse_ridge = 1 / d->form.ridge;
  shuffle(&d->seed, d->order, (uint32_t)A->rows);
  for (size_t k = 0; k < A->rows; k++) {
    size_t i = d->order[k];
    tangent *row = &d->rows[i];
    if (row->leverage < 0)
      row->leverage = row_squares(A, i) * inverse_ridge;
    double old_slope = row->slope;
    move_tangent(s->f, i, row, margin(d, i));
    double change = row->slope - old_slope, push = -change * inverse_ridge;
    if (change != 0)
      rows_accumulate(A, i, i + 1, &push, d->u);
    double mismatch = change * (1 + row->leverage * row->curvature);
    unrest += row->leverage * mismatch * mismatch / 2;
  }
  d->expected = d->unrest < INFINITY ? unrest * lesser(1, unrest / d->unrest) : unrest;
  d->unrest = unrest;
  d->epochs++;
}

// An answer costs as much as an epoch, so it waits until it is likely to be the last.
static bool advance(proposer *self, solve *s, position *at) {
  dual_ascent *d = (dual_ascent *)self;
  bool promising = d->correction * d->expected <= solve_tolerance(s);
  if (d->epochs == 0 || (d->epochs < EPOCHS_PER_ANSWER && !promising)) {
    run_epoch(d, s);
    return true;
  }
  for (size_t j = 0; j < s->n; j++)
    at->trial.x[j] = shrunk(d->u[j], d->threshold);
  double h = 0;
  if (!try_point(s, &at->trial, &h))
    return false;
  d->correction = solve_raw_gap(s) / d->expected;
  d->epochs = 0;
  if (at->trial.value + h <= at->here.value + at->h) {
    point_swap(&at->here, &at->trial);
    at->h = h;
  }
  return true;
}

proposer *dual_ascent_open(solve *s, const structure *form, allocator *memory) {
  dual_ascent *d = allocate_zeros(memory, 1, sizeof *d);
  if (!d)
    return NULL;
  d->base = (proposer){"dual coordinate ascent", begin, advance};
  d->rows = allocate(memory, form->A->rows, sizeof *d->rows);
  d->order = allocate(memory, form->A->rows, sizeof *d->order);
  d->u = allocate_doubles(memory, s->n);
  return &d->base;
}
