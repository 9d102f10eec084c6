#include "linalg/cholesky.h"

#include "linalg/vector.h"

#include <math.h>

void cholesky_init(cholesky *c, size_t largest_n, allocator *memory) {
  size_t width = whole_tiles(largest_n);
  *c = (cholesky){.simd = kernels_select()};
  c->rows = allocate(memory, width, width * sizeof(double));
  c->least_pivot = allocate_doubles(memory, largest_n);
}

void cholesky_begin(cholesky *c, const double *H, size_t stride, const size_t *subset, size_t n,
                    double shift, double floor) {
  c->n = n;
  c->width = whole_tiles(n);
  c->done = 0;
  for (size_t i = 0; i < c->width; i++) {
    double *row = c->rows + i * c->width;
    size_t j = i / TILE * TILE;
    for (; i < n && j < n; j++)
      row[j] = H[subset[i] * stride + subset[j]];
    vector_fill(c->width - j, 0, row + j);
    if (i < n) {
      row[i] += shift;
      c->least_pivot[i] = greater(floor, 1e-14 * row[i]);
    }
  }
}

// Finishes the rows first ≤ i < end, from which all earlier rows have been eliminated.
static void factor_panel(cholesky *c, size_t first, size_t end) {
  for (size_t i = first; i < end; i++) {
    double *row = c->rows + i * c->width;
    for (const double *above = c->rows + first * c->width; above < row; above += c->width)
      vector_axpy(c->n - i, -above[i], above + i, row + i);
    row[i] = sqrt(greater(row[i], c->least_pivot[i]));
    vector_scale(c->n - i - 1, 1 / row[i], row + i + 1);
  }
}

bool cholesky_continue(cholesky *c, double *budget) {
  for (; c->done<c->n && * budget> 0; c->done += TILE) {
    c->simd->cross_product(c->done, c->width, c->rows, c->rows, c->done, c->done + TILE, -1,
                           c->rows);
    factor_panel(c, c->done, min_size(c->done + TILE, c->n));
    *budget -= (double)(TILE * (c->done + TILE)) * (double)(c->n - c->done);
  }
  return c->done >= c->n;
}

void cholesky_solve(const cholesky *c, double *b) {
  for (size_t i = 0; i < c->n; i++) {
    const double *diagonal = c->rows + i * c->width + i;
    b[i] /= *diagonal;
    vector_axpy(c->n - i - 1, -b[i], diagonal + 1, b + i + 1);
  }
  for (size_t i = c->n; i-- > 0;) {
    const double *diagonal = c->rows + i * c->width + i;
    b[i] = (b[i] - vector_dot(c->n - i - 1, diagonal + 1, b + i + 1)) / *diagonal;
  }
}
