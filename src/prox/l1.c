// h(x) = Σ λⱼ·|xⱼ|. The prox moves each zⱼ towards 0 by step·λⱼ.
#include "prox/catalog.h"
#include "prox/lowest.h"

enum { LAMBDA };

// Short runs are added plainly, which vectorizes and costs a bounded number of roundings.
static double value(const prox *h, prox_call call, const double *x) {
  enum { RUN = 16 };
  per_coordinate lambda = numbers_of(h, LAMBDA);
  compensated_sum sum = {0};
  size_t j = 0;
  for (; lambda.stride == 0 && j + RUN <= call.n; j += RUN) {
    double run = 0;
#pragma omp simd reduction(+ : run)
    for (size_t k = 0; k < RUN; k++)
      run += *lambda.values * fabs(x[j + k]);
    compensated_add(&sum, run);
  }
  for (; j < call.n; j++)
    compensated_add(&sum, coordinate(lambda, j) * fabs(x[j]));
  return compensated_total(sum);
}

static double shrink(const prox *h, prox_call call, const double *z, double step, double *out) {
  per_coordinate lambda = numbers_of(h, LAMBDA);
#pragma omp simd
  for (size_t j = 0; j < call.n; j++)
    out[j] = soft_threshold(z[j], step * coordinate(lambda, j));
  return value(h, call, out);
}

static void separate(const regularizer *h, separable *out) {
  static const double low = -INFINITY, high = INFINITY;
  *out = (separable){numbers_of(as_prox(h), LAMBDA), {&low, 0}, {&high, 0}};
}

static double lowest(const regularizer *h, prox_call call, const double *g, double error,
                     double budget) {
  per_coordinate lambda = numbers_of(as_prox(h), LAMBDA);
  double ratio = 0;
  for (size_t j = 0; j < call.n && !isnan(ratio); j++)
    ratio = greater(ratio, dual_ratio(fabs(g[j]) + error, coordinate(lambda, j)));
  return lowest_of_norm(ratio, budget);
}

const prox_kind prox_l1 = {
    .name = "l1",
    .parameters = {{.name = "lambda", .type = TAKES_PER_COORDINATE, .range = AT_LEAST_ZERO}},
    .value = value,
    .shrink = shrink,
    .methods = {.separate = separate, .lowest = lowest},
};
