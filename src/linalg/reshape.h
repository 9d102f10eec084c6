// New matrices from entries or from other matrices. Those that allocate return false without
// memory.
#ifndef UESA_LINALG_RESHAPE_H
#define UESA_LINALG_RESHAPE_H

#include "linalg/matrix.h"

typedef struct entry {
  uint32_t row, column;
  double value;
} entry;

// Builds a sparse matrix; entries at the same place add up, and a 0 keeps its place in the
// pattern. To sort in, `entries` has room for twice their count.
bool matrix_from_entries(matrix *A, size_t rows, size_t cols, entry *entries, size_t count,
                         allocator *memory);

// Puts the column indices of a row in ascending order.
void sort_indices(uint32_t *indices, size_t count);

// The result shares nothing with A.
bool matrix_to_dense(matrix *out, const matrix *A, allocator *memory);

// Copies the listed rows, in that order.
bool matrix_select_rows(matrix *out, const matrix *A, const uint32_t *rows, size_t count,
                        allocator *memory);

// Lists in ascending order the `count` columns with the greatest scores, and sets each column's
// place in that list, or `count`. `scratch` has a number for each column.
void choose_greatest(size_t cols, const double *scores, double *scratch, size_t count,
                     uint32_t *chosen, uint32_t *places);

// Copies each column j to places[j], or leaves it out if `out` has no such column. The places of
// those that are kept ascend, and `out` has room already. It takes A's revision.
void matrix_copy_columns(matrix *out, const matrix *A, const uint32_t *places);

// Multiplies each column by its factor. The result shares the indices of A, which must outlive it.
bool matrix_scale_columns(matrix *out, const matrix *A, const double *factors, allocator *memory);

// Subtracts from each column its center, and then multiplies it by its factor, if there are any. A
// sparse column whose center is not 0 is filled in.
bool matrix_center_columns(matrix *out, const matrix *A, const double *centers,
                           const double *factors, allocator *memory);

// Sets out = (A + Aᵀ)/2 for a square A.
bool matrix_symmetric_part(matrix *out, const matrix *A, allocator *memory, allocator *temporary);

#endif
