#include "linalg/cholesky.h"

#include "linalg/vector.h"

#include <math.h>

void cholesky_init(cholesky *c, size_t largest_n, allocator *memory) {
  size_t width = whole_tiles(largest_n);
  *c = (cholesky){.simd = kernels_select()};
  c->rows = allocate(memory, width, width * sizeof(double));
}

void cholesky_begin(cholesky *c, submatrix source) {
  c->source = source;
  c->width = whole_tiles(source.n);
  c->done = 0;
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
    c->least_pivot[i % TILE] = greater(M.floor, 1e-14 * row[i]);
  }
}

// Finishes the rows first ≤ i < end, from which all earlier rows have been eliminated.
static void factor_panel(cholesky *c, size_t first, size_t end) {
  for (size_t i = first; i < end; i++) {
    double *row = c->rows + i * c->width;
    for (const double *above = c->rows + first * c->width; above < row; above += c->width)
      vector_axpy(c->source.n - i, -above[i], above + i, row + i);
    row[i] = sqrt(greater(row[i], c->least_pivot[i % TILE]));
    vector_scale(c->source.n - i - 1, 1 / row[i], row + i + 1);
  }
}

bool cholesky_continue(cholesky *c, double *budget) {
  for (; *budget > 0 && c->done < c->source.n; c->done += TILE) {
    load_panel(c);
    c->simd->cross_product(c->done, c->width, c->rows, c->rows, c->done, c->done + TILE, -1,
                           c->rows);
    factor_panel(c, c->done, min_size(c->done + TILE, c->source.n));
    *budget -= (double)(2 * TILE * (c->done + 8 * (size_t)TILE)) * (double)(c->source.n - c->done);
  }
  return c->done >= c->source.n;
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
