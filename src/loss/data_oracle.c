// Evaluating a data loss, with bounds on the rounding.
#include "linalg/product.h"
#include "loss/intercept.h"

#include <math.h>

typedef struct data_oracle {
  oracle base;
  sweeper rows;
  intercept_search search;
} data_oracle;

// Returns a bound on the root mean square of Σⱼ|aᵢⱼxⱼ|, the scale of a margin's rounding. Adds the
// penalty to the point on the way.
static double add_penalty(const data_loss *f, const kernels *simd, point *p) {
  size_t cols = f->A->cols;
  double margin_scale = 0;
  compensated_sum squares = {0, 0};
  for (size_t k = 0; k < f->classes; k++)
    for (size_t j = 0; j < cols; j += BLOCK)
      compensated_add(&squares, simd->measure(min_size(BLOCK, cols - j), p->x + k * cols + j,
                                              f->column_norms + j, &margin_scale));
  p->value += f->l2 > 0 ? f->l2 / 2 * compensated_total(squares) : 0;
  if (p->has_gradient)
    vector_axpy(f->base.n, f->l2, p->x, p->gradient);
  p->gradient_error = 2 * ROUNDOFF * f->l2 * sqrt(compensated_total(squares));
  return margin_scale;
}

// The tangents of ℓ at the computed margins lie below ℓ however wrong those margins are. So their
// error costs only its product with the slopes, in the value, and nothing in the gradient.
static bool evaluate(oracle *self, void *host, point *p) {
  (void)host;
  data_oracle *o = (data_oracle *)self;
  sweeper *rows = &o->rows;
  const data_loss *f = rows->f;
  size_t intercepts = f->base.intercepts;
  rows->x = p->has_image ? NULL : p->x;
  if (rows->x && vector_is_zero(f->base.n, p->x)) { // as at the usual start
    vector_fill(self->image_size, 0, p->image);
    rows->x = NULL;
  }
  rows->margins = p->image;
  rows->gradient = p->has_gradient ? p->gradient : NULL;
  if (intercepts > 0) {
    sweep_with_intercepts(&o->search, rows, p->x);
    vector_copy(intercepts, o->search.best, p->intercepts);
  } else {
    sweep(rows);
  }

  p->value = compensated_total(rows->parts->value);
  double margin_scale = add_penalty(f, rows->simd, p), slope = sqrt(rows->parts->slope_squares);
  double per_term = 32 + (double)f->classes; // roundings in one row's loss and weight
  if (!p->has_image)
    p->image_error = (product_depth(f->A) + 6) * ROUNDOFF * margin_scale;
  margin_scale += intercepts > 0 ? vector_norm(intercepts, o->search.best) : 0;
  double margin_error = p->image_error + 2 * ROUNDOFF * margin_scale;
  p->value_error =
      ((double)min_size(BLOCK, max_size(f->A->rows, f->A->cols)) + per_term) * ROUNDOFF * p->value +
      margin_error * (slope + f->loss->most_curvature * margin_error);
  p->gradient_error += (sweep_depth(rows) + per_term) * ROUNDOFF * f->norm * slope;
  if (intercepts > 0)
    allow_for_intercepts(rows, margin_scale, p);
  p->stamp = f->data_revision;
  p->ridge = f->l2;
  return true;
}

// Only once for each evaluation, so that errors cannot pile up.
static bool revise(const oracle *self, point *p) {
  const data_loss *f = ((const data_oracle *)self)->rows.f;
  double change = f->l2 - p->ridge;
  if (p->stamp != f->data_revision || !p->has_gradient || fabs(change) > f->l2)
    return false;
  if (change == 0)
    return true;
  compensated_sum squares = {0, 0};
  for (size_t j = 0; j < f->base.n; j++)
    if (p->x[j] != 0)
      compensated_add(&squares, p->x[j] * p->x[j]);
  double xx = compensated_total(squares);
  p->value_error += 4 * ROUNDOFF * (p->value + f->l2 * xx);
  p->gradient_error += 4 * ROUNDOFF * (f->l2 * sqrt(xx) + vector_norm(f->base.n, p->gradient));
  p->value += change / 2 * xx;
  vector_axpy(f->base.n, change, p->x, p->gradient);
  p->stamp = 0;
  return true;
}

static double slope_between(oracle *self, const point *a, const point *b, double t) {
  sweeper *rows = &((data_oracle *)self)->rows;
  const data_loss *f = rows->f;
  partial_sums *room = rows->parts;
  double slope = 0;
  for (size_t first = 0; first < f->A->rows; first += BLOCK) {
    size_t count = min_size(BLOCK, f->A->rows - first);
    const double *from = a->image + first, *to = b->image + first;
    const double *weights = block_weights(f, first);
    vector_between(count, from, to, t, room->z);
    evaluate_block(rows, room, first, count, room->z);
#pragma omp simd reduction(+ : slope)
    for (size_t i = 0; i < count; i++)
      slope += weights[i] * room->slope[i] * (to[i] - from[i]);
  }
  for (size_t j = 0; j < f->base.n; j++)
    slope += f->l2 * (a->x[j] + t * (b->x[j] - a->x[j])) * (b->x[j] - a->x[j]);
  return slope;
}

static structure describe(const oracle *self) {
  const data_loss *f = ((const data_oracle *)self)->rows.f;
  return (structure){
      .A = f->A,
      .ridge = f->l2,
      .largest_diagonal = f->loss->most_curvature * f->widest_column * f->widest_column + f->l2,
      .row_lipschitz = f->loss->most_curvature * f->norm * f->norm / (double)f->A->rows,
      .intercept = f->base.intercepts > 0,
      .is_quadratic = is_quadratic(f->loss)};
}

static double row_margin(const oracle *self, const point *p, size_t i) {
  return p->image[i] + (self->intercepts > 0 ? *p->intercepts : 0);
}

// Threads call this side by side, so it works on the stack.
static void row_curvatures(oracle *self, const point *p, size_t first, size_t end, double *out) {
  const sweeper *rows = &((data_oracle *)self)->rows;
  const data_loss *f = rows->f;
  double z[BLOCK], slope[BLOCK], shift = f->base.intercepts > 0 ? *p->intercepts : 0;
  partial_sums room;
  room.slope = slope;
  for (; first < end; first += BLOCK, out += BLOCK) {
    size_t count = min_size(BLOCK, end - first);
    const double *weights = block_weights(f, first), *margins = p->image + first;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      z[i] = margins[i] + shift;
    evaluate_block(rows, &room, first, count, z);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      out[i] = weights[i] * room.curvature[i];
  }
}

static double row_slope(const oracle *self, size_t i, double z, double *curvature) {
  const data_loss *f = ((const data_oracle *)self)->rows.f;
  double weight = *block_weights(f, i), slope = f->loss->slope(z, f->y[i], f->parameter, curvature);
  *curvature *= weight;
  return weight * slope;
}

oracle *data_loss_open(smooth *base, size_t n, team *threads, allocator *memory) {
  (void)n;
  const data_loss *f = (const data_loss *)base;
  data_oracle *o = allocate_zeros(memory, 1, sizeof *o);
  if (!o)
    return NULL;
  o->base = (oracle){.image_size = f->A->rows * f->classes,
                     .intercepts = base->intercepts,
                     .evaluate = evaluate,
                     .revise = revise};
  if (f->classes == 1) {
    o->base.describe = describe;
    o->base.row_margin = row_margin;
    o->base.row_curvatures = row_curvatures;
    o->base.slope_between = base->intercepts == 0 ? slope_between : NULL;
    o->base.row_slope = base->intercepts == 0 ? row_slope : NULL;
  }
  sweeper_init(&o->rows, f, threads, memory);
  if (base->intercepts > 0)
    intercept_search_init(&o->search, base->intercepts, memory);
  return memory->failed ? NULL : &o->base;
}
