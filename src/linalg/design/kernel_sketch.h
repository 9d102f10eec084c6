// A preconditioner for the kernel AAᵀ of a sparse matrix: low rank plus block diagonal, as in the
// PITC approximation of Gaussian processes (Quiñonero-Candela and Rasmussen 2005).
//
// The *heavy* columns H, such as common words, couple all rows, and are kept exactly. By the
// *light* ones L, rows are nearly orthogonal unless they are near duplicates. So of LLᵀ it keeps
// only the blocks of row_clusters.h. With S a diagonal of the rows' scales, and B those blocks of
// I + SLLᵀS/ρ, it solves
//     Bz − SHδ = r,   HᵀSz + ρδ = q.
// An intercept is one more heavy column, of ones, and has no ρ.
#ifndef UESA_LINALG_DESIGN_KERNEL_SKETCH_H
#define UESA_LINALG_DESIGN_KERNEL_SKETCH_H

#include "linalg/design/columns.h"
#include "linalg/design/row_clusters.h"
#include "linalg/factor/cholesky.h"
#include "runtime/team.h"

enum { SKETCH_PARTS = 2 }; // each thread that adds to the Schur complement needs a copy of it

typedef struct sketch_part {
  size_t next, end; // clusters
  double *sum, *panel;
  double work;
} sketch_part;

typedef struct kernel_sketch {
  size_t rank, order;              // the heavy columns, and those with the intercept
  uint32_t *heavy;                 // ascending
  double *squares, *light_squares; // of each row

  columns *by_columns; // the rest is private
  uint32_t *places;    // for each column: its place among the heavy ones, or `rank`
  uint32_t *shared;    // the light columns with several entries
  size_t shared_count;
  double *own_squares;  // of each row, in the other light columns
  const double *scale;  // S
  double ridge;         // ρ
  const double *vector; // of the product under way,
  double *products;     // and a sum for each thread
  team *threads;
  enum { SKETCH_EMPTY, CLUSTERING, MULTIPLYING, SKETCH_SUMMING, SKETCH_FACTORING } phase;
  uint64_t revision; // of A
  row_clusters clusters;
  size_t multiplied;        // clusters
  double *blocks, *inverse; // of LLᵀ, and of B's Cholesky factor; a row has LARGEST_CLUSTER numbers
  double *room;             // a number for each column
  size_t parts, width;
  sketch_part part[SKETCH_PARTS];
  double budget;
  cholesky factor; // of the Schur complement ρI + HᵀSB⁻¹SH
} kernel_sketch;

// Takes as many heavy columns as can be factored with about so much work.
void kernel_sketch_init(kernel_sketch *k, columns *by_columns, bool has_intercept, double work,
                        team *threads, allocator *memory);

// Spends about *budget on what depends on A alone, and subtracts it. Returns true once that is
// done.
bool kernel_sketch_prepare(kernel_sketch *k, double *budget);

// Returns LLᵀv, exactly. It lasts until the next call.
const double *kernel_sketch_multiply(kernel_sketch *k, const double *v);

// These factor the sketch, in slices too. The scales must last while it is used.
void kernel_sketch_begin(kernel_sketch *k, const double *scale, double ridge);
bool kernel_sketch_advance(kernel_sketch *k, double *budget);

// Sets z, turns q into δ, sets the correction to Hδ, and adds SHδ to r. Returns zᵀBz.
double kernel_sketch_solve(const kernel_sketch *k, double *r, double *q, double *correction,
                           double *z);

#endif
