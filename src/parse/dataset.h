// From the bytes of a LIBSVM or CSV file to a matrix, its labels and what was found on the way.
#ifndef UESA_PARSE_DATASET_H
#define UESA_PARSE_DATASET_H

#include "linalg/matrix.h"
#include "parse/refusal.h"

typedef enum file_format { UNKNOWN_FORMAT, LIBSVM, CSV } file_format;
typedef enum choice { DETECT, NO, YES } choice;

// A CSV column, by its name or else by its number from 1.
typedef struct column {
  span name;
  size_t number;
} column;

// All zeros asks to detect everything.
typedef struct read_options {
  file_format format;
  size_t cols;
  choice zero_based;
  // CSV only:
  column label;
  const column *ignore;
  size_t ignore_count;
  char delimiter, decimal; // a delimiter ' ' stands for any run of blanks
  choice header;
  bool skip_given, text_labels;
  size_t skip;
} read_options;

typedef struct dataset {
  matrix A;
  double *y;
  file_format format;
  const char *encoding;
  // LIBSVM only:
  bool zero_based;
  double *qid; // or NULL
  // CSV only:
  char delimiter, decimal;
  span skipped;    // the lines above the table
  column label;    // these three have names if there is a header
  column *columns; // A.cols of them
  column *ignored; // ignored_count of them
  span *classes;   // the names of the labels 1, 2, ...; NULL if they are numbers
  size_t ignored_count, class_count;
} dataset;

typedef struct reading {
  read_options options;
  allocator *storage; // for the matrix
  allocator *scratch; // for all else
  dataset data;
  refusal why;
} reading;

// Fills in r->data. It changes `bytes`, points into them, and needs room for one more at their end.
bool parse_dataset(reading *r, span bytes);

#endif
