#include "linalg/design/row_clusters.h"

#include "linalg/sparse_row.h"
#include "runtime/work.h"

#include <string.h>

enum {
  LINKS_PER_ROW = 2,
  LINK_GRADES = 16,   // links are joined in so many rounds, each down to half the squared cosine
  PAIRS_PER_ENTRY = 6 // of rows that share a column; comparing them takes a few passes
};

struct row_link {
  float strength; // the squared cosine
  uint32_t row;
};

void row_clusters_init(row_clusters *c, const matrix *A, allocator *memory) {
  size_t rows = A->rows;
  c->A = A;
  c->is_compared = allocate(memory, A->cols, sizeof(bool));
  c->members = allocate(memory, rows + 1, sizeof *c->members);
  c->first = allocate(memory, rows + 1, sizeof *c->first);
  c->leader = allocate(memory, rows, sizeof *c->leader);
  c->size = allocate(memory, rows + 1, sizeof *c->size);
  c->links = allocate(memory, rows, LINKS_PER_ROW * sizeof *c->links);
  c->overlaps = allocate_doubles(memory, rows);
}

// Takes as many of the shortest columns as PAIRS_PER_ENTRY allows.
static void choose_compared(const row_clusters *c, const uint32_t *columns, size_t count) {
  const matrix *T = c->transpose;
  uint32_t *histogram = c->size;
  memset(histogram, 0, (T->cols + 1) * sizeof *histogram);
  for (size_t k = 0; k < count; k++)
    histogram[matrix_row_length(T, columns[k])]++;
  double pairs = PAIRS_PER_ENTRY * (double)matrix_stored(T);
  size_t length = 0;
  while (pairs > 0 && ++length < T->cols)
    pairs -= histogram[length] * (double)length * (double)length / 2;
  memset(c->is_compared, 0, T->rows * sizeof *c->is_compared);
  for (size_t k = 0; k < count; k++)
    c->is_compared[columns[k]] = matrix_row_length(T, columns[k]) <= length;
}

void row_clusters_begin(row_clusters *c, const matrix *transpose, const uint32_t *columns,
                        size_t count, const double *squares) {
  c->transpose = transpose;
  c->squares = squares;
  choose_compared(c, columns, count);
  c->linked = 0;
  vector_fill(c->A->rows, 0, c->overlaps);
}

// Adds up row i's overlaps with earlier rows, lists those in `members`, and returns their count.
static size_t find_overlaps(const row_clusters *c, size_t i, double *budget) {
  const matrix *A = c->A, *T = c->transpose;
  size_t count = 0, pairs = 0;
  for (size_t k = A->start[i]; k < A->start[i + 1]; k++) {
    size_t j = A->index[k];
    if (!c->is_compared[j])
      continue;
    double own = matrix_value(A, k);
    for (size_t place = T->start[j]; T->index[place] < i; place++, pairs++) {
      uint32_t other = c->members[count] = T->index[place];
      count += c->overlaps[other] == 0;
      c->overlaps[other] += fabs(own * matrix_value(T, place)) + DBL_MIN;
    }
  }
  *budget -= 4 * SPARSE_WORK * (double)(pairs + 2 * matrix_row_length(A, i));
  return count;
}

static void link_row(const row_clusters *c, size_t i, double *budget) {
  row_link *best = c->links + i * LINKS_PER_ROW;
  memset(best, 0, LINKS_PER_ROW * sizeof *best);
  double own = 1 / (c->squares[i] + DBL_MIN);
  for (size_t k = find_overlaps(c, i, budget); k-- > 0;) {
    uint32_t other = c->members[k];
    double overlap = c->overlaps[other];
    row_link link = {(float)lesser(overlap * own * (overlap / (c->squares[other] + DBL_MIN)), 1),
                     other};
    c->overlaps[other] = 0;
    for (size_t rank = LINKS_PER_ROW; rank-- > 0 && link.strength > best[rank].strength;) {
      if (rank + 1 < LINKS_PER_ROW)
        best[rank + 1] = best[rank];
      best[rank] = link;
    }
  }
}

static uint32_t leader_of(const row_clusters *c, size_t i) {
  while (c->leader[i] != i)
    i = c->leader[i];
  return (uint32_t)i;
}

static void join_links(const row_clusters *c) {
  for (uint32_t i = 0; i < c->A->rows; i++) {
    c->leader[i] = i;
    c->size[i] = 1;
  }
  for (int grade = 1; grade <= LINK_GRADES; grade++) {
    float least = 1 / (float)(1L << grade);
    for (size_t k = 0; k < c->A->rows * LINKS_PER_ROW; k++) {
      if (!(c->links[k].strength > least))
        continue;
      c->links[k].strength = 0;
      uint32_t own = leader_of(c, k / LINKS_PER_ROW), other = leader_of(c, c->links[k].row);
      if (own != other && c->size[own] + c->size[other] <= LARGEST_CLUSTER) {
        c->leader[own] = other;
        c->size[other] += c->size[own];
      }
    }
  }
}

// A leader's size becomes the place of its cluster's next member.
static void list_members(row_clusters *c) {
  c->count = c->first[0] = 0;
  for (size_t i = 0; i < c->A->rows; i++)
    if (c->leader[i] == i) {
      c->first[c->count + 1] = c->first[c->count] + c->size[i];
      c->size[i] = c->first[c->count++];
    }
  for (uint32_t i = 0; i < c->A->rows; i++)
    c->members[c->size[leader_of(c, i)]++] = i;
}

bool row_clusters_advance(row_clusters *c, double *budget) {
  for (; *budget > 0 && c->linked < c->A->rows; c->linked++)
    link_row(c, c->linked, budget);
  if (c->linked < c->A->rows)
    return false;
  join_links(c);
  list_members(c);
  return true;
}
