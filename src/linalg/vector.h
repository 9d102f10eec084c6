// Arithmetic on plain arrays of doubles.
#ifndef UESA_LINALG_VECTOR_H
#define UESA_LINALG_VECTOR_H

#include "runtime/invariant.h"
#include "runtime/sizes.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The longest vector, and the most rows or columns: BLAS counts with an int.
#define MAX_DIMENSION ((size_t)2147483647)

// The largest relative error of one rounded operation.
#define ROUNDOFF (DBL_EPSILON / 2)

// Returns the relative error that we assume of n-dimensional code that does not state its own.
static inline double assumed_error(size_t n) { return (16 + 2 * sqrt((double)n)) * DBL_EPSILON; }

// Unlike fmin and fmax these compile to one instruction. A NaN in `b` comes through.
static inline double lesser(double a, double b) { return a < b ? a : b; }
static inline double greater(double a, double b) { return a > b ? a : b; }

static inline double clamp(double x, double low, double high) {
  return lesser(high, greater(low, x));
}

// Returns x moved toward 0 by `threshold`, but not past it.
static inline double soft_threshold(double x, double threshold) {
  return x - clamp(x, -threshold, threshold);
}

// A sum that carries its own rounding error along, so that the error does not grow with the count.
typedef struct compensated_sum {
  double high, low;
} compensated_sum;

static inline void compensated_add(compensated_sum *sum, double term) {
  double high = sum->high + term, taken = high - sum->high;
  sum->low += (sum->high - (high - taken)) + (term - taken);
  sum->high = high;
}

// Returns a + b, with a low part that is only the rounding of the high one.
static inline compensated_sum pair_of(double a, double b) {
  compensated_sum sum = {a, 0};
  compensated_add(&sum, b);
  return sum;
}

// Returns sum + term, in that form too.
static inline compensated_sum compensated_plus(compensated_sum sum, double term) {
  compensated_add(&sum, term);
  return pair_of(sum.high, sum.low);
}

// Returns x rounded to 26 bits. What is left of x then has no more.
static inline double upper_half(double x) {
  union {
    double number;
    uint64_t bits;
  } half = {x};
  half.bits = (half.bits + (UINT64_C(1) << 26)) >> 27 << 27;
  return half.number;
}

// sum += a·b, with the product's own rounding by Dekker's method (1971). fma would be shorter, but
// MinGW's is not exact.
static inline void compensated_add_product(compensated_sum *sum, double a, double b) {
  double product = a * b, a1 = upper_half(a), a2 = a - a1, b1 = upper_half(b), b2 = b - b1;
  compensated_add(sum, product);
  sum->low += a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2;
}

// Returns sum − a·b, without the product of the two low parts.
static inline compensated_sum less_product(compensated_sum sum, compensated_sum a,
                                           compensated_sum b) {
  compensated_add_product(&sum, -a.high, b.high);
  sum.low -= a.high * b.low + a.low * b.high;
  return sum;
}

static inline double compensated_total(compensated_sum sum) {
  return sum.low == sum.low ? sum.high + sum.low : sum.high; // after an overflow `low` is NaN
}

double vector_sum(size_t n, const double *x);
double vector_dot(size_t n, const double *x, const double *y);

// Returns ‖x‖∞.
double largest_magnitude(size_t n, const double *x);

// Returns the first place of the greatest entry.
size_t place_of_greatest(size_t n, const double *x);

// Returns the power of two that brings x's largest magnitude into [1, 2), or as near as it can with
// a reciprocal that is exact too.
double unit_scale(size_t n, const double *x);

// These return ‖x‖₂, without overflow or underflow on the way. The first is slow; the second spares
// it where it can, given the plain sum of squares.
double careful_norm(size_t n, const double *x);

static inline double norm_from_squares(size_t n, const double *x, double squares) {
  const double least_safe = 1e-280; // the squares that underflowed are lost in this one's rounding
  return squares <= least_safe || squares == INFINITY ? careful_norm(n, x) : sqrt(squares);
}

double vector_norm(size_t n, const double *x);

double vector_squared_distance(size_t n, const double *a, const double *b);

// y += a·x
void vector_axpy(size_t n, double a, const double *x, double *y);

// out = x + t·(y − x); `out` may be either.
void vector_between(size_t n, const double *x, const double *y, double t, double *out);

void vector_scale(size_t n, double a, double *x);
void vector_fill(size_t n, double a, double *x);
void vector_copy(size_t n, const double *from, double *to);
void vector_swap(size_t n, double *x, double *y);
bool vector_is_zero(size_t n, const double *x);
bool vector_is_finite(size_t n, const double *x);

// Returns the number that would be at place k if they were in descending order, and reorders them
// on the way (Hoare's selection).
double select_descending(double *numbers, size_t count, size_t k);

// These take the arrays as matrices, by rows.
void fill_identity(size_t n, double *out);
void transpose_dense(size_t rows, size_t cols, const double *a, double *out);

// out += Σ aₖbₖᵀ over `count` rows of a and b, which are `rows` and `cols` long.
void add_outer_products(size_t count, size_t rows, size_t cols, const double *a, const double *b,
                        double *out);

#endif
