// What the models ask about A's columns: how to scale them, and whether one separates the classes.
#include "bind/array.h"
#include "bind/matrix.h"
#include "bind/module.h"
#include "linalg/product.h"
#include "loss/data_loss.h"

#include <math.h>

// A column is constant up to rounding if its deviation is below this share of its mean. That is
// about a hundred roundings, and still ten times finer than 1e12 ± 0.3.
static const double CONSTANT = 0x1p-45;

typedef struct moments {
  size_t cols;
  double *means, *deviations;
} moments;

// Returns the weights at index 2 over the largest, so that their sum cannot overflow.
static const double *relative_weights(arena *temporary, size_t rows) {
  const double *given = check_weights(temporary, 2, rows);
  double *weights = arena_new(temporary, rows, sizeof *weights), largest = 0;
  for (size_t i = 0; i < rows; i++)
    largest = greater(largest, given[i]);
  for (size_t i = 0; i < rows; i++)
    weights[i] = given[i] / largest;
  return weights;
}

// Returns the moments of the matrix at index 1, with the weights, or nil, at index 2.
static moments check_moments(arena *temporary) {
  lua_State *L = temporary->L;
  const matrix *A = check_matrix(L, 1, "A");
  const double *weights = lua_isnil(L, 2) ? NULL : relative_weights(temporary, A->rows);
  double *room = arena_new(temporary, A->cols, 4 * sizeof *room);
  column_moments(A, weights, room, room + A->cols, room + 2 * A->cols);
  return (moments){A->cols, room, room + A->cols};
}

static bool is_constant(const moments *m, size_t j) {
  return m->deviations[j] <= CONSTANT * fabs(m->means[j]);
}

static double inverse_or_one(double size) { return isnormal(size) ? 1 / size : 1; }

// (A, weights) returns the factors that give each column a deviation of 1, or a constant one a
// size of 1.
static int standard_factors(lua_State *L) {
  lua_settop(L, 2);
  arena temporary = arena_push(L);
  moments m = check_moments(&temporary);
  vector *factors = push_vector(L, m.cols);
  for (size_t j = 0; j < m.cols; j++)
    factors->data[j] = inverse_or_one(is_constant(&m, j) ? fabs(m.means[j]) : m.deviations[j]);
  return 1;
}

// (A, weights, intercept) returns powers of two, which scale without rounding, that bring each
// column to a size near 1; and the first column whose factor is 0, because it is constant and the
// intercept does its work.
static int balancing_factors(lua_State *L) {
  bool has_intercept = check_boolean(L, 3, "intercept");
  arena temporary = arena_push(L);
  moments m = check_moments(&temporary);
  vector *factors = push_vector(L, m.cols);
  lua_pushnil(L);
  for (size_t j = 0; j < m.cols; j++) {
    double size = has_intercept ? m.deviations[j] : hypot(m.means[j], m.deviations[j]);
    if (!has_intercept || !is_constant(&m, j)) {
      factors->data[j] = ldexp(1, ilogb(inverse_or_one(size)));
    } else if (lua_isnil(L, -1)) {
      lua_pop(L, 1);
      lua_pushinteger(L, (lua_Integer)j + 1);
    }
  }
  return 2;
}

// The values that one class has in one column.
typedef struct extent {
  double low, high;
  size_t count;
} extent;

static void include(extent *e, double value) {
  e->low = e->count > 0 ? lesser(e->low, value) : value;
  e->high = e->count > 0 ? greater(e->high, value) : value;
  e->count++;
}

// Returns an extent for each column and, within that, each class. `places` count from 1.
static extent *find_extents(arena *temporary, const matrix *A, const double *places,
                            size_t classes) {
  extent *extents = arena_new(temporary, A->cols, classes * sizeof *extents);
  size_t *rows_of = arena_new(temporary, classes, sizeof *rows_of);
  for (size_t i = 0; i < A->rows; i++) {
    luaL_argcheck(temporary->L, places[i] >= 1 && places[i] <= (double)classes, 2, "no such class");
    size_t own = (size_t)places[i] - 1;
    rows_of[own]++;
    for (size_t k = matrix_row_start(A, i); k < matrix_row_start(A, i + 1); k++)
      include(&extents[matrix_column(A, i, k) * classes + own], matrix_value(A, k));
  }
  for (size_t k = 0; k < A->cols * classes; k++)
    if (extents[k].count < rows_of[k % classes])
      include(&extents[k], 0);
  return extents;
}

// Returns whether the classes form two groups, one never above the threshold and one never below,
// with some value off it.
static bool divides(const extent *of, size_t classes, double threshold) {
  size_t below = 0, above = 0;
  for (size_t k = 0; k < classes; k++) {
    below += of[k].low < threshold;
    above += of[k].high > threshold;
    if (of[k].low < threshold && of[k].high > threshold)
      return false;
  }
  return below + above > 0 && below < classes && above < classes;
}

// (A, places, classes, intercept) returns the first column that divides the classes, or nothing.
// Without an intercept the threshold must be 0.
static int separating_column(lua_State *L) {
  size_t classes = check_count(L, 3, "classes", 2, MAX_CLASSES);
  bool has_intercept = check_boolean(L, 4, "intercept");
  const matrix *A = check_matrix(L, 1, "A");
  arena temporary = arena_push(L);
  const double *places = array_view(&temporary, 2, "places", A->rows, FINITE);
  const extent *of = find_extents(&temporary, A, places, classes);
  for (size_t j = 0; j < A->cols; j++, of += classes)
    for (size_t k = 0; k < (has_intercept ? classes : 1); k++)
      if (divides(of, classes, has_intercept ? of[k].high : 0)) {
        lua_pushinteger(L, (lua_Integer)j + 1);
        return 1;
      }
  return 0;
}

void open_columns(lua_State *L) {
  static const luaL_Reg functions[] = {{"standard_factors", standard_factors},
                                       {"balancing_factors", balancing_factors},
                                       {"separating_column", separating_column},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
