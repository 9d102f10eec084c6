#include "linalg/design/design.h"

#include "linalg/product.h"
#include "linalg/reshape.h"

#include <math.h>

// A column is centred when its mean is this many deviations from 0. Nearer ones cost at most this
// factor in rounding, and leaving them spares most data a copy.
static const double FAR_MEAN = 16;

// Uneven weights can put a column far from 0 although most of its entries are 0. It is left, so
// that sparse data stays sparse.
static const double MOSTLY_STORED = 0.5;

// Lists the rows that have weight, with their shares of it. Returns their count. A share that
// underflows has lost its digits, and counts as 0.
static size_t keep_weighted_rows(design *d, const double *weights) {
  double largest = largest_magnitude(d->given_rows, weights);
  compensated_sum total = {0, 0};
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
  INVARIANT(kept > 0);
  if (kept < given->rows)
    return matrix_select_rows(&d->A, given, d->given_row, kept, memory);
  d->given_row = NULL;
  return true;
}

// So many entries for each column make adding up a stretch's sum cost little beside making it.
enum { ENTRIES_PER_COLUMN = 32 };

size_t summed_stretch(const matrix *A, size_t block) {
  size_t row_length = matrix_stored(A) / max_size(A->rows, 1) + 1;
  size_t rows = max_size((size_t)sqrt((double)A->rows), ENTRIES_PER_COLUMN * A->cols / row_length);
  return (max_size(BLOCK, rows) + block - 1) / block * block;
}

// Both sums take a block while it is in the cache. Of ones and zeros they are the same.
static void measure_columns(design *d) {
  const matrix *A = &d->A;
  bool is_binary = !A->values && d->has_intercept;
  size_t stretch = summed_stretch(A, BLOCK), stretches = A->rows / stretch;
  d->means_depth = (double)(min_size(A->rows, stretch) + stretches + 1);
  vector_fill(A->cols, 0, d->means);
  vector_fill(A->cols, 0, d->norms);
  for (size_t i = 0; i < A->rows; i += BLOCK) {
    size_t end = min_size(i + BLOCK, A->rows);
    if (!is_binary)
      add_column_squares(A, i, end, d->weights, d->norms);
    if (!d->has_intercept)
      continue;
    double *sum = i < stretch ? d->means : d->means + A->cols;
    vector_fill(i % stretch == 0 ? A->cols : 0, 0, sum);
    rows_accumulate(A, i, end, design_weights(d, i), sum);
    if (i >= stretch && (end % stretch == 0 || end == A->rows))
      vector_axpy(A->cols, 1, sum, d->means);
  }
  vector_copy(is_binary ? A->cols : 0, d->means, d->norms);
  double weight = d->weights || is_binary ? 1 : d->equal_weights[0];
#pragma omp simd
  for (size_t j = 0; j < A->cols; j++)
    d->norms[j] = sqrt(d->norms[j] * weight + DBL_MIN); // for the squares that underflowed
  d->widest_norm = largest_magnitude(A->cols, d->norms);
  d->norm = vector_norm(A->cols, d->norms);
}

static bool is_far(const design *d, size_t j) {
  double mean = d->means[j];
  return mean * mean * (1 + 1 / (FAR_MEAN * FAR_MEAN)) > d->norms[j] * d->norms[j];
}

static bool needs_offsets(const design *d) {
  for (size_t j = 0; d->has_intercept && j < d->A.cols; j++)
    if (is_far(d, j))
      return true;
  return false;
}

// Centring fills a column in, so it is for those that store at least this share of their entries.
static void choose_offsets(design *d, double least_share) {
  const matrix *A = &d->A;
  double *entries = d->offsets;
  vector_fill(A->cols, 0, entries);
  for (size_t k = 0; matrix_is_sparse(A) && k < matrix_stored(A); k++)
    entries[A->index[k]]++;
  for (size_t j = 0; j < A->cols; j++) {
    bool is_stored = !matrix_is_sparse(A) || entries[j] >= least_share * (double)A->rows;
    d->offsets[j] = is_stored && is_far(d, j) ? d->means[j] : 0;
  }
}

static void measure_transformed(design *d) {
  for (size_t j = 0; d->offsets && d->factors && j < d->A.cols; j++)
    d->offsets[j] *= d->factors[j];
  measure_columns(d);
}

// Centring comes first: scaling would round away the digits that it saves.
static bool transform_columns(design *d, allocator *memory) {
  matrix before = d->A;
  if (d->offsets ? !matrix_center_columns(&d->A, &before, d->offsets, d->factors, memory)
                 : !matrix_scale_columns(&d->A, &before, d->factors, memory))
    return false;
  measure_transformed(d);
  return true;
}

bool design_init(design *d, const matrix *given, const double *weights, const double *factors,
                 bool has_intercept, allocator *memory) {
  *d = (design){.A = *given,
                .has_intercept = has_intercept,
                .given = given,
                .factors = factors,
                .given_rows = given->rows};
  vector_fill(BLOCK, 1 / (double)given->rows, d->equal_weights);
  d->means = allocate(memory, given->cols, 2 * sizeof(double)); // and those of a stretch
  d->norms = allocate_doubles(memory, given->cols);
  if (memory->failed || (weights && !take_weights(d, given, weights, memory)))
    return false;
  measure_columns(d);
  if (needs_offsets(d)) {
    d->offsets = allocate_doubles(memory, given->cols);
    if (!d->offsets)
      return false;
    choose_offsets(d, MOSTLY_STORED);
  }
  return (!d->offsets && !factors) || transform_columns(d, memory);
}

// Centring at most doubles the largest entry.
bool design_can_take(const design *d, const matrix *draft) {
  double squares = 0,
         factor = d->factors ? greater(1, largest_magnitude(d->A.cols, d->factors)) : 1;
  for (size_t i = 0; i < d->A.rows; i++)
    squares += row_squares(draft, design_given_row(d, i));
  return isfinite(4 * squares * factor * factor);
}

// A row of A has the places of the draft's, and those that centring has filled in.
static void copy_row(design *d, size_t i, const matrix *draft) {
  matrix *A = &d->A;
  size_t row = design_given_row(d, i), from = matrix_row_start(draft, row);
  if (!matrix_is_sparse(A)) {
    vector_copy(A->cols, draft->values + from, A->values + i * A->cols);
    return;
  }
  for (size_t k = A->start[i]; k < A->start[i + 1]; k++) {
    bool is_given = from < draft->start[row + 1] && draft->index[from] == A->index[k];
    A->values[k] = is_given ? draft->values[from++] : 0;
  }
}

static void transform_in_place(design *d) {
  matrix *A = &d->A;
  for (size_t i = 0; i < A->rows; i++)
    for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++) {
      size_t j = matrix_column(A, i, k);
      A->values[k] -= d->offsets ? d->offsets[j] : 0;
      A->values[k] *= d->factors ? d->factors[j] : 1;
    }
  measure_transformed(d);
}

void design_replace(design *d, const matrix *draft, double *values, double *offsets) {
  INVARIANT(draft->rows == d->given_rows && draft->cols == d->A.cols);
  matrix_replace_values(&d->A, values);
  d->is_replaced = true;
  for (size_t i = 0; i < d->A.rows; i++)
    copy_row(d, i, draft);
  measure_columns(d);
  d->offsets = needs_offsets(d) ? offsets : NULL;
  if (d->offsets)
    choose_offsets(d, 1);
  if (d->offsets || d->factors)
    transform_in_place(d);
}
