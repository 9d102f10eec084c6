// The Gram matrix for one class: a square of whole tiles, of which the upper triangle is filled.
#include "linalg/design/gram_sums.h"

#include "linalg/product.h"
#include "runtime/work.h"

// Work is estimated from so many rows.
enum { SAMPLED_GRAM_ROWS = 256 };

static double dense_row_work(const matrix *A) {
  double width = (double)whole_tiles(A->cols);
  return width * (width / 2 + 4 * STREAMED_WORK);
}

static double sparse_row_work(const matrix *A, size_t i) {
  double entries = (double)(A->start[i + 1] - A->start[i]);
  return SPARSE_WORK * entries * (entries + 6) / 2;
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
  g->width = whole_tiles(g->A->cols);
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

static void add_panel(const gram *g, gram_part *part) {
  if (part->collected > 0)
    g->simd->cross_product(part->collected, g->width, part->scaled, part->panel, 0, g->width, 1,
                           part->sum);
  part->panels += part->collected > 0;
  part->collected = 0;
}

static void collect_row(const gram *g, gram_part *part, size_t i, double weight) {
  double *row = part->panel + part->collected * g->width;
  double *scaled = part->scaled + part->collected * g->width;
  row_unpack(g->A, i, g->width, row);
#pragma omp simd
  for (size_t j = 0; j < g->width; j++)
    scaled[j] = weight * row[j];
  if (++part->collected == PANEL)
    add_panel(g, part);
}

static void update(const gram *g, gram_part *part) {
  double *ones = part->sum + g->width * g->width, outer_work = dense_row_work(g->A);
  for (; part->next < part->end && part->work < g->budget; part->next++) {
    size_t i = g->order ? g->order[part->next] : part->next;
    double weight = g->sample ? g->sample->scales[i] * g->weights[i] : g->weights[i];
    double change = weight - g->added[i];
    if (!has_drifted(g, weight, g->added[i]))
      continue;
    g->added[i] = weight;
    part->has_changed = true;
    if (g->has_ones) {
      row_axpy(g->A, i, change, ones);
      ones[g->width] += change;
    }
    if (g->is_dense)
      collect_row(g, part, i, change);
    else
      add_sparse_row(g, part->sum, i, change);
    part->work += g->is_dense ? outer_work : sparse_row_work(g->A, i);
  }
  add_panel(g, part);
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
