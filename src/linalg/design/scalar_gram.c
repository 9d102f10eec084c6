// The Gram matrix for one class: a square of whole granules, of which the upper triangle is filled.
#include "linalg/design/gram_sums.h"

#include "linalg/product.h"
#include "runtime/work.h"

#include <string.h>

// Work is estimated from so many rows.
enum { SAMPLED_GRAM_ROWS = 256 };

static double dense_row_work(const matrix *A) {
  double width = (double)whole_tiles(A->cols);
  return width * (width / 2 + 4 * STREAMED_WORK);
}

static double entries_work(size_t count) {
  return SPARSE_WORK * (double)count * ((double)count + 6) / 2;
}

static double sparse_row_work(const matrix *A, size_t i) {
  return entries_work(A->start[i + 1] - A->start[i]);
}

static double total_work(const matrix *A, size_t classes, bool is_dense) {
  (void)classes;
  if (is_dense || !matrix_is_sparse(A))
    return is_dense ? dense_row_work(A) * (double)A->rows : INFINITY;
  double work = 0;
  for (size_t i = 0, step = A->rows / SAMPLED_GRAM_ROWS + 1; i < A->rows; i += step)
    work += (double)step * sparse_row_work(A, i);
  return work;
}

static void init(gram *g, allocator *memory) {
  g->width = whole_granules(g->simd, g->A->cols);
  g->sum_size = (g->width + 1) * g->width + 1; // the last row and number are for the ones
  for (gram_part *part = g->part; part < g->part + g->parts; part++) {
    part->sum = allocate_doubles(memory, g->sum_size);
    part->panel = allocate_doubles(memory, PANEL * g->width);
    part->scaled = allocate_doubles(memory, PANEL * g->width);
  }
}

static void add_sparse_row(const gram *g, double *sum, size_t i, double weight) {
  const matrix *A = g->A;
  for (size_t k = A->start[i], end = A->start[i + 1]; k < end; k++)
    sparse_axpy(sparse_entries(A, k, end), weight * matrix_value(A, k),
                sum + A->index[k] * g->width);
}

// Lists the next rows that have drifted, up to `most` of them, with their changes. Branches would
// be mispredicted.
static size_t find_drifted(const gram *g, gram_part *part, size_t most, uint32_t *rows,
                           double *changes) {
  const double *scales = g->sample ? g->sample->scales : NULL;
  size_t count = 0, next = part->next;
  for (; next < part->end && count < most; next++) {
    size_t i = rows[count] = g->order ? g->order[next] : (uint32_t)next;
    double weight = changes[count] = scales ? scales[i] * g->weights[i] : g->weights[i];
    count += has_drifted(g, weight, g->added[i]);
  }
  part->next = next;
  for (size_t k = 0; k < count; k++) {
    double weight = changes[k];
    changes[k] -= g->added[rows[k]];
    g->added[rows[k]] = weight;
  }
  return count;
}

static size_t take_next(const gram *g, gram_part *part, size_t most, uint32_t *rows,
                        double *weights) {
  size_t count = min_size(most, part->end - part->next), first = part->next;
  for (size_t k = 0; k < count; k++) {
    rows[k] = g->order ? g->order[first + k] : (uint32_t)(first + k);
    weights[k] = g->weights ? g->weights[rows[k]] : 1;
  }
  part->next += count;
  return count;
}

static void add_panel(const gram *g, gram_part *part, size_t count, const uint32_t *rows,
                      const double *changes) {
  const matrix *A = g->A;
  if (part->panels++ == 0 || matrix_is_sparse(A)) // a dense row leaves only its padding
    vector_fill((matrix_is_sparse(A) ? count : PANEL) * g->width, 0, part->panel);
  for (size_t k = 0; k < count; k++) {
    double *row = part->panel + k * g->width;
    if (matrix_is_sparse(A))
      sparse_axpy(sparse_row_of(A, rows[k]), 1, row);
    else
      memcpy(row, A->values + rows[k] * A->cols, A->cols * sizeof *row);
  }
  g->simd->scale_rows(count, g->width, changes, part->panel, part->scaled);
  g->simd->cross_product(count, g->width, part->scaled, part->panel, 0, g->width, 1, part->sum);
  if (g->has_ones)
    g->simd->dense->accumulate(count, g->width, part->panel, changes,
                               part->sum + g->width * g->width);
  part->work += (double)count * dense_row_work(A);
}

static void update(const gram *g, gram_part *part) {
  double *ones = part->sum + g->width * g->width, changes[PANEL] = {0};
  uint32_t rows[PANEL] = {0};
  double dearest = g->is_dense ? dense_row_work(g->A) : entries_work(g->A->longest_row);
  size_t most = (size_t)clamp(g->budget / (dearest + 1), 1, PANEL);
  while (part->next < part->end && part->work < g->budget) {
    size_t count = (g->is_once ? take_next : find_drifted)(g, part, most, rows, changes);
    if (count == 0)
      return;
    part->has_changed = true;
    ones[g->width] += vector_sum(count, changes);
    if (g->is_dense)
      add_panel(g, part, count, rows, changes);
    for (size_t k = 0; !g->is_dense && k < count; k++) {
      add_sparse_row(g, part->sum, rows[k], changes[k]);
      if (g->has_ones)
        sparse_axpy(sparse_row_of(g->A, rows[k]), changes[k], ones);
      part->work += sparse_row_work(g->A, rows[k]);
    }
  }
}

// Sets out to `count` numbers of the parts' total, from `place` on.
static void add_up(const gram *g, size_t place, size_t count, double *out) {
  vector_copy(count, g->part->sum + place, out);
  for (size_t k = 1; k < g->parts; k++)
    vector_axpy(count, 1, g->part[k].sum + place, out);
}

static void expand(const gram *g, double *H, size_t stride) {
  size_t n = g->A->cols;
  for (size_t j = 0; j < n; j++)
    add_up(g, j * g->width + j, n - j, H + j * stride + j);
  for (size_t first = 0; first < n; first += TILE)
    for (size_t i = first + 1; i < n; i++)
      for (size_t j = first; j < first + TILE && j < i; j++)
        H[i * stride + j] = H[j * stride + i];
  if (!g->has_ones)
    return;
  add_up(g, g->width * g->width, n, H + n * stride);
  add_up(g, g->sum_size - 1, 1, H + n * stride + n);
  for (size_t j = 0; j < n; j++)
    H[j * stride + n] = H[n * stride + j];
}

const gram_layout scalar_gram = {total_work, init, NULL, update, expand};
