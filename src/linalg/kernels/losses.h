// The logistic, Poisson and softmax losses, and their derivatives.
#ifndef UESA_LINALG_KERNELS_LOSSES_H
#define UESA_LINALG_KERNELS_LOSSES_H

#include "linalg/kernels/dense.h"
#include "linalg/kernels/exp_log.h"

#include <float.h>

// Each stage of a loss runs over so many rows, so that the processor can overlap their long chains.
enum { STAGE = 32 };

// A loss with one margin to a row is a function of some exponential, `power`. These give its
// exponent, and then the loss and its two derivatives.
typedef lanes lane_exponent(lanes z, lanes y);
typedef void lane_loss(lanes z, lanes y, lanes power, lanes out[3]);

// A last, short stage is padded, so that loads and stores are single instructions.
INLINE void by_stages(lane_exponent *exponent, lane_loss *loss, size_t count, const double *z,
                      const double *y, double *value, double *slope, double *curvature) {
  for (size_t first = 0; first < count; first += STAGE) {
    size_t rows = min_size(count - first, STAGE);
    double powers[STAGE], padded[5][STAGE];
    double *const wanted[3] = {value + first, slope + first, curvature + first};
    double *out[3] = {wanted[0], wanted[1], wanted[2]};
    const double *margins = z + first, *targets = y + first;
    if (rows % LANES != 0) {
      memset(padded, 0, sizeof padded);
      margins = memcpy(padded[3], margins, rows * sizeof *z);
      targets = memcpy(padded[4], targets, rows * sizeof *y);
      UNROLLED for (size_t k = 0; k < 3; k++) { out[k] = padded[k]; }
    }
    for (size_t i = 0; i < rows; i += LANES)
      store(powers + i, LANES, exponent(whole(margins + i), whole(targets + i)));
    exponentiate((rows + LANES - 1) / LANES * LANES, powers);
    for (size_t i = 0; i < rows; i += LANES) {
      lanes found[3];
      loss(whole(margins + i), whole(targets + i), whole(powers + i), found);
      UNROLLED for (size_t k = 0; k < 3; k++) { store(out[k] + i, LANES, found[k]); }
    }
    for (size_t k = 0; rows % LANES != 0 && k < 3; k++)
      memcpy(wanted[k], padded[k], rows * sizeof *z);
  }
}

INLINE lanes logistic_exponent(lanes z, lanes y) { return -magnitude(y * z); }

// With e = e^(−|yz|) ≤ 1 nothing overflows, and log(1 + e) = 2·atanh(e/(2 + e)). For a large e the
// series is taken at (1 + e)/2 instead.
INLINE void logistic_lanes(lanes z, lanes label, lanes e, lanes out[3]) {
  lanes margin = label * z;
  bits wrong = WHERE(margin < 0.0), large = WHERE(e > 0.41421356237309503);
  lanes one_if_large = choose(large, all(1), all(0));
  lanes above = e - one_if_large, below = e + (2.0 + one_if_large);
  lanes inverse = 1.0 / ((1.0 + e) * below), likely = below * inverse, unlikely = e * likely;
  lanes s = above * (1.0 + e) * inverse;
  out[0] = plus_log_ratio(choose(large, all(LN_2), all(0)) - choose(wrong, margin, all(0)), s);
  out[1] = -label * choose(wrong, likely, unlikely);
  out[2] = likely * unlikely;
}

TARGET static void logistic(size_t count, const double *z, const double *y, double *value,
                            double *slope, double *curvature) {
  by_stages(logistic_exponent, logistic_lanes, count, z, y, value, slope, curvature);
}

INLINE lanes poisson_exponent(lanes z, lanes y) {
  (void)y;
  return z;
}

// With u = z − log y the loss is y·(eᵘ − 1 − u). For |u| < 1 that cancels, and its series does not.
INLINE void poisson_lanes(lanes margin, lanes seen, lanes power, lanes out[3]) {
  lanes expected = choose(WHERE(margin > 709.0), all(INFINITY), power);
  lanes u = margin - log_of_sum(0, larger(seen, all(DBL_MIN)));
  lanes tail = u * u * polynomial(INVERSE_FACTORIALS + 2, 18, u), excess = expected - seen;
  bits near = WHERE(magnitude(u) < 1.0);
  out[0] = choose(near, seen * tail, excess - seen * u);
  out[1] = choose(near, seen * (u + tail), excess);
  out[2] = expected;
}

TARGET static void poisson(size_t count, const double *z, const double *y, double *value,
                           double *slope, double *curvature) {
  by_stages(poisson_exponent, poisson_lanes, count, z, y, value, slope, curvature);
}

// Takes each row's largest margin off its others, and sets −∞ beyond the last class.
INLINE void subtract_largest(size_t count, size_t classes, size_t width, const double *z,
                             double *out) {
  size_t last = (classes - 1) / LANES * LANES;
  bits is_class = WHERE(lane_numbers(last) < all((double)classes));
  for (size_t i = 0; i < count; i++, z += width, out += width) {
    lanes ragged = choose(is_class, whole(z + last), all(-INFINITY)), top = ragged;
    for (size_t k = 0; k < last; k += LANES)
      top = larger(top, whole(z + k));
    top = largest_in_all(top);
    for (size_t k = 0; k < last; k += LANES)
      store(out + k, LANES, whole(z + k) - top);
    store(out + last, LANES, ragged - top);
    for (size_t k = last + LANES; k < width; k += LANES)
      store(out + k, LANES, all(-INFINITY));
  }
}

// Sets the sums of `count` rows, and something in the rest of the last ROWS_AT_ONCE.
INLINE void add_up_rows(size_t count, size_t width, const double *p, double *out) {
  for (size_t first = 0; first < count; first += ROWS_AT_ONCE) {
    lanes sums[ROWS_AT_ONCE];
    const double *rows[ROWS_AT_ONCE];
    UNROLLED for (size_t i = 0; i < ROWS_AT_ONCE; i++) {
      rows[i] = p + (first + i < count ? first + i : first) * width;
      sums[i] = whole(rows[i]);
    }
    for (size_t k = LANES; k < width; k += LANES) {
      UNROLLED for (size_t i = 0; i < ROWS_AT_ONCE; i++) { sums[i] += whole(rows[i] + k); }
    }
    totals(ROWS_AT_ONCE, sums, out + first);
  }
}

// A row's own class is kept out of the sum, so that a loss near 0 keeps its digits.
INLINE void softmax_stage(size_t count, size_t classes, size_t width, const double *z,
                          const double *y, double *value, double *slope, double *p) {
  size_t own[STAGE];
  double losses[STAGE], own_powers[STAGE], others[STAGE], inverses[STAGE];
  for (size_t i = count; i % LANES != 0; i++)
    losses[i] = others[i] = own_powers[i] = 1;
  subtract_largest(count, classes, width, z, p);
  for (size_t i = 0; i < count; i++) {
    own[i] = i * width + (size_t)(int)y[i];
    losses[i] = p[own[i]];
  }
  exponentiate(count * width, p);
  for (size_t i = 0; i < count; i++) {
    own_powers[i] = p[own[i]];
    p[own[i]] = 0;
  }
  add_up_rows(count, width, p, others);
  for (size_t i = 0; i < count; i += LANES) {
    lanes own_power = whole(own_powers + i), rest = whole(others + i);
    store(inverses + i, LANES, 1.0 / (rest + own_power));
    store(losses + i, LANES, log_of_sum(1, rest + (own_power - 1.0)) - whole(losses + i));
  }
  for (size_t i = 0; i < count; i++) {
    lanes inverse = all(inverses[i]);
    for (size_t k = i * width; k < (i + 1) * width; k += LANES) {
      lanes shares = whole(p + k) * inverse;
      store(p + k, LANES, shares);
      store(slope + k, LANES, shares);
    }
    p[own[i]] = own_powers[i] * inverses[i];
    slope[own[i]] = -others[i] * inverses[i];
    value[i] = losses[i];
  }
}

TARGET static void softmax(size_t count, size_t classes, size_t width, const double *z,
                           const double *y, double *value, double *slope, double *probability) {
  for (size_t i = 0, k = 0; i < count; i += STAGE, k += STAGE * width)
    softmax_stage(min_size(count - i, STAGE), classes, width, z + k, y + i, value + i, slope + k,
                  probability + k);
}

TARGET static void softmax_trace(size_t count, size_t width, const double *q, const double *factors,
                                 double *diagonal, double *out) {
  for (size_t first = 0; first < count; first += STAGE) {
    size_t rows = min_size(count - first, STAGE);
    double sums[STAGE];
    add_up_rows(rows, width, q, sums);
    for (size_t i = 0; i < rows; i++, q += width) {
      lanes sum = all(sums[i]), inverse = all(1 / (sums[i] + DBL_MIN)), trace = all(0);
      for (size_t k = 0; k < width; k += LANES) {
        lanes entries = (sum - whole(q + k)) * inverse * whole(q + k);
        store(diagonal + k, LANES, whole(diagonal + k) + entries);
        trace = MULTIPLY_ADD(entries, whole(factors + k), trace);
      }
      out[first + i] = total(trace);
    }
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

#endif
