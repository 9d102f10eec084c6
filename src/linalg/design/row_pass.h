// One pass over the rows of A, on threads and a block at a time:
//     Z = A·X,   R = a job's function of Z,   out = AᵀR.
// X and `out` hold a vector for each class, one after the other. A row of Z or R holds a number for
// each class, padded to `width`.
#ifndef UESA_LINALG_DESIGN_ROW_PASS_H
#define UESA_LINALG_DESIGN_ROW_PASS_H

#include "linalg/design/design.h"
#include "linalg/kernels.h"
#include "runtime/team.h"

static inline size_t class_width(size_t classes) {
  return classes == 1 ? 1 : whole_granules(kernels_select(), classes);
}

typedef struct row_block {
  size_t part;         // of the pass; no two blocks of one part run at once
  size_t first, count; // at most BLOCK rows
  const double *z;
  double *r, *spare; // room for as many numbers
} row_block;

typedef void block_job(void *context, const row_block *rows);

typedef struct pass_part {
  double *z, *r, *spare;
  double *sum, *stretch_sum;
} pass_part;

typedef struct row_pass {
  const matrix *A;
  const kernels *simd;
  team *threads;
  size_t classes, width;
  size_t block;    // rows in one
  size_t stretch;  // rows added up on their own, so that the rounding of AᵀR grows slowly
  uint32_t *order; // in which each block's rows are multiplied, or NULL
  uint64_t ordered_revision; // of A
  pass_part *parts;
  double *interleaved; // X, with the classes of a column side by side
  uint32_t *support_index;
  double *support_values;
  const struct columns *columns; // of a sparse A, or NULL
  double *group_sum;

  // The pass under way.
  const double *x;
  sparse_row support; // of x, if it is used; else all NULL
  double *z, *out;
  block_job *job;
  void *context;
} row_pass;

void row_pass_init(row_pass *p, const matrix *A, size_t classes, team *threads, allocator *memory);

// Lets a sparse A be multiplied by a sparse x through its columns, whenever those are whole.
void row_pass_use_columns(row_pass *p, const struct columns *by_columns, allocator *memory);

// Without an x, z is taken as it is. Without a z, it is not kept. `out` may be NULL, and then the
// job too.
void row_pass_run(row_pass *p, const double *x, double *z, block_job *job, void *context,
                  double *out);

// out = AᵀR
void row_pass_transposed(row_pass *p, double *r, double *out);

// Returns the work of a pass that evaluates a loss, as in work.h, for each thread.
double row_pass_work(const row_pass *p);

// Return bounds on the number of roundings that any one term of Z, or of AᵀR, goes through.
double row_pass_product_depth(const row_pass *p);
double row_pass_sum_depth(const row_pass *p);

#endif
