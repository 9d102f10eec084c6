// A data term along a line z + t·u in the space of margins.
#ifndef UESA_SOLVER_MARGINS_H
#define UESA_SOLVER_MARGINS_H

#include "data_term.h"

// The damping falls by this factor after a whole step, and rises after a short one. It is at most
// 1, and makes no difference below the second number.
#define DAMPING_FACTOR 8.0
#define LEAST_DAMPING 1e-4

// What one thread adds up over its rows, and its room.
typedef struct line_sums {
  double value, slope;  // Σ wᵢℓᵢ, and its derivative in t
  double *g_b, *unused; // Σ wᵢℓᵢ' for each class
  double values[BLOCK];
} line_sums;

typedef struct margins {
  data_term *rows;
  const double *z;             // a point's products, or `moved`; without the intercepts
  double *u, *moved;           // nor has u those
  double due;                  // z has yet to be moved by so much of u
  double *offset, *shift;      // the intercepts, and their change over a whole step
  double *total_shift;         // room for both together
  double t;                    // where the rest were last evaluated
  double damping;              // see margins.c
  double *slopes, *curvatures; // weighted
  bool keeps_slopes;
  line_sums *sums; // the first holds the totals
} margins;

void margins_init(margins *m, data_term *rows, allocator *memory);

// Starts at a point that f has evaluated, which must stay as it is.
void margins_start(margins *m, const point *p);

// Call this before u is changed.
void margins_release(margins *m);

// Evaluates at t. With a direction d, first sets u = Ad. With a `gradient`, sets it to Aᵀ·slopes,
// and then does not keep the slopes.
void margins_evaluate(margins *m, double t, const double *d, double *gradient);

// Moves to where it was last evaluated. Memory is slow, so z itself waits until it is needed.
void margins_move(margins *m);

#endif
