// f and h written in Lua, as one more implementation of what a solver knows of them.
#ifndef UESA_BIND_CALLBACK_H
#define UESA_BIND_CALLBACK_H

#include "bind/compat.h"
#include "regularizer.h"
#include "smooth.h"

// The `host` that bind passes down with every call of f or h. A callback that fails leaves its
// error on top of L's stack, for the caller to raise once the C code in between has returned.
typedef struct caller {
  lua_State *L;
  bool tables; // callbacks get tables rather than vectors
} caller;

// These replace the function or the table of functions at `index` by a userdata, and return the f
// or h that lives in it. They raise at any other value.
smooth *wrap_smooth(lua_State *L, int index, const char *name);
const regularizer *wrap_regularizer(lua_State *L, int index, const char *name);

#endif
