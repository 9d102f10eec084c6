// The kernels, written once for any vector width. The including file defines LANES, TILE_ROWS,
// MULTIPLY_ADD(a, b, c), TARGET, which marks each function, and KERNELS and NAME for the table.
#include "linalg/kernels.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t bits __attribute__((vector_size(LANES * sizeof(double))));

#define INLINE TARGET static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

INLINE lanes all(double x) { return x - (lanes){0}; }

INLINE lanes choose(bits mask, lanes yes, lanes no) {
  return (lanes)((mask & (bits)yes) | (~mask & (bits)no));
}

INLINE lanes load(const double *from, size_t count) {
  lanes x = {0};
  memcpy(&x, from, count * sizeof(double));
  return x;
}

INLINE void store(double *to, size_t count, lanes x) { memcpy(to, &x, count * sizeof(double)); }

// Horner's rule in x², on the even and the odd terms side by side. `terms` is even.
INLINE lanes polynomial(const double *coefficients, int terms, lanes x) {
  lanes square = x * x, even = all(coefficients[terms - 2]), odd = all(coefficients[terms - 1]);
  UNROLLED for (int k = terms - 4; k >= 0; k -= 2) {
    even = MULTIPLY_ADD(even, square, all(coefficients[k]));
    odd = MULTIPLY_ADD(odd, square, all(coefficients[k + 1]));
  }
  return MULTIPLY_ADD(odd, x, even);
}

// eˣ = 2ᵏ·eʳ with |r| ≤ ln 2 / 2, and Taylor's series for eʳ.
INLINE lanes exponential(lanes x) {
  static const double series[] = {1.0,
                                  1.0,
                                  1.0 / 2,
                                  1.0 / 6,
                                  1.0 / 24,
                                  1.0 / 120,
                                  1.0 / 720,
                                  1.0 / 5040,
                                  1.0 / 40320,
                                  1.0 / 362880,
                                  1.0 / 3628800,
                                  1.0 / 39916800,
                                  1.0 / 479001600,
                                  1.0 / 6227020800};
  const double shifter = 0x1.8p52; // adding it rounds to a whole number, held in the last bits
  lanes shifted = MULTIPLY_ADD(x, all(0x1.71547652b82fep0), all(shifter)), k = shifted - shifter;
  lanes r = MULTIPLY_ADD(k, all(-0x1.62e42fee00000p-1), x);
  r = MULTIPLY_ADD(k, all(-0x1.a39ef35793c76p-33), r);
  lanes power = (lanes)(((bits)shifted + 1023) << 52);
  return choose((bits)(x < -708.0), all(0), polynomial(series, 14, r) * power);
}

// With e = e^(−|yz|) ≤ 1 nothing overflows, and log(1 + e) = 2·atanh(e/(2 + e)). For a large e the
// series is taken at (1 + e)/2 instead.
INLINE void logistic_lanes(size_t count, const double *z, const double *y, double *value,
                           double *slope, double *curvature) {
  static const double series[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                  2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  lanes label = load(y, count), margin = label * load(z, count);
  bits wrong = (bits)(margin < 0.0);
  lanes e = exponential(choose(wrong, margin, -margin));
  bits large = (bits)(e > 0.41421356237309503);
  lanes above = choose(large, e - 1.0, e), below = choose(large, e + 3.0, e + 2.0);
  lanes inverse = 1.0 / ((1.0 + e) * below), likely = below * inverse, unlikely = e * likely;
  lanes s = above * (1.0 + e) * inverse;
  lanes offset = choose(large, all(0x1.62e42fefa39efp-1), all(0)) - choose(wrong, margin, all(0));
  store(value, count, MULTIPLY_ADD(s, polynomial(series, 10, s * s), offset));
  store(slope, count, -label * choose(wrong, likely, unlikely));
  store(curvature, count, likely * unlikely);
}

TARGET static void exp_nonpositive(size_t count, double *x) {
  size_t i = 0;
  for (; i + LANES <= count; i += LANES)
    store(x + i, LANES, exponential(load(x + i, LANES)));
  if (i < count)
    store(x + i, count - i, exponential(load(x + i, count - i)));
}

TARGET static void logistic(size_t count, const double *z, const double *y, double *value,
                            double *slope, double *curvature) {
  size_t i = 0;
  for (; i + LANES <= count; i += LANES)
    logistic_lanes(LANES, z + i, y + i, value + i, slope + i, curvature + i);
  if (i < count)
    logistic_lanes(count - i, z + i, y + i, value + i, slope + i, curvature + i);
}

INLINE lanes magnitude(lanes x) { return (lanes)((bits)x & INT64_MAX); }

INLINE double total(lanes x) {
  double sum = 0;
  UNROLLED for (int k = 0; k < LANES; k++) { sum += x[k]; }
  return sum;
}

INLINE void weigh_lanes(size_t count, const double *weights, double *slopes, lanes sums[3]) {
  lanes slope = load(slopes, count), weighted = slope * load(weights, count);
  sums[0] += weighted;
  sums[1] += magnitude(weighted);
  sums[2] += weighted * slope;
  store(slopes, count, weighted);
}

TARGET static slope_sums weigh(size_t count, const double *weights, double *slopes) {
  lanes sums[3] = {all(0), all(0), all(0)};
  size_t i = 0;
  for (; i + LANES <= count; i += LANES)
    weigh_lanes(LANES, weights + i, slopes + i, sums);
  if (i < count)
    weigh_lanes(count - i, weights + i, slopes + i, sums);
  return (slope_sums){total(sums[0]), total(sums[1]), total(sums[2])};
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

// A block of C, TILE_ROWS by up to three vectors, stays in registers while A and B stream past.
INLINE void cross_tile(size_t vectors, size_t depth, size_t width, const double *a, const double *b,
                       double sign, double *c) {
  lanes sums[TILE_ROWS][3];
  UNROLLED for (size_t i = 0; i < TILE_ROWS; i++) {
    UNROLLED for (size_t j = 0; j < vectors; j++) { sums[i][j] = all(0); }
  }
  for (size_t k = 0; k < depth; k++, a += width, b += width) {
    UNROLLED for (size_t i = 0; i < TILE_ROWS; i++) {
      UNROLLED for (size_t j = 0; j < vectors; j++) {
        sums[i][j] = MULTIPLY_ADD(all(a[i]), load(b + j * LANES, LANES), sums[i][j]);
      }
    }
  }
  UNROLLED for (size_t i = 0; i < TILE_ROWS; i++) {
    UNROLLED for (size_t j = 0; j < vectors; j++) {
      double *place = c + i * width + j * LANES;
      store(place, LANES, MULTIPLY_ADD(all(sign), sums[i][j], load(place, LANES)));
    }
  }
}

TARGET static void cross_product(size_t depth, size_t width, const double *a, const double *b,
                                 size_t first, size_t end, double sign, double *c) {
  const size_t step = LANES;
  for (size_t i = first; i < end; i += TILE_ROWS) {
    size_t j = i / TILE * TILE;
    for (; j + 3 * step <= width; j += 3 * step)
      cross_tile(3, depth, width, a + i, b + j, sign, c + i * width + j);
    if (j + 2 * step == width)
      cross_tile(2, depth, width, a + i, b + j, sign, c + i * width + j);
    else if (j < width)
      cross_tile(1, depth, width, a + i, b + j, sign, c + i * width + j);
  }
}

const kernels KERNELS = {NAME, exp_nonpositive, logistic, weigh, measure, cross_product};
