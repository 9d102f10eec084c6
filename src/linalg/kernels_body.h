// The kernels, written once for any vector width. The including file defines LANES, TILE_ROWS,
// MULTIPLY_ADD(a, b, c), TARGET, which marks each function, and KERNELS and NAME for the table.
#include "linalg/kernels.h"

#include <float.h>
#include <math.h>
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

static const double INVERSE_FACTORIALS[] = {1.0,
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
                                            1.0 / 6227020800,
                                            1.0 / 87178291200,
                                            1.0 / 1307674368000,
                                            1.0 / 20922789888000,
                                            1.0 / 355687428096000,
                                            1.0 / 6402373705728000,
                                            1.0 / 121645100408832000};

// eˣ = 2ᵏ·eʳ with |r| ≤ ln 2 / 2, and Taylor's series for eʳ. x is at most 709.
INLINE lanes exponential(lanes x) {
  const double shifter = 0x1.8p52; // adding it rounds to a whole number, held in the last bits
  lanes shifted = MULTIPLY_ADD(x, all(0x1.71547652b82fep0), all(shifter)), k = shifted - shifter;
  lanes r = MULTIPLY_ADD(k, all(-0x1.62e42fee00000p-1), x);
  r = MULTIPLY_ADD(k, all(-0x1.a39ef35793c76p-33), r);
  lanes power = (lanes)(((bits)shifted + 1023) << 52);
  return choose((bits)(x < -708.0), all(0), polynomial(INVERSE_FACTORIALS, 14, r) * power);
}

// Returns offset + log((1 + s)/(1 − s)), which is 2·atanh s, for |s| ≤ 3 − √8.
INLINE lanes plus_log_ratio(lanes offset, lanes s) {
  static const double series[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                  2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  return MULTIPLY_ADD(s, polynomial(series, 10, s * s), offset);
}

// log(base + t) for a base of 0 or 1, with base + t = 2ᵏ·m and m between √½ and √2.
INLINE lanes log_of_sum(double base, lanes t) {
  bits exponent = (bits)((base + t) * M_SQRT2) >> 52;
  lanes k = (lanes)(exponent | (bits)all(0x1p52)) - (0x1p52 + 1023),
        power = (lanes)(exponent << 52);
  return plus_log_ratio(k * M_LN2, (t - (power - base)) / (t + (power + base)));
}

// With e = e^(−|yz|) ≤ 1 nothing overflows, and log(1 + e) = 2·atanh(e/(2 + e)). For a large e the
// series is taken at (1 + e)/2 instead.
INLINE void logistic_lanes(size_t count, const double *z, const double *y, double *value,
                           double *slope, double *curvature) {
  lanes label = load(y, count), margin = label * load(z, count);
  bits wrong = (bits)(margin < 0.0);
  lanes e = exponential(choose(wrong, margin, -margin));
  bits large = (bits)(e > 0.41421356237309503);
  lanes above = choose(large, e - 1.0, e), below = choose(large, e + 3.0, e + 2.0);
  lanes inverse = 1.0 / ((1.0 + e) * below), likely = below * inverse, unlikely = e * likely;
  lanes s = above * (1.0 + e) * inverse;
  lanes offset = choose(large, all(M_LN2), all(0)) - choose(wrong, margin, all(0));
  store(value, count, plus_log_ratio(offset, s));
  store(slope, count, -label * choose(wrong, likely, unlikely));
  store(curvature, count, likely * unlikely);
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

INLINE lanes larger(lanes a, lanes b) { return choose((bits)(a > b), a, b); }

// With u = z − log y the loss is y·(eᵘ − 1 − u). For |u| < 1 that cancels, and its series does not.
INLINE void poisson_lanes(size_t count, const double *z, const double *y, double *value,
                          double *slope, double *curvature) {
  lanes margin = load(z, count), seen = load(y, count);
  lanes expected = choose((bits)(margin > 709.0), all(INFINITY), exponential(margin));
  lanes u = margin - log_of_sum(0, larger(seen, all(DBL_MIN)));
  lanes tail = u * u * polynomial(INVERSE_FACTORIALS + 2, 18, u), excess = expected - seen;
  bits near = (bits)(magnitude(u) < 1.0);
  store(value, count, choose(near, seen * tail, excess - seen * u));
  store(slope, count, choose(near, seen * (u + tail), excess));
  store(curvature, count, expected);
}

TARGET static void poisson(size_t count, const double *z, const double *y, double *value,
                           double *slope, double *curvature) {
  size_t i = 0;
  for (; i + LANES <= count; i += LANES)
    poisson_lanes(LANES, z + i, y + i, value + i, slope + i, curvature + i);
  if (i < count)
    poisson_lanes(count - i, z + i, y + i, value + i, slope + i, curvature + i);
}

// Exchanges each lane with the one `half` away. Compilers turn this into one shuffle.
INLINE lanes exchange(lanes x, uint64_t half) {
  lanes out = x;
  UNROLLED for (uint64_t k = 0; k < LANES; k++) { out[k] = x[k ^ half]; }
  return out;
}

// These two put the sum, or the largest, of the lanes in all of them.
INLINE lanes total_in_all(lanes x) {
  UNROLLED for (uint64_t half = LANES / 2; half > 0; half /= 2) { x += exchange(x, half); }
  return x;
}

INLINE lanes largest_in_all(lanes x) {
  UNROLLED for (uint64_t half = LANES / 2; half > 0; half /= 2) {
    x = larger(x, exchange(x, half));
  }
  return x;
}

INLINE double total(lanes x) { return total_in_all(x)[0]; }

// Returns the numbers of the classes in the lanes from k on.
INLINE lanes class_numbers(size_t k) {
  static const double ascending[TILE] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(ascending, LANES) + (double)(int)k;
}

// Each stage runs over all rows, so that the processor can overlap their long chains. A row's own
// class is kept out of the sum, so that a loss near 0 keeps its digits.
TARGET static void softmax(size_t count, size_t classes, size_t width, const double *z,
                           const double *y, double *value, double *slope, double *probability) {
  lanes limit = all((double)classes);
  for (size_t row = 0; row < count * width; row += width) {
    lanes top = all(-INFINITY);
    for (size_t k = 0; k < width; k += LANES) {
      lanes margins =
          choose((bits)(class_numbers(k) < limit), load(z + row + k, LANES), all(-INFINITY));
      store(slope + row + k, LANES, margins);
      top = larger(top, margins);
    }
    top = largest_in_all(top);
    for (size_t k = 0; k < width; k += LANES)
      store(slope + row + k, LANES, load(slope + row + k, LANES) - top);
  }
  for (size_t k = 0; k < count * width; k += LANES)
    store(probability + k, LANES, exponential(load(slope + k, LANES)));
  for (size_t first = 0; first < count; first += LANES) {
    size_t rows = count - first < LANES ? count - first : LANES;
    double behind[LANES] = {0}, excess[LANES] = {0};
    for (size_t i = 0; i < rows; i++) {
      double *p = probability + (first + i) * width, *g = slope + (first + i) * width;
      double own_power = p[(int)y[first + i]];
      lanes own = all(y[first + i]), others = all(0);
      behind[i] = -g[(int)y[first + i]];
      for (size_t k = 0; k < width; k += LANES)
        others += choose((bits)(class_numbers(k) == own), all(0), load(p + k, LANES));
      others = total_in_all(others);
      excess[i] = others[0] + (own_power - 1);
      lanes inverse = all(1 / (others[0] + own_power));
      for (size_t k = 0; k < width; k += LANES) {
        lanes powers = load(p + k, LANES);
        store(p + k, LANES, powers * inverse);
        store(g + k, LANES, choose((bits)(class_numbers(k) == own), -others, powers) * inverse);
      }
    }
    lanes losses = load(behind, LANES) + log_of_sum(1, load(excess, LANES));
    if (rows == LANES)
      store(value + first, LANES, losses);
    else
      store(value + first, rows, losses);
  }
}

TARGET static void softmax_product(size_t count, size_t width, const double *q, const double *u,
                                   const double *shift, double *out) {
  for (size_t row = 0; row < count * width; row += width) {
    lanes weight = all(0), sum = all(0);
    for (size_t k = 0; k < width; k += LANES) {
      weight += load(q + row + k, LANES);
      sum += load(q + row + k, LANES) * (load(u + row + k, LANES) + load(shift + k, LANES));
    }
    lanes mean = all(total(sum) / (total(weight) + DBL_MIN));
    for (size_t k = 0; k < width; k += LANES)
      store(out + row + k, LANES,
            load(q + row + k, LANES) * (load(u + row + k, LANES) + load(shift + k, LANES) - mean));
  }
}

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
  for (size_t k = 0; k < width; k += LANES) {
    lanes shifts = load(shift + k, LANES);
    for (size_t i = 0; i < count; i++)
      shift_lanes(LANES, i * width + k, base, t, z, shifts, out);
  }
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
  for (; j + 3 * step <= width; j += 3 * step)
    tile(rows, 3, depth, width, a, b + j, sign, c + j);
  if (j + 2 * step == width)
    tile(rows, 2, depth, width, a, b + j, sign, c + j);
  else if (j < width)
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

TARGET static void reduce_row(size_t r, size_t length, size_t width, double sign, double *corner) {
  double *row = corner + r * width;
  for (size_t j = 0; j < length; j += LANES) {
    lanes left = load(row + j, LANES);
    for (const double *above = corner; above < row; above += width)
      left = MULTIPLY_ADD(all(sign * above[r]), load(above + j, LANES), left);
    store(row + j, LANES, left);
  }
}

TARGET static void divide_row(size_t r, size_t length, double root, double inverse, double *row) {
  lanes own = all((double)(int)r);
  for (size_t j = 0; j < TILE; j += LANES) {
    lanes columns = class_numbers(j), before = choose((bits)(columns == own), all(root), all(0));
    store(row + j, LANES, choose((bits)(columns > own), inverse * load(row + j, LANES), before));
  }
  for (size_t j = TILE; j < length; j += LANES)
    store(row + j, LANES, inverse * load(row + j, LANES));
}

// These two solve for the entries of x at one diagonal tile, from which `length` columns are left.

INLINE void substitute_forward(size_t length, size_t width, const double *corner,
                               const double *inverses, double *x) {
  double known[TILE];
  UNROLLED for (size_t i = 0; i < TILE; i++) {
    double left = x[i];
    UNROLLED for (size_t k = 0; k < i; k++) { left -= known[k] * corner[k * width + i]; }
    x[i] = known[i] = left * inverses[i];
  }
  for (size_t j = TILE; j < length; j += LANES) {
    lanes left = load(x + j, LANES);
    UNROLLED for (size_t i = 0; i < TILE; i++) {
      left = MULTIPLY_ADD(all(-known[i]), load(corner + i * width + j, LANES), left);
    }
    store(x + j, LANES, left);
  }
}

INLINE void substitute_back(size_t length, size_t width, const double *corner,
                            const double *inverses, double *x) {
  lanes sums[TILE];
  double known[TILE];
  UNROLLED for (size_t i = 0; i < TILE; i++) { sums[i] = all(0); }
  for (size_t j = TILE; j < length; j += LANES) {
    UNROLLED for (size_t i = 0; i < TILE; i++) {
      sums[i] = MULTIPLY_ADD(load(corner + i * width + j, LANES), load(x + j, LANES), sums[i]);
    }
  }
  UNROLLED for (size_t done = 0; done < TILE; done++) {
    size_t i = TILE - 1 - done;
    double left = x[i] - total(sums[i]);
    UNROLLED for (size_t k = TILE - 1; k > i; k--) { left -= known[k] * corner[i * width + k]; }
    x[i] = known[i] = left * inverses[i];
  }
}

TARGET static void solve_factored(size_t width, const double *U, const double *inverses,
                                  double *x) {
  for (size_t i = 0; i < width; i += TILE)
    substitute_forward(width - i, width, U + i * width + i, inverses + i, x + i);
  for (size_t length = TILE; length <= width; length += TILE) {
    size_t i = width - length;
    substitute_back(length, width, U + i * width + i, inverses + i, x + i);
  }
}

INLINE lanes entry_of(sparse_row a, size_t k) { return all(a.values ? a.values[k] : 1); }

TARGET static void sparse_multiply(sparse_row a, size_t width, const double *b, double *out) {
  for (size_t j = 0; j < width; j += LANES) {
    lanes even = all(0), odd = all(0);
    size_t k = 0;
    for (; k + 2 <= a.count; k += 2) {
      even = MULTIPLY_ADD(entry_of(a, k), load(b + a.index[k] * width + j, LANES), even);
      odd = MULTIPLY_ADD(entry_of(a, k + 1), load(b + a.index[k + 1] * width + j, LANES), odd);
    }
    if (k < a.count)
      even = MULTIPLY_ADD(entry_of(a, k), load(b + a.index[k] * width + j, LANES), even);
    store(out + j, LANES, even + odd);
  }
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

const kernels KERNELS = {NAME,         logistic,   poisson,    softmax,        softmax_product,
                         weigh,        shift_rows, scale_rows, measure,        cross_product,
                         multiply_add, reduce_row, divide_row, solve_factored, sparse_multiply,
                         sparse_outer};
