// Holds the level that UESA_SIMD names against long double libm, within the errors that the
// certificate counts on, and against the portable level. It prints the level that it was given by
// `kernels_select`, which is a lower one if the processor lacks the instructions.
#include "linalg/kernels.h"
#include "linalg/vector.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 40, DEPTH = 7 };

static int failures;

static void expect(const kernels *simd, const char *what, double got, long double exact,
                   long double allowed) {
  if (!(fabsl(got - exact) <= allowed + 1e-307L) && failures++ < 10)
    printf("%s %s: %.17g, expected %.17Lg\n", simd->name, what, got, exact);
}

static double spread(size_t k, double size) { return size * sin((double)k * 12.9898); }

static void test_logistic(const kernels *simd, size_t round) {
  size_t count = round % MOST;
  double z[MOST] = {0}, y[MOST] = {0}, out[2][3][MOST], size = pow(2, (double)(round % 17) - 6);
  for (size_t i = 0; i < count; i++) {
    z[i] = spread(round * MOST + i, size);
    y[i] = i % 3 ? 1 : -1;
  }
  simd->logistic(count, z, y, out[0][0], out[0][1], out[0][2]);
  kernels_portable.logistic(count, z, y, out[1][0], out[1][1], out[1][2]);
  for (size_t i = 0; i < count; i++) {
    long double power = expl(-y[i] * z[i]), small = expl(-fabs(z[i]));
    long double exact[3] = {log1pl(power), -y[i] * power / (1 + power),
                            small / (1 + small) / (1 + small)};
    for (int k = 0; k < 3; k++) {
      expect(simd, "logistic", out[0][k][i], exact[k], 16 * ROUNDOFF * fabsl(exact[k]));
      expect(simd, "beside portable", out[0][k][i], out[1][k][i], 32 * ROUNDOFF * fabsl(exact[k]));
    }
  }
}

// Returns eᵘ − 1 − u, by its series where it would cancel.
static long double exponential_tail(long double u) {
  long double sum = 0, term = u;
  for (int k = 2; k < 30; k++)
    sum += term *= u / k;
  return fabsl(u) < 1 ? sum : expm1l(u) - u;
}

static void test_poisson(const kernels *simd, size_t round) {
  size_t count = round % MOST;
  double z[MOST] = {0}, y[MOST] = {0}, value[MOST], slope[MOST], curvature[MOST];
  for (size_t i = 0; i < count; i++) {
    double log_y = spread(round + i, pow(2, (double)(round % 13) - 4));
    y[i] = i % 7 == 0 ? 0 : i % 7 == 1 ? ceil(exp(log_y)) : exp(log_y);
    z[i] = log_y + spread(round * MOST + i, pow(2, 8 - (double)(round % 53)));
  }
  simd->poisson(count, z, y, value, slope, curvature);
  for (size_t i = 0; i < count; i++) {
    long double mean = expl(z[i]), log_y = y[i] > 0 ? logl(y[i]) : 0, u = z[i] - log_y;
    long double exact = y[i] > 0 ? y[i] * exponential_tail(u) : mean;
    long double excess = y[i] > 0 ? y[i] * expm1l(u) : mean;
    long double shift = 16 * ROUNDOFF * fabsl(log_y), share = 24 * ROUNDOFF;
    expect(simd, "poisson", value[i], exact,
           share * exact + shift * (fabsl(excess) + mean * shift));
    expect(simd, "its slope", slope[i], excess,
           share * fabsl(excess) + (fabsl(u) < 1.01 ? mean * shift : 0));
    expect(simd, "its curvature", curvature[i], mean, share * mean);
  }
}

// The margins are multiples of 2⁻²⁰, so that their differences are exact.
static void test_softmax(const kernels *simd, size_t round) {
  enum { ROWS = 37 };
  size_t classes = 2 + round % (MOST - 1), width = whole_granules(simd, classes),
         count = 1 + round % ROWS;
  double z[ROWS * MOST], y[ROWS], value[ROWS], slope[ROWS * MOST], p[ROWS * MOST];
  for (size_t k = 0; k < count * width; k++)
    z[k] = ldexp(floor(spread(round * MOST + k, pow(2, (double)(round % 14) + 15))), -20);
  for (size_t i = 0; i < count; i++)
    y[i] = (double)((round + i) % classes);
  simd->softmax(count, classes, width, z, y, value, slope, p);
  long double allowed = (24 + (double)classes) * ROUNDOFF;
  for (size_t i = 0; i < count; i++) {
    const double *row = z + i * width;
    size_t own = (size_t)y[i];
    long double others = 0;
    for (size_t k = 0; k < classes; k++)
      others += k == own ? 0 : expl(row[k] - row[own]);
    expect(simd, "softmax", value[i], log1pl(others), allowed * log1pl(others));
    for (size_t k = 0; k < width; k++) {
      long double exact = k < classes ? expl(row[k] - row[own]) / (1 + others) : 0;
      expect(simd, "probability", p[i * width + k], exact, allowed * exact);
      exact = k == own ? -others / (1 + others) : exact;
      expect(simd, "softmax slope", slope[i * width + k], exact, allowed * fabsl(exact));
    }
  }
}

static void test_multiply_add(const kernels *simd, size_t rows, size_t width) {
  double a[MOST * DEPTH], b[DEPTH * MOST], c[MOST * MOST];
  for (size_t k = 0; k < sizeof a / sizeof *a; k++) {
    a[k] = spread(k, 1);
    b[k] = spread(k + 999, 1);
  }
  vector_fill(rows * width, 5, c);
  simd->multiply_add(rows, DEPTH, width, (strided){a, DEPTH, 1}, b, c);
  for (size_t i = 0; i < rows; i++)
    for (size_t j = 0; j < width; j++) {
      long double exact = 5;
      for (size_t k = 0; k < DEPTH; k++)
        exact += a[i * DEPTH + k] * b[k * width + j];
      expect(simd, "matrix product", c[i * width + j], exact, 1e-14);
    }
}

static void test_sums(const kernels *simd, size_t count) {
  double weights[MOST] = {0}, slopes[MOST] = {0}, scaled_sum = 0;
  long double plain = 0, sizes = 0, weighted_squares = 0, squares = 0;
  for (size_t i = 0; i < count; i++) {
    weights[i] = fabs(spread(i, 1));
    slopes[i] = spread(i + MOST, 1);
    plain += weights[i] * slopes[i];
    sizes += weights[i] * fabs(slopes[i]);
    weighted_squares += weights[i] * slopes[i] * slopes[i];
    squares += slopes[i] * slopes[i];
  }
  expect(simd, "squares", simd->measure(count, slopes, weights, &scaled_sum), squares, 1e-13);
  expect(simd, "scaled sum", scaled_sum, sizes, 1e-13);
  double got_plain = 0, got_sizes = 0;
  double got_squares = simd->weigh(count, 1, weights, slopes, &got_plain, &got_sizes);
  expect(simd, "plain", got_plain, plain, 1e-13);
  expect(simd, "sizes", got_sizes, sizes, 1e-13);
  expect(simd, "weighted squares", got_squares, weighted_squares, 1e-13);
  for (size_t i = 0; i < count; i++)
    expect(simd, "weighted", slopes[i], weights[i] * spread(i + MOST, 1), 0);
}

static void test_cross_product(const kernels *simd, size_t width) {
  double a[DEPTH * MOST], b[DEPTH * MOST], c[MOST * MOST];
  for (size_t k = 0; k < DEPTH * width; k++) {
    a[k] = spread(k, 1);
    b[k] = spread(k + 999, 1);
  }
  vector_fill(width * width, 5, c);
  simd->cross_product(DEPTH, width, a, b, 0, width, -1, c);
  for (size_t i = 0; i < width; i++)
    for (size_t j = i; j < width; j++) {
      long double exact = 5;
      for (size_t k = 0; k < DEPTH; k++)
        exact -= a[k * width + i] * b[k * width + j];
      expect(simd, "cross product", c[i * width + j], exact, 1e-14);
    }
}

static void test_weigh_classes(const kernels *simd, size_t width) {
  double weights[DEPTH], slopes[DEPTH * MOST], plain[MOST], sizes[MOST];
  for (size_t k = 0; k < DEPTH * width; k++) {
    weights[k / width] = fabs(spread(k / width, 1));
    slopes[k] = spread(k + 999, 1);
  }
  vector_fill(width, 5, plain);
  vector_fill(width, 5, sizes);
  double got_squares = simd->weigh(DEPTH, width, weights, slopes, plain, sizes);
  long double squares = 0;
  for (size_t k = 0; k < width; k++) {
    long double sum = 5, size = 5;
    for (size_t i = 0; i < DEPTH; i++) {
      double slope = spread(i * width + k + 999, 1);
      expect(simd, "weighted by rows", slopes[i * width + k], weights[i] * slope, 0);
      sum += weights[i] * slope;
      size += weights[i] * fabs(slope);
      squares += weights[i] * slope * slope;
    }
    expect(simd, "a class's sum", plain[k], sum, 1e-13);
    expect(simd, "a class's sizes", sizes[k], size, 1e-13);
  }
  expect(simd, "all classes' squares", got_squares, squares, 1e-12);
}

// The first row has no weight at all.
static void test_softmax_product(const kernels *simd, size_t width) {
  double q[DEPTH * MOST] = {0}, u[DEPTH * MOST] = {0}, shift[MOST] = {0}, out[DEPTH * MOST];
  for (size_t row = 0; row < DEPTH * width; row += width)
    for (size_t k = 0; k < width; k++) {
      q[row + k] = row == 0 || k + 2 >= width ? 0 : fabs(spread(row + k, 1));
      u[row + k] = spread(row + k + 999, 1);
      shift[k] = spread(k + 77, 1);
    }
  simd->softmax_product(DEPTH, width, q, u, shift, out);
  for (size_t row = 0; row < DEPTH * width; row += width)
    for (size_t k = row; k < row + width; k++) {
      long double total = vector_sum(width, q + row), exact = 0;
      for (size_t l = row; total > 0 && l < row + width; l++)
        exact += ((k == l ? q[k] : 0) - q[k] * q[l] / total) * (u[l] + shift[l - row]);
      expect(simd, "softmax product", out[k], exact, 1e-14);
    }
  double diagonal[MOST] = {0};
  simd->softmax_trace(DEPTH, width, q, shift, diagonal, out);
  for (size_t i = 0; i < DEPTH; i++)
    for (size_t k = 0; k < width; k++) {
      const double *row = q + i * width;
      double entry = row[k] - row[k] * row[k] / (vector_sum(width, row) + DBL_MIN);
      diagonal[k] -= entry;
      out[i] -= entry * shift[k];
    }
  expect(simd, "softmax diagonal", vector_norm(width, diagonal), 0, 1e-13);
  expect(simd, "softmax trace", vector_norm(DEPTH, out), 0, 1e-13);
}

static void test_sparse(const kernels *simd, size_t count, size_t width, bool all_ones) {
  static const uint32_t index[] = {0, 1, 3, 4, 6};
  static const double values[] = {0.3, -1.7, 2.1, 0.9, -0.4};
  sparse_row a = {count, index, all_ones ? NULL : values};
  double dense[DEPTH] = {0}, b[DEPTH * MOST], c[DEPTH * MOST], out[MOST];
  for (size_t k = 0; k < count; k++)
    dense[index[k]] = all_ones ? 1 : values[k];
  for (size_t k = 0; k < DEPTH * width; k++)
    b[k] = spread(k, 1);
  vector_fill(DEPTH * width, 5, c);
  vector_fill(width, NAN, out);
  simd->sparse_multiply(a, width, b, out);
  simd->sparse_outer(a, width, -3, b, c);
  for (size_t j = 0; j < width; j++) {
    long double exact = 0;
    for (size_t i = 0; i < DEPTH; i++) {
      exact += dense[i] * b[i * width + j];
      expect(simd, "sparse outer product", c[i * width + j], 5 - 3 * dense[i] * b[j], 1e-14);
    }
    expect(simd, "sparse product", out[j], exact, 1e-14);
  }
}

static void test_shift_and_scale(const kernels *simd, size_t count, size_t width) {
  double z[MOST * MOST], base[MOST * MOST], numbers[MOST], out[3][MOST * MOST];
  for (size_t k = 0; k < sizeof z / sizeof *z; k++) {
    z[k] = spread(k, 1);
    base[k] = spread(k + 9999, 1);
    numbers[k % MOST] = spread(k % MOST + 77, 1);
  }
  simd->shift_rows(count, width, NULL, 1, z, numbers, out[0]);
  simd->shift_rows(count, width, base, -0.3, z, numbers, out[1]);
  simd->scale_rows(count, width, numbers, z, out[2]);
  for (size_t i = 0, k = 0; i < count; i++)
    for (size_t j = 0; j < width; j++, k++) {
      expect(simd, "shifted", out[0][k], z[k] + numbers[j], 0);
      expect(simd, "moved", out[1][k], base[k] - 0.3 * (z[k] + numbers[j]), 1e-15);
      expect(simd, "scaled", out[2][k], z[k] * numbers[i], 0);
    }
}

int main(void) {
  const kernels *simd = kernels_select();
  for (size_t round = 0; round < 20000; round++) {
    test_logistic(simd, round);
    test_poisson(simd, round);
  }
  for (size_t round = 0; round < 1000; round++)
    test_softmax(simd, round);
  for (size_t rows = 0; rows <= MOST; rows++)
    test_multiply_add(simd, rows, simd->granule * (1 + rows % 5));
  for (size_t length = 0; length <= MOST; length++) {
    test_sums(simd, length);
    test_shift_and_scale(simd, length, 1);
    test_shift_and_scale(simd, length, simd->granule * (1 + length % 5));
  }
  for (size_t width = simd->granule; width <= MOST; width += simd->granule) {
    test_cross_product(simd, width);
    test_weigh_classes(simd, width);
    test_softmax_product(simd, width);
    for (size_t entries = 0; entries <= 5; entries++) {
      test_sparse(simd, entries, width, false);
      test_sparse(simd, entries, width, true);
    }
  }
  printf("tested %s\n", simd->name);
  return failures > 0;
}
