// Which columns of a CSV table are features, which is the label, and which are ignored.
#ifndef UESA_PARSE_COLUMNS_H
#define UESA_PARSE_COLUMNS_H

#include "parse/dataset.h"

// Shares out `all` the table's columns, and sets A.cols, in r->data. The table starts on `line`.
bool assign_columns(reading *r, const column *all, size_t width, size_t line);

#endif
