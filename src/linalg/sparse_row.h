// The two innermost loops on sparse data. Gather and scatter instructions measured slower.
#ifndef UESA_LINALG_SPARSE_ROW_H
#define UESA_LINALG_SPARSE_ROW_H

#include "linalg/matrix.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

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

ALWAYS_INLINE double times_entry(sparse_row row, bool ones, size_t k, double x) {
  return ones ? x : row.values[k] * x;
}

typedef double pair __attribute__((vector_size(2 * sizeof(double))));

ALWAYS_INLINE pair two_terms(sparse_row row, bool ones, size_t k, const double *x) {
  pair gathered = {x[row.index[k]], x[row.index[k + 1]]};
  return ones ? gathered : gathered * (pair){row.values[k], row.values[k + 1]};
}

// Four sums hide the adder's latency.
ALWAYS_INLINE double dot_loop(sparse_row row, bool ones, const double *x) {
  pair a = {0, 0}, b = {0, 0};
  size_t k = 0;
  for (; k + 4 <= row.count; k += 4) {
    a += two_terms(row, ones, k, x);
    b += two_terms(row, ones, k + 2, x);
  }
  double rest = 0;
  for (; k < row.count; k++)
    rest += times_entry(row, ones, k, x[row.index[k]]);
  a += b;
  return (a[0] + a[1]) + rest;
}

// A row's columns differ, so four loads may go ahead of the stores.
ALWAYS_INLINE void axpy_loop(sparse_row row, bool ones, double a, double *out) {
  size_t k = 0;
  for (; k + 4 <= row.count; k += 4) {
    double *p = out + row.index[k], *q = out + row.index[k + 1];
    double *r = out + row.index[k + 2], *s = out + row.index[k + 3];
    double new_p = *p + times_entry(row, ones, k, a), new_q = *q + times_entry(row, ones, k + 1, a);
    double new_r = *r + times_entry(row, ones, k + 2, a);
    *s += times_entry(row, ones, k + 3, a);
    *p = new_p;
    *q = new_q;
    *r = new_r;
  }
  for (; k < row.count; k++)
    out[row.index[k]] += times_entry(row, ones, k, a);
}

ALWAYS_INLINE double sparse_dot(sparse_row row, const double *x) {
  return row.values ? dot_loop(row, false, x) : dot_loop(row, true, x);
}

// out += a·row
ALWAYS_INLINE void sparse_axpy(sparse_row row, double a, double *out) {
  if (row.values)
    axpy_loop(row, false, a, out);
  else
    axpy_loop(row, true, a, out);
}

#endif
