#include "bind/array.h"

#include "linalg/vector.h"

vector *push_vector(lua_State *L, size_t n) {
  vector *v = lua_newuserdatauv(L, sizeof *v + n * sizeof(double), 0);
  *v = (vector){n, (double *)(v + 1)};
  vector_fill(n, 0, v->data);
  luaL_setmetatable(L, VECTOR_TYPE);
  return v;
}

vector *test_vector(lua_State *L, int index) { return luaL_testudata(L, index, VECTOR_TYPE); }

void push_array(lua_State *L, bool as_table, size_t n, const double *data) {
  if (as_table)
    lua_createtable(L, (int)n, 0);
  else
    push_vector(L, n);
  array_write(L, -1, "the array", n, data);
}

size_t array_length(lua_State *L, int index, const char *name) {
  if (lua_istable(L, index)) {
    if (lua_rawlen(L, index) > MAX_DIMENSION)
      fail(L, "%s has more than %I entries", name, (lua_Integer)MAX_DIMENSION);
    return lua_rawlen(L, index);
  }
  const vector *v = test_vector(L, index);
  if (!v)
    fail(L, "%s must be a table of numbers or a vector, got %s", name, describe(L, index));
  return v->n;
}

static void check_length(lua_State *L, int index, const char *name, size_t n) {
  size_t length = array_length(L, index, name);
  if (length != n)
    fail(L, "%s must have %I %s, but has %I", name, (lua_Integer)n, n == 1 ? "entry" : "entries",
         (lua_Integer)length);
}

// Raises that entry i, which is on top of the stack, is out of range.
_Noreturn static void fail_entry(lua_State *L, const char *name, size_t i, range allowed) {
  fail(L, "%s[%I] must be %s, got %s", name, (lua_Integer)i + 1, range_text(allowed),
       describe(L, -1));
}

// With no `out` it only checks.
void array_read(lua_State *L, int index, const char *name, size_t n, range allowed, double *out) {
  index = lua_absindex(L, index);
  check_length(L, index, name, n);
  const vector *v = test_vector(L, index);
  if (v) {
    bool settled = allowed == ANY_NUMBER || (allowed <= FINITE && vector_is_finite(n, v->data));
    for (size_t i = 0; !settled && i < n; i++)
      if (!in_range(v->data[i], allowed)) {
        lua_pushnumber(L, v->data[i]);
        fail_entry(L, name, i, allowed);
      }
    if (out)
      vector_copy(n, v->data, out);
    return;
  }
  for (size_t i = 0; i < n; i++) {
    bool is_number = lua_rawgeti(L, index, (lua_Integer)i + 1) == LUA_TNUMBER;
    double entry = lua_tonumber(L, -1);
    if (!is_number || !in_range(entry, allowed))
      fail_entry(L, name, i, allowed);
    if (out)
      out[i] = entry;
    lua_pop(L, 1);
  }
}

void array_check(lua_State *L, int index, const char *name, size_t n, range allowed) {
  array_read(L, index, name, n, allowed, NULL);
}

const double *array_view(arena *temporary, int index, const char *name, size_t n, range allowed) {
  lua_State *L = temporary->L;
  check_length(L, index, name, n);
  const vector *v = test_vector(L, index);
  bool stays = v && !vector_is_shared(v); // a host may take its array back in any finalizer
  double *copy = stays ? NULL : arena_new(temporary, n, sizeof(double));
  array_read(L, index, name, n, allowed, copy);
  return stays ? v->data : copy;
}

void check_one_per_row(lua_State *L, int index, const char *name, size_t rows) {
  size_t length = array_length(L, index, name);
  if (length != rows)
    fail(L, "%s has %I entries but A has %I rows; give one for each row", name, (lua_Integer)length,
         (lua_Integer)rows);
}

const double *check_weights(arena *temporary, int index, size_t n) {
  check_one_per_row(temporary->L, index, "weights", n);
  double *weights = arena_new(temporary, n, sizeof *weights);
  array_read(temporary->L, index, "weights", n, NONNEGATIVE, weights);
  if (vector_is_zero(n, weights))
    fail(temporary->L, "weights are all 0; at least one row must count");
  return weights;
}

void array_check_not_longer(lua_State *L, int index, const char *name, size_t n) {
  if (array_length(L, index, name) > n)
    check_length(L, index, name, n);
}

void array_write(lua_State *L, int index, const char *name, size_t n, const double *data) {
  index = lua_absindex(L, index);
  if (!lua_istable(L, index)) {
    check_length(L, index, name, n);
    vector_copy(n, data, test_vector(L, index)->data);
    return;
  }
  for (size_t i = 0; i < n; i++) {
    lua_pushnumber(L, data[i]);
    lua_rawseti(L, index, (lua_Integer)i + 1);
  }
}
