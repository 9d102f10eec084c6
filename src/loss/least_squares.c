// ℓ = (z − y)²
#include "loss/row_loss.h"

static void evaluate(const block *rows) {
  const block b = *rows;
#pragma omp simd
  for (size_t i = 0; i < b.count; i++) {
    double residual = b.z[i] - b.y[i];
    b.value[i] = residual * residual;
    b.slope[i] = 2 * residual;
    b.curvature[i] = 2;
  }
}

const row_loss least_squares_loss = {.name = "least_squares",
                                     .targets = REAL_TARGETS,
                                     .least_curvature = 2,
                                     .most_curvature = 2,
                                     .evaluate = evaluate};
