// Making `panels`, the layout of a dense matrix for many products, with short rows or many zeros.
#ifndef UESA_LINALG_PANELS_H
#define UESA_LINALG_PANELS_H

#include "linalg/dense.h"
#include "runtime/memory.h"

static inline size_t whole_panels(size_t n) {
  return (n + PANEL_HEIGHT - 1) / PANEL_HEIGHT * PANEL_HEIGHT;
}

// For PANEL_HEIGHT rows or more. The caller fills in the values and the envelope.
void panels_init(panels *A, size_t rows, size_t cols, allocator *memory);

// Returns the PANEL_HEIGHT entries of panel p in column j.
static inline double *panel_column(const panels *A, size_t p, size_t j) {
  return A->values + (p * A->cols + j) * PANEL_HEIGHT;
}

// Narrows the envelope of panel p to the columns that are not all zeros.
void panel_trim(panels *A, size_t p);

// Copies in a matrix that is stored by rows.
void panels_pack(panels *A, const double *values);

#endif
