// Vectors of LANES doubles, in which the kernels are written once for any width.
#ifndef UESA_LINALG_KERNELS_LANES_H
#define UESA_LINALG_KERNELS_LANES_H

#include "linalg/kernels.h"
#include "system/compiler.h"

#include <stdint.h>
#include <string.h>

#define INLINE TARGET ALWAYS_INLINE

// WHERE(a < b) has all bits set in the lanes where that holds.
#if LANES > 1
typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t bits __attribute__((vector_size(LANES * sizeof(double))));
#define WHERE(comparison) ((bits)(comparison))
#define LANE(x, k) ((x)[k])
#else
typedef double lanes;
typedef uint64_t bits;
#define WHERE(comparison) (0 - (bits)(comparison))
#define LANE(x, k) ((&(x))[k])
#endif

typedef union lanes_or_bits {
  lanes as_lanes;
  bits as_bits;
} lanes_or_bits;

INLINE bits bits_of(lanes x) { return (lanes_or_bits){.as_lanes = x}.as_bits; }
INLINE lanes lanes_of(bits x) { return (lanes_or_bits){.as_bits = x}.as_lanes; }

INLINE lanes all(double x) { return x - (lanes){0}; }
INLINE double first_lane(lanes x) { return LANE(x, 0); }

INLINE lanes choose(bits mask, lanes yes, lanes no) {
  return lanes_of((mask & bits_of(yes)) | (~mask & bits_of(no)));
}

INLINE lanes load(const double *from, size_t count) {
  lanes x = {0};
  memcpy(&x, from, count * sizeof(double));
  return x;
}

INLINE void store(double *to, size_t count, lanes x) { memcpy(to, &x, count * sizeof(double)); }

INLINE lanes magnitude(lanes x) { return lanes_of(bits_of(x) & INT64_MAX); }

// Compilers do not find x86's instructions for these. `larger` returns b unless a is above it;
// load_part is `load` for a count below LANES that they do not know; and `flags` has a bit for each
// lane of a mask.
#if LANES == 8
INLINE lanes larger(lanes a, lanes b) { return _mm512_max_pd(a, b); }

INLINE lanes load_part(const double *from, size_t count) {
  return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
}

INLINE unsigned flags(bits mask) { return _mm512_movepi64_mask((__m512i)mask); }
#elif LANES == 4
INLINE lanes larger(lanes a, lanes b) { return _mm256_max_pd(a, b); }

INLINE lanes load_part(const double *from, size_t count) {
  static const int64_t ramp[2 * LANES] = {-1, -1, -1, -1};
  return _mm256_maskload_pd(from, _mm256_loadu_si256((const void *)(ramp + LANES - count)));
}

INLINE unsigned flags(bits mask) { return (unsigned)_mm256_movemask_pd(lanes_of(mask)); }
#else
INLINE lanes larger(lanes a, lanes b) { return choose(WHERE(a > b), a, b); }
INLINE lanes load_part(const double *from, size_t count) { return load(from, count > 0); }
INLINE unsigned flags(bits mask) {
  return (unsigned)((LANE(mask, 0) & 1) | (LANE(mask, LANES - 1) & LANES));
}
#endif

INLINE bool is_any(bits mask) { return flags(mask) != 0; }

// For a mask with any lane set.
INLINE size_t first_set(bits mask) {
#if LANES > 2
  return (size_t)__builtin_ctz(flags(mask));
#else
  return ~flags(mask) & 1;
#endif
}

// Exchanges each lane with the one `half` away. Compilers turn this into one shuffle.
INLINE lanes exchange(lanes x, uint64_t half) {
  lanes out = x;
  UNROLLED for (uint64_t k = 0; k < LANES; k++) { LANE(out, k) = LANE(x, k ^ half); }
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

INLINE double total(lanes x) { return first_lane(total_in_all(x)); }

// Returns k, k + 1, and so on.
INLINE lanes lane_numbers(size_t k) {
  static const double ascending[TILE] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(ascending, LANES) + (double)(int)k;
}

#endif
