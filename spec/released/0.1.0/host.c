// Calls every function of uesa.h. With STATIC it links libuesa.a, and otherwise loads the module.
#include "uesa.h"

#include <lualib.h>
#include <math.h>
#include <stdio.h>

static double distance(void *data, size_t n, const double *x, double *gradient) {
  const double *target = data;
  double sum = 0;
  for (size_t j = 0; j < n; j++) {
    gradient[j] = x[j] - target[j];
    sum += gradient[j] * gradient[j];
  }
  return sum / 2;
}

static double l1(void *data, size_t n, const double *x) {
  double sum = 0;
  for (size_t j = 0; j < n; j++)
    sum += fabs(x[j]);
  return *(double *)data * sum;
}

static void shrink(void *data, size_t n, const double *z, double step, double *out) {
  for (size_t j = 0; j < n; j++)
    out[j] = z[j] - fmax(-step * *(double *)data, fmin(z[j], step * *(double *)data));
}

static const char SCRIPT[] = "local f, h, shared = ...\n"
                             "local solver = uesa.solver{ f = f, h = h, tol = 1e-12 }\n"
                             "return function() return solver:run(), shared:set(solver.x):copy() end";

int main(void) {
  enum { F = 1, H, SHARED, SOLVE };
  double target[2] = {3, -0.5}, lambda = 1, shared[2] = {0};
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
#ifdef STATIC
  luaL_requiref(L, "uesa", luaopen_uesa, 1);
#else
  if (luaL_dostring(L, "uesa = require 'uesa'"))
    return lua_error(L);
#endif
  lua_settop(L, 0);
  uesa_push_objective(L, &(uesa_objective){2, 1, 1, distance, target});
  uesa_push_regularizer(L, &(uesa_regularizer){2, l1, shrink, &lambda});
  uesa_push_shared_vector(L, shared, 2);
  luaL_loadstring(L, SCRIPT);
  for (int k = F; k <= SHARED; k++)
    lua_pushvalue(L, k);
  lua_call(L, 3, 1);
  for (int frame = 0; frame < 2; frame++) {
    size_t n = 0;
    lua_pushvalue(L, SOLVE);
    lua_call(L, 0, 2);
    const double *copy = uesa_to_vector(L, -1, &n);
    printf("%s: %zu entries, %.4f and %.4f\n", lua_tostring(L, -2), n, shared[0], copy[1]);
    lua_settop(L, SOLVE);
    lambda = 0.25;
    uesa_changed(L, H);
  }
  uesa_detach(L, SHARED);
  printf("%d entries after detaching\n", (int)luaL_len(L, SHARED));
  lua_close(L);
  return 0;
}
