// h as a Lua value.
#ifndef UESA_BIND_PROX_H
#define UESA_BIND_PROX_H

#include "bind/arena.h"
#include "regularizer.h"

// Returns the built-in h at `index`, or NULL.
const regularizer *test_regularizer(lua_State *L, int index);

// Pushes the object through which scripts use `h`. It keeps `storage` alive.
void push_regularizer(arena *storage, const regularizer *h);

#endif
