// ℓ = (z − y)²
#include "loss/row_loss.h"

static inline double slope(double z, double y, double unused, double *curvature) {
  (void)unused;
  *curvature = 2;
  return 2 * (z - y);
}

static void evaluate(const block *rows) {
  const block b = *rows;
#pragma omp simd
  for (size_t i = 0; i < b.count; i++) {
    b.slope[i] = slope(b.z[i], b.y[i], 0, &b.curvature[i]);
    b.value[i] = b.slope[i] * b.slope[i] / 4;
  }
}

const row_loss least_squares_loss = {.name = "least_squares",
                                     .targets = REAL_TARGETS,
                                     .least_curvature = 2,
                                     .most_curvature = 2,
                                     .evaluate = evaluate,
                                     .slope = slope};
