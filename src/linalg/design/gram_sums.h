// The sums behind gram.h, which are laid out in one way for one class and in another for several.
#ifndef UESA_LINALG_DESIGN_GRAM_SUMS_H
#define UESA_LINALG_DESIGN_GRAM_SUMS_H

#include "linalg/design/row_sample.h"
#include "linalg/vector.h"

// Dense rows are collected into panels of so many, which a kernel adds at once.
enum { PANEL = 64 };

// One thread's rows, and their sum.
typedef struct gram_part {
  size_t next, end;
  double *sum; // only entries (j, j') with j ≤ j'
  double *panel, *changes, *scaled;
  uint32_t *index;
  size_t collected, panels; // rows in this panel, and the panels added so far
  double work;
  bool is_cleared, has_changed;
} gram_part;

typedef struct gram {
  const matrix *A;
  const kernels *simd;
  team *threads;
  size_t classes, weights_width;
  bool has_ones; // A counts as having a last column of ones
  bool is_dense; // its rows go through panels
  bool is_begun, is_once;
  size_t width;    // of a row of `sum`
  size_t sum_size; // in doubles
  size_t parts;
  gram_part *part;
  uint32_t *order;          // in which a scalar one takes the rows, or NULL
  uint32_t *places;         // with several classes: each column's number in the sum,
  size_t first_full;        // from which on they go through panels,
  bool *is_added;           // and whether a row has any weight in it
  const row_sample *sample; // may be set before gram_begin; it then scales the weights
  double *added;            // the weights that the sums stand for
  const double *weights;    // those that they are being brought to
  double negligible, budget;
  uint64_t revision; // of the A in the sums
} gram;

// Each does for its layout what gram.h says of the same name. `update` adds one thread's rows.
typedef struct gram_layout {
  double (*work)(const matrix *A, size_t classes, bool is_dense);
  void (*init)(gram *g, allocator *memory);
  void (*arrange)(gram *g); // for new entries of A; may be NULL
  void (*update)(const gram *g, gram_part *part);
  void (*expand)(const gram *g, double *H, size_t stride);
} gram_layout;

extern const gram_layout scalar_gram, softmax_gram;

// Returns true if a weight is off by more than a fifth, which is then the worst rate of Newton's
// method. One class of several may be off by more, as it counts for only a part of its row.
static inline bool has_drifted(const gram *g, double now, double added) {
  return fabs(now - added) > (g->classes > 1 ? 0.3 : 0.2) * greater(now, added) + g->negligible;
}

#endif
