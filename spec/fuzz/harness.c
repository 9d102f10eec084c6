#include "harness.h"

#include "linalg/vector.h"
#include "parse/libsvm.h"

#include <math.h>
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 64, ALIGNMENT = 64 };

typedef struct heap {
  allocator memory;
  void *blocks[MOST_BLOCKS];
  size_t count, bytes;
} heap;

_Noreturn void report_broken(const char *promise) {
  fprintf(stderr, "broken: %s\n", promise);
  abort();
}

// The block is aligned already, so the slack asked for lies at its end, where it is poisoned.
static void *obtain(allocator *memory, size_t bytes) {
  heap *h = (heap *)memory;
  void *block = NULL;
  REQUIRE(h->count < MOST_BLOCKS && posix_memalign(&block, ALIGNMENT, bytes) == 0);
  ASAN_POISON_MEMORY_REGION((char *)block + bytes - ALIGNMENT, ALIGNMENT);
  h->bytes += bytes;
  return h->blocks[h->count++] = block;
}

static void check_matrix(const matrix *A) {
  REQUIRE(A->rows > 0 && A->cols > 0 && A->cols <= MAX_DIMENSION);
  for (size_t i = 0; i < A->rows; i++)
    for (size_t first = matrix_row_start(A, i), k = first; k < matrix_row_start(A, i + 1); k++) {
      REQUIRE(isfinite(matrix_value(A, k)) && matrix_column(A, i, k) < A->cols);
      REQUIRE(k == first || matrix_column(A, i, k - 1) < matrix_column(A, i, k));
      REQUIRE(!matrix_is_sparse(A) || matrix_value(A, k) != 0);
    }
}

static void check_dataset(dataset *data, allocator *memory) {
  check_matrix(&data->A);
  REQUIRE(vector_is_finite(data->A.rows, data->y));
  for (size_t k = 1; k < data->class_count; k++)
    REQUIRE(compare_spans(data->classes[k - 1], data->classes[k]) < 0);
  for (size_t i = 0; data->classes && i < data->A.rows; i++)
    REQUIRE(data->y[i] >= 1 && data->y[i] <= (double)data->class_count);
  if (is_better_dense(&data->A)) {
    size_t nnz = data->A.nnz;
    REQUIRE(make_dense(&data->A, memory) && data->A.nnz == nnz);
  }
}

void check_parse(read_options options, const uint8_t *bytes, size_t size) {
  heap h = {.memory = {obtain, false}};
  reading r = {.options = options, .storage = &h.memory, .scratch = &h.memory};
  char *copy = memcpy(allocate(&h.memory, size + 1, 1), bytes, size);
  if (parse_dataset(&r, (span){copy, copy + size}))
    check_dataset(&r.data, &h.memory);
  else
    REQUIRE(r.why.cause[0] && strlen(r.why.cause) < sizeof r.why.cause - 1 &&
            r.why.line <= size + 2);
  REQUIRE(h.bytes <= 100 * size + 16384);
  while (h.count > 0)
    free(h.blocks[--h.count]);
}
