// Spreads each column of categories over a column for each, with a 1 in the rows that have it.
#ifndef UESA_PARSE_INDICATORS_H
#define UESA_PARSE_INDICATORS_H

#include "parse/dataset.h"

bool has_categories(const recipe *how);

// Replaces a dense matrix with a column for each feature, in which categories count from 1 and 0 is
// none, by a sparse one that shares nothing with it. False without memory.
bool make_indicators(matrix *A, const recipe *how, allocator *memory);

#endif
