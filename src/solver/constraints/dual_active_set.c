// The dual active-set method of Goldfarb and Idnani (1983), for a quadratic f and a box. x always
// minimizes f with the rows of a working set held as equations, whose multipliers have the right
// signs. A violated row then enters, and those whose multipliers reach 0 on the way leave.
//
// The box's bounds count as rows m to m + n − 1. Each step starts from f's own gradient and the
// last working set, so it is a warm start and a round of iterative refinement alike. Without a μ
// the Hessian gets a small ridge, and the gradient does not. That makes it a step of the proximal
// point method too (Rockafellar 1976), which tends to a minimizer of f itself.
//
// An ℓ₁ term is linear on either side of 0, so each coordinate is kept to one side by a bound. When
// that bound's multiplier reaches the jump in the slope, the coordinate changes sides.
#include "certificate/constraints/primal_dual.h"
#include "linalg/kernels.h"
#include "linalg/matrix_work.h"
#include "linalg/panels.h"
#include "solver/constraints/constant_hessian.h"
#include "solver/constraints/route.h"
#include "solver/constraints/thin_qr.h"

#include <stdio.h>
#include <string.h>

// A row depends on others if all but this share of it, and of its parts along them, cancels.
static const double DEPENDENT = 1e-13;

// A row enters when it misses by this share of what is allowed, but never by rounding alone.
static const double ENTERING_SHARE = 0.25, LEAST_MISS = 8 * ROUNDOFF;

// A step that changes the working set so many times for each row is cycling.
enum { CHANGES_PER_ROW = 10 };

enum { IDLE_REFINEMENTS = 3 };

// The proximal weight is this share of the least curvature along an axis that has any, and at least
// the second share of the largest.
static const double PROXIMAL_SHARE = 1e-7, LEAST_PROXIMAL_SHARE = 1e-11;

// An entry that a proximal step shrinks to this share is tending to 0, and is put there.
static const double PROXIMAL_NOISE = 1e-6;

// The row sign·aᵀx ≤ sign·limit.
typedef struct member {
  size_t row;
  double sign, multiplier;
  double length, norm; // of its normal, and of that whitened
} member;

typedef struct dual_active_set {
  route base;
  const constraints *rows;
  separable h;
  double *low, *high, *slopes; // the piece of h that x is kept to
  bool has_kinks;
  size_t m, n, width; // vectors of n are padded with zeros to that, and on to whole panels
  constant_hessian *H;
  double weight; // of the proximal term
  whitening *whitening;
  const panels *W, *W_transposed;
  thin_qr qr;                                 // of the members' whitened normals
  uint64_t hessian_revision, matrix_revision; // that it was made for

  member *members, entering;
  size_t listed;          // members, of which the first qr.count are factored
  double *weights;        // 1/length for the rows that may enter, and 0 for the others
  bool are_weights_stale; // some row that is no member may have a 0
  const double *Ax;       // while a row is chosen
  double *x, *normal, *coefficients, *scratch;
  size_t changes;
  enum {
    PREPARING,
    REBUILDING,
    DROPPING,
    CHOOSING,
    ENTERING,
    SHARPENING,
    ANSWERING,
    REFUTING
  } phase;
} dual_active_set;

static double limit_of(const dual_active_set *a, size_t row, double sign) {
  return row < a->m ? pressed_limit(a->rows, row, sign) : (sign > 0 ? a->high : a->low)[row - a->m];
}

static double length_of(const dual_active_set *a, size_t row) {
  return row < a->m ? a->rows->lengths[row] : 1;
}

static double weight_of(const dual_active_set *a, size_t row) {
  return length_of(a, row) > 0 ? lesser(1 / length_of(a, row), DBL_MAX) : 0;
}

static bool is_equation(const dual_active_set *a, size_t row) {
  return limit_of(a, row, 1) == limit_of(a, row, -1);
}

static bool is_kinked(const dual_active_set *a, size_t j) {
  return coordinate(a->h.l1, j) > 0 && coordinate(a->h.low, j) < 0 && coordinate(a->h.high, j) > 0;
}

// Keeps xⱼ to the side of 0 that has this sign, if h has a kink there.
static void choose_piece(dual_active_set *a, size_t j, double side) {
  double low = coordinate(a->h.low, j), high = coordinate(a->h.high, j);
  bool is_positive = low >= 0 || (high > 0 && side > 0);
  a->low[j] = is_kinked(a, j) && is_positive ? 0 : low;
  a->high[j] = is_kinked(a, j) && !is_positive ? 0 : high;
  a->slopes[j] = is_positive ? coordinate(a->h.l1, j) : -coordinate(a->h.l1, j);
}

static double largest_multiplier(const dual_active_set *a, const member *e) {
  size_t j = e->row - a->m;
  bool is_kink = e->row >= a->m && e->sign * a->slopes[j] < 0 && is_kinked(a, j);
  return is_kink ? 2 * fabs(a->slopes[j]) : INFINITY;
}

static void cross_kink(dual_active_set *a, const member *e) {
  choose_piece(a, e->row - a->m, e->sign);
}

static double miss_of(const dual_active_set *a, const member *e, const double *x) {
  double value = e->row < a->m ? row_dot(&a->rows->A, e->row, x) : x[e->row - a->m];
  return e->sign * (value - limit_of(a, e->row, e->sign));
}

// out = Wᵀv, for a v that counts as 0 outside `within`.
static void whiten(const dual_active_set *a, extent within, const double *v, double *out) {
  a->qr.simd->multiply_panels(a->W_transposed, within, v, out);
}

// x += t·Wu
static void move(dual_active_set *a, double t, const double *u) {
  a->qr.simd->multiply_panels(a->W, (extent){0, a->n}, u, a->scratch);
  a->qr.simd->axpy(a->width, t, a->scratch, a->x);
}

// Splits the member's whitened normal among those that are factored.
static void split(dual_active_set *a, member *e) {
  const matrix *A = &a->rows->A;
  const double *row = a->scratch;
  extent within = {0, a->n};
  if (e->row >= a->m) {
    within = (extent){e->row - a->m, e->row - a->m + 1};
    a->scratch[within.first] = 1;
  } else if (matrix_is_sparse(A)) {
    row_unpack(A, e->row, a->n, a->scratch);
    within = (extent){A->index[A->start[e->row]], A->index[A->start[e->row + 1] - 1] + 1};
  } else {
    row = A->values + e->row * a->n;
  }
  whiten(a, within, row, a->qr.across);
  if (e->sign < 0)
    vector_scale(a->width, -1, a->qr.across);
  e->length = length_of(a, e->row);
  e->norm = thin_qr_split(&a->qr);
}

// Sets each member's share in the normal that was split, which is e's. Returns how much of that
// normal may be rounding.
static double find_shares(dual_active_set *a, const member *e) {
  double bulk = e->norm;
  vector_copy(a->qr.count, a->qr.along, a->coefficients);
  thin_qr_solve(&a->qr, a->coefficients);
  for (size_t k = 0; k < a->qr.count; k++)
    bulk += fabs(a->coefficients[k]) * a->members[k].norm;
  return DEPENDENT * bulk;
}

static bool is_independent(const dual_active_set *a, double rounding) {
  return a->qr.count < a->n && a->qr.across_norm > rounding;
}

static void leave(dual_active_set *a, size_t k) {
  a->weights[a->members[k].row] = weight_of(a, a->members[k].row);
  if (k < a->qr.count)
    thin_qr_remove(&a->qr, k);
  memmove(a->members + k, a->members + k + 1, (--a->listed - k) * sizeof *a->members);
}

static void list_equations(dual_active_set *a, size_t first, size_t count, const double *low,
                           const double *high) {
  for (size_t k = 0; k < count; k++)
    if (low[k] == high[k] && length_of(a, first + k) > 0 && a->listed < a->n)
      a->members[a->listed++] = (member){.row = first + k, .sign = 1};
}

// A warm start keeps the last working set, as far as it still applies. A cold one has the
// equations.
static void begin(route *self, solve *s, proposal *p) {
  dual_active_set *a = (dual_active_set *)self;
  a->h = separable_or_none(s->h);
  a->has_kinks = has_l1(s);
  for (size_t j = 0; s->h && j < a->n; j++) {
    double last_side = s->is_warm ? a->slopes[j] : 0, x = p->at.x[j];
    choose_piece(a, j, x != 0 ? x : last_side != 0 ? last_side : -p->at.gradient[j]);
  }
  a->phase = PREPARING;
  if (s->is_warm)
    return;
  a->qr.count = 0;
  while (a->listed > 0)
    leave(a, a->listed - 1);
  list_equations(a, 0, a->m, a->rows->low, a->rows->high);
  list_equations(a, a->m, s->h ? a->n : 0, a->low, a->high);
}

// Returns 0 for a Hessian of zeros.
static double proximal_weight(const matrix *Q) {
  double least = INFINITY, largest = 0;
  for (size_t j = 0; j < Q->rows; j++) {
    double entry = matrix_get(Q, j, j);
    least = lesser(least, entry > 0 ? entry : INFINITY);
    largest = greater(largest, entry);
  }
  return greater(PROXIMAL_SHARE * lesser(least, largest), LEAST_PROXIMAL_SHARE * largest);
}

static bool prepare_whitening(dual_active_set *a, solve *s, double *budget) {
  const constant_hessian *H = a->H;
  if (!constant_hessian_prepare(a->H, s, budget))
    return false;
  if (s->set.lacks_mu && a->hessian_revision != H->revision)
    a->weight = proximal_weight(H->Q);
  return whitening_prepare(a->whitening, (hessian){H->Q, H->ridge + a->weight, H->revision},
                           budget);
}

static void prepare(dual_active_set *a, solve *s, double *budget) {
  if (!prepare_whitening(a, s, budget))
    return;
  if (a->hessian_revision != a->H->revision || a->matrix_revision != a->rows->A.revision)
    a->qr.count = 0;
  if (a->are_weights_stale || a->matrix_revision != a->rows->A.revision)
    for (size_t row = 0; row < a->m + a->n; row++)
      a->weights[row] = weight_of(a, row);
  a->hessian_revision = a->H->revision;
  a->matrix_revision = a->rows->A.revision;
  for (size_t k = a->listed; k-- > 0;) {
    member *e = &a->members[k];
    a->weights[e->row] = 0;
    if (!isfinite(limit_of(a, e->row, e->sign)) || !isfinite(e->multiplier))
      leave(a, k);
  }
  a->changes = 0;
  a->are_weights_stale = false;
  a->phase = REBUILDING;
}

static void rebuild(dual_active_set *a) {
  size_t k = a->qr.count;
  if (k == a->listed) {
    a->phase = DROPPING;
    return;
  }
  split(a, &a->members[k]);
  if (is_independent(a, find_shares(a, &a->members[k])))
    thin_qr_append(&a->qr);
  else
    leave(a, k);
}

// Solves the working set's KKT equations for its multipliers. The proposal's change is then
// −W(Eᵀt + u), with t in `coefficients` and u in `normal`.
static void solve_equations(dual_active_set *a, const point *from) {
  size_t count = a->qr.count;
  double *residual = a->scratch, *u = a->normal, *t = a->coefficients, *changes = a->scratch;
  vector_copy(a->n, from->gradient, residual);
  if (a->has_kinks)
    vector_axpy(a->n, 1, a->slopes, residual);
  for (size_t k = 0; k < count; k++) {
    const member *e = &a->members[k];
    if (e->row < a->m)
      row_axpy(&a->rows->A, e->row, e->sign * e->multiplier, residual);
    else
      residual[e->row - a->m] += e->sign * e->multiplier;
    t[k] = miss_of(a, e, from->x);
  }
  whiten(a, (extent){0, a->n}, residual, u);
  thin_qr_solve_transposed(&a->qr, t);
  a->qr.simd->multiply(count, a->width, a->qr.E, u, changes);
  for (size_t k = 0; k < count; k++)
    changes[k] = t[k] -= changes[k];
  thin_qr_solve(&a->qr, changes);
  for (size_t k = 0; k < count; k++)
    a->members[k].multiplier += changes[k];
}

// Drops the members whose multipliers are out of range, until there are none.
static void drop_members(dual_active_set *a, const point *from) {
  solve_equations(a, from);
  size_t before = a->listed;
  for (size_t k = before; k-- > 0;) {
    const member *e = &a->members[k];
    bool is_too_large = e->multiplier > largest_multiplier(a, e);
    if (is_too_large)
      cross_kink(a, e);
    if (is_too_large || (e->multiplier < 0 && !is_equation(a, e->row)))
      leave(a, k);
  }
  if (a->listed < before)
    return;
  a->qr.simd->accumulate(a->qr.count, a->width, a->qr.E, a->coefficients, a->normal);
  vector_copy(a->n, from->x, a->x);
  move(a, -1, a->normal);
  a->phase = CHOOSING;
}

static double allowed_miss(const dual_active_set *a, const solve *s, size_t i, double limit,
                           double x_norm) {
  const constraints *c = a->rows;
  double terms = row_terms(&c->A, i, a->x), size = row_size(terms, limit, c->lengths[i], x_norm);
  double allowed = s->set.is_feasibility_default ? row_rounding(c, i, terms, limit, x_norm)
                                                 : s->set.feasibility * size;
  return greater(ENTERING_SHARE * allowed, LEAST_MISS * size);
}

// Makes the row the one to enter, if x misses it by enough to matter and is further from it than
// *furthest. Returns false if the miss is too small.
static bool consider(dual_active_set *a, const solve *s, size_t row, double x_norm,
                     double *furthest) {
  double value = row < a->m ? a->Ax[row] : a->x[row - a->m];
  double over = value - limit_of(a, row, 1), under = limit_of(a, row, -1) - value;
  double miss = greater(over, under), sign = over > under ? 1 : -1;
  if (!(miss * a->weights[row] > *furthest))
    return true;
  double allowed = greater(ENTERING_SHARE * s->set.feasibility, LEAST_MISS);
  bool matters = row >= a->m ? miss > LEAST_MISS * row_size(fabs(value), 0, 1, x_norm)
                             : miss > 2 * allowed * length_of(a, row) * x_norm ||
                                   miss > allowed_miss(a, s, row, limit_of(a, row, sign), x_norm);
  if (matters) {
    *furthest = miss * a->weights[row];
    a->entering = (member){.row = row, .sign = sign};
  }
  return matters;
}

// Considers the furthest of the rows from `first` on, or all of them if its miss is too small.
static void consider_all(dual_active_set *a, const solve *s, size_t first, size_t count,
                         const double *values, weighted_limits limits, double *furthest) {
  size_t place = a->qr.simd->furthest_beyond(count, values, &limits);
  if (place == count)
    return;
  double x_norm = vector_norm(a->width, a->x);
  if (!consider(a, s, first + place, x_norm, furthest))
    for (size_t row = first; row < first + count; row++)
      consider(a, s, row, x_norm, furthest);
}

// Has the row enter that x is furthest from, or else ends the step.
static void choose(dual_active_set *a, const solve *s) {
  const constraints *c = a->rows;
  double furthest = 0;
  a->Ax = certificate_multiply_rows(s->proof, a->x);
  consider_all(a, s, 0, a->m, a->Ax, (weighted_limits){c->low, c->high, a->weights}, &furthest);
  if (s->h)
    consider_all(a, s, a->m, a->n, a->x, (weighted_limits){a->low, a->high, a->weights + a->m},
                 &furthest);
  a->phase = furthest > 0 && a->changes < CHANGES_PER_ROW * (a->m + a->n) ? ENTERING : ANSWERING;
  if (a->phase == ENTERING)
    split(a, &a->entering);
}

// The entering row is a combination of members, none of which can leave. Either they contradict
// it, or it misses by their rounding and the others still need attention.
static void pass_over(dual_active_set *a, const solve *s, proposal *p, double rounding) {
  farkas_guess *evidence = &p->evidence;
  vector_fill(a->m, 0, evidence->y);
  if (a->entering.row < a->m)
    evidence->y[a->entering.row] = a->entering.sign;
  for (size_t k = 0; k < a->listed; k++) {
    const member *e = &a->members[k];
    if (e->row < a->m && fabs(a->coefficients[k]) * e->norm > rounding)
      evidence->y[e->row] = -e->sign * a->coefficients[k];
  }
  a->weights[a->entering.row] = 0;
  a->are_weights_stale = true;
  farkas_begin(evidence, s, a->x, &p->budget);
  a->phase = SHARPENING;
}

// At a degenerate vertex a row may miss only by the rounding of the members that make it up.
// Returns true if mending that by such a step would swamp the multipliers.
static bool is_chasing_rounding(const dual_active_set *a, double miss, double step) {
  double lengths = a->entering.length, change = a->entering.norm, largest = 0;
  for (size_t k = 0; k < a->listed; k++)
    lengths += fabs(a->coefficients[k]) * a->members[k].length;
  if (a->listed == 0 || !(miss <= LEAST_MISS * lengths * vector_norm(a->width, a->x)))
    return false;
  for (size_t k = 0; k < a->listed; k++) {
    const member *e = &a->members[k];
    change = greater(change, fabs(a->coefficients[k]) * e->norm);
    largest = greater(largest, fabs(e->multiplier) * e->norm);
  }
  return step * change > largest;
}

// A step of the entering row's multiplier, and the member whose own multiplier ends it, if any.
typedef struct ratio_test {
  double step;
  const member *blocking;
  bool is_at_kink;
} ratio_test;

static ratio_test test_ratios(const dual_active_set *a, double step, double rounding) {
  ratio_test found = {step, NULL, false};
  for (size_t k = 0; k < a->listed; k++) {
    const member *e = &a->members[k];
    double share = a->coefficients[k];
    if (e->multiplier < found.step * share && share * e->norm > rounding && !is_equation(a, e->row))
      found = (ratio_test){greater(0, e->multiplier / share), e, false};
  }
  for (size_t k = 0; a->has_kinks && k <= a->listed; k++) {
    const member *e = k < a->listed ? &a->members[k] : &a->entering;
    double rate = k < a->listed ? -a->coefficients[k] : 1;
    double room = largest_multiplier(a, e) - e->multiplier;
    if (room < found.step * rate && (rate * e->norm > rounding || k == a->listed))
      found = (ratio_test){greater(0, room / rate), e, true};
  }
  return found;
}

// Raises the entering row's multiplier until the row holds, or a multiplier reaches a limit.
static void enter(dual_active_set *a, const solve *s, proposal *p) {
  double rounding = find_shares(a, &a->entering), across = a->qr.across_norm;
  bool moves = is_independent(a, rounding);
  double miss = greater(0, miss_of(a, &a->entering, a->x));
  ratio_test found = test_ratios(a, moves ? miss / across / across : INFINITY, rounding);
  double step = found.step;
  a->changes++;
  if (step == INFINITY || is_chasing_rounding(a, miss, step)) {
    pass_over(a, s, p, rounding);
    return;
  }
  for (size_t k = 0; k < a->listed; k++)
    a->members[k].multiplier -= step * a->coefficients[k];
  a->entering.multiplier += step;
  if (moves)
    move(a, -step, a->qr.across);
  if (found.is_at_kink)
    cross_kink(a, found.blocking);
  if (found.blocking && found.blocking != &a->entering) {
    leave(a, (size_t)(found.blocking - a->members));
    return;
  }
  a->phase = CHOOSING;
  if (found.blocking)
    return;
  thin_qr_append(&a->qr);
  a->members[a->listed++] = a->entering;
  a->weights[a->entering.row] = 0;
}

static void answer(dual_active_set *a, proposal *p) {
  double noise = a->weight > 0 ? PROXIMAL_NOISE : 0;
  for (size_t j = 0; j < a->n; j++)
    p->at.x[j] =
        clamp(fabs(a->x[j]) < noise * fabs(p->at.x[j]) ? 0 : a->x[j], a->low[j], a->high[j]);
  vector_fill(a->m, 0, p->y);
  for (size_t k = 0; k < a->listed; k++) {
    const member *e = &a->members[k];
    if (e->row >= a->m)
      p->at.x[e->row - a->m] = limit_of(a, e->row, e->sign);
    else if (e->multiplier > 0 || is_equation(a, e->row))
      p->y[e->row] = e->sign * e->multiplier;
  }
  a->phase = PREPARING;
}

static progress advance(route *self, solve *s, proposal *p) {
  dual_active_set *a = (dual_active_set *)self;
  double square = 2.0 * STREAMED_WORK * (double)(a->n * a->n) + SCALAR_WORK;
  while (p->budget > 0 && a->phase < ANSWERING) {
    if (a->phase == PREPARING)
      prepare(a, s, &p->budget);
    else if (s->set.lacks_mu && (a->weight == 0 || certificate_has_ray(s->proof)))
      return EXHAUSTED;
    else if (a->phase == REBUILDING)
      rebuild(a);
    else if (a->phase == DROPPING)
      drop_members(a, &p->at);
    else if (a->phase == CHOOSING)
      choose(a, s);
    else if (a->phase == ENTERING)
      enter(a, s, p);
    else if (!farkas_sharpen(&p->evidence, s, a->x, &p->budget))
      a->phase = p->evidence.quality == PROOF ? REFUTING : CHOOSING;
    p->budget -= a->phase == CHOOSING ? product_work(&a->rows->A) + square : square;
  }
  if (a->phase < ANSWERING)
    return ITERATED;
  progress made = a->phase == REFUTING ? SUSPECTED : PROPOSED;
  answer(a, p);
  return made;
}

static const whitening *whiten_hessian(route *self, solve *s) {
  dual_active_set *a = (dual_active_set *)self;
  double budget = INFINITY;
  return a->H->is_exact && prepare_whitening(a, s, &budget) ? a->whitening : NULL;
}

static void describe(const route *self, char *name, size_t size) {
  (void)self;
  snprintf(name, size, "auto (dual active set)");
}

route *dual_active_set_open(solve *s, constant_hessian *H, allocator *memory) {
  dual_active_set *a = allocate(memory, 1, sizeof *a);
  if (!a)
    return NULL;
  const constraints *rows = s->set.constraints;
  *a = (dual_active_set){.base = {IDLE_REFINEMENTS, begin, advance, describe, whiten_hessian},
                         .rows = rows,
                         .m = rows->A.rows,
                         .n = s->n,
                         .width = whole_tiles(s->n),
                         .H = H,
                         .are_weights_stale = true};
  a->whitening = whitening_open(a->n, memory);
  thin_qr_init(&a->qr, rows->simd, a->n, memory);
  a->members = allocate(memory, a->n, sizeof *a->members);
  a->weights = allocate_doubles(memory, a->m + a->n);
  double **arrays[] = {&a->x,   &a->normal, &a->coefficients, &a->scratch,
                       &a->low, &a->high,   &a->slopes};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
    *arrays[k] = allocate_zeros(memory, whole_panels(a->n), sizeof(double));
  if (memory->failed)
    return NULL;
  a->W = whitening_matrix(a->whitening);
  a->W_transposed = whitening_transpose(a->whitening);
  vector_fill(a->n, -INFINITY, a->low);
  vector_fill(a->n, INFINITY, a->high);
  return &a->base;
}
