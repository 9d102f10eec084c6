// ℓ = r² for |r| ≤ δ, else 2δ|r| − δ², where r = z − y
#include "linalg/vector.h"
#include "loss/row_loss.h"

static void evaluate(const block *rows) {
  const block b = *rows;
  for (size_t i = 0; i < b.count; i++) {
    double residual = b.z[i] - b.y[i];
    double clipped = clamp(residual, -b.parameter, b.parameter);
    b.value[i] = clipped * (2 * residual - clipped);
    b.slope[i] = 2 * clipped;
    b.curvature[i] = clipped == residual ? 2 : 0;
  }
}

const row_loss huber_loss = {.name = "huber",
                             .targets = REAL_TARGETS,
                             .parameter = "delta",
                             .most_curvature = 2,
                             .evaluate = evaluate};
