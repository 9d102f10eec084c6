// Times the hand-written kernels beside the library routines that they stand in for.
#include "linalg/kernels.h"
#include "linalg/vector.h"
#include "system/clock.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>

enum { DEPTH = 64, WIDEST = 1000, COUNT = 4096 };

static double a[DEPTH * WIDEST], c[WIDEST * WIDEST], y[COUNT], out[3][COUNT];
static size_t width;
static const kernels *simd;

static void our_gram(void) { simd->cross_product(DEPTH, width, a, a, 0, width, 1, c); }

static void blas_gram(void) {
  int n = (int)width;
  cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, n, DEPTH, 1, a, n, 1, c, n);
}

static void our_logistic(void) { simd->logistic(COUNT, a, y, out[0], out[1], out[2]); }

static void libm_logistic(void) {
  for (size_t i = 0; i < COUNT; i++) {
    double margin = y[i] * a[i], e = exp(-fabs(margin)), likely = 1 / (1 + e);
    out[0][i] = log1p(e) + greater(0, -margin);
    out[1][i] = -y[i] * (margin < 0 ? likely : e * likely);
    out[2][i] = e * likely * likely;
  }
}

enum { ROWS = 128, COLUMNS = 54, CLASSES = 10, PADDED = 16 };

static void our_product(void) {
  simd->multiply_add(ROWS, COLUMNS, PADDED, (strided){a, COLUMNS, 1}, y, c);
}

static void blas_product(void) {
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, ROWS, CLASSES, COLUMNS, 1, a, COLUMNS, y,
              PADDED, 1, c, PADDED);
}

static void our_softmax(void) {
  simd->softmax(ROWS, CLASSES, PADDED, a, y, out[0], out[1], out[2]);
}

static void libm_softmax(void) {
  for (size_t i = 0; i < ROWS; i++) {
    const double *z = a + i * PADDED;
    double *p = out[2] + i * PADDED, top = z[0], total = 0;
    for (size_t k = 1; k < CLASSES; k++)
      top = greater(top, z[k]);
    for (size_t k = 0; k < CLASSES; k++)
      total += p[k] = exp(z[k] - top);
    for (size_t k = 0; k < CLASSES; k++)
      p[k] /= total;
    out[0][i] = top - z[1] + log(total);
  }
}

static double best_time(void (*action)(void)) {
  double best = INFINITY;
  for (int run = 0; run < 200; run++) {
    double start = wall_clock();
    action();
    best = lesser(best, wall_clock() - start);
  }
  return best;
}

static void compare(const char *job, void (*library)(void), void (*ours)(void)) {
  double theirs = best_time(library), own = best_time(ours);
  printf("| %s | %.1f | %.1f | %.2f |\n", job, 1e6 * theirs, 1e6 * own, theirs / own);
}

int main(void) {
  simd = kernels_select();
  for (size_t k = 0; k < sizeof a / sizeof *a; k++)
    a[k] = 3 * sin((double)k);
  vector_fill(COUNT, 1, y);
  printf("| Kernel (%s) | Library, µs | Ours, µs | Ratio |\n| --- | --- | --- | --- |\n",
         simd->name);
  compare("4,096 logistic losses, beside libm", libm_logistic, our_logistic);
  compare("128 softmax losses of 10 classes, beside libm", libm_softmax, our_softmax);
  compare("128 rows of 54 columns times 10 classes, beside dgemm", blas_product, our_product);
  width = 128;
  compare("64 rows into a Hessian of order 128, beside dsyrk", blas_gram, our_gram);
  width = WIDEST;
  compare("The same, of order 1,000", blas_gram, our_gram);
  return 0;
}
