// Small clusters of similar rows of a sparse matrix, such as documents that share a passage. It is
// single linkage with a cap on the size: each row finds its nearest earlier ones by their rarer
// columns, and the strongest links are joined first, as in Kruskal's algorithm.
#ifndef UESA_LINALG_DESIGN_ROW_CLUSTERS_H
#define UESA_LINALG_DESIGN_ROW_CLUSTERS_H

#include "linalg/matrix.h"

enum { LARGEST_CLUSTER = 16 };

typedef struct row_link row_link;

typedef struct row_clusters {
  size_t count;
  uint32_t *members, *first; // cluster c is members[first[c]] to members[first[c + 1] − 1]

  const matrix *A, *transpose;
  const double *squares; // of each row
  bool *is_compared;     // for each column
  size_t linked;         // rows
  row_link *links;
  uint32_t *leader, *size;
  double *overlaps;
} row_clusters;

void row_clusters_init(row_clusters *c, const matrix *A, allocator *memory);

// Only the listed columns count, and cosines are measured against the rows' `squares`. Those and
// the matrices are read as the work goes on.
void row_clusters_begin(row_clusters *c, const matrix *transpose, const uint32_t *columns,
                        size_t count, const double *squares);

// Spends about *budget, and subtracts it. Returns true once the clusters are listed.
bool row_clusters_advance(row_clusters *c, double *budget);

#endif
