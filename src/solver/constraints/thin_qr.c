#include "solver/constraints/thin_qr.h"

#include "linalg/kernels.h"
#include "linalg/panels.h"
#include "linalg/vector.h"
#include "runtime/invariant.h"

#include <math.h>

// Gram–Schmidt is repeated if it leaves less than this share of a column; twice is enough.
static const double MUCH_CANCELLED = 0.25;

void thin_qr_init(thin_qr *f, const dense_kernels *simd, size_t n, allocator *memory) {
  size_t width = whole_tiles(n);
  *f = (thin_qr){.simd = simd, .width = width};
  f->E = allocate_doubles(memory, n * width);
  f->R = allocate_doubles(memory, n * width);
  f->across = allocate_zeros(memory, whole_panels(n) + 2 * width, sizeof(double));
  f->along = f->across ? f->across + whole_panels(n) : NULL;
  f->scratch = f->across ? f->along + width : NULL;
}

// Takes from `across` its parts along E's rows, and sets `parts` to them.
static void orthogonalize(thin_qr *f, double *parts) {
  double squares = f->simd->project_out(f->count, f->width, f->E, f->across, parts);
  f->across_norm = norm_from_squares(f->width, f->across, squares);
}

double thin_qr_split(thin_qr *f) {
  double norm = f->across_norm =
      norm_from_squares(f->width, f->across, f->simd->dot(f->width, f->across, f->across));
  if (f->count > 0)
    orthogonalize(f, f->along);
  if (f->across_norm < MUCH_CANCELLED * norm) {
    orthogonalize(f, f->scratch);
    f->simd->axpy(f->count, 1, f->scratch, f->along);
  }
  return norm;
}

void thin_qr_append(thin_qr *f) {
  INVARIANT(f->count < f->width);
  double *row = f->E + f->count * f->width, *column = f->R + f->count * f->width;
  vector_fill(f->width, 0, row);
  f->simd->axpy(f->width, 1 / f->across_norm, f->across, row);
  vector_copy(f->count, f->along, column);
  column[f->count++] = f->across_norm;
}

static void rotate_pair(double c, double s, double *pair) {
  double upper = pair[0];
  pair[0] = c * upper + s * pair[1];
  pair[1] = c * pair[1] - s * upper;
}

// hypot would cost as much as a short rotation.
static double pair_norm(const double *pair) {
  return norm_from_squares(2, pair, pair[0] * pair[0] + pair[1] * pair[1]);
}

// Each later column moves left, and a Givens rotation clears the entry that is then below R.
void thin_qr_remove(thin_qr *f, size_t column) {
  INVARIANT(column < f->count);
  size_t n = f->width, last = --f->count;
  for (size_t k = column; k < last; k++) {
    double *next = f->R + (k + 1) * n, length = pair_norm(next + k);
    double c = next[k] / length, s = next[k + 1] / length;
    for (double *pair = next + k; pair < f->R + (last + 1) * n; pair += n)
      rotate_pair(c, s, pair);
    rotate_pair(c, s, f->along + k);
    f->simd->rotate(n, c, s, f->E + k * n, f->E + (k + 1) * n);
  }
  for (size_t k = column; k < last; k++)
    vector_copy(k + 1, f->R + (k + 1) * n, f->R + k * n);
  f->simd->axpy(n, f->along[last], f->E + last * n, f->across);
  f->across_norm = pair_norm((const double[]){f->across_norm, f->along[last]});
}

void thin_qr_solve(const thin_qr *f, double *b) {
  f->simd->back_substitute(f->count, f->width, f->R, b);
}

void thin_qr_solve_transposed(const thin_qr *f, double *b) {
  for (size_t k = 0; k < f->count; k++) {
    const double *column = f->R + k * f->width;
    b[k] = (b[k] - f->simd->dot(k, column, b)) / column[k];
  }
}
