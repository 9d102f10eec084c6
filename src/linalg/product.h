// Products of a matrix, or of a run of its rows, with a vector.
#ifndef UESA_LINALG_PRODUCT_H
#define UESA_LINALG_PRODUCT_H

#include "linalg/matrix.h"

// out[i − first] = aᵢᵀx for the rows first ≤ i < end.
void rows_multiply(const matrix *A, size_t first, size_t end, const double *x, double *out);

// out += Σ r[i − first]·aᵢ over those rows.
void rows_accumulate(const matrix *A, size_t first, size_t end, const double *r, double *out);

// Returns a bound on the number of roundings that any one term of aᵢᵀx goes through.
double product_depth(const matrix *A);

double row_squares(const matrix *A, size_t i);

// Sets each column's weighted sum of squares. No weights means ones.
void column_squares(const matrix *A, const double *weights, double *out);

// Sets each column's weighted mean and standard deviation; `scratch` is as long as they are.
void column_moments(const matrix *A, const double *weights, double *means, double *deviations,
                    double *scratch);

// Returns Σ values[k]·x[index[k]]; no values means ones. Four sums hide the adder's latency.
static inline double sparse_dot(size_t count, const uint32_t *index, const double *values,
                                const double *x) {
  double a = 0, b = 0, c = 0, d = 0;
  size_t k = 0;
  for (; k + 4 <= count; k += 4) {
    a += (values ? values[k] : 1) * x[index[k]];
    b += (values ? values[k + 1] : 1) * x[index[k + 1]];
    c += (values ? values[k + 2] : 1) * x[index[k + 2]];
    d += (values ? values[k + 3] : 1) * x[index[k + 3]];
  }
  for (; k < count; k++)
    a += (values ? values[k] : 1) * x[index[k]];
  return (a + b) + (c + d);
}

// out[index[k]] += a·values[k]; no values means ones.
static inline void sparse_axpy(size_t count, const uint32_t *index, const double *values, double a,
                               double *out) {
#pragma GCC unroll 4
  for (size_t k = 0; k < count; k++)
    out[index[k]] += values ? a * values[k] : a;
}

#endif
