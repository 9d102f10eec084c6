// Reads the arguments of a built-in h, as its kind declares them.
#ifndef UESA_BIND_PROX_ARGUMENTS_H
#define UESA_BIND_PROX_ARGUMENTS_H

#include "bind/arena.h"
#include "prox/prox.h"

// Returns a new h from the arguments at index 1 and up, one for each parameter.
prox *check_new_prox(arena *storage, const prox_kind *kind);

// Changes h to the named values in the table at `index`, or raises and changes nothing.
void change_prox(lua_State *L, int index, prox *h);

// Raises unless `h` accepts n coordinates. `name` has that many.
void check_prox_length(lua_State *L, const regularizer *h, const char *name, size_t n);

#endif
