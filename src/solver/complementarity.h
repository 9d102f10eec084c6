// The slacks and multipliers of linear inequalities, as Mehrotra's method moves them. The caller
// owns the Newton system: for the pairs' targets it finds steps with
//     multiplier·slack_step + slack·multiplier_step = target − slack·multiplier.
#ifndef UESA_SOLVER_COMPLEMENTARITY_H
#define UESA_SOLVER_COMPLEMENTARITY_H

#include "solver/mehrotra.h"

typedef struct complementary_pair {
  double slack, multiplier; // both above 0
  double target;            // for their product; 0 for the predictor
  double slack_step, multiplier_step;
} complementary_pair;

typedef struct complementarity {
  complementary_pair *pairs;
  size_t count;
  double gap; // the sum of their products
} complementarity;

static inline void complementarity_clear(complementarity *c) {
  c->count = 0;
  c->gap = 0;
}

// Appends a pair with this slack and this product, and returns it.
complementary_pair *complementarity_add(complementarity *c, double slack, double product);

// From the predictor's steps, sets the corrector's targets. They make up for the product of those
// steps, which Newton's method leaves out; if `is_cautious`, only for the share of the way that the
// predictor could go. That takes a tenth more steps, but jams less where the set has no interior.
void complementarity_predict(complementarity *c, bool is_cautious);

// Goes along the corrector's steps, and sets the next predictor's targets. Returns the share of the
// way that it went.
double complementarity_correct(complementarity *c);

#endif
