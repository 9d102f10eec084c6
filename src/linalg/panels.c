#include "linalg/panels.h"

#include "linalg/vector.h"

#include <string.h>

void panels_init(panels *A, size_t rows, size_t cols, allocator *memory) {
  INVARIANT(rows >= PANEL_HEIGHT);
  *A = (panels){.rows = rows, .cols = cols};
  A->values = allocate(memory, cols, whole_panels(rows) * sizeof(double));
  A->envelope = allocate(memory, whole_panels(rows) / PANEL_HEIGHT, sizeof(extent));
}

static bool is_blank(const double *column) {
  uint64_t entries[PANEL_HEIGHT], any = 0;
  memcpy(entries, column, sizeof entries);
  UNROLLED for (size_t i = 0; i < PANEL_HEIGHT; i++) { any |= entries[i]; }
  return any << 1 == 0; // without the sign
}

void panel_trim(panels *A, size_t p) {
  extent kept = A->envelope[p];
  while (kept.first < kept.end && is_blank(panel_column(A, p, kept.end - 1)))
    kept.end--;
  while (kept.first < kept.end && is_blank(panel_column(A, p, kept.first)))
    kept.first++;
  A->envelope[p] = kept;
}

void panels_pack(panels *A, const double *values) {
  size_t n = A->cols;
  for (size_t p = 0; p * PANEL_HEIGHT < A->rows; p++) {
    const double *restrict from = values + min_size(p * PANEL_HEIGHT, A->rows - PANEL_HEIGHT) * n;
    double *restrict to = panel_column(A, p, 0);
    for (size_t j = 0; j < n; j++) {
      UNROLLED for (size_t i = 0; i < PANEL_HEIGHT; i++) {
        to[j * PANEL_HEIGHT + i] = from[i * n + j];
      }
    }
    A->envelope[p] = (extent){0, n};
    panel_trim(A, p);
  }
}
