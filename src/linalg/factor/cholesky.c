#include "linalg/factor/cholesky.h"

#include "linalg/product.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

// So many rows of U stay in the cache while they are eliminated from all the rest.
enum { CACHED_ROWS = 8 * TILE };

// So many rows of a right-hand side are eliminated from the rest at once.
enum { SOLVED_ROWS = 2 * TILE };

// A pivot below this share of its diagonal entry is only rounding, and below the second it may be.
static const double LOST_DENSE_PIVOT = 1e-14, ROUGH_PIVOT = 1e-11;

void cholesky_init(cholesky *c, size_t largest_n, allocator *memory) {
  size_t width = whole_tiles(largest_n);
  *c = (cholesky){.simd = kernels_select()};
  c->rows = allocate(memory, width, width * sizeof(double));
  c->inverses = allocate_doubles(memory, 2 * width);
  c->padded = c->inverses ? c->inverses + width : NULL;
}

void cholesky_begin(cholesky *c, submatrix source) {
  c->source = source;
  c->width = whole_tiles(source.n);
  c->done = 0;
  c->is_singular = false;
  vector_fill(c->width - source.n, 0, c->inverses + source.n);
}

// Copies in the next TILE rows, from their diagonal tile rightwards.
static void load_panel(cholesky *c) {
  INVARIANT(c->done % TILE == 0 && c->done + TILE <= c->width);
  const submatrix M = c->source;
  for (size_t i = c->done; i < c->done + TILE; i++) {
    double *row = c->rows + i * c->width;
    memset(row + c->width - TILE, 0, TILE * sizeof *row);
    if (i >= M.n)
      continue;
    const double *from = M.values + (M.subset ? M.subset[i] : i) * M.stride;
    if (!M.subset)
      memcpy(row + c->done, from + c->done, (M.n - c->done) * sizeof *row);
    for (size_t j = c->done; M.subset && j < M.n; j++)
      row[j] = from[M.subset[j]];
    row[i] += M.shift;
    c->least_pivot[i % TILE] = LOST_DENSE_PIVOT * row[i];
  }
}

// Eliminates from row i the rows of its own tile, and returns it.
static double *reduce_row(const cholesky *c, size_t i) {
  size_t first = i - i % TILE;
  c->simd->reduce_row(i % TILE, c->width - first, c->width, -1, c->rows + first * c->width + first);
  return c->rows + i * c->width;
}

static void divide_row(const cholesky *c, size_t i, double pivot) {
  size_t first = i - i % TILE;
  double root = sqrt(pivot);
  c->inverses[i] = 1 / root;
  c->simd->divide_row(i % TILE, c->width - first, root, c->inverses[i],
                      c->rows + i * c->width + first);
}

// In a semidefinite matrix a zero pivot has a zero row. Dividing its rounding by the pivot's would
// spoil every row after it.
static void finish_row(cholesky *c, size_t i) {
  double *row = reduce_row(c, i), least = c->least_pivot[i % TILE];
  c->is_singular |= !(row[i] > ROUGH_PIVOT / LOST_DENSE_PIVOT * least);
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
  INVARIANT(M->rows == M->cols);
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
  size_t n = c->source.n;
  vector_copy(n, b, c->padded);
  vector_fill(c->width - n, 0, c->padded + n);
  c->simd->solve_factored(c->width, c->rows, c->inverses, c->padded);
  vector_copy(n, c->padded, b);
}

// Row i of B becomes −(itself + the sum of `count` of U's entries times B's rows from `from`)/Uᵢᵢ.
static void finish_solved_row(const cholesky *c, size_t i, strided entries, size_t from,
                              size_t count, size_t width, double *B) {
  double *row = B + i * width, factor = -c->inverses[i];
  c->simd->multiply_add(1, count, width, entries, B + from * width, row);
  c->simd->scale_rows(1, width, &factor, row, row);
}

// The kernel can only add, so B holds −U⁻ᵀB between the two halves.
void cholesky_solve_rows(const cholesky *c, size_t width, double *B) {
  size_t n = c->source.n, step = c->width;
  for (size_t first = 0; first < n; first += SOLVED_ROWS) {
    size_t end = min_size(first + SOLVED_ROWS, n);
    const double *U = c->rows + first * step;
    for (size_t i = first; i < end; i++)
      finish_solved_row(c, i, (strided){U + i, 0, step}, first, i - first, width, B);
    c->simd->multiply_add(n - end, end - first, width, (strided){U + end, 1, step},
                          B + first * width, B + end * width);
  }
  for (size_t end = n; end > 0;) {
    size_t first = (end - 1) / TILE * TILE;
    c->simd->multiply_add(end - first, n - end, width,
                          (strided){c->rows + first * step + end, step, 1}, B + end * width,
                          B + first * width);
    for (size_t i = end; i-- > first;)
      finish_solved_row(c, i, (strided){c->rows + i * step + i + 1, 0, 1}, i + 1, end - i - 1,
                        width, B);
    end = first;
  }
}
