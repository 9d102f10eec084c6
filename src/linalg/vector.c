#include "linalg/vector.h"

#include "linalg/dense.h"
#include "linalg/random.h"

#include <math.h>
#include <string.h>

double vector_sum(size_t n, const double *x) {
  double sum = 0;
  dense_select()->sum_magnitudes(n, x, &sum);
  return sum;
}

double largest_magnitude(size_t n, const double *x) {
  double largest = 0;
  for (size_t j = 0; j < n && !isnan(largest); j++)
    largest = greater(largest, fabs(x[j]));
  return largest;
}

size_t place_of_greatest(size_t n, const double *x) {
  size_t place = 0;
  for (size_t i = 1; i < n; i++)
    place = x[i] > x[place] ? i : place;
  return place;
}

double unit_scale(size_t n, const double *x) {
  double largest = DBL_MIN;
  for (size_t i = 0; i < n; i++)
    largest = greater(fabs(x[i]), largest);
  return ldexp(1, -ilogb(lesser(largest, 1 / DBL_MIN)));
}

double careful_norm(size_t n, const double *x) {
  if (vector_is_zero(n, x))
    return 0;
  double unit = unit_scale(n, x);
  compensated_sum scaled = {0};
  for (size_t i = 0; i < n; i++)
    compensated_add(&scaled, (unit * x[i]) * (unit * x[i]));
  return sqrt(compensated_total(scaled)) / unit;
}

double vector_norm(size_t n, const double *x) {
  return norm_from_squares(n, x, vector_dot(n, x, x));
}

double vector_squared_distance(size_t n, const double *a, const double *b) {
  return dense_select()->squared_distance(n, a, b);
}

void vector_between(size_t n, const double *x, const double *y, double t, double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] = x[i] + t * (y[i] - x[i]);
}

// Not dscal, which turns NaN into 0 when `a` is 0.
void vector_scale(size_t n, double a, double *x) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    x[i] *= a;
}

void vector_fill(size_t n, double a, double *x) {
  if (n > 0 && a == 0 && !signbit(a)) {
    memset(x, 0, n * sizeof *x);
    return;
  }
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    x[i] = a;
}

void vector_copy(size_t n, const double *from, double *to) {
  if (n > 0 && from != to)
    memmove(to, from, n * sizeof *to);
}

void vector_swap(size_t n, double *x, double *y) {
  for (size_t i = 0; x != y && i < n; i++) {
    double kept = x[i];
    x[i] = y[i];
    y[i] = kept;
  }
}

bool vector_is_zero(size_t n, const double *x) {
  return dense_select()->next_nonzero(n, x, 0) == n;
}

bool vector_is_finite(size_t n, const double *x) {
  if (isfinite(vector_dot(n, x, x)))
    return true;
  for (size_t i = 0; i < n; i++)
    if (!isfinite(x[i]))
      return false;
  return true;
}

// Moves those above the pivot, or else those not below it, to the front, and returns their count.
// There is no branch, as none could be predicted.
static size_t partition(double *numbers, size_t count, double pivot, bool is_strict) {
  size_t front = 0;
  for (size_t i = 0; i < count; i++) {
    double own = numbers[i];
    numbers[i] = numbers[front];
    numbers[front] = own;
    front += is_strict ? own > pivot : !(own < pivot);
  }
  return front;
}

double select_descending(double *numbers, size_t count, size_t k) {
  INVARIANT(k < count);
  for (uint64_t seed = 0;;) {
    double pivot = numbers[random_below(&seed, (uint32_t)count)];
    size_t above = partition(numbers, count, pivot, true);
    if (k < above) {
      count = above;
      continue;
    }
    size_t done = above + partition(numbers + above, count - above, pivot, false);
    if (k < done)
      return pivot;
    numbers += done;
    count -= done;
    k -= done;
  }
}

void fill_identity(size_t n, double *out) {
  vector_fill(n * n, 0, out);
  for (size_t i = 0; i < n; i++)
    out[i * n + i] = 1;
}

void transpose_dense(size_t rows, size_t cols, const double *a, double *out) {
  for (size_t i = 0; i < rows; i++)
    for (size_t j = 0; j < cols; j++)
      out[j * rows + i] = a[i * cols + j];
}

void add_outer_products(size_t count, size_t rows, size_t cols, const double *a, const double *b,
                        double *out) {
  enum { OUTER_ROWS = 32 }; // so many rows of b stay in the cache
  double column[OUTER_ROWS];
  for (size_t first = 0; first < count; first += OUTER_ROWS) {
    size_t size = min_size(count - first, OUTER_ROWS);
    for (size_t i = 0; i < rows; i++) {
      for (size_t k = 0; k < size; k++)
        column[k] = a[(first + k) * rows + i];
      dense_select()->accumulate(size, cols, b + first * cols, column, out + i * cols);
    }
  }
}
