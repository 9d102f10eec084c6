// Continuation for the squared hinge. Under a tiny penalty, on classes that can nearly be
// separated, each of Newton's steps stops at the first row that it brings into play, and thousands
// are needed. Along a falling penalty the rows in play change little by little, so a step or two
// serves for each stage.
#ifndef UESA_SOLVER_CONTINUATION_H
#define UESA_SOLVER_CONTINUATION_H

#include "solver/proposers/data_loss/model.h"

// It starts as all 0.
typedef struct continuation {
  size_t short_steps;
  double factor; // on the ridge and the ℓ₁ penalty, if above 1
  size_t steps;  // in this stage
  double first_kkt;
} continuation;

// For a step of the share t of the way to the target, with the KKT violations before and after it.
// Returns true if a new stage is due.
bool continuation_note_step(continuation *c, const subproblem *p, double t, double kkt_before,
                            double kkt);

// Multiplies the ℓ₁ weights by a factor, into `l1`.
void raise_l1(subproblem *p, double factor, double *l1);

// Raises the penalties and the gradient of a problem that has just been loaded. `l1` has room for
// its ℓ₁ weights.
void continuation_apply(const continuation *c, subproblem *p, double *l1);

#endif
