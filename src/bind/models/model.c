// What the models ask of a linear model: its start, its coefficients and its margins.
#include "bind/array.h"
#include "bind/module.h"
#include "bind/objects/loss.h"
#include "bind/objects/matrix.h"
#include "certificate/verdict.h"
#include "linalg/product.h"

#include <math.h>

// (f, cols) returns a data loss's value at x = 0. Given the number of columns, it also returns the
// gradient's largest entry there, its rounding error, and its largest entry for each column.
static int null_model(lua_State *L) {
  smooth *f = test_smooth(L, 1);
  luaL_argcheck(L, f && f->exact && f->n > 0, 1, "not a built-in loss");
  bool with_gradient = !lua_isnoneornil(L, 2);
  size_t cols = with_gradient ? check_count(L, 2, "cols", 1, f->n) : 0;
  arena temporary = arena_push(L);
  team alone = {.size = 1};
  point at = {0};
  oracle *o = f->open(f, f->n, &alone, &temporary.memory);
  arena_check(&temporary);
  point_init(&at, f->n, o, &temporary.memory);
  arena_check(&temporary);
  vector_fill(f->n, 0, at.x);
  at.has_gradient = with_gradient;
  o->evaluate(o, NULL, &at);
  lua_pushnumber(L, at.value);
  if (!with_gradient)
    return 1;
  lua_pushnumber(L, largest_magnitude(f->n, at.gradient));
  lua_pushnumber(L, at.gradient_error);
  double *slopes = push_vector(L, cols)->data;
  vector_fill(cols, 0, slopes);
  for (const double *block = at.gradient; block + cols <= at.gradient + f->n; block += cols)
    for (size_t j = 0; j < cols; j++)
      slopes[j] = greater(slopes[j], fabs(block[j]));
  return 4;
}

// (x, cols, factors) returns a list of x's blocks of `cols` entries, each times the factors, if
// any.
static int blocks(lua_State *L) {
  lua_settop(L, 3);
  size_t n = array_length(L, 1, "x"), cols = check_count(L, 2, "cols", 1, MAX_DIMENSION);
  arena temporary = arena_push(L);
  const double *x = array_view(&temporary, 1, "x", n, ANY_NUMBER);
  const double *factors =
      lua_isnil(L, 3) ? NULL : array_view(&temporary, 3, "factors", cols, ANY_NUMBER);
  lua_createtable(L, (int)(n / cols), 0);
  for (size_t k = 0; k < n / cols; k++, x += cols) {
    double *out = push_vector(L, cols)->data;
#pragma omp simd
    for (size_t j = 0; j < cols; j++)
      out[j] = factors ? x[j] * factors[j] : x[j];
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  return 1;
}

// (A, x, b, y) returns Ax + b, less y if that is given.
static int margins(lua_State *L) {
  lua_settop(L, 4);
  const matrix *A = check_matrix(L, 1, "A");
  double b = check_number(L, 3, "the intercept", ANY_NUMBER);
  arena temporary = arena_push(L);
  const double *x = array_view(&temporary, 2, "coefficients", A->cols, ANY_NUMBER);
  const double *y = lua_isnil(L, 4) ? NULL : array_view(&temporary, 4, "y", A->rows, ANY_NUMBER);
  affine_residuals(A, x, b, y, push_vector(L, A->rows)->data);
  return 1;
}

// (descent) returns the default tol and rtol of a solve that goes so far down, or of one without a
// unit.
static int default_tolerance(lua_State *L) {
  lua_pushnumber(L, lua_isnoneornil(L, 1) ? DEFAULT_TOLERANCE
                                          : SHARE_OF_DESCENT * luaL_checknumber(L, 1));
  lua_pushnumber(L, DEFAULT_TOLERANCE);
  return 2;
}

void open_model(lua_State *L) {
  static const luaL_Reg functions[] = {{"null_model", null_model},
                                       {"default_tolerance", default_tolerance},
                                       {"blocks", blocks},
                                       {"margins", margins},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
