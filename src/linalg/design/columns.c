#include "linalg/design/columns.h"

#include "linalg/matrix_work.h"
#include "runtime/invariant.h"
#include "runtime/sizes.h"
#include "system/compiler.h"

#include <string.h>

// Scattering an entry into fresh memory costs about so many entries of a product.
enum { MOVE_WORK = 6 * SPARSE_WORK };

enum { LOOKAHEAD = 16 }; // in entries

columns *columns_open(const matrix *A, allocator *memory) {
  columns *c = allocate_zeros(memory, 1, sizeof *c);
  if (!c)
    return NULL;
  c->A = A;
  if (matrix_is_sparse(A)) {
    matrix_init_sparse(&c->transpose, A->cols, A->rows, matrix_stored(A), false, memory);
  } else {
    matrix_init_dense(&c->transpose, A->cols, A->rows, memory);
    c->places = allocate_zeros(memory, A->cols, sizeof *c->places);
  }
  c->values = c->transpose.values;
  return memory->failed ? NULL : c;
}

static void keep_fetched(columns *c, size_t count) {
  if (c->places && c->fetched > count)
    memset(c->places + count, 0, (c->A->cols - count) * sizeof *c->places);
  c->fetched = c->in_order = count;
}

// Sets start[j + 1] to where column j begins; filling it in then moves that to where it ends.
static void place_columns(matrix *out, const matrix *A) {
  memset(out->start, 0, (A->cols + 1) * sizeof *out->start);
  for (size_t k = 0, stored = matrix_stored(A); k < stored; k++)
    out->start[A->index[k] + 1]++;
  for (size_t j = 1, place = 0; j <= A->cols; j++) {
    size_t count = out->start[j];
    out->start[j] = place;
    place += count;
  }
}

// No hardware prefetcher follows thousands of columns.
static void scatter_row(const matrix *out, const matrix *A, size_t i) {
  size_t *places = out->start + 1, last = matrix_stored(A) - 1;
  const uint32_t *index = A->index;
  uint32_t *rows = out->index;
  double *values = A->values ? out->values : NULL;
  for (size_t k = A->start[i], end = A->start[i + 1]; k < end; k++) {
    size_t soon = places[index[min_size(k + LOOKAHEAD, last)]], place = places[index[k]]++;
    PREFETCH(rows + soon);
    rows[place] = (uint32_t)i;
    if (values) {
      PREFETCH(values + soon);
      values[place] = A->values[k];
    }
  }
}

bool columns_prepare(columns *c, double *budget) {
  const matrix *A = c->A;
  if (c->transpose.revision != A->revision) {
    c->transpose.revision = A->revision;
    c->progress = 0;
    keep_fetched(c, 0);
  }
  if (!matrix_is_sparse(A))
    return true;
  if (c->progress == 0) {
    c->transpose.values = A->values ? c->values : NULL;
    place_columns(&c->transpose, A);
    *budget -= product_work(A);
    c->progress++;
  }
  for (; c->progress <= A->rows && *budget > 0; c->progress++) {
    scatter_row(&c->transpose, A, c->progress - 1);
    *budget -= MOVE_WORK * (double)(A->start[c->progress] - A->start[c->progress - 1]);
  }
  return c->progress > A->rows;
}

void columns_fetch(columns *c, size_t j, double *budget) {
  INVARIANT(j < c->A->cols && c->transpose.revision == c->A->revision);
  if (!c->places || c->places[j] > 0)
    return;
  const matrix *A = c->A;
  for (size_t i = 0; i < A->rows; i++)
    c->transpose.values[c->fetched * A->rows + i] = A->values[i * A->cols + j];
  c->places[j] = (uint32_t)++c->fetched;
  *budget -= MOVE_WORK * (double)A->rows;
}

bool columns_fetch_all(columns *c, double *budget) {
  if (!columns_prepare(c, budget))
    return false;
  if (!c->places)
    return true;
  keep_fetched(c, c->in_order);
  for (; *budget > 0 && c->in_order < c->A->cols; c->in_order++)
    columns_fetch(c, c->in_order, budget);
  return c->in_order == c->A->cols;
}
