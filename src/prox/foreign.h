// An h that the user wrote, in Lua or in C.
#ifndef UESA_PROX_FOREIGN_H
#define UESA_PROX_FOREIGN_H

#include "regularizer.h"

typedef bool prox_function(const regularizer *h, prox_call call, const double *z, double step,
                           double *out, double *value);
typedef bool value_function(const regularizer *h, prox_call call, const double *x, double *value);

// With no `value`, h is the set that the prox projects on.
regularizer foreign_regularizer(prox_function *its_prox, value_function *value);

#endif
