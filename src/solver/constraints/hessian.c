#include "solver/constraints/hessian.h"

#include "linalg/product.h"

// The normal equations of more variables take seconds to factor, each time that the rows change.
enum { MOST_SUMMED = 2000 };

hessian *hessian_open(solve *s, allocator *memory) {
  structure form = s->f->describe ? s->f->describe(s->f) : (structure){0};
  bool is_summable = form.rows && form.rows->is_quadratic && s->n <= MOST_SUMMED;
  if (form.rows ? !is_summable || form.Q : !form.Q)
    return NULL;
  hessian *H = allocate_zeros(memory, 1, sizeof *H);
  summary *sums = form.rows ? form.rows->summarize(form.rows, s->threads.size, memory) : NULL;
  if (memory->failed)
    return NULL;
  *H = (hessian){.Q = sums ? sums->Q : form.Q, .sums = sums, .revision = 1};
  return H;
}

bool hessian_prepare(hessian *H, solve *s, double *budget) {
  if (H->sums && !H->sums->prepare(H->sums, budget))
    return false;
  double ridge = s->f->describe(s->f).ridge;
  if (ridge != H->ridge || H->Q_revision != H->Q->revision) {
    H->Q_revision = H->Q->revision;
    H->ridge = ridge;
    H->revision++;
  }
  return true;
}

void hessian_multiply(const hessian *H, const double *v, double *out) {
  rows_multiply(H->Q, 0, H->Q->rows, v, out);
  vector_axpy(H->Q->rows, H->ridge, v, out);
}

void hessian_gradient(const hessian *H, const point *near, const double *x, double *room,
                      double *out) {
  for (size_t j = 0; j < H->Q->rows; j++)
    room[j] = x[j] - near->x[j];
  hessian_multiply(H, room, out);
  vector_axpy(H->Q->rows, 1, near->gradient, out);
}
