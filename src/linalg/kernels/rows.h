// Weighing, shifting and adding up a block's slopes and margins, and measuring x.
#ifndef UESA_LINALG_KERNELS_ROWS_H
#define UESA_LINALG_KERNELS_ROWS_H

#include "linalg/kernels/lanes.h"

#include <stdbool.h>

INLINE void weigh_lanes(size_t count, lanes weights, double *slopes, lanes sums[3]) {
  lanes slope = load(slopes, count), weighted = slope * weights;
  sums[0] += weighted;
  sums[1] += magnitude(weighted);
  sums[2] += weighted * slope;
  store(slopes, count, weighted);
}

TARGET static double weigh(size_t count, size_t width, const double *weights, double *slopes,
                           double *plain, double *sizes) {
  lanes sums[3] = {all(0), all(0), all(0)};
  if (width == 1) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
      weigh_lanes(LANES, load(weights + i, LANES), slopes + i, sums);
    if (i < count)
      weigh_lanes(count - i, load(weights + i, count - i), slopes + i, sums);
    *plain += total(sums[0]);
    *sizes += total(sums[1]);
    return total(sums[2]);
  }
  for (size_t k = 0; k < width; k += LANES) {
    sums[0] = sums[1] = all(0);
    for (size_t i = 0; i < count; i++)
      weigh_lanes(LANES, all(weights[i]), slopes + i * width + k, sums);
    store(plain + k, LANES, load(plain + k, LANES) + sums[0]);
    store(sizes + k, LANES, load(sizes + k, LANES) + sums[1]);
  }
  return total(sums[2]);
}

INLINE void shift_lanes(size_t count, size_t k, const double *base, double t, const double *z,
                        lanes shift, double *out) {
  lanes shifted = load(z + k, count) + shift;
  store(out + k, count, MULTIPLY_ADD(all(t), shifted, base ? load(base + k, count) : all(0)));
}

TARGET static void shift_rows(size_t count, size_t width, const double *base, double t,
                              const double *z, const double *shift, double *out) {
  if (width == 1) {
    lanes only = all(*shift);
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
      shift_lanes(LANES, i, base, t, z, only, out);
    for (; i < count; i++)
      shift_lanes(1, i, base, t, z, only, out);
    return;
  }
  for (size_t row = 0; row < count * width; row += width)
    for (size_t k = 0; k < width; k += LANES)
      shift_lanes(LANES, row + k, base, t, z, load(shift + k, LANES), out);
}

TARGET static void scale_rows(size_t count, size_t width, const double *factors, const double *z,
                              double *out) {
  size_t i = 0;
  for (; width == 1 && i + LANES <= count; i += LANES)
    store(out + i, LANES, load(factors + i, LANES) * load(z + i, LANES));
  for (; width == 1 && i < count; i++)
    out[i] = factors[i] * z[i];
  for (; i < count; i++) {
    lanes factor = all(factors[i]);
    for (size_t k = i * width; k < (i + 1) * width; k += LANES)
      store(out + k, LANES, factor * load(z + k, LANES));
  }
}

TARGET static double measure(size_t count, const double *x, const double *scale,
                             double *scaled_sum) {
  lanes squares = all(0), sizes = all(0);
  for (size_t j = 0; j < count; j += LANES) {
    bool whole = j + LANES <= count;
    lanes entries = whole ? load(x + j, LANES) : load(x + j, count - j);
    squares += entries * entries;
    sizes += magnitude(entries) * (whole ? load(scale + j, LANES) : load(scale + j, count - j));
  }
  *scaled_sum += total(sizes);
  return total(squares);
}

#endif
