// Arrays of numbers as scripts hold them: plain tables, or vectors.
#ifndef UESA_BIND_ARRAY_H
#define UESA_BIND_ARRAY_H

#include "bind/arena.h"
#include "bind/check.h"
#include "linalg/vector.h"

#define VECTOR_TYPE "uesa.vector"

typedef struct vector {
  size_t n;
  double *data; // follows this header, unless it is the host's
} vector;

static inline bool vector_is_shared(const vector *v) { return v->data != (const double *)(v + 1); }

// Pushes a vector of zeros.
vector *push_vector(lua_State *L, size_t n);

// Returns the vector at `index`, or NULL.
vector *test_vector(lua_State *L, int index);

static inline bool is_array(lua_State *L, int index) {
  return lua_istable(L, index) || test_vector(L, index);
}

// Pushes a copy of `data`, as a table or as a vector.
void push_array(lua_State *L, bool as_table, size_t n, const double *data);

// Returns the length of the table or vector at `index`.
size_t array_length(lua_State *L, int index, const char *name);

// For an array that seems empty: raises if that is because its entries have names.
void check_unnamed(lua_State *L, int index, const char *name);

bool array_has_length(lua_State *L, int index, size_t n);

// Raises unless it has n entries.
void array_check_length(lua_State *L, int index, const char *name, size_t n);

// Checks that it has n entries, all in range. A change in place checks first, so it loses nothing.
void array_check(lua_State *L, int index, const char *name, size_t n, range allowed);

// Checks it and copies it to `out`, which a refusal may spoil.
void array_read(lua_State *L, int index, const char *name, size_t n, range allowed, double *out);

// A long array can be read so many entries at a time, which spares a copy of it.
enum { PIECE = 256 };

// Returns the size of the piece that comes after the `first` of n entries.
static inline size_t piece_size(size_t first, size_t n) { return min_size(PIECE, n - first); }

// These two copy the `count` entries after the `first` so many, from an array that is known to be
// long enough. The first returns how many are in range before one that is not; the second raises.
size_t array_take(lua_State *L, int index, size_t first, size_t count, range allowed, double *out);
void array_read_piece(lua_State *L, int index, const char *name, size_t first, size_t count,
                      range allowed, double *out);

// Checks it and returns its numbers: a vector's own, or a copy that lives in `temporary`.
const double *array_view(arena *temporary, int index, const char *name, size_t n, range allowed);

// Raises unless it has an entry for each row of A.
void check_one_per_row(lua_State *L, int index, const char *name, size_t rows);

// Checks the weights of n rows, and returns a copy that lives in `temporary`.
const double *check_weights(arena *temporary, int index, size_t n);

// Refuses an output that is longer than n. A short table is fine: array_write makes it grow.
void array_check_not_longer(lua_State *L, int index, const char *name, size_t n);

// Copies `data` into a vector of length n, or into any table.
void array_write(lua_State *L, int index, const char *name, size_t n, const double *data);

#endif
