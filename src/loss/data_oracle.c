// Evaluating a data loss, with bounds on the rounding. A point's image is the products Ax, and then
// the intercepts that go with the design's own columns.
#include "loss/intercept.h"
#include "loss/normal_equations.h"

typedef struct data_oracle {
  oracle base;
  data_term term;
  sweeper rows;
  intercept_search search;
  normal_equations *equations; // NULL unless a proposer has asked for them
} data_oracle;

static const data_loss *loss_of(const oracle *self) { return ((const data_oracle *)self)->rows.f; }

static double *own_intercepts(const sweeper *rows, const point *p) {
  return p->image + rows->f->data.A.rows * rows->pass.width;
}

// Returns ‖x‖². Sets Σⱼ|xⱼ|·‖aⱼ‖, which bounds the root mean square of Σⱼ|aᵢⱼxⱼ|, the scale of a
// margin's rounding.
static double measure(const sweeper *rows, const double *x, double *scale) {
  const design *data = &rows->f->data;
  size_t cols = data->A.cols;
  compensated_sum squares = {0, 0};
  *scale = 0;
  for (size_t k = 0; k < rows->f->classes; k++)
    for (size_t j = 0; j < cols; j += BLOCK)
      compensated_add(&squares, rows->pass.simd->measure(min_size(BLOCK, cols - j),
                                                         x + k * cols + j, data->norms + j, scale));
  return compensated_total(squares);
}

static double squared_norm(const sweeper *rows, const double *x) {
  double unused = 0;
  return measure(rows, x, &unused);
}

// Adds (change/2)‖x‖² to the point, where `squares` is ‖x‖².
static void add_ridge(const data_loss *f, point *p, double change, double squares) {
  if (change == 0)
    return;
  double depth = (double)min_size(BLOCK, f->data.A.cols) + 4;
  p->value_error += ROUNDOFF * (p->value + depth * fabs(change) * squares / 2);
  p->gradient_error += 4 * ROUNDOFF * greater(fabs(change), f->l2) * sqrt(squares);
  p->value += change / 2 * squares;
  vector_axpy(p->has_gradient ? f->base.n : 0, change, p->x, p->gradient);
}

// Moves the intercepts to the user's columns and targets. A softmax's are made to add up to 0.
static void report_intercepts(const data_loss *f, const double *own, point *p) {
  size_t cols = f->data.A.cols;
  double mean = 0;
  for (size_t k = 0; k < f->classes; k++) {
    double shift = f->data.offsets ? vector_dot(cols, f->data.offsets, p->x + k * cols) : 0;
    p->intercepts[k] = own[k] + (f->y_offset - shift);
    mean += p->intercepts[k] / (double)f->classes;
  }
  for (size_t k = 0; f->classes > 1 && k < f->classes; k++)
    p->intercepts[k] -= mean;
}

static void sweep_at(data_oracle *o, point *p, double scale) {
  sweeper *rows = &o->rows;
  const data_loss *f = rows->f;
  rows->x = p->has_image ? NULL : p->x;
  if (rows->x && vector_is_zero(f->base.n, p->x)) { // as at the usual start
    vector_fill(o->base.image_size, 0, p->image);
    rows->x = NULL;
  }
  rows->products = p->image;
  rows->gradient = p->has_gradient ? p->gradient : NULL;
  if (!f->data.has_intercept) {
    sweep(rows);
    return;
  }
  sweep_with_intercepts(&o->search, rows, p->x, scale);
  vector_copy(rows->pass.width, o->search.best, own_intercepts(rows, p));
  report_intercepts(f, o->search.best, p);
}

// Returns the relative error of a product aᵢᵀx, with that of its scale.
static double product_error(const sweeper *rows) {
  return (row_pass_product_depth(&rows->pass) + ENTRY_ROUNDINGS + 6) * ROUNDOFF;
}

// Returns how far the loss at the true margins can be above its tangents at the computed ones.
// `error` bounds the root mean square of their differences. Over a distance d, a curvature without
// a limit can grow by e^d, so then the worst row counts, however light it is.
static double curvature_allowance(const sweeper *rows, const point *p, double error) {
  const data_loss *f = rows->f;
  if (has_curvature_limit(f->loss))
    return f->loss->most_curvature * error * error;
  double peak = 0;
  for (size_t j = 0; j < f->base.n; j++)
    peak += f->peaks[j] * fabs(p->x[j]);
  double worst = error + product_error(rows) * peak;
  if (!(worst < 1)) // e^z has no digits left, so this is as good as an overflow
    return INFINITY;
  return 2 * (*rows->parts->curvatures + 2 * DBL_MIN) * worst * worst; // above e^d·d²/2
}

// The tangents of ℓ at the computed margins lie below ℓ however wrong those margins are. So their
// error costs only its product with the slopes, in the value, and nothing in the gradient.
static void evaluate_by_rows(data_oracle *o, point *p, double scale) {
  const sweeper *rows = &o->rows;
  const data_loss *f = rows->f;
  const design *data = &f->data;
  sweep_at(o, p, scale);
  double slope = sqrt(rows->parts->slope_squares);
  scale += data->has_intercept ? vector_norm(f->classes, o->search.best) : 0;
  double margin_error = p->image_error + 2 * ROUNDOFF * (scale + f->y_norm);
  double per_term = (double)(LOSS_ROUNDINGS + f->classes);
  double value_depth = (double)min_size(BLOCK, data->A.rows) + per_term;
  double gradient_depth = row_pass_sum_depth(&rows->pass) + ENTRY_ROUNDINGS + per_term;
  p->value = compensated_total(rows->parts->value);
  p->value_error = value_depth * ROUNDOFF * p->value + margin_error * slope +
                   curvature_allowance(rows, p, margin_error);
  p->gradient_error = gradient_depth * ROUNDOFF * data->norm * slope;
  if (data->has_intercept)
    allow_for_intercepts(rows, scale, p);
}

static bool evaluate(oracle *self, void *host, point *p) {
  (void)host;
  data_oracle *o = (data_oracle *)self;
  const data_loss *f = o->rows.f;
  double scale = 0, squares = measure(&o->rows, p->x, &scale), intercept = 0;
  // A given image's error is known only in the mean, and the normal equations leave none to give.
  p->has_image &= has_curvature_limit(f->loss) && !o->equations;
  if (!p->has_image)
    p->image_error = product_error(&o->rows) * scale;
  if (!o->equations || !normal_equations_evaluate(o->equations, p, scale, &intercept))
    evaluate_by_rows(o, p, scale);
  else if (f->data.has_intercept)
    report_intercepts(f, &intercept, p);
  add_ridge(f, p, f->l2, squares);
  p->stamp = f->data_revision;
  p->ridge = f->l2;
  return true;
}

// The slopes' errors, and the share of them that balances an intercept, are in the gradient's
// error. They cost the value as much for each unit of z as they cost the gradient for each unit of
// A.
static void minorant(oracle *self, const double *z, point *p) {
  INVARIANT(loss_of(self)->classes == 1);
  data_oracle *o = (data_oracle *)self;
  const data_loss *f = o->rows.f;
  double largest = 0;
  for (size_t i = 0; i < f->data.A.rows; i++)
    largest = greater(largest, fabs(p->image[i] = z[i]));
  vector_fill(f->base.n, 0, p->x);
  vector_fill(self->intercepts, 0, o->search.mean_margins);
  p->has_image = p->has_gradient = o->rows.with_along = true;
  p->image_error = 0;
  p->stamp = 0;
  evaluate_by_rows(o, p, largest);
  o->rows.with_along = false;
  p->value -= compensated_total(o->rows.parts->along);
  p->value_error += p->gradient_error / f->data.norm * largest + ROUNDOFF * fabs(p->value);
}

// Only once for each evaluation, so that errors cannot pile up.
static bool revise(const oracle *self, point *p) {
  const data_loss *f = loss_of(self);
  double change = f->l2 - p->ridge;
  if (p->stamp != f->data_revision || !p->has_gradient || fabs(change) > f->l2)
    return false;
  if (change == 0)
    return true;
  p->gradient_error += 4 * ROUNDOFF * vector_norm(f->base.n, p->gradient);
  add_ridge(f, p, change, squared_norm(&((const data_oracle *)self)->rows, p->x));
  p->stamp = 0;
  return true;
}

static double slope_between(oracle *self, const point *a, const point *b, double t) {
  const sweeper *rows = &((data_oracle *)self)->rows;
  const data_loss *f = rows->f;
  double slope = 0, z[BLOCK], values[BLOCK], slopes[BLOCK], curvatures[BLOCK];
  for (size_t first = 0; first < f->data.A.rows; first += BLOCK) {
    size_t count = min_size(BLOCK, f->data.A.rows - first);
    const double *from = a->image + first, *to = b->image + first;
    const double *weights = design_weights(&f->data, first);
    vector_between(count, from, to, t, z);
    evaluate_rows(rows, first, count, z, values, slopes, curvatures);
#pragma omp simd reduction(+ : slope)
    for (size_t i = 0; i < count; i++)
      slope += weights[i] * slopes[i] * (to[i] - from[i]);
  }
  for (size_t j = 0; j < f->base.n; j++)
    slope += f->l2 * (a->x[j] + t * (b->x[j] - a->x[j])) * (b->x[j] - a->x[j]);
  return slope;
}

// The ridge is one more squared loss. The sum is generous by far more than its own rounding.
static double divergence(oracle *self, const point *p, double theta) {
  INVARIANT(theta >= 0 && theta <= 1);
  const sweeper *rows = &((data_oracle *)self)->rows;
  const data_loss *f = rows->f;
  if (is_quadratic(f->loss)) // its point may have no margins
    return theta * theta * (p->value + p->value_error);
  const pass_part *room = rows->pass.parts;
  size_t width = rows->pass.width, m = f->data.A.rows;
  double sum = f->l2 > 0 ? theta * theta * f->l2 / 2 * squared_norm(rows, p->x) : 0;
  for (size_t first = 0; first < m; first += rows->pass.block) {
    size_t count = min_size(rows->pass.block, m - first);
    const double *z = p->image + first * width, *weights = design_weights(&f->data, first);
    double values[BLOCK];
    if (f->data.has_intercept)
      rows->pass.simd->shift_rows(count, width, NULL, 1, z, own_intercepts(rows, p), room->z);
    block evaluated = evaluate_rows(rows, first, count, f->data.has_intercept ? room->z : z, values,
                                    room->r, room->spare);
    for (size_t i = 0; i < count; i++)
      sum += weights[i] * f->loss->divergence(&evaluated, i, theta);
  }
  return sum * (1 + 1e-6) + theta * p->value_error;
}

// Apart from the ridge's, each entry's error is in proportion to its column's norm. The last bits
// of x move the gradient too; no bound needs that, but a proposer cannot aim any finer.
static void entry_errors(const oracle *self, const point *p, double *out) {
  INVARIANT(p->has_gradient);
  const data_loss *f = loss_of(self);
  const sweeper *rows = &((const data_oracle *)self)->rows;
  size_t cols = f->data.A.cols;
  double scale = p->image_error / product_error(rows), ridge = greater(f->l2, p->ridge);
  double per_norm = (f->data.norm > 0 ? p->gradient_error / f->data.norm : 0) +
                    2 * ROUNDOFF * curvature_scale(f) * scale;
  for (size_t k = 0; k < f->base.n; k += cols) {
    const double *x = p->x + k, *g = p->gradient + k;
#pragma omp simd
    for (size_t j = 0; j < cols; j++)
      out[k + j] = per_norm * f->data.norms[j] + 8 * ROUNDOFF * (ridge * fabs(x[j]) + fabs(g[j]));
  }
}

static structure describe(oracle *self) {
  const data_loss *f = loss_of(self);
  double widest = f->data.widest_norm;
  data_term *term = &((data_oracle *)self)->term;
  term->curvature_scale = curvature_scale(f); // it may follow the targets
  return (structure){.rows = term,
                     .ridge = f->l2,
                     .largest_diagonal = term->curvature_scale * widest * widest + f->l2};
}

static const sweeper *sweeper_of(const data_term *term) {
  return &((const data_oracle *)((const char *)term - offsetof(data_oracle, term)))->rows;
}

static void term_evaluate(const data_term *term, size_t first, size_t count, const double *z,
                          double *value, double *slope, double *curvature) {
  INVARIANT(count <= BLOCK && first + count <= term->data->A.rows);
  evaluate_rows(sweeper_of(term), first, count, z, value, slope, curvature);
}

static double term_slope(const data_term *term, size_t i, double z, double *curvature) {
  const data_loss *f = sweeper_of(term)->f;
  double weight = *design_weights(&f->data, i);
  double slope = f->loss->slope(z, f->y[i], f->parameter, curvature);
  *curvature *= weight;
  return weight * slope;
}

static void term_margins(const data_term *term, const point *p, double *z) {
  const sweeper *rows = sweeper_of(term);
  size_t m = term->data->A.rows, width = rows->pass.width;
  if (term->data->has_intercept)
    rows->pass.simd->shift_rows(m, width, NULL, 1, p->image, own_intercepts(rows, p), z);
  else
    vector_copy(m * width, p->image, z);
}

static data_oracle *oracle_of(data_term *term) {
  return (data_oracle *)((char *)term - offsetof(data_oracle, term));
}

static summary *term_summarize(data_term *term, size_t most_sums, allocator *memory) {
  data_oracle *o = oracle_of(term);
  o->equations = normal_equations_open(o->rows.f, term->pass, most_sums, memory);
  return o->equations ? &o->equations->base : NULL;
}

static void term_expect(data_term *term, const double *mean_margins, leeway allowed) {
  data_oracle *o = oracle_of(term);
  vector_copy(o->base.intercepts, mean_margins, o->search.mean_margins);
  o->search.allowed = allowed;
}

oracle *data_loss_open(smooth *base, size_t n, team *threads, allocator *memory) {
  (void)n;
  const data_loss *f = (const data_loss *)base;
  data_oracle *o = allocate_zeros(memory, 1, sizeof *o);
  if (!o)
    return NULL;
  o->base =
      (oracle){.image_size = (f->data.A.rows + f->data.has_intercept) * class_width(f->classes),
               .intercepts = base->intercepts,
               .evaluate = evaluate,
               .revise = revise,
               .slope_between = f->classes == 1 && base->intercepts == 0 ? slope_between : NULL,
               .describe = describe,
               .divergence = divergence,
               .minorant = f->classes == 1 ? minorant : NULL,
               .entry_errors = entry_errors};
  o->term = (data_term){.data = &f->data,
                        .pass = &o->rows.pass,
                        .is_quadratic = is_quadratic(f->loss),
                        .is_one_sided = f->loss->targets == TWO_CLASSES,
                        .evaluate = term_evaluate,
                        .slope = f->classes == 1 ? term_slope : NULL,
                        .margins = term_margins,
                        .expect = term_expect,
                        .summarize = term_summarize};
  sweeper_init(&o->rows, f, threads, memory);
  if (base->intercepts > 0)
    intercept_search_init(&o->search, base->intercepts, memory);
  return memory->failed ? NULL : &o->base;
}
