// The routes that suit a problem, in the order in which they are tried.
#ifndef UESA_SOLVER_ITINERARY_H
#define UESA_SOLVER_ITINERARY_H

#include "solver/constraints/route.h"

enum { MOST_ROUTES = 3 };

typedef struct itinerary {
  route *routes[MOST_ROUTES];
  size_t count;
  size_t cold_first; // those before it are only for a warm start
} itinerary;

// Without memory, some of its routes are NULL.
itinerary itinerary_choose(solve *s, allocator *memory);

#endif
