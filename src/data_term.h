// What proposers, and the proofs in certificate/duality/, may know of an f with a term
// Σ wᵢ·ℓᵢ(aᵢᵀx + b).
//
// x holds a vector for each class. A row has a margin zᵢ for each class, and arrays of margins are
// laid out as row_pass.h says. A point's image is the products Ax, and then a row of intercepts.
#ifndef UESA_DATA_TERM_H
#define UESA_DATA_TERM_H

#include "linalg/design/row_pass.h"

typedef struct point point;

// A quadratic data term, summed up in its Hessian. Once that is prepared, f evaluates from it
// wherever that is accurate enough for these tolerances, and its points then have no margins.
typedef struct summary summary;
struct summary {
  const matrix *Q;
  double tol, rtol;

  // Spends about *budget, and subtracts it. Returns true once Q is ready.
  bool (*prepare)(summary *self, double *budget);
};

// What an evaluation may add to its errors by leaving the intercepts inexact.
typedef struct leeway {
  double value, gradient;
} leeway;

typedef struct data_term data_term;
struct data_term {
  const design *data;
  row_pass *pass;         // free for anyone's use between evaluations
  double curvature_scale; // the most that ∂²ℓ/∂z² can be, or its usual size if it has no limit
  bool is_quadratic;
  bool is_one_sided; // a row that is fitted well enough drops out, as with two classes

  // Sets ℓ, ∂ℓ/∂z and ∂²ℓ/∂z², unweighted, for up to BLOCK rows. With several classes the last are
  // the probabilities p, and the Hessian is diag p − ppᵀ. Threads may call it side by side.
  void (*evaluate)(const data_term *self, size_t first, size_t count, const double *z,
                   double *value, double *slope, double *curvature);

  // The same derivatives, weighted, for one row. NULL with several classes.
  double (*slope)(const data_term *self, size_t i, double z, double *curvature);

  // Sets the margins, intercepts included, at a point that f has evaluated.
  void (*margins)(const data_term *self, const point *p, double *z);

  // Has the next evaluation look for its intercepts where they give these mean margins.
  void (*expect)(data_term *self, const double *mean_margins, leeway allowed);

  // Only if it is quadratic. Returns NULL without memory. At most `most_sums` threads take part.
  summary *(*summarize)(data_term *self, size_t most_sums, allocator *memory);
};

#endif
