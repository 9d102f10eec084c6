#include "linalg/reshape.h"

#include "linalg/product.h"
#include "linalg/vector.h"

#include <stdlib.h>
#include <string.h>

// Moves the entries to `to` in the order of one byte of their column, keeping ties in order.
static void order_by_byte(const entry *from, entry *to, size_t count, int shift) {
  size_t next[257] = {0};
  for (size_t k = 0; k < count; k++)
    next[(from[k].column >> shift & 255) + 1]++;
  for (size_t digit = 0; digit < 256; digit++)
    next[digit + 1] += next[digit];
  for (size_t k = 0; k < count; k++)
    to[next[from[k].column >> shift & 255]++] = from[k];
}

static void insertion_sort(size_t count, uint32_t *index, double *values) {
  for (size_t k = 1; k < count; k++) {
    uint32_t column = index[k];
    double value = values[k];
    size_t place = k;
    for (; place > 0 && index[place - 1] > column; place--) {
      index[place] = index[place - 1];
      values[place] = values[place - 1];
    }
    index[place] = column;
    values[place] = value;
  }
}

// Sorts row i by column, keeping ties in order. `room` has twice as many entries.
static void sort_row(matrix *A, size_t i, entry *room) {
  enum { SHORT_ROW = 48 }; // does not repay a radix sort's tables
  uint32_t *index = A->index + A->start[i];
  double *values = A->values + A->start[i];
  size_t count = A->start[i + 1] - A->start[i];
  if (count <= SHORT_ROW) {
    insertion_sort(count, index, values);
    return;
  }
  entry *from = room, *to = room + count;
  for (size_t k = 0; k < count; k++)
    from[k] = (entry){.column = index[k], .value = values[k]};
  for (int shift = 0; shift < 32 && A->cols >> shift > 0; shift += 8) {
    entry *sorted = to;
    order_by_byte(from, sorted, count, shift);
    to = from;
    from = sorted;
  }
  for (size_t k = 0; k < count; k++) {
    index[k] = from[k].column;
    values[k] = from[k].value;
  }
}

// Adds up the neighbours in a row that share a column, and closes the gaps.
static void merge_repeats(matrix *A) {
  size_t kept = 0;
  for (size_t i = 0, k = 0; i < A->rows; i++) {
    A->start[i] = kept;
    while (k < A->start[i + 1]) {
      uint32_t column = A->index[k];
      double sum = 0;
      for (; k < A->start[i + 1] && A->index[k] == column; k++)
        sum += A->values[k];
      A->index[kept] = column;
      A->values[kept++] = sum;
    }
  }
  A->start[A->rows] = kept;
}

bool matrix_from_entries(matrix *A, size_t rows, size_t cols, entry *entries, size_t count,
                         allocator *memory) {
  if (!matrix_init_sparse(A, rows, cols, count, false, memory))
    return false;
  memset(A->start, 0, (rows + 1) * sizeof *A->start);
  for (size_t k = 0; k < count; k++) {
    INVARIANT(entries[k].row < rows && entries[k].column < cols);
    A->start[entries[k].row]++;
  }
  for (size_t i = 0; i < rows; i++)
    A->start[i + 1] += A->start[i];
  for (size_t k = count; k-- > 0;) {
    size_t place = --A->start[entries[k].row];
    A->index[place] = entries[k].column;
    A->values[place] = entries[k].value;
  }
  for (size_t i = 0; i < rows; i++)
    sort_row(A, i, entries);
  merge_repeats(A);
  matrix_finish(A);
  return true;
}

static int compare_indices(const void *a, const void *b) {
  uint32_t i = *(const uint32_t *)a, j = *(const uint32_t *)b;
  return (i > j) - (i < j);
}

void sort_indices(uint32_t *indices, size_t count) {
  qsort(indices, count, sizeof *indices, compare_indices);
}

bool matrix_to_dense(matrix *out, const matrix *A, allocator *memory) {
  if (!matrix_init_dense(out, A->rows, A->cols, memory))
    return false;
  for (size_t i = 0; i < A->rows; i++)
    row_unpack(A, i, A->cols, out->values + i * A->cols);
  matrix_finish(out);
  return true;
}

bool matrix_select_rows(matrix *out, const matrix *A, const uint32_t *rows, size_t count,
                        allocator *memory) {
  size_t stored = 0;
  for (size_t i = 0; i < count; i++)
    stored += matrix_row_start(A, rows[i] + 1) - matrix_row_start(A, rows[i]);
  if (matrix_is_sparse(A) ? !matrix_init_sparse(out, count, A->cols, stored, !A->values, memory)
                          : !matrix_init_dense(out, count, A->cols, memory))
    return false;
  for (size_t i = 0, place = 0; i < count; i++) {
    size_t first = matrix_row_start(A, rows[i]), length = matrix_row_start(A, rows[i] + 1) - first;
    if (A->values)
      vector_copy(length, A->values + first, out->values + place);
    if (matrix_is_sparse(A)) {
      memcpy(out->index + place, A->index + first, length * sizeof *A->index);
      out->start[i] = place;
    }
    place += length;
  }
  if (matrix_is_sparse(A))
    out->start[count] = stored;
  matrix_finish(out);
  return true;
}

void choose_greatest(size_t cols, const double *scores, double *scratch, size_t count,
                     uint32_t *chosen, uint32_t *places) {
  vector_copy(cols, scores, scratch);
  double least = select_descending(scratch, cols, count - 1);
  size_t listed = 0, ties = count;
  for (size_t j = 0; j < cols; j++)
    ties -= scores[j] > least;
  for (size_t j = 0; j < cols; j++) {
    bool is_tie = scores[j] == least && ties > 0, is_chosen = is_tie || scores[j] > least;
    ties -= is_tie;
    places[j] = (uint32_t)(is_chosen ? listed : count);
    if (is_chosen)
      chosen[listed++] = (uint32_t)j;
  }
  INVARIANT(listed == count);
}

void matrix_copy_columns(matrix *out, const matrix *A, const uint32_t *places) {
  size_t next = 0;
  for (size_t i = 0; i < A->rows; i++) {
    if (out->start)
      out->start[i] = next;
    for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++) {
      uint32_t place = places[matrix_column(A, i, k)];
      if (place >= out->cols)
        continue;
      if (out->index)
        out->index[next] = place;
      out->values[next++] = matrix_value(A, k);
    }
  }
  if (out->start)
    out->start[A->rows] = next;
  out->revision = A->revision;
}

bool matrix_scale_columns(matrix *out, const matrix *A, const double *factors, allocator *memory) {
  if (!matrix_init_like(out, A, memory))
    return false;
  for (size_t i = 0; i < A->rows; i++)
    for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++)
      out->values[k] = matrix_value(A, k) * factors[matrix_column(A, i, k)];
  matrix_finish(out);
  return true;
}

// Merges each row with the ascending list of the columns that are filled in.
static void center_sparse_rows(matrix *out, const matrix *A, const double *centers,
                               const uint32_t *filled, size_t count) {
  size_t place = out->start[0] = 0;
  for (size_t i = 0; i < A->rows; i++) {
    for (size_t k = A->start[i], l = 0; k < A->start[i + 1] || l < count; place++) {
      uint32_t stored = k < A->start[i + 1] ? A->index[k] : UINT32_MAX;
      uint32_t j = l < count && filled[l] <= stored ? filled[l++] : stored;
      out->index[place] = j;
      out->values[place] = (j == stored ? matrix_value(A, k++) : 0) - centers[j];
    }
    out->start[i + 1] = place;
  }
}

static bool center_sparse(matrix *out, const matrix *A, const double *centers, allocator *memory) {
  size_t count = 0, others = 0;
  for (size_t j = 0; j < A->cols; j++)
    count += centers[j] != 0;
  for (size_t k = 0; k < matrix_stored(A); k++)
    others += centers[A->index[k]] == 0;
  uint32_t *filled = allocate(memory, count, sizeof *filled);
  if (!matrix_init_sparse(out, A->rows, A->cols, others + count * A->rows, false, memory))
    return false;
  for (uint32_t j = 0, l = 0; l < count; j++)
    if (centers[j] != 0)
      filled[l++] = j;
  center_sparse_rows(out, A, centers, filled, count);
  INVARIANT(matrix_stored(out) == others + count * A->rows);
  return true;
}

bool matrix_center_columns(matrix *out, const matrix *A, const double *centers,
                           const double *factors, allocator *memory) {
  bool is_sparse = matrix_is_sparse(A);
  if (is_sparse ? !center_sparse(out, A, centers, memory)
                : !matrix_init_dense(out, A->rows, A->cols, memory))
    return false;
  for (size_t i = 0; i < A->rows; i++)
    for (size_t k = matrix_row_start(out, i); k < matrix_row_start(out, i + 1); k++) {
      size_t j = matrix_column(out, i, k);
      double centered = is_sparse ? out->values[k] : A->values[k] - centers[j];
      out->values[k] = factors ? centered * factors[j] : centered;
    }
  matrix_finish(out);
  return true;
}

bool matrix_symmetric_part(matrix *out, const matrix *A, allocator *memory, allocator *temporary) {
  INVARIANT(A->rows == A->cols);
  size_t n = A->rows, stored = matrix_stored(A);
  if (!matrix_is_sparse(A)) {
    if (!matrix_init_dense(out, n, n, memory))
      return false;
    for (size_t k = 0; k < stored; k++)
      out->values[k] = A->values[k] / 2 + A->values[k % n * n + k / n] / 2;
    matrix_finish(out);
    return true;
  }
  entry *halves = allocate(temporary, stored, 4 * sizeof *halves);
  for (uint32_t i = 0; halves && i < n; i++)
    for (size_t k = A->start[i]; k < A->start[i + 1]; k++) {
      halves[2 * k] = (entry){i, A->index[k], matrix_value(A, k) / 2};
      halves[2 * k + 1] = (entry){A->index[k], i, matrix_value(A, k) / 2};
    }
  return halves && matrix_from_entries(out, n, n, halves, 2 * stored, memory);
}
