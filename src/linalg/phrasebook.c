#include "linalg/phrasebook.h"

#include "linalg/vector.h"

#include <string.h>

enum { PHRASE = 5, FEWEST_ENTRIES = 20000, ENTRIES_PER_PHRASE = 64, MOST_PHRASES = 1 << 15 };

typedef struct finder {
  matrix *phrases;
  size_t most, mask;
  uint32_t *slots; // an open hash table of phrase numbers, from 1
} finder;

// Returns the number of a phrase, adding it if it is new; `most` when the book is full. A crowded
// table counts as full, so that no data can make this slow.
static size_t look_up(finder *f, const uint32_t *columns, size_t length) {
  enum { MOST_PROBES = 64 };
  matrix *phrases = f->phrases;
  uint64_t hash = 0;
  for (size_t k = 0; k < length; k++)
    hash = (hash + columns[k] + 1) * 0x9e3779b97f4a7c15U;
  for (size_t probe = 0; probe < MOST_PROBES && phrases->rows < f->most; probe++) {
    uint32_t *slot = &f->slots[((hash >> 40) + probe) & f->mask];
    if (*slot == 0) {
      size_t place = phrases->start[phrases->rows++];
      memcpy(phrases->index + place, columns, length * sizeof *columns);
      phrases->start[phrases->rows] = place + length;
      *slot = (uint32_t)phrases->rows;
    }
    size_t first = phrases->start[*slot - 1];
    if (phrases->start[*slot] - first == length &&
        memcmp(phrases->index + first, columns, length * sizeof *columns) == 0)
      return *slot - 1;
  }
  return f->most;
}

const phrasebook *phrasebook_find(const matrix *A, allocator *memory) {
  if (A->values || A->nnz < FEWEST_ENTRIES || A->nnz < 2 * (size_t)PHRASE * A->rows)
    return NULL;
  finder f = {.most = min_size(A->nnz / ENTRIES_PER_PHRASE, MOST_PHRASES), .mask = 1};
  while (f.mask < 2 * f.most)
    f.mask = 2 * f.mask + 1;
  f.slots = allocate_zeros(memory, f.mask + 1, sizeof *f.slots);
  phrasebook *book = allocate(memory, 1, sizeof *book);
  if (!book ||
      !matrix_init_sparse(&book->phrases, f.most, A->cols, f.most * PHRASE, true, memory) ||
      !matrix_init_sparse(&book->uses, A->rows, 0, A->nnz / PHRASE + A->rows, true, memory))
    return NULL;
  f.phrases = &book->phrases;
  f.phrases->rows = f.phrases->start[0] = book->uses.start[0] = 0;
  for (size_t i = 0, used = 0; i < A->rows; i++) {
    for (size_t k = A->start[i]; k < A->start[i + 1]; k += PHRASE) {
      size_t phrase = look_up(&f, A->index + k, min_size(PHRASE, A->start[i + 1] - k));
      if (phrase == f.most)
        return NULL;
      book->uses.index[used++] = (uint32_t)phrase;
    }
    book->uses.start[i + 1] = used;
  }
  book->uses.cols = f.phrases->rows;
  matrix_finish(&book->uses);
  matrix_finish(&book->phrases);
  return book;
}
