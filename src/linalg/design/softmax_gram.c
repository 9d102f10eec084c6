// The Gram matrix for several classes. Dᵢ is the Laplacian of a graph on the classes, with the
// weight qₖqₗ/Σq on each edge. So for each pair of columns j ≤ j' the sum holds a number for each
// pair of classes k < l: a quarter of the entries. The columns are renumbered so that those with
// few zeros come last. Their pairs are added by matrix products, and the others one row at a time.
#include "linalg/design/gram_sums.h"

#include "linalg/product.h"
#include "runtime/work.h"

#include <string.h>

// So many pairs of columns go into one product, and so many rows show which columns are full.
enum { PAIRS_AT_ONCE = 24, SURVEYED_ROWS = 64 };

static size_t edge_width(size_t classes) {
  return whole_granules(kernels_select(), classes * (classes - 1) / 2);
}

// Returns where the pairs (j, j') would begin if j' ran from 0.
static size_t pairs_from(size_t order, size_t j) { return j * order - j * (j + 1) / 2; }

static double outer_work(double entries, size_t width, bool is_dense) {
  double per_entry = (double)width * (entries / 2 * (is_dense ? 1 : 3) + 2 * STREAMED_WORK);
  return entries * (per_entry + (is_dense ? 0 : SCALAR_WORK)) + 2 * SPARSE_WORK * (double)width;
}

static double total_work(const matrix *A, size_t classes, bool is_dense) {
  double m = (double)A->rows, entries = is_dense ? (double)A->cols : (double)A->nnz / m;
  return m * outer_work(entries + 1, edge_width(classes), is_dense);
}

static void init(gram *g, allocator *memory) {
  size_t order = g->A->cols + g->has_ones;
  g->width = edge_width(g->classes);
  g->sum_size = order * (order + 1) / 2 * g->width;
  g->places = allocate(memory, order, sizeof *g->places);
  g->is_added = allocate(memory, g->A->rows, sizeof *g->is_added);
  for (gram_part *part = g->part; part < g->part + g->parts; part++) {
    part->sum = allocate_doubles(memory, g->sum_size);
    part->panel = allocate_doubles(memory, PANEL * order);
    part->changes = allocate_doubles(memory, max_size(PANEL, order) * g->width);
    // The products of the pairs, then a row's values, and then its weights.
    part->scaled =
        allocate_doubles(memory, (size_t)PANEL * PAIRS_AT_ONCE + order + g->weights_width);
    part->index = allocate(memory, order, sizeof *part->index);
  }
}

static void arrange(gram *g) {
  const matrix *A = g->A;
  uint32_t *counts = g->places, rows = 0, next = 0;
  memset(counts, 0, A->cols * sizeof *counts);
  for (size_t i = 0; i < A->rows; i += A->rows / SURVEYED_ROWS + 1, rows++)
    for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++)
      counts[matrix_column(A, i, k)] += matrix_value(A, k) != 0;
  uint32_t least = g->is_dense ? 0 : rows / 2 + 1, next_full = 0;
  for (size_t j = 0; j < A->cols; j++)
    next_full += counts[j] < least;
  g->first_full = next_full;
  for (size_t j = 0; j < A->cols + g->has_ones; j++)
    g->places[j] = j < A->cols && counts[j] < least ? next++ : next_full++;
  memset(g->is_added, 0, A->rows * sizeof *g->is_added);
}

static double inverse_total(size_t classes, const double *q) {
  double total = DBL_MIN;
#pragma omp simd reduction(+ : total)
  for (size_t k = 0; k < classes; k++)
    total += q[k];
  return 1 / total;
}

// Sets the change in each edge's weight. Returns false, and sets nothing, if it is no drift.
static bool find_changes(const gram *g, const double *now, const double *old, double *out) {
  size_t steady = 0;
  while (steady < g->classes && !has_drifted(g, now[steady], old[steady]))
    steady++;
  if (steady == g->classes)
    return false;
  double now_inverse = inverse_total(g->classes, now), old_inverse = inverse_total(g->classes, old);
  vector_fill(g->simd->granule, 0, out + g->width - g->simd->granule);
  for (size_t l = 1; l < g->classes; out += l++) {
    double now_p = now[l] * now_inverse, old_p = old[l] * old_inverse;
#pragma omp simd
    for (size_t k = 0; k < l; k++)
      out[k] = now_p * now[k] - old_p * old[k];
  }
  return true;
}

// The panel holds PANEL numbers for each column in turn.
static void add_panel(const gram *g, gram_part *part) {
  size_t order = g->A->cols + g->has_ones, count = part->collected, pairs = 0;
  double *sum = part->sum + (pairs_from(order, g->first_full) + g->first_full) * g->width;
  for (size_t j = g->first_full; count > 0 && j < order; j++)
    for (size_t l = j; l < order; l++) {
      g->simd->scale_rows(count, 1, part->panel + j * PANEL, part->panel + l * PANEL,
                          part->scaled + pairs * PANEL);
      if (++pairs < PAIRS_AT_ONCE && j + 1 < order)
        continue;
      g->simd->multiply_add(pairs, count, g->width, (strided){part->scaled, PANEL, 1},
                            part->changes, sum);
      sum += pairs * g->width;
      pairs = 0;
    }
  part->collected = 0;
}

// Puts row i in the panel, lists its other nonzeros, and returns their count.
static size_t split_row(const gram *g, size_t i, double *panel, uint32_t *index, double *values) {
  const matrix A = *g->A;
  const uint32_t *places = g->places;
  size_t first = matrix_row_start(&A, i), length = matrix_row_length(&A, i);
  size_t count = 0, first_full = g->first_full;
  for (size_t j = first_full; matrix_is_sparse(&A) && j < A.cols; j++)
    panel[j * PANEL] = 0;
  if (g->has_ones)
    panel[A.cols * PANEL] = 1;
  for (size_t k = 0; k < length; k++) {
    double value = A.values ? A.values[first + k] : 1;
    size_t place = places[A.index ? A.index[first + k] : k];
    if (place >= first_full) {
      panel[place * PANEL] = value;
    } else if (value != 0) {
      index[count] = (uint32_t)place;
      values[count++] = value;
    }
  }
  return count;
}

// Adds the pairs that have a column which is not full, and leaves the rest to the panel.
static void add_row(const gram *g, gram_part *part, size_t i) {
  size_t order = g->A->cols + g->has_ones;
  double *values = part->scaled, *panel = part->panel + part->collected;
  size_t count = split_row(g, i, panel, part->index, values);
  size_t scattered = count;
  for (size_t j = g->first_full; scattered > 0 && j < order; j++) {
    part->index[count] = (uint32_t)j;
    values[count++] = panel[j * PANEL];
  }
  for (size_t k = 0; k < scattered; k++)
    g->simd->sparse_outer((sparse_row){count - k, part->index + k, values + k}, g->width, values[k],
                          part->changes + part->collected * g->width,
                          part->sum + pairs_from(order, part->index[k]) * g->width);
  double full = (double)(order - g->first_full);
  part->work += outer_work(full, g->width, true) +
                outer_work((double)scattered + full, g->width, false) -
                outer_work(full, g->width, false);
  if (++part->collected == PANEL)
    add_panel(g, part);
}

// Returns the next row from i on that may have drifted, and sends for it.
static size_t next_candidate(const gram *g, size_t i, size_t end) {
  while (g->sample && i < end && g->sample->scales[i] == 0 && !g->is_added[i])
    i++;
  if (i == end)
    return end;
  PREFETCH(g->weights + i * g->weights_width);
  PREFETCH(g->added + i * g->weights_width);
  for (size_t j = 0; !matrix_is_sparse(g->A) && j < g->A->cols; j += TILE)
    PREFETCH(g->A->values + i * g->A->cols + j);
  return i;
}

static void update(const gram *g, gram_part *part) {
  size_t width = g->weights_width;
  double *now = part->scaled + (size_t)PANEL * PAIRS_AT_ONCE + g->A->cols + g->has_ones;
  part->next = next_candidate(g, part->next, part->end);
  while (part->next < part->end && part->work < g->budget) {
    size_t i = part->next;
    part->next = next_candidate(g, i + 1, part->end);
    double scale = g->sample ? g->sample->scales[i] : 1, *old = g->added + i * width;
    g->simd->scale_rows(1, width, &scale, g->weights + i * width, now);
    if (!find_changes(g, now, old, part->changes + part->collected * g->width))
      continue;
    vector_copy(width, now, old);
    g->is_added[i] = scale != 0;
    part->has_changed = true;
    add_row(g, part, i);
  }
  add_panel(g, part);
}

// Returns the place in H of column j for class k.
static size_t variable(const gram *g, size_t j, size_t k) {
  size_t cols = g->A->cols;
  return j < cols ? k * cols + j : g->classes * cols + k;
}

// Sets, for each edge in turn, the weight that joins column j with each column.
static void gather_edges(const gram *g, size_t j, double *out) {
  size_t order = g->A->cols + g->has_ones, edges = g->classes * (g->classes - 1) / 2;
  for (size_t i = 0; i < order; i++) {
    size_t low = min_size(g->places[i], g->places[j]), high = max_size(g->places[i], g->places[j]);
    size_t first = (pairs_from(order, low) + high) * g->width;
    for (size_t edge = 0; edge < edges; edge++)
      out[edge * order + i] = g->part->sum[first + edge];
    for (const gram_part *part = g->part + 1; part < g->part + g->parts; part++)
      for (size_t edge = 0; edge < edges; edge++)
        out[edge * order + i] += part->sum[first + edge];
  }
}

// In a row of H for class l, takes an edge's weights off class k's entries and adds them to l's.
static void join(const gram *g, const double *weights, size_t k, size_t l, double *row) {
  size_t cols = g->A->cols;
  double *other = row + k * cols, *own = row + l * cols, *ones = row + g->classes * cols;
#pragma omp simd
  for (size_t i = 0; i < cols; i++) {
    other[i] = -weights[i];
    own[i] += weights[i];
  }
  if (g->has_ones) {
    ones[k] = -weights[cols];
    ones[l] += weights[cols];
  }
}

static void expand(const gram *g, double *H, size_t stride) {
  size_t cols = g->A->cols, order = cols + g->has_ones;
  double *edges = g->part->changes;
  for (size_t j = 0; j < order; j++) {
    gather_edges(g, j, edges);
    for (size_t l = 0; l < g->classes; l++) {
      double *row = H + variable(g, j, l) * stride;
      vector_fill(cols, 0, row + l * cols);
      vector_fill(g->has_ones, 0, row + variable(g, cols, l));
      for (size_t k = 0; k < g->classes; k++) {
        size_t low = min_size(k, l), high = max_size(k, l);
        if (k != l)
          join(g, edges + (high * (high - 1) / 2 + low) * order, k, l, row);
      }
    }
  }
}

const gram_layout softmax_gram = {total_work, init, arrange, update, expand};
