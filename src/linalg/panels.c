#include "linalg/panels.h"

#include "linalg/kernels.h"
#include "linalg/vector.h"

#include <string.h>

void panels_init(panels *A, size_t rows, size_t cols, allocator *memory) {
  INVARIANT(rows >= PANEL_HEIGHT);
  *A = (panels){.rows = rows, .cols = cols};
  A->values = allocate(memory, cols, whole_panels(rows) * sizeof(double));
  A->envelope = allocate(memory, whole_panels(rows) / PANEL_HEIGHT, sizeof(extent));
}

ALWAYS_INLINE bool is_blank(const double *column, size_t row_step) {
  uint64_t any = 0;
  UNROLLED for (size_t i = 0; i < PANEL_HEIGHT; i++) {
    uint64_t entry = 0;
    memcpy(&entry, column + i * row_step, sizeof entry);
    any |= entry;
  }
  return any << 1 == 0; // without the sign
}

// Returns these columns of a panel's rows, less the blank ones at either end.
ALWAYS_INLINE extent trimmed(extent columns, strided rows) {
  while (columns.first < columns.end &&
         is_blank(rows.values + (columns.end - 1) * rows.column_step, rows.row_step))
    columns.end--;
  while (columns.first < columns.end &&
         is_blank(rows.values + columns.first * rows.column_step, rows.row_step))
    columns.first++;
  return columns;
}

void panel_trim(panels *A, size_t p) {
  A->envelope[p] = trimmed(A->envelope[p], (strided){panel_column(A, p, 0), 1, PANEL_HEIGHT});
}

void panels_pack(panels *A, const double *values) {
  size_t n = A->cols;
  for (size_t p = 0; p * PANEL_HEIGHT < A->rows; p++) {
    const double *restrict from = values + min_size(p * PANEL_HEIGHT, A->rows - PANEL_HEIGHT) * n;
    double *restrict to = panel_column(A, p, 0);
    extent columns = A->envelope[p] = trimmed((extent){0, n}, (strided){from, n, 1});
    for (size_t j = columns.first; j < columns.end; j++) {
      UNROLLED for (size_t i = 0; i < PANEL_HEIGHT; i++) {
        to[j * PANEL_HEIGHT + i] = from[i * n + j];
      }
    }
  }
}
