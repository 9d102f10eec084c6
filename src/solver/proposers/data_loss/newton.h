// Proximal Newton's method (Lee, Sun and Saunders 2014) for a data term and a separable h: minimize
// the model of model.h, and search along the line to its minimizer.
//
// It keeps its own margins, with the intercepts as ordinary variables, so a step costs one pass, or
// only the working set's columns. It hands a point to the solve when that may be the last, or for a
// new working set, or when that costs little beside the work since the last one.
#ifndef UESA_SOLVER_NEWTON_H
#define UESA_SOLVER_NEWTON_H

#include "solver/proposers/data_loss/model.h"

// The arrays, which all of a solve's Newton proposers can have in common.
typedef struct newton newton;

// These return NULL without memory.
newton *newton_open(solve *s, const data_term *rows, allocator *memory);
proposer *newton_with(newton *arrays, model *minimizer, allocator *memory);

// Takes any two proposers, and does what hessian_model_borrow does if they have such models.
bool newton_borrow(proposer *self, proposer *lender);

#endif
