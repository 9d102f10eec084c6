// ℓ = log Σₖ e^(zₖ) − z_y
#include "loss/rows/row_loss.h"

static void evaluate(const block *rows) {
  rows->simd->softmax(rows->count, rows->classes, whole_granules(rows->simd, rows->classes),
                      rows->z, rows->y, rows->value, rows->slope, rows->curvature);
}

const row_loss softmax_loss = {.name = "softmax",
                               .targets = MANY_CLASSES,
                               .most_curvature = 0.5,
                               .flattens = true,
                               .has_probabilities = true,
                               .evaluate = evaluate,
                               .divergence = log_loss_divergence};
