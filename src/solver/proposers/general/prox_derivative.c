#include "solver/proposers/general/prox_derivative.h"

#include "separable.h"

// A difference over this share of a point's norm has about as much rounding as curvature in it.
static const double DIFFERENCE_WIDTH = 0x1p-26;

// Differences are taken at a step at most this many times as long, as their errors grow with that.
static const double LONGEST_STEP = 1e5;

static double prox_work(size_t size) { return SCALAR_WORK * (1 + (double)size / 2); }

static double solving_work(size_t size) { return STREAMED_WORK * (double)size * (double)size; }

static double block_work(const slice *part) {
  double size = (double)part->size;
  if (is_diagonal(part))
    return prox_work(part->size);
  if (part->h->differentiate)
    return prox_work(part->size) + SPARSE_WORK * size * size;
  return size * (prox_work(part->size) + solving_work(part->size)) + factoring_work(part->size);
}

// Lists the slices of h, if there is a list to fill, and counts them. Parts nest only a few deep.
// NOLINTNEXTLINE(misc-no-recursion)
static void list_slices(prox_derivative *d, slice whole) {
  if (!whole.h || !whole.h->slice) {
    if (d->slices)
      d->slices[d->count] = whole;
    d->count++;
    return;
  }
  slice part = {.first = whole.first};
  for (size_t k = 0; (part.h = whole.h->slice(whole.h, k, &part.size)); k++) {
    list_slices(d, part);
    part.first += part.size;
  }
}

bool prox_derivative_init(prox_derivative *d, const solve *s, allocator *memory) {
  *d = (prox_derivative){0};
  list_slices(d, (slice){s->h, 0, s->n});
  *d = (prox_derivative){.slices = allocate(memory, d->count, sizeof(slice))};
  if (!d->slices)
    return false;
  list_slices(d, (slice){s->h, 0, s->n});
  for (const slice *part = d->slices; part < d->slices + d->count; part++) {
    size_t width = is_diagonal(part) ? 1 : part->size;
    d->widest = max_size(d->widest, width);
    d->entries += (double)width * (double)part->size;
    d->work += block_work(part);
    d->prox_work += prox_work(part->size);
  }
  return true;
}

void prox_derivative_reserve(prox_derivative *d, allocator *memory) {
  d->block = allocate(memory, d->widest, d->widest * sizeof(double));
  d->moved = allocate_doubles(memory, d->widest);
  d->base = allocate_doubles(memory, d->widest);
  cholesky_init(&d->factor, d->widest, memory);
}

static void add_diagonal(const slice *part, const double *u, double step, matrix *sum) {
  separable h = separable_or_none(part->h);
  for (size_t j = 0, i = part->first; j < part->size; j++, i++)
    if (!is_free(&h, j, u[i]))
      *matrix_entry(sum, i, i) += 1 / step;
}

static void add_block(const slice *part, const double *J, double step, matrix *sum) {
  for (size_t i = 0; i < part->size; i++) {
    double *row = matrix_entry(sum, part->first + i, part->first);
    for (size_t j = 0; j < part->size; j++)
      row[j] += ((i == j) - J[i * part->size + j]) / step;
  }
}

// With a short step, kinks lie close to z and dividing by the step magnifies rounding. But every
// step T has a point with the same prox and the same subgradient, and the derivative J there gives
// the one wanted:
//     (I − J_t)/t = (M⁻¹ − I)/(T − t),  where M = J + (t/T)(I − J).
// So differences are taken where the prox moves its point about as far as that is from 0.
static void choose_center(prox_derivative *d, size_t n, const double *z, const double *u,
                          double step) {
  double ratio = sqrt(vector_dot(n, u, u) / vector_squared_distance(n, z, u));
  ratio = ratio > 2 && ratio < INFINITY ? lesser(ratio, LONGEST_STEP) : 2;
  vector_between(n, u, z, ratio, d->moved);
  d->long_step = ratio * step;
  d->width = DIFFERENCE_WIDTH * vector_norm(n, d->moved) + DBL_MIN;
}

// Sets row j of J. Returns false when the host's code failed.
static bool take_difference(prox_derivative *d, const regularizer *h, prox_call call, size_t j) {
  double *row = d->block + j * call.n, center = d->moved[j], unused = 0;
  d->moved[j] += copysign(d->width, center);
  if (!h->prox(h, call, d->moved, d->long_step, row, &unused))
    return false;
  vector_axpy(call.n, -1, d->base, row);
  vector_scale(call.n, 1 / (d->moved[j] - center), row);
  d->moved[j] = center;
  return true;
}

static void begin_factoring(prox_derivative *d, size_t n, double step) {
  double share = step / d->long_step, *J = d->block;
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      J[i * n + j] = J[j * n + i] = (1 - share) * (J[i * n + j] + J[j * n + i]) / 2;
  cholesky_begin(&d->factor, (submatrix){J, n, NULL, n, share, share / 2});
}

static void add_inverse_row(prox_derivative *d, const slice *part, double step, matrix *sum) {
  double *row = d->base;
  vector_fill(part->size, 0, row);
  row[d->column] = 1;
  cholesky_solve(&d->factor, row);
  row[d->column] -= 1;
  vector_axpy(part->size, 1 / (d->long_step - step), row,
              matrix_entry(sum, part->first + d->column, part->first));
}

// Does the next piece of a block by differences. Returns false when the host's code failed.
static bool add_by_differences(prox_derivative *d, prox_call call, const double *z, const double *u,
                               double step, matrix *sum, double *budget) {
  const slice *part = &d->slices[d->next];
  double unused = 0;
  switch (d->phase) {
  case CENTERING:
    choose_center(d, call.n, z + part->first, u + part->first, step);
    *budget -= prox_work(call.n);
    d->column = 0;
    d->phase = DIFFERENCING;
    return part->h->prox(part->h, call, d->moved, d->long_step, d->base, &unused);
  case DIFFERENCING:
    if (!take_difference(d, part->h, call, d->column))
      return false;
    *budget -= prox_work(call.n);
    if (++d->column == call.n) {
      begin_factoring(d, call.n, step);
      d->phase = FACTORING_BLOCK;
    }
    break;
  case FACTORING_BLOCK:
    d->column = 0;
    d->phase = cholesky_continue(&d->factor, budget) ? INVERTING : FACTORING_BLOCK;
    break;
  case INVERTING:
    add_inverse_row(d, part, step, sum);
    *budget -= solving_work(call.n);
    if (++d->column == call.n) {
      d->next++;
      d->phase = CENTERING;
    }
  }
  return true;
}

outcome prox_derivative_add(prox_derivative *d, solve *s, const double *z, const double *u,
                            double step, matrix *sum, double *budget) {
  while (*budget > 0 && d->next < d->count) {
    const slice *part = &d->slices[d->next];
    prox_call call = certificate_call(s->proof);
    call.n = part->size;
    if (is_diagonal(part)) {
      add_diagonal(part, u, step, sum);
    } else if (part->h->differentiate) {
      part->h->differentiate(part->h, call, z + part->first, step, d->block);
      add_block(part, d->block, step, sum);
    } else if (add_by_differences(d, call, z, u, step, sum, budget)) {
      continue;
    } else {
      return solve_end(s, HOST_FAILED);
    }
    *budget -= block_work(part);
    d->next++;
  }
  return SUCCEEDED;
}
