// LIBSVM text: on each line a label, perhaps qid:N, index:value pairs, and perhaps a # comment.
#ifndef UESA_PARSE_LIBSVM_H
#define UESA_PARSE_LIBSVM_H

#include "parse/dataset.h"

// Judges by the first lines, most of which must agree, so that a broken one gets the right message.
bool looks_like_libsvm(span text);

// Gives a sparse matrix.
bool parse_libsvm(reading *r, span text);

// Tells whether a matrix is sparse and has two thirds of its entries, so dense is no larger.
bool is_better_dense(const matrix *A);

// Replaces a sparse matrix by a dense one that shares nothing with it. False without memory.
bool make_dense(matrix *A, allocator *memory);

#endif
