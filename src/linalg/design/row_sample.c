#include "linalg/design/row_sample.h"

#include "linalg/product.h"

// 2³² over the golden ratio. Its multiples are spread evenly over any run or stride of rows.
static const uint32_t GOLDEN_STEP = 2654435769U;

// A column is taken to vary by at least this share of its mean square.
static const double LEAST_VARIANCE = 1e-4;

// Flat rows may be all that a rare column has. So the leverage above the mean counts as if its row
// had at least this share of the mean curvature.
static const double FLAT_ROW_SHARE = 0.3;

// Keeps the parts' totals on different lines of the cache.
static size_t totals_stride(const row_pass *pass) { return pass->width + 2 * (size_t)TILE; }

void row_sample_init(row_sample *s, const design *data, row_pass *pass, allocator *memory) {
  *s = (row_sample){.data = data, .pass = pass};
  s->scales = allocate_doubles(memory, max_size(data->A.rows, 2 * data->A.cols));
  s->leverages = allocate_doubles(memory, data->A.rows);
  s->scarcities = allocate_doubles(memory, pass->width);
  s->totals = allocate_doubles(memory, pass->threads->size * totals_stride(pass));
}

// The leverage would be 1 + Σⱼ(aⱼ − meanⱼ)²/varianceⱼ if the columns were uncorrelated. This leaves
// out what a row of zeros would have.
static void measure_block(void *context, const row_block *rows) {
  const row_sample *s = context;
  const matrix *A = &s->data->A;
  const double *precisions = s->scales, *means = s->data->means;
  double *out = s->leverages + rows->first;
  if (!A->values) {
    rows_multiply(A, rows->first, rows->first + rows->count, precisions + A->cols, out);
    return;
  }
  for (size_t i = rows->first; i < rows->first + rows->count; i++) {
    size_t first = matrix_row_start(A, i), count = matrix_row_length(A, i);
    const double *a = A->values + first;
    double sum = 0;
    if (matrix_is_sparse(A)) {
      for (size_t k = 0; k < count; k++)
        sum += a[k] * precisions[A->index[first + k]] * (a[k] - 2 * means[A->index[first + k]]);
    } else {
#pragma omp simd reduction(+ : sum)
      for (size_t j = 0; j < count; j++)
        sum += a[j] * precisions[j] * (a[j] - 2 * means[j]);
    }
    *out++ = sum;
  }
}

static void measure_leverages(row_sample *s) {
  const design *data = s->data;
  double *precisions = s->scales, at_zero = 1;
  for (size_t j = 0; j < data->A.cols; j++) {
    double square = data->norms[j] * data->norms[j], mean = data->means[j];
    precisions[j] = 1 / (greater(square - mean * mean, LEAST_VARIANCE * square) + DBL_MIN);
    precisions[data->A.cols + j] = precisions[j] * (1 - 2 * mean);
    at_zero += mean * precisions[j] * mean;
  }
  row_pass_run(s->pass, NULL, NULL, measure_block, s, NULL);
  for (size_t i = 0; i < data->A.rows; i++)
    s->leverages[i] = clamp(at_zero + s->leverages[i], 1, (double)data->A.nnz + 1);
  double mean = vector_sum(data->A.rows, s->leverages) / (double)data->A.rows;
  vector_scale(data->A.rows, 1 / mean, s->leverages);
}

static void rate_block(void *context, const row_block *rows) {
  const row_sample *s = context;
  const row_pass *pass = s->pass;
  double *rates = s->scales + rows->first, *totals = s->totals + rows->part * totals_stride(pass);
  if (pass->classes > 1)
    pass->simd->softmax_trace(rows->count, pass->width, rows->z, s->scarcities, totals, rates);
  pass->simd->scale_rows(rows->count, 1, s->leverages + rows->first,
                         pass->classes > 1 ? rates : rows->z, rates);
}

// Sets the scales to numbers in proportion to the chances. Each class has the same say in them, as
// far as the scarcities of the last time tell.
static void rate_rows(row_sample *s, double *curvatures) {
  row_pass *pass = s->pass;
  vector_fill(pass->threads->size * totals_stride(pass), 0, s->totals);
  row_pass_run(pass, NULL, curvatures, rate_block, s, NULL);
  for (size_t part = 1; part < pass->threads->size; part++)
    vector_axpy(pass->width, 1, s->totals + part * totals_stride(pass), s->totals);
  double floor = DBL_EPSILON * vector_sum(pass->width, s->totals) + DBL_MIN;
  for (size_t k = 0; k < pass->classes; k++)
    s->scarcities[k] = floor / (s->totals[k] + floor);
}

void row_sample_draw(row_sample *s, double *curvatures, double size) {
  const matrix *A = &s->data->A;
  if (!s->is_measured || s->revision != A->revision) {
    measure_leverages(s);
    vector_fill(s->pass->width, 0, s->scarcities);
    if (s->pass->classes > 1)
      rate_rows(s, curvatures);
    s->is_measured = true;
    s->revision = A->revision;
  }
  rate_rows(s, curvatures);
  double *scales = s->scales, total = vector_sum(A->rows, scales), certain = total / size;
  double least = FLAT_ROW_SHARE * total / (double)A->rows;
  const double *leverages = s->leverages;
#pragma omp simd
  for (size_t i = 0; i < A->rows; i++) {
    uint32_t lot = (uint32_t)i * GOLDEN_STEP;
    double needed = certain * (0x1p-32 * (int32_t)lot + (0.5 + 0x1p-33));
    double rate = greater(scales[i], least * (leverages[i] - 1));
    double scale = greater(1, certain / (rate + DBL_MIN));
    scales[i] = rate >= needed ? scale : 0;
  }
}
