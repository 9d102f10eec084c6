// h(x) = Σ λⱼ·|xⱼ|. The prox moves each zⱼ towards 0 by step·λⱼ.
#include "linalg/dense.h"
#include "prox/catalog.h"
#include "prox/lowest.h"
#include "separable.h"

enum { LAMBDA };

// Short runs are added plainly, which vectorizes and costs a bounded number of roundings.
static double value(const prox *h, prox_call call, const double *x) {
  enum { RUN = 16 };
  per_coordinate lambda = numbers_of(h, LAMBDA);
  compensated_sum sum = {0};
  size_t j = 0;
  for (; lambda.stride == 0 && j + RUN <= call.n;) {
    double run = 0;
#pragma omp simd reduction(+ : run)
    for (size_t k = 0; k < RUN; k++)
      run += *lambda.values * fabs(x[j + k]);
    compensated_add(&sum, run);
    j = run == 0 ? dense_select()->next_nonzero(call.n, x, j + RUN) : j + RUN;
  }
  for (; j < call.n; j++)
    compensated_add(&sum, coordinate(lambda, j) * fabs(x[j]));
  return compensated_total(sum);
}

static double shrink(const prox *h, prox_call call, const double *z, double step, double *out) {
  per_coordinate lambda = numbers_of(h, LAMBDA);
  double threshold = step * *lambda.values;
  size_t alike = lambda.stride == 0 ? call.n : 0;
#pragma omp simd
  for (size_t j = 0; j < alike; j++)
    out[j] = soft_threshold(z[j], threshold);
#pragma omp simd
  for (size_t j = alike; j < call.n; j++)
    out[j] = soft_threshold(z[j], step * lambda.values[j]);
  return value(h, call, out);
}

static void separate(const regularizer *h, separable *out) {
  *out = separable_or_none(NULL);
  out->l1 = numbers_of(as_prox(h), LAMBDA);
}

static linear_bound lowest(const regularizer *h, prox_call call, const double *g,
                           slope_error error) {
  per_coordinate lambda = numbers_of(as_prox(h), LAMBDA);
  if (lambda.stride == 0 && error.entries)
    return lowest_of_norm(lesser(dense_select()->largest_sum(call.n, g, error.entries), INFINITY),
                          *lambda.values);
  per_coordinate errors = {error.entries ? error.entries : &error.norm, error.entries != NULL};
  double largest = 0;
  for (size_t j = 0; j < call.n; j++) {
    double size = fabs(g[j]) + coordinate(errors, j);
    if (size <= largest * coordinate(lambda, j))
      continue;
    if (isnan(size))
      return lowest_of_norm(INFINITY, 1);
    if (size > largest * coordinate(lambda, j))
      largest = size / fabs(coordinate(lambda, j));
  }
  return lowest_of_norm(largest, 1);
}

const prox_kind prox_l1 = {
    .name = "l1",
    .parameters = {{.name = "lambda", .type = TAKES_PER_COORDINATE, .range = AT_LEAST_ZERO}},
    .value = value,
    .shrink = shrink,
    .methods = {.separate = separate, .lowest = lowest},
};
