// A C extension that knows uesa only through uesa.h. Its parameters are in arrays that it owns and
// really frees, so that a sanitizer sees any use after uesa_detach.
#include "threads.h"
#include "uesa.h"

#include <math.h>
#include <stdlib.h>

__attribute__((visibility("default"))) int luaopen_spec_host_extension(lua_State *L);

static size_t size_at(lua_State *L, int index) { return (size_t)luaL_checkinteger(L, index); }

// array(n) returns the address of n zeros.
static int array(lua_State *L) {
  lua_pushlightuserdata(L, calloc(size_at(L, 1), sizeof(double)));
  return 1;
}

static int release(lua_State *L) {
  free(lua_touserdata(L, 1));
  return 0;
}

static int peek(lua_State *L) {
  lua_pushnumber(L, ((double *)lua_touserdata(L, 1))[size_at(L, 2) - 1]);
  return 1;
}

static int poke(lua_State *L) {
  ((double *)lua_touserdata(L, 1))[size_at(L, 2) - 1] = luaL_checknumber(L, 3);
  return 0;
}

// share(address, n)
static int share(lua_State *L) {
  uesa_push_shared_vector(L, lua_touserdata(L, 1), size_at(L, 2));
  return 1;
}

// address(value) returns a vector's address and length.
static int address(lua_State *L) {
  size_t n = 0;
  double *data = uesa_to_vector(L, -1, &n);
  if (!data)
    return 0;
  lua_pushlightuserdata(L, data);
  lua_pushinteger(L, (lua_Integer)n);
  return 2;
}

static double evaluate_bowl(void *data, size_t n, const double *x, double *gradient) {
  const double *center = data;
  double value = 0;
  for (size_t j = 0; j < n; j++) {
    gradient[j] = (double)(j + 1) * (x[j] - center[j]);
    value += gradient[j] * (x[j] - center[j]) / 2;
  }
  return value;
}

// bowl(center, n, mu, L) is f = ½ Σ j (x[j] − center[j])².
static int bowl(lua_State *L) {
  void *center = lua_touserdata(L, 1);
  uesa_push_objective(L, &(uesa_objective){size_at(L, 2), lua_tonumber(L, 3), lua_tonumber(L, 4),
                                           center ? evaluate_bowl : NULL, center});
  return 1;
}

static double l1_value(void *lambda, size_t n, const double *x) {
  double sum = 0;
  for (size_t j = 0; j < n; j++)
    sum += fabs(x[j]);
  return *(double *)lambda * sum;
}

static double clamp(double x, double limit) { return x > limit ? limit : x < -limit ? -limit : x; }

static void l1_prox(void *lambda, size_t n, const double *z, double step, double *out) {
  for (size_t j = 0; j < n; j++)
    out[j] = z[j] - clamp(z[j], step * *(double *)lambda);
}

static void project_on_cube(void *radius, size_t n, const double *z, double step, double *out) {
  (void)step;
  for (size_t j = 0; j < n; j++)
    out[j] = clamp(z[j], *(double *)radius);
}

// l1(lambda, n)
static int l1(lua_State *L) {
  void *lambda = lua_touserdata(L, 1);
  uesa_push_regularizer(
      L, &(uesa_regularizer){size_at(L, 2), l1_value, lambda ? l1_prox : NULL, lambda});
  return 1;
}

// cube(radius, n)
static int cube(lua_State *L) {
  uesa_push_regularizer(
      L, &(uesa_regularizer){size_at(L, 2), NULL, project_on_cube, lua_touserdata(L, 1)});
  return 1;
}

static int changed(lua_State *L) {
  uesa_changed(L, -1);
  return 0;
}

static int detach(lua_State *L) {
  uesa_detach(L, -1);
  return 0;
}

int luaopen_spec_host_extension(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"array", array}, {"release", release}, {"peek", peek},     {"poke", poke},
      {"share", share}, {"address", address}, {"bowl", bowl},     {"l1", l1},
      {"cube", cube},   {"changed", changed}, {"detach", detach}, {"threads", threads},
      {NULL, NULL}};
  lua_newtable(L);
  for (const luaL_Reg *each = functions; each->name; each++) {
    lua_pushcfunction(L, each->func);
    lua_setfield(L, -2, each->name);
  }
  return 1;
}
