// The design matrix of a linear model, in the form that is safe to compute with: without the rows
// of weight 0 and, if there is an intercept to absorb it, with the columns that lie far from 0
// centred.
#ifndef UESA_LINALG_DESIGN_DESIGN_H
#define UESA_LINALG_DESIGN_DESIGN_H

#include "linalg/matrix.h"

// Rows are handled this many at a time, so that their entries are still cached for the gradient.
enum { BLOCK = 128 };

// Centring and scaling put each entry through at most so many roundings.
enum { ENTRY_ROUNDINGS = 2 };

typedef struct design {
  matrix A; // the user's own arrays, unless they had to be changed
  bool has_intercept;
  const matrix *given; // at first; once the entries are replaced, only its pattern holds
  bool is_replaced;
  const double *factors; // of the columns; NULL for none
  size_t given_rows;
  uint32_t *given_row; // where each row of A was among those; NULL if all were kept
  double *offsets;     // what was taken off each column, after scaling; NULL for nothing
  double *weights;     // they add up to 1; NULL if all are equal
  double equal_weights[BLOCK];
  double *means, *norms;    // of the columns, weighted; the means are 0 without an intercept
  double norm, widest_norm; // of all columns together, and the largest
  double means_depth;       // the most roundings that a term of a mean goes through
} design;

// Returns how many rows to add up on their own, in whole blocks, so that the rounding of a sum over
// the rows grows slowly.
size_t summed_stretch(const matrix *A, size_t block);

// `weights` are not all 0; they and the columns' `factors` may be NULL. `given` and the factors
// must outlive d.
bool design_init(design *d, const matrix *given, const double *weights, const double *factors,
                 bool has_intercept, allocator *memory);

// Returns false if design_replace might make squares that overflow.
bool design_can_take(const design *d, const matrix *draft);

// Takes new entries from a matrix like the given one. d then uses `values` and `offsets`, which
// have room for A's entries and columns. Its pattern stays, so only full columns are centred.
void design_replace(design *d, const matrix *draft, double *values, double *offsets);

// Returns the user's entries as they are now, neither centred nor scaled, or NULL if those were not
// kept. Rows of weight 0 may be among them.
static inline const matrix *design_exact_entries(const design *d) {
  if (!d->offsets && !d->factors)
    return &d->A;
  return d->is_replaced ? NULL : d->given;
}

// Returns the weights of the BLOCK rows from `first` on.
static inline const double *design_weights(const design *d, size_t first) {
  return d->weights ? d->weights + first : d->equal_weights;
}

static inline size_t design_given_row(const design *d, size_t i) {
  return d->given_row ? d->given_row[i] : i;
}

#endif
