// The memory of L-BFGS: the last few steps, and the change in a residual over each.
#ifndef UESA_SOLVER_SECANTS_H
#define UESA_SOLVER_SECANTS_H

#include "linalg/memory.h"

typedef struct secants {
  size_t n, capacity, count;
  size_t next; // the slot to fill; one more slot than `capacity` lets a bad pair be dropped
  double *steps, *changes;
  double *bends, *shares; // for each slot: ⟨step, change⟩, and room for a coefficient
  double scale;           // the inverse curvature of the newest pair
} secants;

void secants_init(secants *m, size_t n, size_t capacity, allocator *memory);
void secants_forget(secants *m);

// Remembers that the residual went from r to new_r between x and new_x, if that shows curvature.
void secants_add(secants *m, const double *x, const double *new_x, const double *r,
                 const double *new_r);

// Sets the step that should take the residual r to zero; with no memory, −first_scale·r.
void secants_direction(secants *m, const double *r, double first_scale, double *direction);

#endif
