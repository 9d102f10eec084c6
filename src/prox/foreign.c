#include "prox/foreign.h"

#include "linalg/vector.h"
#include "prox/prox.h"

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

regularizer foreign_regularizer(prox_function *its_prox, value_function *value) {
  return (regularizer){.min_n = 1,
                       .max_n = MAX_DIMENSION,
                       .foreign = true,
                       .prox = its_prox,
                       .value = value ? value : value_by_projecting,
                       .scratch = value ? NULL : scratch_like_x};
}
