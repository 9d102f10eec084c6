#include "loss/sweep.h"

#include "linalg/product.h"

#include <math.h>

// A block's entries should fit the first-level cache, and be enough to pay for the calls.
enum { BLOCK_ENTRIES = 2560, SHORTEST_STRETCH = 1024 };

void sweeper_init(sweeper *s, const data_loss *f, team *threads, allocator *memory) {
  const matrix *A = f->A;
  size_t classes = f->classes, n = A->cols * classes, row_length = matrix_stored(A) / A->rows + 1;
  *s = (sweeper){.f = f, .simd = kernels_select(), .threads = threads};
  s->stretch = max_size(SHORTEST_STRETCH, 32 * A->cols / row_length);
  s->parts = allocate_zeros(memory, threads->size, sizeof(partial_sums));
  for (size_t part = 0; s->parts && part < threads->size; part++) {
    partial_sums *own = &s->parts[part];
    own->slopes = allocate(memory, classes, sizeof(compensated_sum));
    own->slope_sizes = allocate_doubles(memory, classes);
    own->curvatures = allocate(memory, f->base.intercepts, classes * sizeof(double));
    own->gradient = part > 0 ? allocate_doubles(memory, n) : NULL;
    own->stretch_gradient = s->stretch < A->rows ? allocate_doubles(memory, n) : NULL;
    own->z = allocate(memory, classes, BLOCK * sizeof(double));
    own->slope = allocate(memory, classes, BLOCK * sizeof(double));
  }
}

double sweep_depth(const sweeper *s) {
  size_t m = s->f->A->rows, stretches = m / s->stretch;
  return (double)(min_size(m, s->stretch) + stretches + MAX_THREADS);
}

void evaluate_block(const sweeper *s, partial_sums *room, size_t first, size_t count,
                    const double *z) {
  const data_loss *f = s->f;
  f->loss->evaluate(&(block){count, f->classes, z, f->y + first, f->parameter, s->simd,
                             room->values, room->slope, room->curvature});
}

// Returns the block's margins with the intercepts added, each class's BLOCK apart.
static const double *block_margins(const sweeper *s, partial_sums *own, size_t first,
                                   size_t count) {
  const matrix *A = s->f->A;
  for (size_t k = 0; k < s->f->classes; k++) {
    double *margins = s->margins + k * A->rows + first;
    if (s->x)
      rows_multiply(A, first, first + count, s->x + k * A->cols, margins);
    if (s->f->classes == 1 && !s->intercepts)
      return margins;
    double shift = s->intercepts ? s->intercepts[k] : 0, *z = own->z + k * BLOCK;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      z[i] = margins[i] + shift;
  }
  return own->z;
}

// The softmax's Hessian in z is diag(p) − ppᵀ, and p is the slope plus 1 at the row's own class.
static void add_class_curvatures(const sweeper *s, partial_sums *own, size_t first, size_t count) {
  size_t classes = s->f->classes;
  const double *weights = block_weights(s->f, first);
  double *p = own->z;
  vector_copy(classes * BLOCK, own->slope, p);
  for (size_t i = 0; i < count; i++)
    p[(size_t)s->f->y[first + i] * BLOCK + i] += 1;
  for (size_t k = 0; k < classes; k++) {
    for (size_t i = 0; i < count; i++)
      own->curvature[i] = weights[i] * p[k * BLOCK + i];
    for (size_t l = k + 1; l < classes; l++) {
      double both = vector_dot(count, own->curvature, p + l * BLOCK);
      own->curvatures[k * classes + l] -= both;
      own->curvatures[l * classes + k] -= both;
      own->curvatures[k * classes + k] += both;
      own->curvatures[l * classes + l] += both;
    }
  }
}

// Adds the block to the sums, and leaves its slopes weighted.
static void add_block(const sweeper *s, partial_sums *own, size_t first, size_t count) {
  const double *weights = block_weights(s->f, first);
  compensated_add(&own->value, vector_dot(count, weights, own->values));
  if (s->intercepts && s->f->classes > 1)
    add_class_curvatures(s, own, first, count);
  else if (s->intercepts)
    own->curvatures[0] += vector_dot(count, weights, own->curvature);
  for (size_t k = 0; k < s->f->classes; k++) {
    slope_sums sums = s->simd->weigh(count, weights, own->slope + k * BLOCK);
    own->slope_squares += sums.squares;
    own->slope_sizes[k] += sums.sizes;
    compensated_add(&own->slopes[k], sums.plain);
  }
}

static void sweep_rows(const sweeper *s, partial_sums *own, size_t first, size_t end,
                       double *gradient) {
  const matrix *A = s->f->A;
  size_t row_length = matrix_stored(A) / A->rows + 1;
  size_t step = min_size(BLOCK, whole_tiles(BLOCK_ENTRIES / row_length + 1));
  if (gradient)
    vector_fill(A->cols * s->f->classes, 0, gradient);
  for (; first < end; first += step) {
    size_t count = min_size(step, end - first);
    evaluate_block(s, own, first, count, block_margins(s, own, first, count));
    add_block(s, own, first, count);
    for (size_t k = 0; gradient && k < s->f->classes; k++)
      rows_accumulate(A, first, first + count, own->slope + k * BLOCK, gradient + k * A->cols);
  }
}

static void sweep_part(void *context, size_t part) {
  const sweeper *s = context;
  const data_loss *f = s->f;
  partial_sums *own = &s->parts[part];
  own->value = (compensated_sum){0, 0};
  own->slope_squares = 0;
  vector_fill(f->classes, 0, own->slope_sizes);
  for (size_t k = 0; k < f->classes; k++)
    own->slopes[k] = own->value;
  vector_fill(f->base.intercepts * f->classes, 0, own->curvatures);

  size_t first = matrix_split(s->f->A, part, s->threads->size);
  size_t end = matrix_split(s->f->A, part + 1, s->threads->size);
  double *gradient = part == 0 || !s->gradient ? s->gradient : own->gradient;
  size_t stretch = gradient ? s->stretch : f->A->rows;
  sweep_rows(s, own, first, min_size(first + stretch, end), gradient);
  while ((first += stretch) < end) {
    sweep_rows(s, own, first, min_size(first + stretch, end), own->stretch_gradient);
    vector_axpy(s->f->A->cols * f->classes, 1, own->stretch_gradient, gradient);
  }
}

void sweep(sweeper *s) {
  const data_loss *f = s->f;
  team_run(s->threads, s->threads->size, sweep_part, s);
  partial_sums *total = s->parts;
  for (const partial_sums *other = total + 1; other < total + s->threads->size; other++) {
    compensated_add(&total->value, compensated_total(other->value));
    total->slope_squares += other->slope_squares;
    vector_axpy(f->classes, 1, other->slope_sizes, total->slope_sizes);
    for (size_t k = 0; k < f->classes; k++)
      compensated_add(&total->slopes[k], compensated_total(other->slopes[k]));
    vector_axpy(f->base.intercepts * f->classes, 1, other->curvatures, total->curvatures);
    if (s->gradient)
      vector_axpy(s->f->A->cols * f->classes, 1, other->gradient, s->gradient);
  }
}
