// ℓ = max(0, 1 − yz)²
#include "loss/row_loss.h"

#include <math.h>

static void evaluate(const block *rows) {
  const block b = *rows;
#pragma omp simd
  for (size_t i = 0; i < b.count; i++) {
    double shortfall = 1 - b.y[i] * b.z[i];
    double hinge = (shortfall + fabs(shortfall)) / 2; // no branch to mispredict
    b.value[i] = hinge * hinge;
    b.slope[i] = -2 * b.y[i] * hinge;
    b.curvature[i] = 1 + copysign(1, shortfall);
  }
}

const row_loss squared_hinge_loss = {
    .name = "squared_hinge", .targets = TWO_CLASSES, .most_curvature = 2, .evaluate = evaluate};
