// Repeatable pseudo-random numbers, with the state in the caller's hands.
#ifndef UESA_LINALG_RANDOM_H
#define UESA_LINALG_RANDOM_H

#include <stdint.h>

// Returns a number from 0 to limit − 1, from the top bits of Knuth's 64-bit congruential generator.
static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)((*state >> 32) * limit >> 32);
}

static inline void shuffle(uint64_t *state, uint32_t *items, uint32_t count) {
  for (; count > 1; count--) {
    uint32_t pick = random_below(state, count), last = items[count - 1];
    items[count - 1] = items[pick];
    items[pick] = last;
  }
}

#endif
