// New matrices from entries or from other matrices. Each returns false without memory.
#ifndef UESA_LINALG_RESHAPE_H
#define UESA_LINALG_RESHAPE_H

#include "linalg/matrix.h"

typedef struct entry {
  uint32_t row, column;
  double value;
} entry;

// Builds a sparse matrix; entries at the same place add up. To sort in, `entries` has room for
// twice their count.
bool matrix_from_entries(matrix *A, size_t rows, size_t cols, entry *entries, size_t count,
                         allocator *memory);

// Copies the listed rows, in that order.
bool matrix_select_rows(matrix *out, const matrix *A, const uint32_t *rows, size_t count,
                        allocator *memory);

// Multiplies each column by its factor. The result shares the indices of A, which must outlive it.
bool matrix_scale_columns(matrix *out, const matrix *A, const double *factors, allocator *memory);

// Sets out = (A + Aᵀ)/2 for a square A.
bool matrix_symmetric_part(matrix *out, const matrix *A, allocator *memory);

// Allocates Aᵀ, for transpose_continue to fill in.
bool transpose_init(matrix *out, const matrix *A, allocator *memory);

// Does a share of the work. `progress` is 0 at first and then what the last call returned, which is
// above A->rows once Aᵀ is whole.
size_t transpose_continue(matrix *out, const matrix *A, size_t progress, size_t rows);

#endif
