// `dense_test` holds the level of dense.h that UESA_SIMD names against plain loops.
// `dense_test decompositions` plants spectra, and checks what our routines and the back end's find.
#include "linalg/backend.h"
#include "linalg/kernels.h"
#include "linalg/panels.h"
#include "linalg/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 2 * STRIP + 20, MOST_ROWS = 9, ORDER = 48, ENTRIES = ORDER * ORDER, SPECTRA = 6 };

static int failures;
static uint64_t seed = 1;

static void expect(const char *what, size_t n, long double error, long double allowed) {
  if (!(fabsl(error) <= allowed) && failures++ < 10)
    printf("%s of size %zu: off by %Lg, where %Lg is allowed\n", what, n, error, allowed);
}

// Small whole numbers, whose sums are exact in any order. A read past the end meets a NaN.
static void fill_whole(size_t n, double *x) {
  for (size_t j = 0; j < n; j++)
    x[j] = (double)random_below(&seed, 201) - 100;
  x[n] = NAN;
}

static void test_products(const dense_kernels *simd, size_t rows, size_t n) {
  static double a[MOST_ROWS * LONGEST + 1], x[LONGEST + 1], r[MOST_ROWS + 1], out[LONGEST + 1];
  fill_whole(rows * n, a);
  fill_whole(n, x);
  fill_whole(rows, r);
  simd->multiply(rows, n, a, x, out);
  for (size_t i = 0; i < rows; i++) {
    double sum = 0, sizes = 0;
    for (size_t j = 0; j < n; j++) {
      sum += a[i * n + j] * x[j];
      sizes += fabs(a[i * n + j] * x[j]);
    }
    expect("dot_magnitudes", n, simd->dot_magnitudes(n, a + i * n, x) - sizes, 0);
    expect("multiply", n, out[i] - sum, 0);
    expect("dot", n, simd->dot(n, a + i * n, x) - sum, 0);
  }
  double plain = 0, sizes = simd->sum_magnitudes(n, x, &plain);
  for (size_t j = 0; j < n; j++) {
    plain -= x[j];
    sizes -= fabs(x[j]);
  }
  expect("sum_magnitudes", n, fabs(plain) + fabs(sizes), 0);
  vector_copy(n, x, out);
  out[n] = 1;
  simd->accumulate(rows, n, a, r, out);
  simd->axpy(n, 3, x, out);
  for (size_t j = 0; j < n; j++) {
    double sum = 4 * x[j];
    for (size_t i = 0; i < rows; i++)
      sum += a[i * n + j] * r[i];
    expect("accumulate and axpy", n, out[j] - sum, 0);
  }
  expect("the entry past the end", n, out[n] - 1, 0);
}

static void test_axpy_magnitudes(const dense_kernels *simd, size_t n) {
  static double x[LONGEST + 1], y[LONGEST + 1], sizes[LONGEST + 1];
  fill_whole(n, x);
  vector_fill(n + 1, 1, y);
  vector_fill(n + 1, 2, sizes);
  simd->axpy_magnitudes(n, -3, x, y, sizes);
  x[n] = 0;
  for (size_t j = 0; j <= n; j++)
    expect("axpy_magnitudes", n, fabs(y[j] - 1 + 3 * x[j]) + fabs(sizes[j] - 2 - 3 * fabs(x[j])),
           0);
}

// Each row keeps a random run of its entries, which is often short. Entries of x outside `within`
// are NaN, and must not be read.
static void test_panels(const dense_kernels *simd, size_t n) {
  enum { MOST = 3 * PANEL_HEIGHT };
  static double a[MOST * LONGEST + 1], values[MOST * LONGEST], x[LONGEST + 1], out[MOST + 1];
  size_t rows = PANEL_HEIGHT + random_below(&seed, MOST - PANEL_HEIGHT + 1);
  size_t middle = random_below(&seed, (uint32_t)n + 1);
  extent envelope[MOST / PANEL_HEIGHT], within = {0, n};
  if (n % 3 == 0)
    within = (extent){middle / 2, middle};
  fill_whole(rows * n, a);
  fill_whole(n, x);
  for (size_t i = 0; i < rows; i++) {
    size_t reach = random_below(&seed, n % 2 ? 9 : (uint32_t)n + 1);
    for (size_t j = 0; j < n; j++)
      a[i * n + j] *= j + reach > middle && j < middle + reach;
  }
  vector_fill(within.first, NAN, x);
  vector_fill(n - within.end, NAN, x + within.end);
  panels A = {rows, n, values, envelope};
  panels_pack(&A, a);
  out[rows] = 1;
  simd->multiply_panels(&A, within, x, out);
  for (size_t i = 0; i < rows; i++) {
    double sum = 0;
    for (size_t j = within.first; j < within.end; j++)
      sum += a[i * n + j] * x[j];
    expect("multiply_panels", n, out[i] - sum, 0);
  }
  expect("the entry past the panels", n, out[rows] - 1, 0);
}

// Hadamard's rows are orthogonal, and have entries of ±1.
static double hadamard(size_t i, size_t j) {
  double sign = 1;
  for (size_t common = i & j; common > 0; common &= common - 1)
    sign = -sign;
  return sign;
}

static void test_projection(const dense_kernels *simd, size_t rows) {
  enum { WIDTH = 64 };
  static double E[WIDTH * WIDTH], v[WIDTH], planted[WIDTH + 1], parts[WIDTH];
  double squares = 0;
  fill_whole(WIDTH, planted);
  vector_fill(WIDTH, 0, v);
  for (size_t i = 0; i < WIDTH; i++) {
    squares += i < rows ? 0 : planted[i] * planted[i];
    for (size_t j = 0; j < WIDTH; j++) {
      E[i * WIDTH + j] = hadamard(i, j) / sqrt(WIDTH);
      v[j] += planted[i] * E[i * WIDTH + j];
    }
  }
  expect("project_out's squares", rows, simd->project_out(rows, WIDTH, E, v, parts) - squares, 0);
  for (size_t i = 0; i < rows; i++)
    expect("project_out", rows,
           fabs(parts[i] - planted[i]) + fabs(simd->dot(WIDTH, E + i * WIDTH, v)), 0);
}

// In the second sum two huge terms cancel, so only compensation keeps the others.
static void test_quadratic(const dense_kernels *simd, size_t n) {
  static double x[LONGEST + 1], Qx[LONGEST + 1], c[LONGEST + 1], w[LONGEST + 1], g[LONGEST + 1];
  fill_whole(n, x);
  fill_whole(n, Qx);
  fill_whole(n, c);
  fill_whole(n, w);
  double value = 0, sizes = 0, weighted_squares = 0, gradient_squares = 0;
  for (size_t j = 0; j < n; j++) {
    value += x[j] * (Qx[j] / 2 + c[j]);
    sizes += fabs(x[j] * (Qx[j] / 2 + c[j]));
    weighted_squares += w[j] * x[j] * x[j];
    gradient_squares += (Qx[j] + c[j]) * (Qx[j] + c[j]);
  }
  g[n] = 1;
  quadratic_sums sums = simd->sum_quadratic(n, &(quadratic_parts){x, Qx, c, w}, g);
  expect("sum_quadratic", n,
         fabs(sums.high + sums.low - value) + fabs(sums.sizes - sizes) +
             fabs(sums.weighted_squares - weighted_squares) +
             fabs(sums.gradient_squares - gradient_squares) + fabs(g[n] - 1),
         0);
  for (size_t j = 0; j < n; j++)
    expect("sum_quadratic's gradient", n, g[j] - Qx[j] - c[j], 0);
  const size_t huge[2] = {random_below(&seed, (uint32_t)n / 2 + 1), n - 1};
  for (size_t k = 0; n > 2 && k < 2; k++) {
    size_t j = huge[k];
    value -= x[j] * (Qx[j] / 2 + c[j]);
    x[j] = k ? 0x1p70 : -0x1p70, Qx[j] = 0, c[j] = 1;
  }
  sums = simd->sum_quadratic(n, &(quadratic_parts){x, Qx, c, w}, g);
  expect("sum_quadratic's compensation", n, sums.high + sums.low - value, 0);
}

static void test_back_substitution(const dense_kernels *simd, size_t n) {
  static double R[ENTRIES + 1], x[ORDER + 1], b[ORDER];
  fill_whole(ENTRIES, R);
  fill_whole(n, x);
  for (size_t i = 0; i < n; i++) {
    R[i * ORDER + i] = ldexp(i % 2 ? 1 : -1, (int)(i % 5));
    b[i] = 0;
    for (size_t j = i; j < n; j++)
      b[i] += R[j * ORDER + i] * x[j];
  }
  simd->back_substitute(n, ORDER, R, b);
  for (size_t i = 0; i < n; i++)
    expect("back_substitute", n, b[i] - x[i], 0);
}

static void test_furthest_beyond(const dense_kernels *simd, size_t n) {
  static double x[LONGEST + 1], low[LONGEST], high[LONGEST], weights[LONGEST];
  double furthest = 0, reach = 90 + random_below(&seed, 12);
  size_t place = n;
  fill_whole(n, x);
  for (size_t j = 0; j < n; j++) {
    low[j] = j % 3 ? -reach : -INFINITY;
    high[j] = j % 5 ? reach : INFINITY;
    weights[j] = random_below(&seed, 3);
    double miss = weights[j] * fmax(x[j] - high[j], low[j] - x[j]);
    place = miss > furthest ? j : place;
    furthest = fmax(furthest, miss);
  }
  size_t found = simd->furthest_beyond(n, x, &(weighted_limits){low, high, weights});
  expect("furthest_beyond", n, (double)found - (double)place, 0);
}

// A few entries are at a limit, beyond one or not finite, and the others are 0.
static void test_searches(const dense_kernels *simd, size_t n) {
  static double x[LONGEST + 1], low[LONGEST], high[LONGEST], weights[LONGEST];
  const double odd[] = {-0.0, DBL_TRUE_MIN, 8, -8, 9, -9, 11, -11, INFINITY, -INFINITY, NAN};
  for (size_t j = 0; j < n; j++) {
    x[j] = random_below(&seed, 4) ? 0 : odd[random_below(&seed, sizeof odd / sizeof *odd)];
    low[j] = random_below(&seed, 3) ? -10 : -INFINITY;
    high[j] = random_below(&seed, 3) ? 10 : INFINITY;
    weights[j] = random_below(&seed, 2);
  }
  x[n] = NAN;
  size_t nonzero = n, beyond = n;
  for (size_t j = n + 1; j-- > 0;) {
    if (j < n && x[j] != 0)
      nonzero = j;
    if (j < n && (!isfinite(x[j]) || fmax(x[j] - high[j], low[j] - x[j]) > -2 * weights[j]))
      beyond = j;
    expect("next_nonzero", n, simd->next_nonzero(n, x, j) != nonzero, 0);
    expect("next_beyond", n,
           simd->next_beyond(n, x, &(weighted_limits){low, high, weights}, -2, j) != beyond, 0);
  }
}

static void test_step(const dense_kernels *simd, size_t n) {
  static double x[LONGEST + 1], y[LONGEST + 1], g[LONGEST + 1];
  fill_whole(n, x);
  fill_whole(n, y);
  fill_whole(n, g);
  step_sums left = simd->sum_step(n, x, y, g, 3);
  double largest = 0;
  expect("squared_distance", n, simd->squared_distance(n, x, y) - left.dd, 0);
  for (size_t j = 0; j < n; j++) {
    double d = x[j] - y[j];
    left.gd -= g[j] * d;
    left.gd_sizes -= fabs(g[j] * d);
    left.dd -= d * d;
    left.ss -= (3 * d + g[j]) * (3 * d + g[j]);
    left.xx -= x[j] * x[j];
    left.gg -= g[j] * g[j];
    largest = fmax(largest, fabs(x[j]) + y[j]);
  }
  expect("sum_step", n, fabs(left.gd) + fabs(left.gd_sizes) + fabs(left.dd), 0);
  expect("sum_step's norms", n, fabs(left.ss) + fabs(left.xx) + fabs(left.gg), 0);
  expect("largest_sum", n, simd->largest_sum(n, x, y) - largest, 0);
  y[random_below(&seed, (uint32_t)n)] = NAN;
  expect("largest_sum with a NaN", n, n > 0 && !isnan(simd->largest_sum(n, x, y)), 0);
}

static void test_rotation(const dense_kernels *simd, size_t n) {
  double x[LONGEST + 1], y[LONGEST + 1], u[LONGEST], v[LONGEST];
  fill_whole(n, x);
  fill_whole(n, y);
  vector_copy(n, x, u);
  vector_copy(n, y, v);
  simd->rotate(n, 3, 4, u, v);
  for (size_t j = 0; j < n; j++)
    expect("rotate", n, fabs(u[j] - 3 * x[j] - 4 * y[j]) + fabs(v[j] - 3 * y[j] + 4 * x[j]), 0);
}

static void test_kernels(const dense_kernels *simd) {
  for (size_t n = 0; n <= LONGEST; n++) {
    test_rotation(simd, n);
    test_furthest_beyond(simd, n);
    test_back_substitution(simd, n % (ORDER + 1));
    test_axpy_magnitudes(simd, n);
    test_panels(simd, n);
    test_projection(simd, n % 65);
    test_quadratic(simd, n);
    test_searches(simd, n);
    test_step(simd, n);
    for (size_t rows = 0; rows <= MOST_ROWS; rows++)
      test_products(simd, rows, n);
  }
}

// Descending from 1: spread, graded, all equal, of low rank, clustered, and reaching underflow.
static long double planted_value(size_t spectrum, size_t k, size_t count) {
  long double at = (long double)k;
  const long double values[SPECTRA] = {1 - at / count, powl(0.1L, at), 1,
                                       k < 2,          1 - at * 1e-15, powl(1e-40L, at)};
  return values[spectrum];
}

// Sets the rows of q to an orthonormal basis: the axes, after so many random reflections.
static void plant_basis(size_t n, size_t reflections, long double *q) {
  for (size_t k = 0; k < n * n; k++)
    q[k] = k % (n + 1) == 0;
  while (reflections-- > 0) {
    long double v[ORDER], squares = 0;
    for (size_t j = 0; j < n; j++) {
      v[j] = (long double)random_below(&seed, 1000) - 499.5L;
      squares += v[j] * v[j];
    }
    for (size_t i = 0; i < n; i++) {
      long double along = 0;
      for (size_t j = 0; j < n; j++)
        along += q[i * n + j] * v[j];
      for (size_t j = 0; j < n; j++)
        q[i * n + j] -= 2 * along / squares * v[j];
    }
  }
}

typedef struct planted {
  size_t rows, cols, count;
  long double values[ORDER], left[ENTRIES], right[ENTRIES];
} planted;

static long double planted_entry(const planted *p, size_t i, size_t j, long double shift) {
  long double sum = 0;
  for (size_t k = 0; k < p->count; k++)
    sum += fmaxl(p->values[k] - shift, 0) * p->left[k * p->rows + i] * p->right[k * p->cols + j];
  return sum;
}

// What the proxes make of a decomposition, Σ max(σ − shift, 0)·uvᵀ, must be as near as they
// promise.
static void expect_thresholded(const char *what, const planted *p, svd found, double shift) {
  long double norm = 0, error = 0;
  for (size_t k = 0; k < p->count; k++)
    norm = hypotl(norm, p->values[k]);
  for (size_t i = 0; i < p->rows; i++)
    for (size_t j = 0; j < p->cols; j++) {
      long double miss = planted_entry(p, i, j, shift);
      for (size_t k = 0; k < p->count; k++)
        if (found.values[k] > shift)
          miss -= ((long double)found.values[k] - shift) * found.left[k * p->rows + i] *
                  found.right[k * p->cols + j];
      error = hypotl(error, miss);
    }
  double entries = (double)(p->rows * p->cols);
  expect(what, p->count, error / norm, (16 + 2 * sqrt(entries)) * DBL_EPSILON);
}

static void test_decompositions(size_t round) {
  static planted p;
  static double a[ENTRIES], values[ORDER], left[ENTRIES], right[ENTRIES], scratch[30 * ENTRIES];
  bool symmetric = round % 2, own = round / 2 % 2;
  size_t spectrum = random_below(&seed, SPECTRA), reflections = (size_t)3 * random_below(&seed, 4);
  double size = pow(1e-150, (double)random_below(&seed, 5) - 2);
  p.rows = 1 + random_below(&seed, ORDER);
  p.cols = symmetric ? p.rows : 1 + random_below(&seed, ORDER);
  p.count = min_size(p.rows, p.cols);
  for (size_t k = 0; k < p.count; k++)
    p.values[k] = size * planted_value(spectrum, k, p.count);
  plant_basis(p.rows, reflections, p.left);
  plant_basis(p.cols, reflections, p.right);
  if (symmetric)
    memcpy(p.right, p.left, sizeof p.left);
  for (size_t k = 0; k < p.rows * p.cols; k++)
    a[k] = (double)planted_entry(&p, k / p.cols, k % p.cols, 0);
  svd found = {p.rows, p.cols, values, symmetric ? a : left, symmetric ? a : right};
  bool converged = symmetric
                       ? (own ? symmetric_eigen : backend_eigen)(p.rows, a, true, values, scratch)
                       : (own ? jacobi_svd : backend_svd)(found, a, scratch);
  const char *what = symmetric ? "an eigendecomposition" : "an SVD";
  expect(what, p.count, !converged, 0);
  for (size_t k = 0; k < p.count; k++)
    expect("a value", p.count, values[symmetric ? p.count - 1 - k : k] - p.values[k],
           (16 + 2 * (double)p.count) * DBL_EPSILON * size);
  expect_thresholded(what, &p, found, 0);
  expect_thresholded(what, &p, found, size / 2);
}

int main(int count, char **arguments) {
  if (count == 2 && strcmp(arguments[1], "decompositions") == 0) {
    for (size_t round = 0; round < 600; round++)
      test_decompositions(round);
  } else {
    test_kernels(kernels_select()->dense);
  }
  return failures > 0;
}
