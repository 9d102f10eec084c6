// What the tests of matrix code share: memory, sample matrices, and a comparison.
#ifndef UESA_SPEC_SAMPLES_H
#define UESA_SPEC_SAMPLES_H

#include "linalg/matrix.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int failures;

static inline void expect(const char *what, double got, long double exact, long double allowed) {
  if (!(fabsl(got - exact) <= allowed) && failures++ < 10)
    printf("%s: %.17g, expected %.17Lg\n", what, got, exact);
}

static char pool[1 << 25];
static size_t pool_used;

// Memory comes full of NaNs, so that reading any before it is set shows.
static inline void *obtain(allocator *self, size_t bytes) {
  (void)self;
  if (bytes > sizeof pool - pool_used)
    abort();
  pool_used += bytes;
  return memset(pool + pool_used - bytes, 0xff, bytes);
}

// Takes back all that the last one gave out.
static inline allocator fresh_memory(void) {
  pool_used = 0;
  return (allocator){obtain, false};
}

// Returns a number from −1 to 1 that seems random in k.
static inline double scattered(size_t k) { return fmod(43758.5453 * sin((double)k + 1), 1); }

static inline double *scattered_numbers(size_t count, size_t seed, allocator *memory) {
  double *numbers = allocate_doubles(memory, count);
  for (size_t k = 0; k < count; k++)
    numbers[k] = scattered(seed + k);
  return numbers;
}

typedef enum storage { DENSE, SPARSE, ONES, STORAGES } storage;

// About that share of its entries are not 0.
static inline matrix sample_matrix(size_t rows, size_t cols, storage form, double share,
                                   allocator *memory) {
  matrix A;
  if (form == DENSE)
    matrix_init_dense(&A, rows, cols, memory);
  else
    matrix_init_sparse(&A, rows, cols, rows * cols, form == ONES, memory);
  size_t stored = 0;
  for (size_t i = 0; i < rows; i++) {
    for (size_t j = 0, k = 2 * i * cols; j < cols; j++, k += 2) {
      bool is_zero = fabs(scattered(k)) > share;
      if (A.values)
        A.values[stored] = is_zero ? 0 : scattered(k + 1);
      if (A.index)
        A.index[stored] = (uint32_t)j;
      stored += form == DENSE || !is_zero;
    }
    if (A.start) {
      A.start[0] = 0;
      A.start[i + 1] = stored;
    }
  }
  matrix_finish(&A);
  return A;
}

#endif
