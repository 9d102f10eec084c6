#include "loss/sweep.h"

void sweeper_init(sweeper *s, const data_loss *f, team *threads, allocator *memory) {
  *s = (sweeper){.f = f, .with_curvatures = !has_curvature_limit(f->loss)};
  row_pass_init(&s->pass, &f->data.A, f->classes, threads, memory);
  size_t width = s->pass.width;
  s->parts = allocate_zeros(memory, threads->size, sizeof *s->parts);
  for (size_t part = 0; s->parts && part < threads->size; part++) {
    partial_sums *own = &s->parts[part];
    own->slopes = allocate(memory, width, sizeof *own->slopes);
    own->slope_sizes = allocate_doubles(memory, width);
    own->block_slopes = allocate_doubles(memory, width);
    own->curvatures = allocate_doubles(memory, f->data.has_intercept ? width * width : 1);
    own->curvature = allocate_doubles(memory, BLOCK * width);
  }
}

static void add_curvatures(const sweeper *s, partial_sums *own, const row_block *rows) {
  const double *weights = design_weights(&s->f->data, rows->first);
  size_t width = s->pass.width;
  if (width == 1) {
    *own->curvatures += vector_dot(rows->count, weights, own->curvature);
    return;
  }
  s->pass.simd->scale_rows(rows->count, width, weights, own->curvature, rows->spare);
  s->pass.simd->cross_product(rows->count, width, rows->spare, own->curvature, 0, width, 1,
                              own->curvatures);
}

// Adds the block's slopes to the sums, and leaves them weighted.
static void add_slopes(const sweeper *s, partial_sums *own, const row_block *rows) {
  const double *weights = design_weights(&s->f->data, rows->first);
  vector_fill(s->pass.width, 0, own->block_slopes);
  own->slope_squares += s->pass.simd->weigh(rows->count, s->pass.width, weights, rows->r,
                                            own->block_slopes, own->slope_sizes);
  for (size_t k = 0; k < s->f->classes; k++)
    compensated_add(&own->slopes[k], own->block_slopes[k]);
}

static void sweep_block(void *context, const row_block *rows) {
  const sweeper *s = context;
  partial_sums *own = &s->parts[rows->part];
  if (s->intercepts)
    s->pass.simd->shift_rows(rows->count, s->pass.width, NULL, 1, rows->z, s->intercepts,
                             rows->spare);
  evaluate_rows(s, rows->first, rows->count, s->intercepts ? rows->spare : rows->z, own->values,
                rows->r, own->curvature);
  const double *weights = design_weights(&s->f->data, rows->first);
  compensated_add(&own->value, vector_dot(rows->count, weights, own->values));
  if (s->with_curvatures)
    add_curvatures(s, own, rows);
  add_slopes(s, own, rows);
  if (s->with_along)
    compensated_add(&own->along, vector_dot(rows->count, rows->r, rows->z));
}

void sweep(sweeper *s) {
  size_t width = s->pass.width, curvatures = s->with_curvatures ? width * width : 0;
  partial_sums *total = s->parts, *end = total + s->pass.threads->size;
  for (partial_sums *own = total; own < end; own++) {
    own->value = own->along = (compensated_sum){0, 0};
    own->slope_squares = DBL_MIN; // for those that underflow
    for (size_t k = 0; k < width; k++)
      own->slopes[k] = own->value;
    vector_fill(width, 0, own->slope_sizes);
    vector_fill(curvatures, 0, own->curvatures);
  }
  row_pass_run(&s->pass, s->x, s->products, sweep_block, s, s->gradient);
  for (const partial_sums *other = total + 1; other < end; other++) {
    compensated_add(&total->value, compensated_total(other->value));
    compensated_add(&total->along, compensated_total(other->along));
    total->slope_squares += other->slope_squares;
    for (size_t k = 0; k < width; k++)
      compensated_add(&total->slopes[k], compensated_total(other->slopes[k]));
    vector_axpy(width, 1, other->slope_sizes, total->slope_sizes);
    vector_axpy(curvatures, 1, other->curvatures, total->curvatures);
  }
}
