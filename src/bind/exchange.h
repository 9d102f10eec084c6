// Handing numbers to a Lua callback and taking its answers back. The callback works on copies, so
// nothing that it does to them, then or later, can reach the solver.
#ifndef UESA_BIND_EXCHANGE_H
#define UESA_BIND_EXCHANGE_H

#include "bind/compat.h"

#include <stdbool.h>

// A vault is a Lua thread that never runs: C code can reach the values on its stack by pointer.
void push_from_vault(lua_State *L, lua_State *vault, int slot);

// Pushes a copy of `data` in the array kept at `slot`, which is made anew only when it must be.
// With no data its entries are marked as unset.
void push_argument(lua_State *L, lua_State *vault, int slot, bool as_table, size_t n,
                   const double *data);

// Copies out the array at `index`, which `callback` should have filled; it returned what is on top.
void take_filled(lua_State *L, int index, const char *callback, const char *name, size_t n,
                 double *out);

// Returns the number that `callback` should have returned, at `index`.
double take_value(lua_State *L, int index, const char *callback);

#endif
