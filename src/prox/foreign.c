#include "prox/foreign.h"

#include "linalg/vector.h"

#include <math.h>

// A point is in the set if projecting leaves it where it is, up to rounding.
static bool value_by_projecting(const regularizer *h, prox_call call, const double *x,
                                double *value) {
  if (!h->prox(h, call, x, 1, call.scratch, value))
    return false;
  for (size_t j = 0; j < call.n; j++)
    if (!(fabs(call.scratch[j] - x[j]) <= 4 * DBL_EPSILON * fabs(x[j])))
      *value = INFINITY;
  return true;
}

static size_t one_vector(const regularizer *h, size_t n) {
  (void)h;
  return n;
}

regularizer foreign_regularizer(prox_function *prox, value_function *value) {
  return (regularizer){.min_n = 1,
                       .max_n = MAX_DIMENSION,
                       .foreign = true,
                       .prox = prox,
                       .value = value ? value : value_by_projecting,
                       .scratch = value ? NULL : one_vector};
}
