// Categorical data in 0/1 form repeats the same few runs of columns in row after row. Such a matrix
// is the product of two far smaller ones: the phrases that each row uses, and each phrase's
// columns.
#ifndef UESA_LINALG_PHRASEBOOK_H
#define UESA_LINALG_PHRASEBOOK_H

#include "linalg/matrix.h"

struct phrasebook {
  matrix uses, phrases; // A = uses·phrases; the columns in a row of `uses` are in no order
};

// Returns NULL, after a glance, if A is not of that kind; and without memory.
const phrasebook *phrasebook_find(const matrix *A, allocator *memory);

#endif
