// Seeded sparse symmetric matrices of several shapes, for tests and benchmarks.
#ifndef UESA_SPEC_PATTERNS_H
#define UESA_SPEC_PATTERNS_H

#include "linalg/random.h"
#include "linalg/reshape.h"

#include <math.h>
#include <stdlib.h>

typedef enum shape {
  SQUARE,    // a grid with 4 neighbours
  CUBE,      // with 6
  IRREGULAR, // a triangulation with holes, whose cells are cut one way or the other
  HUBS,      // a square and three vertices that each meet half of it
  RANDOM,    // about 4 neighbours, anywhere
  CLIQUES,   // overlapping ones, of up to 100 vertices
  SHAPES
} shape;

typedef struct edge_list {
  entry *entries;
  size_t count, room;
  uint32_t n, *place;
  uint64_t seed;
} edge_list;

static inline void add_entry(edge_list *e, uint32_t i, uint32_t j, double value) {
  if (2 * ++e->count > e->room) {
    entry *larger = realloc(e->entries, (e->room = 4 * e->count) * sizeof(entry));
    if (!larger)
      abort();
    e->entries = larger;
  }
  e->entries[e->count - 1] = (entry){e->place[i], e->place[j], value};
}

// Its stiffness is a binary fraction, so that sums are exact in any order.
static inline void add_spring(edge_list *e, uint32_t i, uint32_t j) {
  double stiffness = 1 + random_below(&e->seed, 16) / 16.0;
  if (i == j || j >= e->n)
    return;
  add_entry(e, i, i, stiffness);
  add_entry(e, j, j, stiffness);
  add_entry(e, i, j, -stiffness);
  add_entry(e, j, i, -stiffness);
}

static inline void add_grid_springs(edge_list *e, shape form, uint32_t i) {
  uint32_t side = (uint32_t)lround(form == CUBE ? cbrt(e->n) : sqrt(e->n));
  bool has_right = (i + 1) % side != 0;
  if (has_right)
    add_spring(e, i, i + 1);
  if (form != CUBE || (i / side + 1) % side != 0)
    add_spring(e, i, i + side);
  if (form == CUBE)
    add_spring(e, i, i + side * side);
  uint32_t cut = random_below(&e->seed, 5);
  if (form == IRREGULAR && has_right && cut > 0)
    add_spring(e, i + cut % 2, i + side + 1 - cut % 2);
  for (uint32_t hub = 0; form == HUBS && hub < 3; hub++)
    if (random_below(&e->seed, 2))
      add_spring(e, i, hub * e->n / 3);
}

static inline void add_springs(edge_list *e, shape form, uint32_t i) {
  if (form == RANDOM) {
    for (uint32_t k = random_below(&e->seed, 5); k > 0; k--)
      add_spring(e, i, random_below(&e->seed, e->n));
  } else if (form != CLIQUES) {
    add_grid_springs(e, form, i);
  } else if (random_below(&e->seed, 50) == 0) {
    for (uint32_t j = i, end = i + random_below(&e->seed, 100); j < end; j++)
      for (uint32_t k = j + 1; k < end; k++)
        add_spring(e, j, k);
  }
}

// Returns a graph's Laplacian plus least·I, so that `least` is its least eigenvalue.
static inline matrix spring_matrix(shape form, uint32_t n, bool is_shuffled, double least,
                                   uint64_t seed, allocator *memory) {
  edge_list e = {.n = n, .place = allocate(memory, n, sizeof(uint32_t)), .seed = seed};
  for (uint32_t i = 0; i < n; i++)
    e.place[i] = i;
  shuffle(&e.seed, e.place, is_shuffled ? n : 0);
  for (uint32_t i = 0; i < n; i++) {
    add_entry(&e, i, i, least);
    add_springs(&e, form, i);
  }
  matrix M;
  matrix_from_entries(&M, n, n, e.entries, e.count, memory);
  free(e.entries);
  return M;
}

#endif
