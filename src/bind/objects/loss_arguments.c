// uesa.loss: making each built-in f, and changing it in place.
#include "bind/array.h"
#include "bind/module.h"
#include "bind/objects/draft.h"
#include "bind/objects/loss.h"
#include "bind/objects/matrix.h"
#include "linalg/vector.h"
#include "loss/data_loss.h"
#include "loss/quadratic.h"

#include <math.h>
#include <string.h>

static const double LARGEST_EXACT_INTEGER = 0x1p53;

// A loss whose room for a new matrix is at most so many numbers has it from the start, so that no
// frame of a game pays for it. A larger one makes it at the first change.
static const double SMALL_ROOM = 1 << 17;

// Two integers may round to the same double, and would then become one class.
static void check_exact_label(lua_State *L, size_t i, double rounded) {
  lua_pushnumber(L, rounded);
  lua_rawgeti(L, -2, (lua_Integer)i + 1);
  if (lua_isinteger(L, -1) && !lua_rawequal(L, -1, -2))
    fail(L,
         "y[%I] is %s, which a double cannot hold; number the classes, or use uesa.fit, which does",
         (lua_Integer)i + 1, describe(L, -1));
  lua_pop(L, 2);
}

// Reads the targets on top of the stack into f->new_y. Those of rows without weight may be any
// numbers.
static void read_targets(lua_State *L, data_loss *f) {
  const design *data = &f->data;
  check_one_per_row(L, -1, "y", data->given_rows);
  range allowed = f->loss->targets == COUNTS ? NONNEGATIVE : FINITE;
  array_read(L, -1, "y", data->given_rows, data->given_row ? ANY_NUMBER : allowed, f->new_y);
  bool may_be_rounded = lua_istable(L, -1) && classifies(f->loss);
  for (size_t k = 0; (data->given_row || may_be_rounded) && k < data->A.rows; k++) {
    size_t i = design_given_row(data, k);
    if (!isfinite(f->new_y[i]) || (allowed == NONNEGATIVE && f->new_y[i] < 0)) {
      const char *name = lua_pushfstring(L, "y[%I]", (lua_Integer)i + 1);
      lua_pushnumber(L, f->new_y[i]);
      check_number(L, -1, name, allowed);
    }
    if (may_be_rounded && fabs(f->new_y[i]) >= LARGEST_EXACT_INTEGER)
      check_exact_label(L, i, f->new_y[i]);
  }
}

// Takes the targets on top of the stack.
static void take_targets(lua_State *L, data_loss *f) {
  read_targets(L, f);
  const char *name = f->loss->name;
  switch (data_loss_set_targets(f)) {
  case TOO_MANY_LABELS:
    if (f->loss->targets == TWO_CLASSES)
      fail(L,
           "%s takes two classes, but y has three or more distinct labels; use "
           "softmax for many classes, or least_squares for real targets",
           name);
    fail(L,
         "%s takes at most %d classes, but y has more distinct labels; use least_squares for "
         "real targets",
         name, MAX_CLASSES);
  case ONE_LABEL:
    fail(L, "%s needs rows of two or more classes in y, each class with some weight", name);
  case OTHER_CLASS_COUNT:
    fail(L, "y must keep its %I classes; make a new loss for another number",
         (lua_Integer)f->label_count);
  case NO_COUNTS:
    fail(L,
         "%s needs a count above 0 in y, in a row with some weight; with none, no intercept is low "
         "enough",
         name);
  case HUGE_COUNTS:
    fail(L, "the counts in y are so large that their squares overflow; give them in a larger unit");
  case LABELS_FINE:
    break;
  }
}

_Noreturn static void fail_overflow(lua_State *L) {
  fail(L, "the entries of A are so large that their squares overflow; scale its columns");
}

// Pushes two fields, or nil. Looking one up, like making room, can run Lua code that changes f, so
// all of that comes before anything is read into f.
static void push_changes(lua_State *L, const char *matrix_name, const char *vector_name) {
  lua_settop(L, 1);
  lua_getfield(L, 1, matrix_name);
  lua_getfield(L, 1, vector_name);
}

enum { NEW_MATRIX = 2, NEW_VECTOR };

static void set_data_loss(lua_State *L, smooth *base) {
  data_loss *f = (data_loss *)base;
  const char *parameter = f->loss->parameter;
  check_fields(L, 1, "f.set", (const char *const[]){"A", "y", "l2", parameter, NULL});
  double l2 = number_field(L, 1, "l2", NONNEGATIVE, f->l2);
  double value = parameter ? number_field(L, 1, parameter, POSITIVE, f->parameter) : 0;
  push_changes(L, "A", "y");
  bool has_A = !lua_isnil(L, NEW_MATRIX);
  if (has_A && !f->room) {
    arena more = arena_push(L), temporary = arena_push(L);
    data_room *room = data_room_open(f, &more.memory, &temporary.memory);
    arena_check(&temporary);
    keep_with_loss(&more);
    f->room = room;
    lua_settop(L, NEW_VECTOR);
  }
  if (has_A) {
    draft_read(L, NEW_MATRIX, "A", &f->room->draft);
    if (!design_can_take(&f->data, &f->room->draft))
      fail_overflow(L);
  }
  if (!lua_isnil(L, NEW_VECTOR))
    take_targets(L, f); // the last that can refuse
  if (has_A)
    data_loss_set_matrix(f);
  data_loss_set_numbers(f, l2, value);
}

static void push_labels(lua_State *L, smooth *base) {
  const data_loss *f = (data_loss *)base;
  if (f->label_count == 0) {
    lua_pushnil(L);
    return;
  }
  lua_createtable(L, (int)f->label_count, 0);
  for (size_t k = 0; k < f->label_count; k++) {
    if (fabs(f->labels[k]) <= LARGEST_EXACT_INTEGER && f->labels[k] == floor(f->labels[k]))
      lua_pushinteger(L, (lua_Integer)f->labels[k]);
    else
      lua_pushnumber(L, f->labels[k]);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
}

// Pushes the matrix in a field, and keeps it alive with the storage.
static const matrix *matrix_field(arena *storage, const char *name) {
  lua_getfield(storage->L, 1, name);
  const matrix *A = check_matrix(storage->L, -1, name);
  arena_keep(storage, -1);
  return A;
}

// Pushes a data loss, from the options at index 1 and the columns' factors, or nil, at index 2.
static int push_data_loss(lua_State *L, const row_loss *loss, const char *name, bool may_change) {
  static const loss_kind kind = {set_data_loss, push_labels};
  check_dot_call(L, name);
  if (lua_istable(L, 1) && push_field(L, 1, "l1"))
    fail(L, "a loss has no l1; give the problem h = uesa.prox.l1(...) instead");
  check_fields(
      L, 1, name,
      (const char *const[]){"A", "y", "l2", "weights", "intercept", loss->parameter, NULL});
  lua_settop(L, 2);
  arena storage = arena_push(L), temporary = arena_push(L);
  const matrix *A = matrix_field(&storage, "A");
  const double *weights =
      push_field(L, 1, "weights") ? check_weights(&temporary, -1, A->rows) : NULL;
  bool intercept = boolean_field(L, 1, "intercept", false);
  double l2 = number_field(L, 1, "l2", NONNEGATIVE, 0), parameter = 0;
  if (loss->parameter) {
    lua_getfield(L, 1, loss->parameter);
    parameter = check_number(L, -1, loss->parameter, POSITIVE);
  }
  data_loss *f = arena_new(&storage, 1, sizeof *f);
  double *factors = lua_isnil(L, 2) ? NULL : arena_new(&storage, A->cols, sizeof *factors);
  if (factors)
    array_read(L, 2, "factors", A->cols, FINITE, factors);
  design data;
  if (design_init(&data, A, weights, factors, intercept, &storage.memory))
    data_loss_init(f, loss, &data, &storage.memory);
  arena_check(&storage);
  if (!isfinite(data.norm))
    fail_overflow(L);
  data_loss_set_numbers(f, l2, parameter);
  lua_getfield(L, 1, "y");
  take_targets(L, f);
  if (f->base.n > MAX_DIMENSION)
    fail(L, "A's columns times y's classes are more than %I", (lua_Integer)MAX_DIMENSION);
  if (may_change && data_room_size(f) <= SMALL_ROOM)
    f->room = data_room_open(f, &storage.memory, &storage.memory);
  push_smooth(&storage, &f->base, loss->name, &kind);
  return 1;
}

// Any data loss. Its upvalues are its place in `row_losses` and its full name.
static int new_data_loss(lua_State *L) {
  lua_settop(L, 1);
  return push_data_loss(L, row_losses[lua_tointeger(L, lua_upvalueindex(1))],
                        lua_tostring(L, lua_upvalueindex(2)), true);
}

// scaled_loss(name, options, factors) is that loss on columns times their factors. It is for a fit,
// whose A stays.
static int new_scaled_loss(lua_State *L) {
  const char *name = luaL_checkstring(L, 1);
  const row_loss *const *loss = row_losses;
  while (*loss && strcmp((*loss)->name, name) != 0)
    loss++;
  if (!*loss)
    return luaL_argerror(L, 1, "no such loss");
  lua_remove(L, 1);
  return push_data_loss(L, *loss, (*loss)->name, false);
}

// Takes a constant, and the c on top of the stack, if that is not nil.
static void take_affine_part(lua_State *L, quadratic *f, double constant) {
  bool has_c = !lua_isnil(L, -1);
  if (has_c) {
    array_read(L, -1, "c", f->base.n, FINITE, f->new_c);
    vector_copy(f->base.n, f->new_c, f->c);
  }
  f->revision += has_c || constant != f->constant;
  f->constant = constant;
}

static symmetry check_symmetric(lua_State *L, const matrix *Q) {
  size_t i = 0, j = 0;
  symmetry found = symmetry_of(Q, &i, &j);
  if (found == NOT_SYMMETRIC)
    fail(L, "Q must be symmetric, but Q[%I][%I] is %f and Q[%I][%I] is %f; give both triangles",
         (lua_Integer)i + 1, (lua_Integer)j + 1, matrix_get(Q, i, j), (lua_Integer)j + 1,
         (lua_Integer)i + 1, matrix_get(Q, j, i));
  return found;
}

static void set_quadratic(lua_State *L, smooth *base) {
  quadratic *f = (quadratic *)base;
  check_fields(L, 1, "f.set", (const char *const[]){"Q", "c", "constant", NULL});
  double constant = number_field(L, 1, "constant", FINITE, f->constant);
  push_changes(L, "Q", "c");
  bool has_Q = !lua_isnil(L, NEW_MATRIX);
  if (has_Q && !f->room) {
    arena more = arena_push(L), temporary = arena_push(L);
    quadratic_room *room = quadratic_room_open(f, &more.memory, &temporary.memory);
    arena_check(&temporary);
    keep_with_loss(&more);
    quadratic_take_room(f, room);
    lua_settop(L, NEW_VECTOR);
  }
  if (has_Q)
    draft_read(L, NEW_MATRIX, "Q", &f->room->draft);
  symmetry found = has_Q ? check_symmetric(L, &f->room->draft) : SYMMETRIC;
  take_affine_part(L, f, constant); // the last that can refuse
  if (has_Q)
    quadratic_set_matrix(f, found);
}

static int new_quadratic(lua_State *L) {
  static const loss_kind kind = {set_quadratic, NULL};
  check_dot_call(L, "uesa.loss.quadratic");
  check_fields(L, 1, "uesa.loss.quadratic", (const char *const[]){"Q", "c", "constant", NULL});
  double constant = number_field(L, 1, "constant", FINITE, 0);
  lua_settop(L, 1);
  arena storage = arena_push(L);
  const matrix *Q = matrix_field(&storage, "Q");
  if (Q->rows != Q->cols)
    fail(L, "Q must be square, but is %I x %I", (lua_Integer)Q->rows, (lua_Integer)Q->cols);
  symmetry found = check_symmetric(L, Q);
  quadratic *f = arena_new(&storage, 1, sizeof *f);
  arena temporary = arena_push(L);
  quadratic_init(f, Q, found, &storage.memory, &temporary.memory);
  arena_check(&storage);
  arena_check(&temporary);
  lua_pop(L, 2);
  lua_getfield(L, 1, "c");
  take_affine_part(L, f, constant);
  if (quadratic_room_size(f) <= SMALL_ROOM)
    quadratic_take_room(f, quadratic_room_open(f, &storage.memory, &storage.memory));
  push_smooth(&storage, &f->base, "quadratic", &kind);
  return 1;
}

static void set_linear(lua_State *L, smooth *base) {
  quadratic *f = (quadratic *)base;
  check_fields(L, 1, "f.set", (const char *const[]){"c", "constant", NULL});
  double constant = number_field(L, 1, "constant", FINITE, f->constant);
  lua_getfield(L, 1, "c");
  take_affine_part(L, f, constant);
}

static int new_linear(lua_State *L) {
  static const loss_kind kind = {set_linear, NULL};
  check_dot_call(L, "uesa.loss.linear");
  check_fields(L, 1, "uesa.loss.linear", (const char *const[]){"c", "constant", NULL});
  double constant = number_field(L, 1, "constant", FINITE, 0);
  lua_settop(L, 1);
  arena storage = arena_push(L), temporary = arena_push(L);
  quadratic *f = arena_new(&storage, 1, sizeof *f);
  lua_getfield(L, 1, "c");
  size_t n = array_length(L, -1, "c");
  if (n == 0)
    fail(L, "c is empty; it needs one number for each variable, from index 1");
  linear_init(f, n, &storage.memory, &temporary.memory);
  arena_check(&storage);
  arena_check(&temporary);
  take_affine_part(L, f, constant);
  push_smooth(&storage, &f->base, "linear", &kind);
  return 1;
}

void open_loss(lua_State *L) {
  open_loss_type(L);
  keep_names(L, (const char *const[]){"A", "y", "l2", "Q", "c", "constant", NULL});
  lua_pushcfunction(L, new_scaled_loss);
  lua_setfield(L, -2, "scaled_loss");
  lua_newtable(L);
  for (size_t k = 0; row_losses[k]; k++) {
    keep_names(L, (const char *const[]){row_losses[k]->parameter, NULL});
    lua_pushinteger(L, (lua_Integer)k);
    lua_pushfstring(L, "uesa.loss.%s", row_losses[k]->name);
    lua_pushcclosure(L, new_data_loss, 2);
    lua_setfield(L, -2, row_losses[k]->name);
  }
  lua_pushcfunction(L, new_quadratic);
  lua_setfield(L, -2, "quadratic");
  lua_pushcfunction(L, new_linear);
  lua_setfield(L, -2, "linear");
  lua_setfield(L, -2, "loss");
}
