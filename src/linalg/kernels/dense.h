// The loops of linalg/dense.h, over rows of any length.
#ifndef UESA_LINALG_KERNELS_DENSE_H
#define UESA_LINALG_KERNELS_DENSE_H

#include "linalg/dense.h"
#include "linalg/kernels/lanes.h"
#include "linalg/vector.h"

INLINE lanes whole(const double *from) { return load(from, LANES); }

TARGET static double dot(size_t n, const double *x, const double *y) {
  const size_t step = LANES;
  lanes sum = all(0);
  size_t j = 0;
  if (n >= 8 * step) {
    lanes sums[4] = {all(0), all(0), all(0), all(0)}; // which hide the adder's latency
    for (; j + 4 * step <= n; j += 4 * step) {
      UNROLLED for (size_t k = 0; k < 4; k++) {
        sums[k] = MULTIPLY_ADD(whole(x + j + k * step), whole(y + j + k * step), sums[k]);
      }
    }
    sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  for (size_t end = n - n % step; j < end; j += step)
    sum = MULTIPLY_ADD(whole(x + j), whole(y + j), sum);
  if (j < n)
    sum = MULTIPLY_ADD(load_part(x + j, n - j), load_part(y + j, n - j), sum);
  return total(sum);
}

TARGET static double dot_magnitudes(size_t n, const double *x, const double *y) {
  lanes sum = all(0);
  size_t j = 0;
  for (size_t end = n - n % LANES; j < end; j += LANES)
    sum += magnitude(whole(x + j) * whole(y + j));
  if (j < n)
    sum += magnitude(load_part(x + j, n - j) * load_part(y + j, n - j));
  return total(sum);
}

TARGET static void axpy_magnitudes(size_t n, double a, const double *x, double *y, double *sizes) {
  size_t j = 0;
  for (size_t end = n - n % LANES; j < end; j += LANES) {
    lanes term = a * whole(x + j);
    store(y + j, LANES, whole(y + j) + term);
    store(sizes + j, LANES, whole(sizes + j) + magnitude(term));
  }
  for (; j < n; j++) {
    double term = a * x[j];
    y[j] += term;
    sizes[j] += fabs(term);
  }
}

#if LANES >= 4 // which only x86 has. Compilers do not find these shuffles.
INLINE __m256d in_four_lanes(lanes x) {
#if LANES == 8
  return _mm512_castpd512_pd256(x) + _mm512_extractf64x4_pd(x, 1);
#else
  return x;
#endif
}

// Returns the sums of a's two halves, and then of b's.
INLINE __m256d fold(lanes a, lanes b) {
  __m256d first = in_four_lanes(a), second = in_four_lanes(b);
  return _mm256_blend_pd(first, second, 0xc) + _mm256_permute2f128_pd(first, second, 0x21);
}
#endif

// out[i] = total(sums[i]), with the same bits.
INLINE void totals(size_t rows, const lanes *sums, double *out) {
#if LANES >= 4
  if (rows == 4) {
    __m256d even = fold(sums[0], sums[2]), odd = fold(sums[1], sums[3]);
    _mm256_storeu_pd(out, _mm256_unpacklo_pd(even, odd) + _mm256_unpackhi_pd(even, odd));
    return;
  }
#endif
  UNROLLED for (size_t i = 0; i < rows; i++) { out[i] = total(sums[i]); }
}

// out[i] = aᵢᵀx over the first `length` columns of so many rows of n.
INLINE void multiply_strip(size_t rows, size_t n, size_t length, const double *a, const double *x,
                           double *out) {
  lanes sums[ROWS_AT_ONCE];
  size_t j = 0;
  UNROLLED for (size_t i = 0; i < rows; i++) { sums[i] = all(0); }
  for (size_t end = length - length % LANES; j < end; j += LANES) {
    UNROLLED for (size_t i = 0; i < rows; i++) {
      sums[i] = MULTIPLY_ADD(whole(a + i * n + j), whole(x + j), sums[i]);
    }
  }
  if (length % LANES > 0) {
    lanes last = load_part(x + j, length % LANES);
    UNROLLED for (size_t i = 0; i < rows; i++) {
      sums[i] = MULTIPLY_ADD(load_part(a + i * n + j, length % LANES), last, sums[i]);
    }
  }
  totals(rows, sums, out);
}

INLINE void multiply_rows(size_t rows, size_t n, const double *a, const double *x, double *out) {
  double sums[ROWS_AT_ONCE] = {0}, parts[ROWS_AT_ONCE];
  for (size_t j = 0; j < n; j += STRIP) {
    multiply_strip(rows, n, min_size(n - j, STRIP), a + j, x + j, parts);
    UNROLLED for (size_t i = 0; i < rows; i++) { sums[i] += parts[i]; }
  }
  UNROLLED for (size_t i = 0; i < rows; i++) { out[i] = sums[i]; }
}

// Counting strips would be a third of the work on short rows.
INLINE void multiply_at_once(size_t rows, size_t n, const double *a, const double *x, double *out) {
  size_t i = 0;
  for (; i + ROWS_AT_ONCE <= rows; i += ROWS_AT_ONCE)
    multiply_strip(ROWS_AT_ONCE, n, n, a + i * n, x, out + i);
  for (; i < rows; i++)
    multiply_strip(1, n, n, a + i * n, x, out + i);
}

TARGET static void multiply(size_t rows, size_t n, const double *a, const double *x, double *out) {
  if (n <= STRIP) {
    multiply_at_once(rows, n, a, x, out);
    return;
  }
  size_t i = 0;
  for (; i + ROWS_AT_ONCE <= rows; i += ROWS_AT_ONCE)
    multiply_rows(ROWS_AT_ONCE, n, a + i * n, x, out + i);
  for (; i < rows; i++)
    multiply_rows(1, n, a + i * n, x, out + i);
}

// A panel's rows have so many sums each, which hide the adder's latency as far as registers allow.
enum { PER_PANEL = PANEL_HEIGHT / LANES, CHAINS = LANES > 2 ? 2 : 1 };

INLINE void add_column(const double *column, double factor, lanes *sums) {
  UNROLLED for (size_t v = 0; v < PER_PANEL; v++) {
    sums[v] = MULTIPLY_ADD(all(factor), whole(column + v * LANES), sums[v]);
  }
}

// sums = the `count` columns from `a` on, times x.
INLINE void multiply_columns(size_t count, const double *a, const double *x, lanes *sums) {
  lanes others[PER_PANEL];
  UNROLLED for (size_t v = 0; v < PER_PANEL; v++) { sums[v] = others[v] = all(0); }
  for (const double *end = x + count / 2 * 2; x < end; x += 2, a += (size_t)2 * PANEL_HEIGHT) {
    add_column(a, x[0], sums);
    add_column(a + PANEL_HEIGHT, x[1], CHAINS > 1 ? others : sums);
  }
  if (count % 2)
    add_column(a, *x, sums);
  UNROLLED for (size_t v = 0; v < PER_PANEL; v++) { sums[v] += others[v]; }
}

INLINE void multiply_panel(size_t count, const double *a, const double *x, double *out) {
  lanes sums[PER_PANEL];
  multiply_columns(min_size(count, STRIP), a, x, sums);
  UNROLLED for (size_t v = 0; v < PER_PANEL; v++) { store(out + v * LANES, LANES, sums[v]); }
  for (size_t j = STRIP; j < count; j += STRIP) {
    multiply_columns(min_size(count - j, STRIP), a + j * PANEL_HEIGHT, x + j, sums);
    UNROLLED for (size_t v = 0; v < PER_PANEL; v++) {
      store(out + v * LANES, LANES, whole(out + v * LANES) + sums[v]);
    }
  }
}

TARGET static void multiply_panels(const panels *A, extent within, const double *x, double *out) {
  const double *panel = A->values;
  const extent *own = A->envelope;
  size_t size = A->cols * PANEL_HEIGHT, last = A->rows - PANEL_HEIGHT;
  for (size_t i = 0; i < last + PANEL_HEIGHT; i += PANEL_HEIGHT, panel += size, own++) {
    size_t end = min_size(own->end, within.end);
    size_t first = min_size(max_size(own->first, within.first), end);
    multiply_panel(end - first, panel + first * PANEL_HEIGHT, x + first, out + min_size(i, last));
  }
}

// out += sign·Aᵀr, over the first `length` columns of so many rows of n.
// Several rows are added up first, as with short ones `out` has only just been stored.
INLINE void accumulate_rows(size_t rows, size_t n, size_t length, const double *a, double sign,
                            const double *r, double *out) {
  lanes factors[ROWS_AT_ONCE];
  UNROLLED for (size_t i = 0; i < rows; i++) { factors[i] = sign * all(r[i]); }
  size_t end = length - length % LANES;
  for (size_t j = 0; j < end; j += LANES) {
    lanes sum = rows > 1 ? factors[0] * whole(a + j) : whole(out + j);
    UNROLLED for (size_t i = rows > 1; i < rows; i++) {
      sum = MULTIPLY_ADD(factors[i], whole(a + i * n + j), sum);
    }
    store(out + j, LANES, rows > 1 ? whole(out + j) + sum : sum);
  }
  for (size_t j = end; j < length; j++) {
    double sum = first_lane(factors[0]) * a[j];
    UNROLLED for (size_t i = 1; i < rows; i++) { sum += first_lane(factors[i]) * a[i * n + j]; }
    out[j] += sum;
  }
}

INLINE void accumulate_signed(size_t rows, size_t n, const double *a, double sign, const double *r,
                              double *out) {
  size_t i = 0;
  for (; i + ROWS_AT_ONCE <= rows; i += ROWS_AT_ONCE)
    accumulate_rows(ROWS_AT_ONCE, n, n, a + i * n, sign, r + i, out);
  for (; i < rows; i++)
    accumulate_rows(1, n, n, a + i * n, sign, r + i, out);
}

TARGET static void accumulate(size_t rows, size_t n, const double *a, const double *r,
                              double *out) {
  accumulate_signed(rows, n, a, 1, r, out);
}

TARGET static void axpy(size_t n, double a, const double *x, double *y) {
  accumulate_rows(1, n, n, x, 1, &a, y);
}

TARGET static double project_out(size_t rows, size_t width, const double *E, double *v,
                                 double *parts) {
  enum { CACHED = 16 };  // rows, which are then read only once from further away
  width -= width % TILE; // tells the compiler that no row has a remainder
  for (size_t i = 0; i < rows; i += CACHED) {
    multiply_at_once(min_size(rows - i, CACHED), width, E + i * width, v, parts + i);
    accumulate_signed(min_size(rows - i, CACHED), width, E + i * width, -1, parts + i, v);
  }
  return dot(width, v, v);
}

// Solves for the unknowns from `first` on, and takes their columns out of the rest of b. No
// division waits for another, as the reciprocals do not depend on b.
INLINE void substitute(size_t count, size_t first, size_t stride, const double *R, double *b) {
  const double *columns = R + first * stride;
  double negated[ROWS_AT_ONCE];
  UNROLLED for (size_t back = 1; back <= count; back++) {
    size_t i = count - back;
    double rest = b[first + i];
    UNROLLED for (size_t later = 1; later < back; later++) {
      rest += negated[count - later] * columns[(count - later) * stride + first + i];
    }
    negated[i] = rest * (-1 / columns[i * stride + first + i]);
    b[first + i] = -negated[i];
  }
  accumulate_rows(count, stride, first, columns, 1, negated, b);
}

TARGET static void back_substitute(size_t order, size_t stride, const double *R, double *b) {
  size_t whole_blocks = order - order % ROWS_AT_ONCE;
  if (order % ROWS_AT_ONCE == 1)
    substitute(1, whole_blocks, stride, R, b);
  else if (order % ROWS_AT_ONCE == 2)
    substitute(2, whole_blocks, stride, R, b);
  else if (order % ROWS_AT_ONCE == 3)
    substitute(3, whole_blocks, stride, R, b);
  for (size_t end = whole_blocks; end > 0; end -= ROWS_AT_ONCE)
    substitute(ROWS_AT_ONCE, end - ROWS_AT_ONCE, stride, R, b);
}

TARGET static void rotate(size_t n, double c, double s, double *x, double *y) {
  size_t j = 0;
  for (; j + LANES <= n; j += LANES) {
    lanes first = whole(x + j), second = whole(y + j);
    store(x + j, LANES, MULTIPLY_ADD(all(c), first, s * second));
    store(y + j, LANES, MULTIPLY_ADD(all(c), second, -s * first));
  }
  for (; j < n; j++) {
    double first = x[j], second = y[j];
    x[j] = c * first + s * second;
    y[j] = c * second - s * first;
  }
}

#endif
