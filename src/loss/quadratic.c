#include "loss/quadratic.h"

#include "linalg/dense.h"
#include "linalg/product.h"
#include "linalg/reshape.h"
#include "linalg/vector.h"

#include <math.h>

// Mirror images may differ by this share of √(QᵢᵢQⱼⱼ), as long sums in different orders can.
static const double MOST_ASYMMETRY = 1e-10;

typedef struct quadratic_oracle {
  oracle base;
  const quadratic *f;
  team *threads;
  product_memo last;
  double *product; // of Q and that x
} quadratic_oracle;

static void multiply_part(void *context, size_t part) {
  const quadratic_oracle *o = context;
  const matrix *Q = &o->f->Q;
  size_t parts = o->threads->size, first = matrix_split(Q, part, parts);
  rows_multiply(Q, first, matrix_split(Q, part + 1, parts), o->last.x, o->product + first);
}

// Rounding is measured in the norm weighted by the row sums, in which |x|ᵀ|Q||y| ≤ ‖x‖‖y‖.
static bool evaluate(oracle *self, void *host, point *p) {
  (void)host;
  quadratic_oracle *o = (quadratic_oracle *)self;
  const quadratic *f = o->f;
  if (!p->has_image) {
    if (!is_product_known(&o->last, &f->Q, p->x))
      team_run(o->threads, o->threads->size, multiply_part, o);
    vector_copy(f->base.n, o->product, p->image);
  }
  quadratic_sums sums = dense_select()->sum_quadratic(
      f->base.n, &(quadratic_parts){p->x, p->image, f->c, f->proof.row_sums}, p->gradient);
  double x_norm = sqrt(sums.weighted_squares);
  if (!p->has_image)
    p->image_error = (product_depth(&f->Q) + 6) * ROUNDOFF * x_norm;
  compensated_sum value = {sums.high, sums.low};
  compensated_add(&value, f->constant);
  p->value = compensated_total(value);
  p->value_error = x_norm * p->image_error / 2 + 4 * ROUNDOFF * (sums.sizes + fabs(f->constant));
  p->gradient_error =
      sqrt(f->proof.largest_row_sum) * p->image_error + ROUNDOFF * sqrt(sums.gradient_squares);
  return true;
}

static structure describe(oracle *self) {
  const quadratic *f = ((const quadratic_oracle *)self)->f;
  return (structure){.Q = &f->Q,
                     .c = f->c,
                     .is_averaged = f->proof.averaging_error > 0,
                     .analysis = f->proof.analysis,
                     .largest_diagonal = f->proof.largest_diagonal};
}

static oracle *open_oracle(smooth *f, size_t n, team *threads, allocator *memory) {
  quadratic_oracle *o = allocate(memory, 1, sizeof *o);
  if (!o)
    return NULL;
  *o = (quadratic_oracle){.base = {.image_size = n, .evaluate = evaluate, .describe = describe},
                          .f = (quadratic *)f,
                          .threads = threads,
                          .last.x = allocate_doubles(memory, n)};
  o->product = allocate_doubles(memory, n);
  return memory->failed ? NULL : &o->base;
}

static hessian_proof *proof_of(smooth *f) { return &((quadratic *)f)->proof; }

static double find_mu(smooth *f, allocator *temporary) {
  double mu = hessian_mu(proof_of(f), temporary);
  f->proven_mu = greater(f->proven_mu, mu);
  return mu;
}

static void verify_mu(smooth *f, double claim, allocator *temporary) {
  if (claim > f->proven_mu)
    f->proven_mu = greater(f->proven_mu, hessian_enclose(proof_of(f), temporary));
}

static double most_mu(const smooth *f) { return ((const quadratic *)f)->proof.most_mu; }

static bool is_not_convex(smooth *f, allocator *temporary) {
  return !(f->proven_mu > 0) && hessian_is_indefinite(proof_of(f), temporary);
}

static curvature_floor prove_curvature(smooth *f, double depth, precise_cholesky *factor) {
  return f->proven_mu > 0 ? (curvature_floor){f->proven_mu, true}
                          : hessian_prove_depth(proof_of(f), depth, factor);
}

double quadratic_concavity(smooth *f, double spare, allocator *temporary) {
  bool may_be_concave = f->open == open_oracle && !(f->proven_mu > 0);
  return may_be_concave ? hessian_concavity(proof_of(f), spare, temporary) : 0;
}

static void apply(void *Q, const double *x, double *out) {
  rows_multiply(Q, 0, ((const matrix *)Q)->rows, x, out);
}

static double find_L(smooth *base, allocator *temporary) {
  quadratic *f = (quadratic *)base;
  if (f->L < 0) {
    lanczos room = f->room ? f->room->largest : eigenvalue_room(base->n, temporary);
    if (temporary->failed)
      return 0;
    f->L = greater(0, lesser(estimate_lipschitz(room, apply, &f->Q), f->proof.largest_row_sum));
  }
  return f->L;
}

static uint64_t revision(const smooth *f) { return ((const quadratic *)f)->revision; }

// Returns true if Q equals its transpose, in pattern too.
static bool is_symmetric(const matrix *Q) {
  size_t n = Q->rows, unmatched = 0; // entries below the diagonal, less those above
  for (size_t i = 0; !matrix_is_sparse(Q) && i < n; i++)
    for (size_t j = 0; j < i; j++)
      if (Q->values[i * n + j] != Q->values[j * n + i])
        return false;
  for (size_t i = 0; matrix_is_sparse(Q) && i < n; i++)
    for (size_t k = Q->start[i]; k < Q->start[i + 1]; k++) {
      unmatched += (size_t)((Q->index[k] < i) - (Q->index[k] > i));
      size_t mirror = Q->index[k] < i ? matrix_find(Q, Q->index[k], i) : k;
      if (mirror == SIZE_MAX || matrix_value(Q, k) != matrix_value(Q, mirror))
        return false;
    }
  return unmatched == 0;
}

symmetry symmetry_of(const matrix *Q, size_t *row, size_t *column) {
  if (is_symmetric(Q))
    return SYMMETRIC;
  for (size_t i = 0; i < Q->rows; i++)
    for (size_t k = matrix_row_start(Q, i); k < matrix_row_start(Q, i + 1); k++) {
      size_t j = matrix_column(Q, i, k);
      double difference = fabs(matrix_value(Q, k) - matrix_get(Q, j, i));
      if (difference > 0 && difference > MOST_ASYMMETRY * sqrt(fabs(matrix_get(Q, i, i))) *
                                             sqrt(fabs(matrix_get(Q, j, j)))) {
        *row = i;
        *column = j;
        return NOT_SYMMETRIC;
      }
    }
  return NEARLY_SYMMETRIC;
}

static void note_matrix(quadratic *f, symmetry found) {
  f->base.proven_mu = hessian_measure(&f->proof, found != SYMMETRIC);
  f->L = -1;
}

bool quadratic_init(quadratic *f, const matrix *Q, symmetry found, allocator *memory,
                    allocator *temporary) {
  *f = (quadratic){.Q = *Q};
  f->base = (smooth){.n = Q->rows,
                     .work = matrix_stored(Q) + Q->rows,
                     .exact = true,
                     .open = open_oracle,
                     .find_mu = find_mu,
                     .find_L = find_L,
                     .verify_mu = verify_mu,
                     .most_mu = most_mu,
                     .is_not_convex = is_not_convex,
                     .prove_curvature = prove_curvature,
                     .revision = revision};
  f->c = allocate_zeros(memory, Q->rows, sizeof(double));
  f->new_c = allocate_doubles(memory, Q->rows);
  f->proof = (hessian_proof){.Q = &f->Q, .row_sums = allocate_doubles(memory, Q->rows)};
  if (memory->failed || (found != SYMMETRIC && !matrix_symmetric_part(&f->Q, Q, memory, temporary)))
    return false;
  note_matrix(f, found);
  bool holds_places = f->Q.nnz < matrix_stored(&f->Q); // for a Q to come, which may be stiffer
  f->is_analysis_put_off =
      !holds_places && hessian_outlasts_solve(&f->proof, sparse_analysis_work(&f->Q));
  if (matrix_is_sparse(Q) && !f->is_analysis_put_off)
    f->proof.analysis = sparse_analyse(&f->Q, INFINITY, memory, temporary);
  f->base.proof_size = hessian_proof_size(&f->proof);
  return !memory->failed && !temporary->failed;
}

bool linear_init(quadratic *f, size_t n, allocator *memory, allocator *temporary) {
  matrix zero = {.rows = n, .cols = n};
  zero.start = allocate_zeros(memory, n + 1, sizeof *zero.start);
  zero.index = allocate(memory, 0, sizeof *zero.index);
  if (memory->failed || !quadratic_init(f, &zero, SYMMETRIC, memory, temporary))
    return false;
  f->proof.mu = f->L = 0;
  f->base.is_not_convex = NULL;
  f->base.prove_curvature = NULL;
  f->base.proof_size = 0;
  return true;
}

double quadratic_room_size(const quadratic *f) { return 2 * (double)f->Q.rows * (double)f->Q.rows; }

quadratic_room *quadratic_room_open(const quadratic *f, allocator *memory, allocator *temporary) {
  quadratic_room *room = allocate(memory, 1, sizeof *room);
  if (!room)
    return NULL;
  matrix_init_like(&room->draft, &f->Q, memory);
  room->values = allocate_doubles(memory, matrix_stored(&f->Q));
  room->analysis = f->is_analysis_put_off ? sparse_analyse(&f->Q, INFINITY, memory, temporary)
                                          : f->proof.analysis;
  room->proof = spectrum_open(&f->Q, room->analysis, memory);
  room->largest = eigenvalue_room(f->Q.rows, memory);
  return memory->failed || temporary->failed ? NULL : room;
}

void quadratic_take_room(quadratic *f, quadratic_room *room) {
  f->room = room;
  f->proof.room = room ? room->proof : NULL;
}

void quadratic_set_matrix(quadratic *f, symmetry found) {
  const matrix *Q = &f->room->draft;
  double *values = f->room->values;
  vector_copy(matrix_stored(Q), Q->values, values);
  for (size_t i = 0; found != SYMMETRIC && i < Q->rows; i++)
    for (size_t k = matrix_row_start(Q, i); k < matrix_row_start(Q, i + 1); k++) {
      double own = Q->values[k], mirror = matrix_get(Q, matrix_column(Q, i, k), i);
      values[k] = own == mirror ? own : own / 2 + mirror / 2;
    }
  matrix_replace_values(&f->Q, values);
  f->proof.analysis = f->room->analysis;
  note_matrix(f, found);
  f->revision++;
}
