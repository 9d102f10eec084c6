#ifndef UESA_LINALG_CLOCK_H
#define UESA_LINALG_CLOCK_H

#include <time.h>

// Returns seconds on a clock that never goes back.
static inline double wall_clock(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
