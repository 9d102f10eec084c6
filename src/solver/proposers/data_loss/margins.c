#include "solver/proposers/data_loss/margins.h"

#include "linalg/vector.h"
#include "smooth.h"

void margins_init(margins *m, data_term *rows, allocator *memory) {
  size_t count = rows->data->A.rows, width = rows->pass->width, bytes = width * sizeof(double);
  *m = (margins){.rows = rows};
  m->moved = allocate(memory, count, bytes);
  m->u = allocate(memory, count, bytes);
  m->slopes = allocate(memory, count, bytes);
  m->curvatures = allocate(memory, count, bytes);
  m->shift = allocate_zeros(memory, 1, bytes);
  m->offset = allocate_zeros(memory, 1, bytes);
  m->total_shift = allocate(memory, 1, bytes);
  m->sums = allocate(memory, rows->pass->threads->size, sizeof *m->sums);
  for (size_t part = 0; m->sums && part < rows->pass->threads->size; part++) {
    m->sums[part].g_b = allocate_doubles(memory, width);
    m->sums[part].unused = allocate_zeros(memory, 1, bytes);
  }
}

// Levenberg–Marquardt damping, for rows on a straight stretch of their loss, as Huber's outliers
// are. ℓ'²/2ℓ is the curvature of the parabola that touches the loss there and has its minimum at
// 0, which is about the weight of iteratively reweighted least squares. No row gets less than a
// share of that.
static void damp(size_t count, double share, const double *values, const double *slopes,
                 double *curvatures) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    curvatures[i] =
        greater(curvatures[i], share / 2 * slopes[i] * (slopes[i] / (values[i] + DBL_MIN)));
}

// The same with several classes, for the row's own, whose slope alone is below 0. A rare class
// would otherwise overshoot.
static void damp_classes(size_t count, size_t width, double share, const double *values,
                         const double *slopes, double *q) {
  for (size_t i = 0; i < count; i++, slopes += width, q += width) {
    double scale = share / 2 / (values[i] + DBL_EPSILON);
#pragma omp simd
    for (size_t k = 0; k < width; k++)
      q[k] = greater(q[k], scale * slopes[k] * lesser(slopes[k], 0));
  }
}

static void evaluate_block(void *context, const row_block *block) {
  const margins *m = context;
  const row_pass *pass = m->rows->pass;
  line_sums *own = &m->sums[block->part];
  size_t count = block->count, first = block->first * pass->width, size = count * pass->width;
  const double *weights = design_weights(m->rows->data, block->first);
  double *z = block->spare, *curvatures = m->curvatures + first;
  if (m->t > 0)
    pass->simd->shift_rows(count, pass->width, m->z + first, m->t, block->z, m->total_shift, z);
  else
    pass->simd->shift_rows(count, pass->width, NULL, 1, m->z + first, m->offset, z);
  m->rows->evaluate(m->rows, block->first, count, z, own->values, block->r, curvatures);
  if (m->damping > 0 && pass->classes > 1)
    damp_classes(count, pass->width, m->damping, own->values, block->r, curvatures);
  else if (m->damping > 0)
    damp(count, m->damping, own->values, block->r, curvatures);
  pass->simd->scale_rows(count, pass->width, weights, curvatures, curvatures);
  pass->simd->weigh(count, pass->width, weights, block->r, own->g_b, own->unused);
  vector_copy(m->keeps_slopes ? size : 0, block->r, m->slopes + first);
  own->value += vector_dot(count, weights, own->values);
  own->slope += m->t > 0 ? vector_dot(size, block->r, block->z) : 0;
}

void margins_evaluate(margins *m, double t, const double *d, double *gradient) {
  row_pass *pass = m->rows->pass;
  line_sums *total = m->sums, *end = total + pass->threads->size;
  for (line_sums *own = total; own < end; own++) {
    own->value = own->slope = 0;
    vector_fill(pass->width, 0, own->g_b);
  }
  m->t = t;
  m->keeps_slopes = !gradient;
  for (size_t k = 0; t > 0 && k < pass->width; k++)
    m->total_shift[k] = m->shift[k] + m->offset[k] / t;
  row_pass_run(pass, d, m->u, evaluate_block, m, gradient);
  for (const line_sums *other = total + 1; other < end; other++) {
    total->value += other->value;
    total->slope += other->slope;
    vector_axpy(pass->width, 1, other->g_b, total->g_b);
  }
  if (!m->rows->data->has_intercept)
    vector_fill(pass->width, 0, total->g_b);
  total->slope += vector_dot(pass->width, total->g_b, m->shift);
}

void margins_move(margins *m) {
  m->due = m->t;
  vector_axpy(m->rows->pass->width, m->t, m->shift, m->offset);
}

void margins_start(margins *m, const point *p) {
  m->z = p->image;
  m->due = 0;
  if (m->rows->data->has_intercept)
    vector_copy(m->rows->pass->width, p->image + m->rows->data->A.rows * m->rows->pass->width,
                m->offset);
}

static void move_block(void *context, const row_block *block) {
  const margins *m = context;
  const row_pass *pass = m->rows->pass;
  size_t first = block->first * pass->width;
  pass->simd->shift_rows(block->count, pass->width, m->z + first, m->due, block->z, m->total_shift,
                         m->moved + first);
}

void margins_release(margins *m) {
  if (m->due == 0)
    return;
  vector_fill(m->rows->pass->width, 0, m->total_shift);
  row_pass_run(m->rows->pass, NULL, m->u, move_block, m, NULL);
  m->z = m->moved;
  m->due = 0;
}
