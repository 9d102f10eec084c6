// Lua's own interpreter calls this in place of luaL_openlibs, where it cannot load a module.
#include "uesa.h"

#include <lualib.h>

void open_libraries(lua_State *L);

void open_libraries(lua_State *L) {
  luaL_openlibs(L);
  lua_pushcfunction(L, luaopen_uesa);
  lua_call(L, 0, 0);
}
