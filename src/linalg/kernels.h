// The loops that gain from wide vectors, compiled once for each instruction set.
#ifndef UESA_LINALG_KERNELS_H
#define UESA_LINALG_KERNELS_H

#include "linalg/dense.h"
#include "linalg/sparse_row.h"

// The kernels work on whole tiles: square matrices are padded to a multiple of this.
enum { TILE = 8 };

static inline size_t whole_tiles(size_t n) { return (n + TILE - 1) / TILE * TILE; }

// Entry (i, k) is at values[i·row_step + k·column_step], so one kernel serves A and Aᵀ.
typedef struct strided {
  const double *values;
  size_t row_step, column_step;
} strided;

// Wherever there is a `width`, it is the length of each row of the other arrays, in whole granules.
typedef struct kernels {
  const char *name;
  size_t granule; // a tile, or half of one where vectors are shorter
  const dense_kernels *dense;

  // Sets log(1 + e^(−yz)) and its two derivatives in z, for y = ±1, to within 16 roundings.
  void (*logistic)(size_t count, const double *z, const double *y, double *value, double *slope,
                   double *curvature);

  // Sets e^z − y − y·(z − log y) and its two derivatives in z, for y ≥ 0, to within 24 roundings.
  // The value, and near its zero the slope, may also be off as if z were, by 16 roundings of log y.
  void (*poisson)(size_t count, const double *z, const double *y, double *value, double *slope,
                  double *curvature);

  // For each row of z, sets log Σₖ e^(zₖ) − z_y, its gradient and the classes' probabilities, with
  // 0 beyond the last class. Past the rounding of zₖ − max z, they are right to 24 + classes
  // roundings.
  void (*softmax)(size_t count, size_t classes, size_t width, const double *z, const double *y,
                  double *value, double *slope, double *probability);

  // For each row, with q a multiple of its probabilities: out = (diag q − qqᵀ/Σq)·(u + shift).
  void (*softmax_product)(size_t count, size_t width, const double *q, const double *u,
                          const double *shift, double *out);

  // Adds the diagonal of each such matrix to `diagonal`, and sets its product with the factors.
  void (*softmax_trace)(size_t count, size_t width, const double *q, const double *factors,
                        double *diagonal, double *out);

  // Multiplies each row of slopes by its weight; `width` may be 1. Adds each class's weighted
  // slopes to `plain` and their magnitudes to `sizes`, and returns the weighted sum of all their
  // squares.
  double (*weigh)(size_t count, size_t width, const double *weights, double *slopes, double *plain,
                  double *sizes);

  // For each row, where `width` may be 1 too: out = base + t·(z + shift), with NULL for a base of
  // 0; and out = z times that row's factor.
  void (*shift_rows)(size_t count, size_t width, const double *base, double t, const double *z,
                     const double *shift, double *out);
  void (*scale_rows)(size_t count, size_t width, const double *factors, const double *z,
                     double *out);

  // Returns Σ xⱼ², and adds Σ |xⱼ|·scaleⱼ to `scaled_sum`.
  double (*measure)(size_t count, const double *x, const double *scale, double *scaled_sum);

  // C += sign·AᵀB on the rows first ≤ i < end of C, from the diagonal tile rightwards. A and B have
  // `depth` rows. All three are `width` wide; `first` and `end` are whole granules too.
  void (*cross_product)(size_t depth, size_t width, const double *a, const double *b, size_t first,
                        size_t end, double sign, double *c);

  // C += A·B, where A is rows × depth.
  void (*multiply_add)(size_t rows, size_t depth, size_t width, strided a, const double *b,
                       double *c);

  // For a Cholesky factor U, whose rows are whole tiles apart. The first adds to row r of a
  // diagonal tile each row above it, times `sign` and its entry r, for `length` columns from the
  // tile's corner on. The second multiplies such a row by `inverse`, with `root` for entry r and
  // zeros before that.
  void (*reduce_row)(size_t r, size_t length, size_t width, double sign, double *corner);
  void (*divide_row)(size_t r, size_t length, double root, double inverse, double *row);

  // y −= a·x by less_product, for vectors of any length whose high and low parts lie apart.
  void (*subtract_precisely)(size_t n, compensated_sum a, const double *x_high, const double *x_low,
                             double *y_high, double *y_low);

  // x ← (UᵀU)⁻¹x, given the inverses of U's diagonal. U is `width` square.
  void (*solve_factored)(size_t width, const double *U, const double *inverses, double *x);

  // out = aᵀB, and C += scale·a·rᵀ.
  void (*sparse_multiply)(sparse_row a, size_t width, const double *b, double *out);
  void (*sparse_outer)(sparse_row a, size_t width, double scale, const double *r, double *c);
} kernels;

static inline size_t whole_granules(const kernels *simd, size_t n) {
  return (n + simd->granule - 1) & ~(simd->granule - 1);
}

// Returns the widest set that the processor runs, or a narrower one that UESA_SIMD names.
const kernels *kernels_select(void);

extern const kernels kernels_portable, kernels_avx2, kernels_avx512;

#endif
