// A sample of the rows whose weighted Gram matrix is near that of them all (Drineas, Mahoney and
// Muthukrishnan 2006; Xu and others 2016). A row's chance is in proportion to its curvature and to
// a guess at its leverage, and its weight is divided by that chance. Each row draws its lot once,
// so the sample changes no faster than the chances do.
#ifndef UESA_LINALG_DESIGN_ROW_SAMPLE_H
#define UESA_LINALG_DESIGN_ROW_SAMPLE_H

#include "linalg/design/row_pass.h"

typedef struct row_sample {
  double *scales;     // of each row's weight; 0 if it is left out
  double *scarcities; // the inverse of each class's total curvature

  const design *data;
  row_pass *pass;
  double *leverages; // their mean is 1
  double *totals;    // of the classes' curvatures, for each part of the pass
  bool is_measured;
  uint64_t revision; // of the A that was
} row_sample;

void row_sample_init(row_sample *s, const design *data, row_pass *pass, allocator *memory);

// Takes about `size` rows; chances above 1 are lost. The curvatures are gram.h's weights.
void row_sample_draw(row_sample *s, double *curvatures, double size);

#endif
