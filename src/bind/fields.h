// Each sets a field of the table on top of the stack.
#ifndef UESA_BIND_FIELDS_H
#define UESA_BIND_FIELDS_H

#include "bind/compat.h"

static inline void set_number(lua_State *L, const char *field, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, field);
}

static inline void set_count(lua_State *L, const char *field, size_t count) {
  lua_pushinteger(L, (lua_Integer)count);
  lua_setfield(L, -2, field);
}

static inline void set_boolean(lua_State *L, const char *field, bool yes) {
  lua_pushboolean(L, yes);
  lua_setfield(L, -2, field);
}

// NULL sets it to nil.
static inline void set_text(lua_State *L, const char *field, const char *text) {
  lua_pushstring(L, text);
  lua_setfield(L, -2, field);
}

#endif
