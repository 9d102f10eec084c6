// Least squares on tall data, evaluated from its Gram matrix in n² operations instead of a pass:
//     Σ wᵢ(aᵢᵀx + b − yᵢ)² = ½xᵀQx − ⟨c, x⟩ + v,   at the best b.
// Large terms cancel in that, so it is used only while its error is small beside the tolerance.
#ifndef UESA_LOSS_NORMAL_EQUATIONS_H
#define UESA_LOSS_NORMAL_EQUATIONS_H

#include "linalg/design/gram.h"
#include "loss/data_loss.h"

typedef struct normal_equations {
  summary base;
  const data_loss *f;
  row_pass *pass;
  gram gram;
  matrix Q;
  double *c;
  double v, y_mean, y_norm;
  double error;      // relative, in any entry, beside the norms of its columns
  uint64_t revision; // of the targets in c and v
  bool is_begun, is_ready;
} normal_equations;

// Returns NULL without memory.
normal_equations *normal_equations_open(const data_loss *f, row_pass *pass, size_t most_sums,
                                        allocator *memory);

// Sets the value, the gradient and their errors, without the ridge, and the design's own intercept.
// `scale` is Σ|xⱼ|·‖aⱼ‖. Returns false if it is not ready, or not accurate enough.
bool normal_equations_evaluate(normal_equations *e, point *p, double scale, double *intercept);

#endif
