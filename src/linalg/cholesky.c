#include "linalg/cholesky.h"

#include "linalg/product.h"
#include "linalg/vector.h"

#include <math.h>

// So many rows of U stay in the cache while they are eliminated from all the rest.
enum { CACHED_ROWS = 8 * TILE };

// A pivot below this share of its diagonal entry is only rounding, and below the second it may be.
static const double LOST_PIVOT = 1e-14, ROUGH_PIVOT = 1e-11;

size_t *whole_subset(size_t n, allocator *memory) {
  size_t *subset = allocate(memory, n, sizeof *subset);
  for (size_t j = 0; subset && j < n; j++)
    subset[j] = j;
  return subset;
}

void cholesky_init(cholesky *c, size_t largest_n, allocator *memory) {
  size_t width = whole_tiles(largest_n);
  *c = (cholesky){.simd = kernels_select()};
  c->rows = allocate(memory, width, width * sizeof(double));
}

void cholesky_begin(cholesky *c, submatrix source) {
  c->source = source;
  c->width = whole_tiles(source.n);
  c->done = 0;
  c->is_singular = false;
}

// Copies in the next TILE rows, from their diagonal tile rightwards.
static void load_panel(cholesky *c) {
  const submatrix M = c->source;
  for (size_t i = c->done; i < c->done + TILE; i++) {
    double *row = c->rows + i * c->width;
    size_t j = c->done;
    for (; i < M.n && j < M.n; j++)
      row[j] = M.values[M.subset[i] * M.stride + M.subset[j]];
    vector_fill(c->width - j, 0, row + j);
    row[i] += M.shift;
    c->least_pivot[i % TILE] = LOST_PIVOT * row[i];
  }
}

// Eliminates from row i the rows of its own tile, and returns it.
static double *reduce_row(const cholesky *c, size_t i) {
  double *row = c->rows + i * c->width;
  for (const double *above = row - i % TILE * c->width; above < row; above += c->width)
    vector_axpy(c->source.n - i, -above[i], above + i, row + i);
  return row;
}

static void divide_row(const cholesky *c, size_t i, double pivot) {
  double *diagonal = c->rows + i * c->width + i;
  *diagonal = sqrt(pivot);
  vector_scale(c->source.n - i - 1, 1 / *diagonal, diagonal + 1);
}

// In a semidefinite matrix a zero pivot has a zero row. Dividing its rounding by the pivot's would
// spoil every row after it.
static void finish_row(cholesky *c, size_t i) {
  double *row = reduce_row(c, i), least = c->least_pivot[i % TILE];
  c->is_singular |= !(row[i] > ROUGH_PIVOT / LOST_PIVOT * least);
  if (!(row[i] > least))
    vector_fill(c->source.n - i, 0, row + i);
  divide_row(c, i, greater(row[i], greater(least, c->source.floor)));
}

// Eliminates the rows from `top` to `first` from those from `first` to `end`.
static void eliminate(const cholesky *c, size_t top, size_t first, size_t end) {
  const double *finished = c->rows + top * c->width;
  if (top < first)
    c->simd->cross_product(first - top, c->width, finished, finished, first, end, -1, c->rows);
}

bool cholesky_continue(cholesky *c, double *budget) {
  for (; *budget > 0 && c->done < c->source.n; c->done += TILE) {
    load_panel(c);
    eliminate(c, 0, c->done, c->done + TILE);
    for (size_t i = c->done; i < min_size(c->done + TILE, c->source.n); i++)
      finish_row(c, i);
    *budget -= 2 * TILE * ((double)c->done + 8 * TILE) * (double)(c->source.n - c->done);
  }
  return c->done >= c->source.n;
}

// An entry that overflows spoils the pivot of its column, so only pivots need testing.
bool cholesky_factor(cholesky *c, const matrix *M, const double *diagonal) {
  size_t n = M->rows;
  cholesky_begin(c, (submatrix){.n = n});
  for (size_t i = 0; i < n; i++) {
    row_unpack(M, i, c->width, c->rows + i * c->width);
    c->rows[i * c->width + i] = diagonal[i];
  }
  vector_fill((c->width - n) * c->width, 0, c->rows + n * c->width);
  for (size_t i = 0; i < n; i++) {
    if (i > 0 && i % CACHED_ROWS == 0)
      eliminate(c, i - CACHED_ROWS, i, c->width);
    else if (i % TILE == 0)
      eliminate(c, i - i % CACHED_ROWS, i, i + TILE);
    double pivot = reduce_row(c, i)[i];
    if (!(pivot > 0 && pivot < INFINITY))
      return false;
    divide_row(c, i, pivot);
  }
  return true;
}

void cholesky_solve(const cholesky *c, double *b) {
  for (size_t i = 0; i < c->source.n; i++) {
    const double *diagonal = c->rows + i * c->width + i;
    b[i] /= *diagonal;
    vector_axpy(c->source.n - i - 1, -b[i], diagonal + 1, b + i + 1);
  }
  for (size_t i = c->source.n; i-- > 0;) {
    const double *diagonal = c->rows + i * c->width + i;
    b[i] = (b[i] - vector_dot(c->source.n - i - 1, diagonal + 1, b + i + 1)) / *diagonal;
  }
}
