// f(x) + (κ/2)‖x − center‖², which is strongly convex for any convex f.
#ifndef UESA_LOSS_PROXIMAL_H
#define UESA_LOSS_PROXIMAL_H

#include "smooth.h"

typedef struct proximal {
  smooth base;
  smooth *inner;
  double kappa, *center;
  uint64_t revision;
} proximal;

// `inner` must outlive f. Set κ and the center next.
bool proximal_init(proximal *f, smooth *inner, size_t n, allocator *memory);

// Takes a new κ, and notes that the center may have moved.
void proximal_update(proximal *f, double kappa);

#endif
