// Weka's ARFF: a CSV table below lines that declare its columns.
#ifndef UESA_PARSE_ARFF_H
#define UESA_PARSE_ARFF_H

#include "parse/layout.h"

bool looks_like_arff(span text);

bool find_arff_layout(layout *found, span text, reading *r);

#endif
