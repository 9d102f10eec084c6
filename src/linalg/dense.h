// Loops over dense rows of any length, compiled once for each instruction set like kernels.h's.
#ifndef UESA_LINALG_DENSE_H
#define UESA_LINALG_DENSE_H

#include "system/compiler.h"

#include <stddef.h>

// A product adds up a long row in strips of this length, which bounds its rounding.
enum { STRIP = 256 };

// So many rows share each load of x, or of out.
enum { ROWS_AT_ONCE = 4 };

// The columns first ≤ j < end.
typedef struct extent {
  size_t first, end;
} extent;

enum { PANEL_HEIGHT = 16 };

// A matrix in panels of PANEL_HEIGHT rows, each stored by columns, so that a product never adds
// across lanes. The last panel overlaps the one before, if the rows do not come out even.
typedef struct panels {
  size_t rows, cols;
  double *values;
  extent *envelope; // of each panel. Its other columns count as zeros, and are never read
} panels;

// The limits on some numbers, and what a miss of each counts for.
typedef struct weighted_limits {
  const double *low, *high, *weights;
} weighted_limits;

// What ½xᵀQx + cᵀx is summed from, and a weight for each entry of x.
typedef struct quadratic_parts {
  const double *x, *Qx, *c, *weights;
} quadratic_parts;

typedef struct quadratic_sums {
  double high, low;                                 // the value, as a compensated sum
  double sizes, weighted_squares, gradient_squares; // of the value's terms, of x, and of Qx + c
} quadratic_sums;

// For a step from y to x, where the gradient is g: with d = x − y and s = L·d + g, the sums of
// these products, and of the first one's magnitudes.
typedef struct step_sums {
  double gd, gd_sizes, dd, ss, xx, gg;
} step_sums;

typedef struct dense_kernels {
  double (*dot)(size_t n, const double *x, const double *y);

  // y += a·x
  void (*axpy)(size_t n, double a, const double *x, double *y);

  // Returns Σ |xⱼ|, and sets *plain to Σ xⱼ.
  double (*sum_magnitudes)(size_t n, const double *x, double *plain);

  // Returns Σ |xⱼ·yⱼ|; and y += a·x with sizes += |a·x|.
  double (*dot_magnitudes)(size_t n, const double *x, const double *y);
  void (*axpy_magnitudes)(size_t n, double a, const double *x, double *y, double *sizes);

  double (*squared_distance)(size_t n, const double *x, const double *y);
  step_sums (*sum_step)(size_t n, const double *x, const double *y, const double *g, double L);

  // Returns the largest |xⱼ| + yⱼ, or 0 if that is more, or NaN if any is.
  double (*largest_sum)(size_t n, const double *x, const double *y);

  // (x, y) = (c·x + s·y, c·y − s·x)
  void (*rotate)(size_t n, double c, double s, double *x, double *y);

  // out = A·x, and out += Aᵀr, for A with `rows` rows of n.
  void (*multiply)(size_t rows, size_t n, const double *a, const double *x, double *out);
  void (*accumulate)(size_t rows, size_t n, const double *a, const double *r, double *out);

  // out = A·x, for an x that counts as 0 outside `within`.
  void (*multiply_panels)(const panels *A, extent within, const double *x, double *out);

  // Takes from v its `parts` along E's orthonormal rows, of whole tiles. Returns Σ vⱼ².
  double (*project_out)(size_t rows, size_t width, const double *E, double *v, double *parts);

  // Also sets the gradient. The value's terms are xⱼ·((Qx)ⱼ/2 + cⱼ).
  quadratic_sums (*sum_quadratic)(size_t n, const quadratic_parts *parts, double *gradient);

  // b ← R⁻¹b, for an upper triangular R of this order, whose columns are `stride` apart.
  void (*back_substitute)(size_t order, size_t stride, const double *R, double *b);

  // Returns the first place of the largest weighted miss, or n if none is above 0.
  size_t (*furthest_beyond)(size_t n, const double *x, const weighted_limits *limits);

  // These return the first such place from j on, or n: where x is not 0; and where it is not
  // finite, or its miss is not within `slack` times the weight.
  size_t (*next_nonzero)(size_t n, const double *x, size_t j);
  size_t (*next_beyond)(size_t n, const double *x, const weighted_limits *limits, double slack,
                        size_t j);
} dense_kernels;

extern const dense_kernels dense_portable, dense_avx2, dense_avx512;

// Returns the widest set that the processor runs, for code without a set-up, which has no time to
// look up UESA_SIMD. Other code takes the set from kernels_select.
static inline const dense_kernels *dense_select(void) {
#ifdef HAS_X86_KERNELS
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    return &dense_avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return &dense_avx2;
#endif
  return &dense_portable;
}

#endif
