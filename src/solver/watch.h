// Holds what the user claims of f and h against the evaluations that the solve makes anyway.
//
// A disagreement that rounding could explain is taken as noise, and widens the allowance. A larger
// one is a contradiction.
#ifndef UESA_SOLVER_WATCH_H
#define UESA_SOLVER_WATCH_H

#include "solver/bound.h"

// How far beyond its noise a gradient must go before it is called a contradiction.
enum { GRADIENT_DOUBT = 64 };

typedef struct witness {
  point at;
  double size, gradient; // ‖x‖ and ‖∇f‖
  bool present;
} witness;

typedef struct watch {
  size_t n, seen;
  witness last, anchor; // a near point shows fine detail, a far one the flat directions
  double stiffness;     // about the largest curvature near the latest point
  size_t to_measure;    // points to go until that is measured, and no longer taken from L
  bool is_measured;
  double noisiness; // the largest disagreement seen, over the error that cancellation could cause
  double size;      // ‖x‖ at the latest point

  double *prox_x, *prox_slope; // the last prox: its result, the subgradient it implies, and h
  double prox_h, prox_doubt, prox_L, prox_slope_size;
  bool has_prox;
} watch;

// The least curvatures that a pair of points allows, rounding in their favour.
typedef struct evidence {
  double by_values, by_gradients;
} evidence;

void watch_init(watch *w, size_t n, allocator *memory);
void watch_reset(watch *w);

// Compares p with earlier points. `L` is the solve's own idea of the largest curvature.
evidence watch_point(watch *w, const point *p, double mu, double L);

// Returns false if this step and the last cannot both come from the prox of one convex h.
bool watch_prox(watch *w, const prox_step *step);

// Return the noise seen in values like this one, and the most that rounding could explain.
double observed_noise(const watch *w, double value_error);
double plausible_noise(const watch *w, double value_error);

// Returns what cancellation would cost a value here, if f has any.
double possible_noise(const watch *w);

// Returns what rounding may do to the gradient at p, where the curvature is about L and ‖x‖ = size.
double gradient_noise(size_t n, const point *p, double L, double size);

// Takes the stiffness from the next two points, as the solve's L may date from far away.
void watch_measure_stiffness(watch *w);

#endif
