// The weighted Gram matrix Σ Dᵢ ⊗ aᵢaᵢᵀ, which is the Hessian of a linear model. With one class Dᵢ
// is a number. With several it is diag qᵢ − qᵢqᵢᵀ/Σqᵢ, for a row of weights qᵢ laid out as in
// row_pass.h.
//
// It is kept up to date lazily: a row is added again only when its weight has drifted. So least
// squares pays once, and other losses less and less as they converge.
#ifndef UESA_LINALG_DESIGN_GRAM_H
#define UESA_LINALG_DESIGN_GRAM_H

#include "linalg/design/gram_sums.h"

// Returns the work of adding every row once.
double gram_work(const matrix *A, size_t classes);

// It uses at most `most_parts` threads, as each needs a sum of its own. It reads only A's shape.
void gram_init(gram *g, const matrix *A, size_t classes, bool has_ones, team *threads,
               size_t most_parts, allocator *memory);

// The weights are read as the work goes on. A change below `negligible` is no drift. If A has
// changed, the sums start again.
void gram_begin(gram *g, const double *weights, double negligible);

// The same for one class, with weights that hold for as long as A does; NULL for ones. Nothing is
// kept for each row, so call it only once for each A.
void gram_begin_once(gram *g, const double *weights);

// Spends about *budget on each thread, and subtracts it. Returns true once the sums are current.
bool gram_advance(gram *g, double *budget);

// Returns true if any row has been added since gram_begin.
bool gram_has_changed(const gram *g);

// Writes out the whole symmetric matrix: the columns for each class in turn, and then the ones.
void gram_expand(const gram *g, double *H, size_t stride);

// Returns a bound on the roundings that a term goes through, if each row was added only once.
// The column of ones is apart: its sums may be rougher.
double gram_depth(const gram *g);

#endif
