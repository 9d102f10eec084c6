// The loops that gain from wide vectors, compiled once for each instruction set.
#ifndef UESA_LINALG_KERNELS_H
#define UESA_LINALG_KERNELS_H

#include <stddef.h>

// The kernels work on whole tiles: square matrices are padded to a multiple of this.
enum { TILE = 8 };

static inline size_t whole_tiles(size_t n) { return (n + TILE - 1) / TILE * TILE; }

typedef struct slope_sums {
  double plain, sizes, squares;
} slope_sums;

typedef struct kernels {
  const char *name;

  // x ← eˣ for x ≤ 0, to within 4 roundings.
  void (*exp_nonpositive)(size_t count, double *x);

  // Sets log(1 + e^(−yz)) and its two derivatives in z, for y = ±1, to within 16 roundings.
  void (*logistic)(size_t count, const double *z, const double *y, double *value, double *slope,
                   double *curvature);

  // Multiplies each slope by its weight, and returns the weighted sums.
  slope_sums (*weigh)(size_t count, const double *weights, double *slopes);

  // Returns Σ xⱼ², and adds Σ |xⱼ|·scaleⱼ to `scaled_sum`.
  double (*measure)(size_t count, const double *x, const double *scale, double *scaled_sum);

  // C += sign·AᵀB on the rows first ≤ i < end of C, from the diagonal tile rightwards. A and B have
  // `depth` rows. All three are `width` wide; `first`, `end` and `width` are whole tiles.
  void (*cross_product)(size_t depth, size_t width, const double *a, const double *b, size_t first,
                        size_t end, double sign, double *c);
} kernels;

// Returns the widest set that the processor runs, or a narrower one that UESA_SIMD names.
const kernels *kernels_select(void);

extern const kernels kernels_portable, kernels_avx2, kernels_avx512;

#endif
