// The two innermost loops on sparse data. Gather and scatter instructions measured slower.
#ifndef UESA_LINALG_SPARSE_ROW_H
#define UESA_LINALG_SPARSE_ROW_H

#include "linalg/matrix.h"
#include "linalg/vector.h"
#include "system/compiler.h"

typedef struct sparse_row {
  size_t count;
  const uint32_t *index;
  const double *values; // NULL when all are 1
} sparse_row;

// Returns the entries at the positions first ≤ k < end.
ALWAYS_INLINE sparse_row sparse_entries(const matrix *A, size_t first, size_t end) {
  return (sparse_row){end - first, A->index + first, A->values ? A->values + first : NULL};
}

ALWAYS_INLINE sparse_row sparse_row_of(const matrix *A, size_t i) {
  return sparse_entries(A, A->start[i], A->start[i + 1]);
}

#ifdef HAS_GNU_C
typedef double double2 __attribute__((vector_size(2 * sizeof(double))));
ALWAYS_INLINE double left_of(double2 a) { return a[0]; }
ALWAYS_INLINE double right_of(double2 a) { return a[1]; }
ALWAYS_INLINE double2 pair_sum(double2 a, double2 b) { return a + b; }
ALWAYS_INLINE double2 pair_product(double2 a, double2 b) { return a * b; }
#else
typedef struct double2 {
  double left, right;
} double2;
ALWAYS_INLINE double left_of(double2 a) { return a.left; }
ALWAYS_INLINE double right_of(double2 a) { return a.right; }
ALWAYS_INLINE double2 pair_sum(double2 a, double2 b) {
  return (double2){a.left + b.left, a.right + b.right};
}
ALWAYS_INLINE double2 pair_product(double2 a, double2 b) {
  return (double2){a.left * b.left, a.right * b.right};
}
#endif

// Rows go by fours. What is left over is a short loop whose length no branch predictor can guess,
// so it becomes one more four, overlapping the last with values of 0. That does not pay for 0/1
// rows.
typedef struct four {
  const uint32_t *index;
  double2 first, second; // the values
} four;

ALWAYS_INLINE four four_at(sparse_row row, bool ones, size_t k) {
  if (ones)
    return (four){row.index + k, {1, 1}, {1, 1}};
  const double *v = row.values + k;
  return (four){row.index + k, {v[0], v[1]}, {v[2], v[3]}};
}

ALWAYS_INLINE four last_four(sparse_row row) {
  static const double ramp[] = {0, 0, 0, 1, 1, 1, 1};
  const double *weights = ramp + (row.count - 1) % 4;
  four last = four_at(row, false, row.count - 4);
  last.first = pair_product(last.first, (double2){weights[0], weights[1]});
  last.second = pair_product(last.second, (double2){weights[2], weights[3]});
  return last;
}

ALWAYS_INLINE double2 gather(const double *x, const uint32_t *index) {
  return (double2){x[index[0]], x[index[1]]};
}

// Four sums hide the adder's latency.
ALWAYS_INLINE double dot_loop(sparse_row row, bool ones, const double *x) {
  double2 a = {0, 0}, b = {0, 0};
  size_t k = 0;
  for (; k + 4 + !ones <= row.count; k += 4) {
    four next = four_at(row, ones, k);
    a = pair_sum(a, pair_product(next.first, gather(x, next.index)));
    b = pair_sum(b, pair_product(next.second, gather(x, next.index + 2)));
  }
  double rest = 0;
  if (ones || row.count < 4) {
    for (; k < row.count; k++)
      rest += (ones ? 1 : row.values[k]) * x[row.index[k]];
  } else {
    four last = last_four(row);
    a = pair_sum(a, pair_product(last.first, gather(x, last.index)));
    b = pair_sum(b, pair_product(last.second, gather(x, last.index + 2)));
  }
  a = pair_sum(a, b);
  return (left_of(a) + right_of(a)) + rest;
}

// A row's columns differ, so the loads may go ahead of the stores.
ALWAYS_INLINE void add_four(four terms, double a, double *out) {
  const uint32_t *j = terms.index;
  double2 first = pair_sum(gather(out, j), pair_product((double2){a, a}, terms.first));
  double2 second = pair_sum(gather(out, j + 2), pair_product((double2){a, a}, terms.second));
  out[j[0]] = left_of(first);
  out[j[1]] = right_of(first);
  out[j[2]] = left_of(second);
  out[j[3]] = right_of(second);
}

ALWAYS_INLINE four times_weights(four terms, const double *weights) {
  terms.first = pair_product(terms.first, gather(weights, terms.index));
  terms.second = pair_product(terms.second, gather(weights, terms.index + 2));
  return terms;
}

ALWAYS_INLINE void axpy_loop(sparse_row row, bool ones, double a, double *out) {
  size_t k = 0;
  for (; k + 4 + !ones <= row.count; k += 4)
    add_four(four_at(row, ones, k), a, out);
  if (ones || row.count < 4) {
    for (; k < row.count; k++)
      out[row.index[k]] += a * (ones ? 1 : row.values[k]);
  } else {
    add_four(last_four(row), a, out);
  }
}

ALWAYS_INLINE double sparse_dot(sparse_row row, const double *x) {
  return row.values ? dot_loop(row, false, x) : dot_loop(row, true, x);
}

// The same with each entry of x first moved toward 0 by the threshold.
ALWAYS_INLINE double shrunk_dot(sparse_row row, const double *x, double threshold) {
  double sum = 0;
  if (!row.values) {
#pragma omp simd reduction(+ : sum)
    for (size_t k = 0; k < row.count; k++)
      sum += soft_threshold(x[row.index[k]], threshold);
    return sum;
  }
#pragma omp simd reduction(+ : sum)
  for (size_t k = 0; k < row.count; k++)
    sum += row.values[k] * soft_threshold(x[row.index[k]], threshold);
  return sum;
}

// out += a·row
ALWAYS_INLINE void sparse_axpy(sparse_row row, double a, double *out) {
  if (row.values)
    axpy_loop(row, false, a, out);
  else
    axpy_loop(row, true, a, out);
}

// out += a·row, with each entry times its weight.
ALWAYS_INLINE void sparse_weighted_axpy(sparse_row row, double a, const double *weights,
                                        double *out) {
  size_t k = 0;
  for (; k + 4 <= row.count; k += 4)
    add_four(times_weights(four_at(row, !row.values, k), weights), a, out);
  for (; k < row.count; k++)
    out[row.index[k]] += a * ((row.values ? row.values[k] : 1) * weights[row.index[k]]);
}

// Returns the weighted sum of the entries, and sets that of their squares.
ALWAYS_INLINE double sparse_moments(sparse_row row, const double *weights, double *squares) {
  if (!row.values)
    return *squares = dot_loop(row, true, weights);
  double2 plain = {0, 0}, squared = {0, 0};
  size_t k = 0;
  for (; k + 4 <= row.count; k += 4) {
    four next = four_at(row, false, k), weighted = times_weights(next, weights);
    plain = pair_sum(plain, pair_sum(weighted.first, weighted.second));
    squared = pair_sum(squared, pair_sum(pair_product(weighted.first, next.first),
                                         pair_product(weighted.second, next.second)));
  }
  double sum = left_of(plain) + right_of(plain), of_squares = left_of(squared) + right_of(squared);
  for (; k < row.count; k++) {
    sum += weights[row.index[k]] * row.values[k];
    of_squares += weights[row.index[k]] * row.values[k] * row.values[k];
  }
  *squares = of_squares;
  return sum;
}

#endif
