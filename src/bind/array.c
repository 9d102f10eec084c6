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
    size_t length = lua_rawlen(L, index);
    if (length > MAX_DIMENSION)
      fail(L, "%s has more than %I entries", name, (lua_Integer)MAX_DIMENSION);
    return length;
  }
  const vector *v = test_vector(L, index);
  if (!v)
    fail(L, "%s must be a table of numbers or a vector, got %s", name, describe(L, index));
  return v->n;
}

void check_unnamed(lua_State *L, int index, const char *name) {
  index = lua_absindex(L, index);
  if (!lua_istable(L, index))
    return;
  reserve_stack(L, 2);
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1))
    if (lua_type(L, -2) == LUA_TSTRING)
      fail(L, "%s has named fields, such as '%s'; list its entries in order, without names", name,
           lua_tostring(L, -2));
}

bool array_has_length(lua_State *L, int index, size_t n) {
  if (lua_istable(L, index))
    return lua_rawlen(L, index) == n;
  const vector *v = test_vector(L, index);
  return v && v->n == n;
}

void array_check_length(lua_State *L, int index, const char *name, size_t n) {
  size_t length = array_length(L, index, name);
  if (length == n)
    return;
  if (length == 0)
    check_unnamed(L, index, name);
  fail(L, "%s must have %s, but has %I", name, counted(L, n, "entry", "entries"),
       (lua_Integer)length);
}

// Copies entries of the table at `index` on the stack, up to one that is no number. Returns their
// count.
static size_t take_numbers(lua_State *L, int index, size_t first, size_t count, double *out) {
  enum { READ_TOGETHER = 8 }; // entries are popped together, which spares a third of the calls
  int top = lua_gettop(L);
  if (top + READ_TOGETHER > LUA_MINSTACK)
    reserve_stack(L, READ_TOGETHER);
  index = index < 0 ? top + 1 + index : index;
  size_t k = 0;
  for (size_t end = 0; k == end && k < count; lua_settop(L, top))
    for (end = min_size(k + READ_TOGETHER, count);
         k < end && lua_rawgeti(L, index, (lua_Integer)(first + k) + 1) == LUA_TNUMBER; k++)
      out[k] = lua_tonumber(L, -1);
  return k;
}

size_t array_take(lua_State *L, int index, size_t first, size_t count, range allowed, double *out) {
  INVARIANT(lua_istable(L, index) || first + count <= test_vector(L, index)->n);
  if (lua_istable(L, index))
    count = take_numbers(L, index, first, count, out);
  else
    vector_copy(count, ((const vector *)lua_touserdata(L, index))->data + first, out);
  bool all_fit = allowed == ANY_NUMBER || (allowed <= FINITE && vector_is_finite(count, out));
  return all_fit ? count : count_in_range(count, out, allowed);
}

void array_read_piece(lua_State *L, int index, const char *name, size_t first, size_t count,
                      range allowed, double *out) {
  size_t fine = array_take(L, index, first, count, allowed, out);
  if (fine == count)
    return;
  if (lua_istable(L, index))
    lua_rawgeti(L, index, (lua_Integer)(first + fine) + 1);
  else
    lua_pushnumber(L, out[fine]);
  fail(L, "%s[%I] must be %s, got %s", name, (lua_Integer)(first + fine) + 1, range_text(allowed),
       describe(L, -1));
}

void array_read(lua_State *L, int index, const char *name, size_t n, range allowed, double *out) {
  array_check_length(L, index, name, n);
  array_read_piece(L, index, name, 0, n, allowed, out);
}

void array_check(lua_State *L, int index, const char *name, size_t n, range allowed) {
  array_check_length(L, index, name, n);
  if (allowed == ANY_NUMBER && !lua_istable(L, index))
    return;
  double piece[PIECE];
  for (size_t first = 0; first < n; first += PIECE)
    array_read_piece(L, index, name, first, piece_size(first, n), allowed, piece);
}

const double *array_view(arena *temporary, int index, const char *name, size_t n, range allowed) {
  lua_State *L = temporary->L;
  array_check_length(L, index, name, n);
  const vector *v = test_vector(L, index);
  bool stays = v && !vector_is_shared(v); // a host may take its array back in any finalizer
  if (stays) {
    array_check(L, index, name, n, allowed);
    return v->data;
  }
  double *copy = arena_new(temporary, n, sizeof(double));
  array_read(L, index, name, n, allowed, copy);
  return copy;
}

void check_one_per_row(lua_State *L, int index, const char *name, size_t rows) {
  size_t length = array_length(L, index, name);
  if (length != rows)
    fail(L, "%s has %s but A has %s; give one for each row", name,
         counted(L, length, "entry", "entries"), counted(L, rows, "row", "rows"));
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
    array_check_length(L, index, name, n);
}

void array_write(lua_State *L, int index, const char *name, size_t n, const double *data) {
  index = lua_absindex(L, index);
  if (!lua_istable(L, index)) {
    array_check_length(L, index, name, n);
    vector_copy(n, data, test_vector(L, index)->data);
    return;
  }
  for (size_t i = 0; i < n; i++) {
    lua_pushnumber(L, data[i]);
    lua_rawseti(L, index, (lua_Integer)i + 1);
  }
}
