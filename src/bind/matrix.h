// Matrices as Lua values.
#ifndef UESA_BIND_MATRIX_H
#define UESA_BIND_MATRIX_H

#include "bind/arena.h"
#include "linalg/matrix.h"

// Pushes a finished matrix whose arrays live in `storage`; raises if that ran out of memory.
const matrix *push_matrix(arena *storage, const matrix *A);

// Returns the matrix at `index`, or NULL.
const matrix *test_matrix(lua_State *L, int index);

// Returns the matrix at `index`. A list of rows is first replaced there by a dense matrix.
const matrix *check_matrix(lua_State *L, int index, const char *name);

#endif
