// ℓ = log Σₖ e^(zₖ) − z_y
#include "linalg/vector.h"
#include "loss/row_loss.h"

#include <math.h>

// The row's own class is kept out of the sum, so that a loss near 0 keeps its digits.
static void evaluate(const block *rows) {
  const block b = *rows;
  double top[BLOCK] = {0}, others[BLOCK] = {0}, inverse[BLOCK] = {0};
  vector_copy(b.count, b.z, top);
  for (size_t k = 1; k < b.classes; k++)
    for (size_t i = 0; i < b.count; i++)
      top[i] = greater(top[i], b.z[k * BLOCK + i]);
  for (size_t k = 0; k < b.classes; k++) {
    double *powers = b.slope + k * BLOCK;
    for (size_t i = 0; i < b.count; i++)
      powers[i] = b.z[k * BLOCK + i] - top[i];
    b.simd->exp_nonpositive(b.count, powers);
    for (size_t i = 0; i < b.count; i++)
      others[i] += powers[i] * (b.y[i] != (double)k);
  }
  for (size_t i = 0; i < b.count; i++) {
    size_t own = (size_t)b.y[i] * BLOCK + i;
    double behind = top[i] - b.z[own], total = b.slope[own] + others[i];
    b.value[i] = behind == 0 ? log1p(others[i]) : behind + log(total);
    b.slope[own] = -others[i];
    inverse[i] = 1 / total;
  }
  for (size_t k = 0; k < b.classes; k++)
    for (size_t i = 0; i < b.count; i++)
      b.slope[k * BLOCK + i] *= inverse[i];
}

const row_loss softmax_loss = {.name = "softmax",
                               .targets = MANY_CLASSES,
                               .most_curvature = 0.5,
                               .flattens = true,
                               .has_probabilities = true,
                               .evaluate = evaluate};
