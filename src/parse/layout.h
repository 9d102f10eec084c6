// Finds the table in a CSV file from its first rows: the delimiter, the width and where it starts.
#ifndef UESA_PARSE_LAYOUT_H
#define UESA_PARSE_LAYOUT_H

#include "parse/cell.h"
#include "parse/dataset.h"

typedef struct layout {
  cursor table; // at its first row
  size_t width; // without the empty cells that end every row
  bool named;   // the first row holds names, and no numbers
} layout;

bool find_layout(layout *found, span text, const read_options *options, refusal *why);

#endif
