// The columns of a matrix, as the rows of its transpose. A sparse matrix is transposed whole, in
// pieces. A dense one is copied a column at a time, each into the next free row, so that a
// sparse solution touches little memory.
#ifndef UESA_LINALG_DESIGN_COLUMNS_H
#define UESA_LINALG_DESIGN_COLUMNS_H

#include "linalg/matrix.h"

typedef struct columns {
  const matrix *A;
  matrix transpose; // with the revision of the A that it is taken from
  double *values;   // room for its own, which a 0/1 matrix leaves untouched until it changes
  size_t progress;  // of a sparse one: 0, and then 1 + the rows that are done
  uint32_t *places; // of a dense one: each column's row, from 1, or 0
  size_t fetched, in_order; // of its columns; the first so many are in their own rows
} columns;

// Returns NULL without memory.
columns *columns_open(const matrix *A, allocator *memory);

// Spends about *budget, and subtracts it. Returns true once columns can be fetched. If A has
// changed, it starts again.
bool columns_prepare(columns *c, double *budget);

// For a sparse matrix.
static inline bool columns_are_whole(const columns *c) {
  return c->transpose.revision == c->A->revision && c->progress > c->A->rows;
}

// Makes column j ready to read.
void columns_fetch(columns *c, size_t j, double *budget);

// Returns the row of the transpose that a fetched column is in.
static inline size_t columns_place(const columns *c, size_t j) {
  return c->places ? c->places[j] - 1 : j;
}

// Prepares and fetches every column, each into its own row; until then others are not to be read.
// Returns true once the transpose is whole.
bool columns_fetch_all(columns *c, double *budget);

#endif
