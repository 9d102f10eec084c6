// Arithmetic on plain arrays of doubles.
#ifndef UESA_LINALG_VECTOR_H
#define UESA_LINALG_VECTOR_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>

// The longest vector, and the most rows or columns: BLAS counts with an int.
#define MAX_DIMENSION ((size_t)2147483647)

// The largest relative error of one rounded operation.
#define ROUNDOFF (DBL_EPSILON / 2)

// OpenBLAS hands longer jobs to its own threads, which belong to the host. Calls of at most this
// many entries stay on the calling thread, and give the same bits whatever its settings.
enum { BLAS_PIECE = 9000 };

static inline size_t min_size(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t max_size(size_t a, size_t b) { return a > b ? a : b; }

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

static inline double compensated_total(compensated_sum sum) {
  return sum.low == sum.low ? sum.high + sum.low : sum.high; // after an overflow `low` is NaN
}

double vector_sum(size_t n, const double *x);
double vector_dot(size_t n, const double *x, const double *y);

// Returns ‖x‖₂, without overflow or underflow on the way.
double vector_norm(size_t n, const double *x);

double vector_squared_distance(size_t n, const double *a, const double *b);

// y += a·x
void vector_axpy(size_t n, double a, const double *x, double *y);

// out = x + t·(y − x); `out` may be either.
void vector_between(size_t n, const double *x, const double *y, double t, double *out);

void vector_scale(size_t n, double a, double *x);
void vector_fill(size_t n, double a, double *x);
void vector_copy(size_t n, const double *from, double *to);
bool vector_is_zero(size_t n, const double *x);
bool vector_is_finite(size_t n, const double *x);

#endif
