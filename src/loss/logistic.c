// ℓ = log(1 + e^(−yz))
#include "loss/row_loss.h"

static void evaluate(const block *rows) {
  rows->simd->logistic(rows->count, rows->z, rows->y, rows->value, rows->slope, rows->curvature);
}

const row_loss logistic_loss = {
    .name = "logistic", .targets = TWO_CLASSES, .most_curvature = 0.25, .evaluate = evaluate};
