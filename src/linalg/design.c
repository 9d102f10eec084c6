#include "linalg/design.h"

#include "linalg/product.h"
#include "linalg/reshape.h"

#include <math.h>

// A column is centred when its mean is this many deviations from 0. Nearer ones cost at most this
// factor in rounding, and leaving them spares most data a copy.
static const double FAR_MEAN = 16;

// Lists the rows that have weight, with their shares of it. Returns their count. A share that
// underflows has lost its digits, and counts as 0.
static size_t keep_weighted_rows(design *d, const double *weights) {
  double largest = 0;
  compensated_sum total = {0, 0};
  for (size_t i = 0; i < d->given_rows; i++)
    largest = greater(largest, weights[i]);
  for (size_t i = 0; i < d->given_rows; i++)
    compensated_add(&total, weights[i] / largest);
  size_t kept = 0;
  for (uint32_t i = 0; i < d->given_rows; i++) {
    d->given_row[kept] = i;
    d->weights[kept] = weights[i] / largest / compensated_total(total);
    kept += d->weights[kept] >= DBL_MIN;
  }
  return kept;
}

static bool take_weights(design *d, const matrix *given, const double *weights, allocator *memory) {
  d->weights = allocate_doubles(memory, given->rows);
  d->given_row = allocate(memory, given->rows, sizeof *d->given_row);
  if (memory->failed)
    return false;
  size_t kept = keep_weighted_rows(d, weights);
  if (kept < given->rows)
    return matrix_select_rows(&d->A, given, d->given_row, kept, memory);
  d->given_row = NULL;
  return true;
}

static void measure_columns(design *d) {
  const matrix *A = &d->A;
  vector_fill(A->cols, 0, d->means);
  for (size_t i = 0; d->has_intercept && i < A->rows; i += BLOCK)
    rows_accumulate(A, i, min_size(i + BLOCK, A->rows), design_weights(d, i), d->means);
  column_squares(A, d->weights, d->norms);
  double weight = d->weights ? 1 : d->equal_weights[0], widest = 0;
#pragma omp simd reduction(max : widest)
  for (size_t j = 0; j < A->cols; j++) {
    d->norms[j] = sqrt(d->norms[j] * weight + DBL_MIN); // for the squares that underflowed
    widest = greater(widest, d->norms[j]);
  }
  d->widest_norm = widest;
  d->norm = vector_norm(A->cols, d->norms);
}

static bool is_far(const design *d, size_t j) {
  double mean = d->means[j];
  return mean * mean * (1 + 1 / (FAR_MEAN * FAR_MEAN)) > d->norms[j] * d->norms[j];
}

// Sets the offsets, unless no column needs one. Uneven weights can put a column far from 0 although
// most of its entries are 0; it is left, so that sparse data stays sparse.
static bool choose_offsets(design *d, allocator *memory) {
  const matrix *A = &d->A;
  size_t first = 0;
  while (first < A->cols && !is_far(d, first))
    first++;
  if (first == A->cols)
    return true;
  d->offsets = allocate_zeros(memory, A->cols, sizeof(double));
  if (!d->offsets)
    return false;
  double *entries = d->offsets;
  for (size_t k = 0; matrix_is_sparse(A) && k < matrix_stored(A); k++)
    entries[A->index[k]]++;
  for (size_t j = 0; j < A->cols; j++) {
    bool is_mostly_stored = !matrix_is_sparse(A) || 2 * entries[j] >= (double)A->rows;
    d->offsets[j] = is_mostly_stored && is_far(d, j) ? d->means[j] : 0;
  }
  return true;
}

// Centring comes first: scaling would round away the digits that it saves.
static bool transform_columns(design *d, const double *factors, allocator *memory) {
  matrix before = d->A;
  if (d->offsets ? !matrix_center_columns(&d->A, &before, d->offsets, factors, memory)
                 : !matrix_scale_columns(&d->A, &before, factors, memory))
    return false;
  for (size_t j = 0; d->offsets && factors && j < before.cols; j++)
    d->offsets[j] *= factors[j];
  measure_columns(d);
  return true;
}

bool design_init(design *d, const matrix *given, const double *weights, const double *factors,
                 bool has_intercept, allocator *memory) {
  *d = (design){.A = *given, .has_intercept = has_intercept, .given_rows = given->rows};
  vector_fill(BLOCK, 1 / (double)given->rows, d->equal_weights);
  d->means = allocate_doubles(memory, given->cols);
  d->norms = allocate_doubles(memory, given->cols);
  if (memory->failed || (weights && !take_weights(d, given, weights, memory)))
    return false;
  measure_columns(d);
  if (has_intercept && !choose_offsets(d, memory))
    return false;
  return (!d->offsets && !factors) || transform_columns(d, factors, memory);
}
