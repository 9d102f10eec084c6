// Shows tests the parts of a built-in h that only a solver uses. Arrays travel as packed doubles.
#include "regularizer.h"

#include <lauxlib.h>
#include <string.h>

int luaopen_probe(lua_State *L);

static const regularizer *subject(lua_State *L) {
  return *(const regularizer **)luaL_checkudata(L, 1, "uesa.prox");
}

// Returns the array at index 2, followed by room for another.
static double *unpack(lua_State *L, prox_call *call) {
  size_t bytes;
  const char *packed = luaL_checklstring(L, 2, &bytes);
  *call = (prox_call){bytes / sizeof(double), NULL, NULL};
  size_t scratch = regularizer_scratch(subject(L), call->n);
  call->scratch = lua_newuserdatauv(L, scratch * sizeof(double), 0);
  return memcpy(lua_newuserdatauv(L, 2 * bytes, 0), packed, bytes);
}

// lowest(h, g, error): the least and the dual norm, or nothing if h has none
static int lowest(lua_State *L) {
  const regularizer *h = subject(L);
  if (!h->lowest)
    return 0;
  prox_call call;
  const double *g = unpack(L, &call);
  linear_bound found = h->lowest(h, call, g, (slope_error){lua_tonumber(L, 3), NULL});
  lua_pushnumber(L, found.least);
  lua_pushnumber(L, found.dual_norm);
  return 2;
}

// reported(h, z, step): the value that comes with the prox
static int reported(lua_State *L) {
  prox_call call;
  double *z = unpack(L, &call), value = 0;
  subject(L)->prox(subject(L), call, z, lua_tonumber(L, 3), z + call.n, &value);
  lua_pushnumber(L, value);
  return 1;
}

// separate(h, j): l1, low and high of coordinate j, or nothing
static int separate(lua_State *L) {
  if (!subject(L)->separate)
    return 0;
  separable parts;
  subject(L)->separate(subject(L), &parts);
  size_t j = (size_t)lua_tointeger(L, 2) - 1;
  lua_pushnumber(L, coordinate(parts.l1, j));
  lua_pushnumber(L, coordinate(parts.low, j));
  lua_pushnumber(L, coordinate(parts.high, j));
  return 3;
}

// revision(h)
static int revision(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)regularizer_revision(subject(L)));
  return 1;
}

int luaopen_probe(lua_State *L) {
  static const luaL_Reg functions[] = {{"lowest", lowest},
                                       {"reported", reported},
                                       {"separate", separate},
                                       {"revision", revision},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
