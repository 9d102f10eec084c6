// Products of a dense or sparse matrix with a dense one.
#ifndef UESA_LINALG_KERNELS_PRODUCTS_H
#define UESA_LINALG_KERNELS_PRODUCTS_H

#include "linalg/kernels/lanes.h"

// A block of C, up to TILE_ROWS by three vectors, stays in registers while A and B stream past.
INLINE void tile(size_t rows, size_t vectors, size_t depth, size_t width, strided a,
                 const double *b, double sign, double *c) {
  lanes sums[TILE_ROWS][3];
  UNROLLED for (size_t i = 0; i < rows; i++) {
    UNROLLED for (size_t j = 0; j < vectors; j++) { sums[i][j] = all(0); }
  }
  for (size_t k = 0; k < depth; k++, a.values += a.column_step, b += width) {
    UNROLLED for (size_t i = 0; i < rows; i++) {
      lanes entry = all(a.values[i * a.row_step]);
      UNROLLED for (size_t j = 0; j < vectors; j++) {
        sums[i][j] = MULTIPLY_ADD(entry, load(b + j * LANES, LANES), sums[i][j]);
      }
    }
  }
  UNROLLED for (size_t i = 0; i < rows; i++) {
    UNROLLED for (size_t j = 0; j < vectors; j++) {
      double *place = c + i * width + j * LANES;
      store(place, LANES, MULTIPLY_ADD(all(sign), sums[i][j], load(place, LANES)));
    }
  }
}

// So many rows of C, from column j rightwards.
INLINE void tile_row(size_t rows, size_t j, size_t depth, size_t width, strided a, const double *b,
                     double sign, double *c) {
  const size_t step = LANES;
  for (; j + 3 * step <= width && j + 4 * step != width; j += 3 * step) // one alone is slow
    tile(rows, 3, depth, width, a, b + j, sign, c + j);
  for (; j + 2 * step <= width; j += 2 * step)
    tile(rows, 2, depth, width, a, b + j, sign, c + j);
  if (j < width)
    tile(rows, 1, depth, width, a, b + j, sign, c + j);
}

TARGET static void cross_product(size_t depth, size_t width, const double *a, const double *b,
                                 size_t first, size_t end, double sign, double *c) {
  for (size_t i = first; i < end; i += TILE_ROWS)
    tile_row(TILE_ROWS, i / TILE * TILE, depth, width, (strided){a + i, 1, width}, b, sign,
             c + i * width);
}

INLINE strided from_row(strided a, size_t i) {
  return (strided){a.values + i * a.row_step, a.row_step, a.column_step};
}

TARGET static void multiply_add(size_t rows, size_t depth, size_t width, strided a, const double *b,
                                double *c) {
  size_t i = 0;
  for (; i + TILE_ROWS <= rows; i += TILE_ROWS)
    tile_row(TILE_ROWS, 0, depth, width, from_row(a, i), b, 1, c + i * width);
  for (; i + 3 <= rows; i += 3)
    tile_row(3, 0, depth, width, from_row(a, i), b, 1, c + i * width);
  for (; i < rows; i++)
    tile_row(1, 0, depth, width, from_row(a, i), b, 1, c + i * width);
}

INLINE lanes entry_of(sparse_row a, size_t k) { return all(a.values ? a.values[k] : 1); }

// For so many vectors of each row of B, which share the loads of a.
INLINE void sparse_strip(size_t vectors, sparse_row a, size_t width, const double *b, double *out) {
  lanes even[2] = {all(0), all(0)}, odd[2] = {all(0), all(0)};
  size_t k = 0;
  for (; k + 2 <= a.count; k += 2) {
    const double *first = b + a.index[k] * width, *second = b + a.index[k + 1] * width;
    lanes of_first = entry_of(a, k), of_second = entry_of(a, k + 1);
    UNROLLED for (size_t v = 0; v < vectors; v++) {
      even[v] = MULTIPLY_ADD(of_first, load(first + v * LANES, LANES), even[v]);
      odd[v] = MULTIPLY_ADD(of_second, load(second + v * LANES, LANES), odd[v]);
    }
  }
  UNROLLED for (size_t v = 0; v < vectors; v++) {
    if (k < a.count)
      even[v] =
          MULTIPLY_ADD(entry_of(a, k), load(b + a.index[k] * width + v * LANES, LANES), even[v]);
    store(out + v * LANES, LANES, even[v] + odd[v]);
  }
}

TARGET static void sparse_multiply(sparse_row a, size_t width, const double *b, double *out) {
  const size_t step = LANES;
  size_t j = 0;
  for (; j + 2 * step <= width; j += 2 * step)
    sparse_strip(2, a, width, b + j, out + j);
  if (j < width)
    sparse_strip(1, a, width, b + j, out + j);
}

TARGET static void sparse_outer(sparse_row a, size_t width, double scale, const double *r,
                                double *c) {
  for (size_t j = 0; j < width; j += LANES) {
    lanes factors = scale * load(r + j, LANES);
    for (size_t k = 0; k < a.count; k++) {
      double *place = c + a.index[k] * width + j;
      store(place, LANES, MULTIPLY_ADD(entry_of(a, k), factors, load(place, LANES)));
    }
  }
}

#endif
