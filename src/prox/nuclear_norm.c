// h(X) = λ·Σ σₖ(X), the sum of the singular values. The prox lowers each by step·λ, to 0 at the
// most. LAPACK reads by columns, so it works on the transpose throughout.
#include "prox/catalog.h"
#include "prox/lapack.h"
#include "prox/norms.h"

#include <cblas.h>

enum { LAMBDA, ROWS, COLS };

// Xᵀ = U·diag(sigma)·Vᵀ is m × n, with k singular values.
typedef struct svd {
  size_t m, n, k;
  double *sigma, *U, *Vt;
} svd;

static svd shape_of(const prox *h) {
  size_t m = h->arguments[COLS].count, n = h->arguments[ROWS].count;
  return (svd){.m = m, .n = n, .k = min_size(m, n)};
}

static size_t work_size(const svd *s) {
  return (7 * s->k + 2 * LAPACK_BLOCK) * s->k + max_size(s->m, s->n);
}

static size_t scratch(const regularizer *h, size_t n) {
  svd s = shape_of(as_prox(h));
  return n + (1 + s.m + s.n) * s.k + work_size(&s) + 8 * s.k; // X, its factors, work, integers
}

// Returns whether LAPACK succeeded. The job "N" finds only sigma; "S" also U and Vᵀ.
static bool decompose(const char *job, svd *s, const double *x, double *room) {
  s->sigma = room + s->m * s->n;
  s->U = s->sigma + s->k;
  s->Vt = s->U + s->m * s->k;
  double *work = s->Vt + s->k * s->n;
  int m = (int)s->m, n = (int)s->n, k = (int)s->k, lwork = (int)work_size(s), info;
  vector_copy(s->m * s->n, x, room);
  dgesdd_(job, &m, &n, room, &m, s->sigma, s->U, &m, s->Vt, &k, work, &lwork, (int *)(work + lwork),
          &info, 1);
  return info == 0;
}

static double value(const prox *h, prox_call call, const double *x) {
  svd s = shape_of(h);
  if (!decompose("N", &s, x, call.scratch))
    return NAN;
  return number_of(h, LAMBDA) * sum_of_magnitudes(s.k, s.sigma);
}

static double shrink(const prox *h, prox_call call, const double *z, double step, double *out) {
  svd s = shape_of(h);
  if (!decompose("S", &s, z, call.scratch)) {
    vector_fill(call.n, NAN, out);
    return NAN;
  }
  double lambda = number_of(h, LAMBDA);
  size_t rank = 0;
  for (; rank < s.k && s.sigma[rank] > step * lambda; rank++) {
    s.sigma[rank] -= step * lambda;
    vector_scale(s.m, s.sigma[rank], s.U + rank * s.m);
  }
  vector_fill(call.n, 0, out);
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)s.m, (int)s.n, (int)rank, 1, s.U,
              (int)s.m, s.Vt, (int)s.k, 1, out, (int)s.m);
  return lambda * sum_of_magnitudes(rank, s.sigma);
}

static objection prepare(prox *h, allocator *memory) {
  (void)memory;
  h->base.min_n = h->base.max_n = h->arguments[ROWS].count * h->arguments[COLS].count;
  bool fits = h->base.max_n <= MAX_LAPACK_ENTRIES;
  return (objection){fits ? NULL : "rows times cols is too large: it can be at most 2^27", 0};
}

const prox_kind prox_nuclear_norm = {
    .name = "nuclear_norm",
    .parameters = {{.name = "lambda", .type = TAKES_NUMBER, .range = AT_LEAST_ZERO},
                   {.name = "rows", .type = TAKES_COUNT},
                   {.name = "cols", .type = TAKES_COUNT}},
    .value = value,
    .shrink = shrink,
    .methods = {.scratch = scratch},
    .prepare = prepare,
};
