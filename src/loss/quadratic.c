#include "loss/quadratic.h"

#include "linalg/product.h"
#include "linalg/reshape.h"
#include "linalg/spectrum.h"
#include "linalg/vector.h"

#include <math.h>

typedef struct quadratic_oracle {
  oracle base;
  const quadratic *f;
  team *threads;
  point *current;
} quadratic_oracle;

static void multiply_part(void *context, size_t part) {
  const quadratic_oracle *o = context;
  const matrix *Q = &o->f->Q;
  size_t parts = o->threads->size, first = matrix_split(Q, part, parts);
  rows_multiply(Q, first, matrix_split(Q, part + 1, parts), o->current->x,
                o->current->image + first);
}

// Rounding is measured in the norm weighted by the row sums, in which |x|ᵀ|Q||y| ≤ ‖x‖‖y‖.
static bool evaluate(oracle *self, void *host, point *p) {
  (void)host;
  quadratic_oracle *o = (quadratic_oracle *)self;
  const quadratic *f = o->f;
  o->current = p;
  if (!p->has_image)
    team_run(o->threads, o->threads->size, multiply_part, o);
  compensated_sum value = {0, 0};
  double weighted_squares = 0, sizes = 0, gradient_squares = 0;
  for (size_t j = 0; j < f->base.n; j++) {
    double x = p->x[j], term = x * (p->image[j] / 2 + f->c[j]);
    compensated_add(&value, term);
    sizes += fabs(term);
    weighted_squares += f->row_sums[j] * x * x;
    p->gradient[j] = p->image[j] + f->c[j];
    gradient_squares += p->gradient[j] * p->gradient[j];
  }
  if (!p->has_image)
    p->image_error = (product_depth(&f->Q) + 6) * ROUNDOFF * sqrt(weighted_squares);
  p->value = compensated_total(value);
  p->value_error = sqrt(weighted_squares) * p->image_error / 2 + 4 * ROUNDOFF * sizes;
  p->gradient_error = sqrt(f->largest_row_sum) * p->image_error + ROUNDOFF * sqrt(gradient_squares);
  return true;
}

static structure describe(oracle *self) {
  const quadratic *f = ((const quadratic_oracle *)self)->f;
  return (structure){.Q = &f->Q, .largest_diagonal = f->largest_diagonal};
}

static oracle *open_oracle(smooth *f, size_t n, team *threads, allocator *memory) {
  quadratic_oracle *o = allocate(memory, 1, sizeof *o);
  if (!o)
    return NULL;
  *o = (quadratic_oracle){
      {.image_size = n, .evaluate = evaluate, .describe = describe}, (quadratic *)f, threads, NULL};
  return &o->base;
}

// Returns Q as a band; one with no values if that is too large to factor, or without memory.
static band as_band(const matrix *Q, allocator *temporary) {
  band M = {.n = Q->rows};
  for (size_t i = 0; i < M.n; i++) {
    size_t end = matrix_row_start(Q, i + 1);
    if (end > matrix_row_start(Q, i))
      M.bandwidth = max_size(M.bandwidth, max_size(matrix_column(Q, i, end - 1), i) - i);
  }
  if (band_is_affordable(M.n, M.bandwidth))
    M.values = allocate_zeros(temporary, M.n, (M.bandwidth + 1) * sizeof(double));
  for (size_t i = 0; M.values && i < M.n; i++)
    for (size_t k = matrix_row_start(Q, i); k < matrix_row_start(Q, i + 1); k++)
      if (matrix_column(Q, i, k) >= i)
        M.values[i * M.bandwidth + matrix_column(Q, i, k)] = matrix_value(Q, k);
  return M;
}

// Gershgorin's bound is enough when it is close to the least diagonal entry, which mu cannot pass.
static double prove_mu(const quadratic *f, allocator *temporary) {
  const matrix *Q = &f->Q;
  double gershgorin = INFINITY, least_diagonal = INFINITY;
  for (size_t i = 0; i < Q->rows; i++) {
    double diagonal = matrix_get(Q, i, i), off_diagonal = f->row_sums[i] - fabs(diagonal);
    double rounding = 2 * (double)(Q->longest_row + 4) * ROUNDOFF * f->row_sums[i];
    gershgorin = lesser(gershgorin, diagonal - off_diagonal - rounding);
    least_diagonal = lesser(least_diagonal, diagonal);
  }
  if (least_diagonal <= 0 || gershgorin >= 0.99 * least_diagonal)
    return greater(0, gershgorin);
  band M = as_band(Q, temporary);
  return greater(gershgorin, M.values ? smallest_eigenvalue_bound(&M, NULL, temporary) : 0);
}

static bool is_refuted(smooth *f, allocator *temporary) {
  band M = as_band(&((const quadratic *)f)->Q, temporary);
  return M.values && !is_nearly_semidefinite(&M, temporary);
}

static double find_mu(smooth *base, allocator *temporary) {
  quadratic *f = (quadratic *)base;
  if (f->mu < 0) {
    double mu = prove_mu(f, temporary);
    if (temporary->failed)
      return 0;
    f->mu = base->proven_mu = mu;
  }
  return f->mu;
}

static void apply(void *Q, const double *x, double *out) {
  rows_multiply(Q, 0, ((const matrix *)Q)->rows, x, out);
}

static double find_L(smooth *base, allocator *temporary) {
  quadratic *f = (quadratic *)base;
  if (f->L < 0) {
    double estimate = largest_eigenvalue(base->n, apply, &f->Q, 1e-6, temporary);
    if (temporary->failed)
      return 0;
    f->L = greater(0, lesser(1.01 * estimate, f->largest_row_sum));
  }
  return f->L;
}

static uint64_t revision(const smooth *f) { return ((const quadratic *)f)->revision; }

bool is_nearly_symmetric(const matrix *Q, size_t *row, size_t *column) {
  for (size_t i = 0; i < Q->rows; i++)
    for (size_t k = matrix_row_start(Q, i); k < matrix_row_start(Q, i + 1); k++) {
      size_t j = matrix_column(Q, i, k);
      double difference = fabs(matrix_value(Q, k) - matrix_get(Q, j, i));
      if (difference > 0 &&
          difference > 1e-10 * sqrt(fabs(matrix_get(Q, i, i))) * sqrt(fabs(matrix_get(Q, j, j)))) {
        *row = i;
        *column = j;
        return false;
      }
    }
  return true;
}

// Replaces f->Q by (Q + Qᵀ)/2, which gives the same f, unless they are equal.
static bool symmetrize(quadratic *f, const matrix *Q, allocator *memory) {
  bool symmetric = true;
  for (size_t i = 0; symmetric && i < Q->rows; i++)
    for (size_t k = matrix_row_start(Q, i); k < matrix_row_start(Q, i + 1); k++)
      symmetric &= matrix_value(Q, k) == matrix_get(Q, matrix_column(Q, i, k), i);
  return symmetric || matrix_symmetric_part(&f->Q, Q, memory);
}

bool quadratic_init(quadratic *f, const matrix *Q, allocator *memory) {
  *f = (quadratic){.Q = *Q, .mu = -1, .L = -1};
  f->base = (smooth){.n = Q->rows,
                     .work = matrix_stored(Q) + Q->rows,
                     .exact = true,
                     .open = open_oracle,
                     .find_mu = find_mu,
                     .find_L = find_L,
                     .is_not_convex = is_refuted,
                     .revision = revision,
                     .lacking_mu = "Q could not be proven positive definite; add a multiple of the "
                                   "identity to it, or give mu if you know it"};
  f->c = allocate_zeros(memory, Q->rows, sizeof(double));
  f->row_sums = allocate_zeros(memory, Q->rows, sizeof(double));
  if (memory->failed || !symmetrize(f, Q, memory))
    return false;
  for (size_t i = 0; i < Q->rows; i++) {
    for (size_t k = matrix_row_start(&f->Q, i); k < matrix_row_start(&f->Q, i + 1); k++)
      f->row_sums[i] += fabs(matrix_value(&f->Q, k));
    f->largest_row_sum = greater(f->largest_row_sum, f->row_sums[i]);
    f->largest_diagonal = greater(f->largest_diagonal, matrix_get(Q, i, i));
  }
  return true;
}
