#include "bind/module.h"

#include "bind/check.h"

__attribute__((visibility("default"))) int luaopen_uesa_core(lua_State *L);

int luaopen_uesa_core(lua_State *L) {
  luaL_checkversion(L);
  lua_newtable(L);
  open_checks(L);
  open_vector(L);
  open_matrix(L);
  return 1;
}
