// uesa.constraints, and the table that stands for one in a problem.
#include "bind/objects/constraints.h"

#include "bind/array.h"
#include "bind/module.h"
#include "bind/objects/draft.h"
#include "bind/objects/matrix.h"

#include <string.h>

// New numbers are read into spare room, and trade places with the old once all are accepted.
typedef struct constraints_object {
  constraints rows;
  double *spare_low, *spare_high;
  matrix draft; // without values if scripts cannot reach the object
} constraints_object;

enum { STORAGE = 1, SETTER, USER_VALUES = SETTER };

static const char *const CONSTRAINT_FIELDS[] = {"A", "low", "high", NULL};

static void read_limits(lua_State *L, int index, const char *name, size_t m, double *out) {
  if (array_has_length(L, index, m))
    array_read_piece(L, index, name, 0, m, NOT_NAN, out);
  else if (lua_type(L, index) == LUA_TNUMBER)
    vector_fill(m, check_number(L, index, name, NOT_NAN), out);
  else if (is_array(L, index))
    check_one_per_row(L, index, name, m);
  else
    refuse(L, index, name, "a number, or an array with one for each row of A");
}

// Equal infinities differ by NaN.
static bool is_in_order(size_t m, const double *low, const double *high) {
  double faults = 0;
#pragma omp simd reduction(+ : faults)
  for (size_t i = 0; i < m; i++)
    faults += high[i] - low[i] >= 0 ? 0 : 1;
  return faults == 0;
}

static void check_order(lua_State *L, size_t m, const double *low, const double *high) {
  if (is_in_order(m, low, high))
    return;
  for (size_t i = 0; i < m; i++) {
    if (low[i] > high[i])
      fail(L, "constraints, row %I: low must not be above high, but they are %f and %f",
           (lua_Integer)i + 1, low[i], high[i]);
    if (low[i] == INFINITY || high[i] == -INFINITY)
      fail(L, "constraints, row %I: %s", (lua_Integer)i + 1,
           low[i] == INFINITY ? "low must be below math.huge; for no limit use -math.huge"
                              : "high must be above -math.huge; for no limit use math.huge");
  }
}

static void trade(double **a, double **b) {
  double *kept = *a;
  *a = *b;
  *b = kept;
}

// Applies the A, low and high that are on top of the stack, or nil, whole or not at all.
static void apply(lua_State *L, constraints_object *object) {
  constraints *c = &object->rows;
  int high = lua_gettop(L), low = high - 1, A = high - 2;
  bool has_low = !lua_isnil(L, low), has_high = !lua_isnil(L, high);
  if (!lua_isnil(L, A))
    draft_read(L, A, "A", &object->draft);
  if (has_low)
    read_limits(L, low, "low", c->A.rows, object->spare_low);
  if (has_high)
    read_limits(L, high, "high", c->A.rows, object->spare_high);
  check_order(L, c->A.rows, has_low ? object->spare_low : c->low,
              has_high ? object->spare_high : c->high);
  if (has_low)
    trade(&c->low, &object->spare_low);
  if (has_high)
    trade(&c->high, &object->spare_high);
  c->revision++;
  if (lua_isnil(L, A))
    return;
  double *old = c->A.values;
  matrix_replace_values(&c->A, object->draft.values);
  object->draft.values = old;
  constraints_note_matrix(c);
}

// limits.set{ A =, low =, high = }
static int set(lua_State *L) {
  if (lua_rawequal(L, 1, SELF))
    fail(L, "call the constraints' set with a dot, not a colon");
  check_fields(L, 1, "the constraints' set", CONSTRAINT_FIELDS);
  lua_settop(L, 1);
  for (size_t k = 0; CONSTRAINT_FIELDS[k]; k++)
    lua_getfield(L, 1, CONSTRAINT_FIELDS[k]);
  apply(L, lua_touserdata(L, SELF));
  return 0;
}

// Gives the object values of its own, and a draft for the next.
static void allow_changes(arena *storage, constraints_object *object) {
  matrix *A = &object->rows.A;
  double *own = allocate_doubles(&storage->memory, matrix_stored(A));
  matrix_init_like(&object->draft, A, &storage->memory);
  arena_check(storage);
  for (size_t k = 0; k < matrix_stored(A); k++)
    own[k] = matrix_value(A, k);
  matrix_replace_values(A, own);
}

// These are the likely mistakes that a list of the fields would not explain.
static void check_habits(lua_State *L, int index, const char *taker) {
  if (!lua_istable(L, index))
    return;
  if (push_field(L, index, "b"))
    fail(L, "%s has no field 'b'; write high = b for Ax <= b, or low = b, high = b for Ax = b",
         taker);
  if (push_field(L, index, "feasibility"))
    fail(L, "%s has no field 'feasibility'; put it in the problem, beside tol", taker);
  if (lua_rawgeti(L, index, 1) != LUA_TNIL)
    fail(L,
         "%s takes no list; put all the rows in one A, as in { A = rows, low = ..., high = ... }",
         taker);
  lua_pop(L, 1);
}

// Replaces the table at `index` by an object.
static constraints *make_object(lua_State *L, int index, const char *taker, bool may_change) {
  check_habits(L, index, taker);
  check_fields(L, index, taker, CONSTRAINT_FIELDS);
  int top = lua_gettop(L);
  arena storage = arena_push(L);
  if (!push_field(L, index, "A"))
    fail(L,
         "%s needs A, a matrix or a list of rows; for bounds on x itself, use h = "
         "uesa.prox.box(low, high)",
         taker);
  const matrix *A = check_rows(L, -1, "A");
  arena_keep(&storage, -1);
  constraints_object *object = lua_newuserdatauv(L, sizeof *object, USER_VALUES);
  int self = lua_gettop(L);
  *object = (constraints_object){.spare_low = allocate_doubles(&storage.memory, A->rows)};
  object->spare_high = allocate_doubles(&storage.memory, A->rows);
  constraints_init(&object->rows, A, &storage.memory);
  arena_check(&storage);
  if (may_change)
    allow_changes(&storage, object);
  lua_pushnil(L);
  lua_getfield(L, index, "low");
  lua_getfield(L, index, "high");
  apply(L, object);
  lua_settop(L, self);
  lua_pushvalue(L, storage.slot);
  lua_setiuservalue(L, self, STORAGE);
  if (may_change) {
    lua_pushvalue(L, self);
    lua_pushcclosure(L, set, 1);
    lua_setiuservalue(L, self, SETTER);
  }
  luaL_setmetatable(L, CONSTRAINTS_TYPE);
  lua_replace(L, index);
  lua_settop(L, top);
  return &object->rows;
}

const constraints *check_constraints(lua_State *L, int index) {
  const constraints_object *object = luaL_testudata(L, index, CONSTRAINTS_TYPE);
  if (object)
    return &object->rows;
  check_misplaced(L, index, "constraints");
  if (!lua_istable(L, index))
    refuse(L, index, "constraints", "a table such as { A = A, high = b }, or uesa.constraints");
  return make_object(L, lua_absindex(L, index), "constraints", false);
}

static int new_constraints(lua_State *L) {
  check_dot_call(L, "uesa.constraints");
  lua_settop(L, 1);
  make_object(L, 1, "uesa.constraints", true);
  return 1;
}

static int get(lua_State *L) {
  check_self(L, CONSTRAINTS_TYPE);
  if (lua_type(L, 2) != LUA_TSTRING || strcmp(lua_tostring(L, 2), "set") != 0)
    return 0;
  lua_getiuservalue(L, 1, SETTER);
  return 1;
}

static int put(lua_State *L) {
  fail(L, "constraints cannot be assigned to; change them with set{ name = value }");
}

static int tostring(lua_State *L) {
  const constraints_object *object = check_self(L, CONSTRAINTS_TYPE);
  lua_pushfstring(L, "constraints(%I x %I)", (lua_Integer)object->rows.A.rows,
                  (lua_Integer)object->rows.A.cols);
  return 1;
}

void open_constraints(lua_State *L) {
  static const luaL_Reg metamethods[] = {
      {"__index", get}, {"__newindex", put}, {"__tostring", tostring}, {NULL, NULL}};
  new_type(L, CONSTRAINTS_TYPE, metamethods);
  lua_pop(L, 1);
  keep_names(L, CONSTRAINT_FIELDS);
  lua_pushcfunction(L, new_constraints);
  lua_setfield(L, -2, "constraints");
}
