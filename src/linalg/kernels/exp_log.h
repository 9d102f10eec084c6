// eˣ and logarithms, in each lane.
#ifndef UESA_LINALG_KERNELS_EXP_LOG_H
#define UESA_LINALG_KERNELS_EXP_LOG_H

#include "linalg/kernels/lanes.h"

#include <math.h>

enum { ABREAST = 4 };

static const double LN_2 = 0x1.62e42fefa39efp-1, SQRT_2 = 0x1.6a09e667f3bcdp0;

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

// eˣ = 2ᵏ·eʳ with |r| ≤ ln 2 / 2, and Taylor's series for eʳ, as `polynomial` adds it up. x is at
// most 709. Several vectors go step by step, as one alone would keep the processor waiting.
INLINE void exponentiate_vectors(size_t vectors, double *x) {
  const double shifter = 0x1.8p52; // adding it rounds to a whole number, held in the last bits
  lanes r[ABREAST], square[ABREAST], even[ABREAST], odd[ABREAST], power[ABREAST];
  UNROLLED for (size_t i = 0; i < vectors; i++) {
    lanes given = load(x + i * LANES, LANES);
    lanes shifted = MULTIPLY_ADD(given, all(0x1.71547652b82fep0), all(shifter));
    lanes k = shifted - shifter;
    r[i] = MULTIPLY_ADD(k, all(-0x1.62e42fee00000p-1), given);
    r[i] = MULTIPLY_ADD(k, all(-0x1.a39ef35793c76p-33), r[i]);
    power[i] = lanes_of((bits_of(shifted) + 1023) << 52);
    square[i] = r[i] * r[i];
    even[i] = all(INVERSE_FACTORIALS[12]);
    odd[i] = all(INVERSE_FACTORIALS[13]);
  }
  UNROLLED for (int k = 10; k >= 0; k -= 2) {
    UNROLLED for (size_t i = 0; i < vectors; i++) {
      even[i] = MULTIPLY_ADD(even[i], square[i], all(INVERSE_FACTORIALS[k]));
      odd[i] = MULTIPLY_ADD(odd[i], square[i], all(INVERSE_FACTORIALS[k + 1]));
    }
  }
  UNROLLED for (size_t i = 0; i < vectors; i++) {
    bits vanishes = WHERE(load(x + i * LANES, LANES) < -708.0);
    store(x + i * LANES, LANES,
          choose(vanishes, all(0), MULTIPLY_ADD(odd[i], r[i], even[i]) * power[i]));
  }
}

// x ← eˣ, for whole vectors.
TARGET static void exponentiate(size_t count, double *x) {
  const size_t step = (size_t)ABREAST * LANES;
  size_t k = 0;
  for (; k + step <= count; k += step)
    exponentiate_vectors(ABREAST, x + k);
  for (; k < count; k += LANES)
    exponentiate_vectors(1, x + k);
}

// Returns offset + log((1 + s)/(1 − s)), which is 2·atanh s, for |s| ≤ 3 − √8.
INLINE lanes plus_log_ratio(lanes offset, lanes s) {
  static const double series[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                  2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  return MULTIPLY_ADD(s, polynomial(series, 10, s * s), offset);
}

// log(base + t) for a base of 0 or 1, with base + t = 2ᵏ·m and m between √½ and √2.
INLINE lanes log_of_sum(double base, lanes t) {
  bits exponent = bits_of((base + t) * SQRT_2) >> 52;
  lanes k = lanes_of(exponent | bits_of(all(0x1p52))) - (0x1p52 + 1023),
        power = lanes_of(exponent << 52);
  return plus_log_ratio(k * LN_2, (t - (power - base)) / (t + (power + base)));
}

#endif
