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
    c->is_fetched = allocate_zeros(memory, A->cols, sizeof(bool));
  }
  c->values = c->transpose.values;
  return memory->failed ? NULL : c;
}

static void forget_columns(columns *c) {
  c->transpose.revision = c->A->revision;
  c->progress = c->fetched = 0;
  if (c->is_fetched)
    memset(c->is_fetched, 0, c->A->cols * sizeof *c->is_fetched);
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
  double *values = out->values;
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
  if (c->transpose.revision != A->revision)
    forget_columns(c);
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
  if (!c->is_fetched || c->is_fetched[j])
    return;
  const matrix *A = c->A;
  for (size_t i = 0; i < A->rows; i++)
    c->transpose.values[j * A->rows + i] = A->values[i * A->cols + j];
  c->is_fetched[j] = true;
  *budget -= MOVE_WORK * (double)A->rows;
}

bool columns_fetch_all(columns *c, double *budget) {
  if (!columns_prepare(c, budget))
    return false;
  for (; *budget > 0 && c->fetched < c->A->cols; c->fetched++)
    columns_fetch(c, c->fetched, budget);
  return c->fetched == c->A->cols;
}
