// The symmetric matrices with no negative eigenvalue. The projection takes the symmetric part of z
// and raises its negative eigenvalues to 0.
#include "prox/catalog.h"
#include "prox/lapack.h"
#include "prox/norms.h"

#include <cblas.h>

enum { ORDER };

static size_t order_of(const prox *h) { return h->arguments[ORDER].count; }
static size_t work_size(size_t order) { return 1 + (6 + LAPACK_BLOCK + 2 * order) * order; }
static size_t integer_work_size(size_t order) { return 3 + 5 * order; }

static size_t scratch(const regularizer *h, size_t n) {
  size_t order = order_of(as_prox(h));
  return n + order + work_size(order) + integer_work_size(order);
}

static void symmetrize(size_t order, const double *x, double *out) {
  for (size_t i = 0; i < order; i++)
    for (size_t j = 0; j < order; j++)
      out[i * order + j] = x[i * order + j] / 2 + x[j * order + i] / 2;
}

// Returns the eigenvalues of x's symmetric part, ascending, or NULL if LAPACK fails. With the job
// "V", the scratch then begins with the eigenvectors, one after another.
static const double *decompose(const char *job, size_t order, const double *x, double *room) {
  double *eigenvalues = room + order * order, *work = eigenvalues + order;
  int n = (int)order, lwork = (int)work_size(order), liwork = (int)integer_work_size(order), info;
  symmetrize(order, x, room);
  dsyevd_(job, "U", &n, room, &n, eigenvalues, work, &lwork, (int *)(work + lwork), &liwork, &info,
          1, 1);
  return info == 0 ? eigenvalues : NULL;
}

static bool contains(const prox *h, prox_call call, const double *x) {
  size_t order = order_of(h);
  double tolerance = many_roundings(call.n, accurate_norm(call.n, x));
  for (size_t i = 0; i < order; i++)
    for (size_t j = 0; j < i; j++)
      if (fabs(x[i * order + j] - x[j * order + i]) > tolerance)
        return false;
  const double *eigenvalues = decompose("N", order, x, call.scratch);
  return eigenvalues && eigenvalues[0] >= -tolerance;
}

// Sets out = Σ λₖvₖvₖᵀ over the positive λₖ, as a product WᵀW: rounding leaves that in the cone.
static void recompose(size_t order, const double *eigenvalues, double *vectors, double *out) {
  size_t first = order;
  for (; first > 0 && eigenvalues[first - 1] > 0; first--)
    vector_scale(order, sqrt(eigenvalues[first - 1]), vectors + (first - 1) * order);
  int n = (int)order;
  vector_fill(order * order, 0, out);
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, (int)(order - first), 1,
              vectors + first * order, n, 1, out, n);
  for (size_t i = 0; i < order; i++)
    for (size_t j = 0; j < i; j++)
      out[j * order + i] = out[i * order + j];
}

static void project(const prox *h, prox_call call, const double *z, double *out) {
  const double *eigenvalues = decompose("V", order_of(h), z, call.scratch);
  if (!eigenvalues)
    vector_fill(call.n, NAN, out);
  else if (eigenvalues[0] >= 0)
    symmetrize(order_of(h), z, out);
  else
    recompose(order_of(h), eigenvalues, call.scratch, out);
}

static objection prepare(prox *h, allocator *memory) {
  (void)memory;
  h->base.min_n = h->base.max_n = order_of(h) * order_of(h);
  bool fits = h->base.max_n <= MAX_LAPACK_ENTRIES;
  return (objection){fits ? NULL : "order is too large: its square can be at most 2^27", 0};
}

const prox_kind prox_psd_cone = {
    .name = "psd_cone",
    .parameters = {{.name = "order", .type = TAKES_COUNT}},
    .contains = contains,
    .project = project,
    .methods = {.scratch = scratch},
    .prepare = prepare,
};
