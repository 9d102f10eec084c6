// Text labels as the numbers 1 to K, in the byte order of their names.
#ifndef UESA_PARSE_CLASSES_H
#define UESA_PARSE_CLASSES_H

#include "parse/dataset.h"

typedef struct text_label {
  span name;
  size_t row, line;
} text_label;

// Sets y and the classes of r->data from a label for each row. It reorders `labels`.
bool number_classes(reading *r, text_label *labels, size_t rows);

#endif
