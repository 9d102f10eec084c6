#include "certificate/curvature/hessian_proof.h"

#include "linalg/dense.h"
#include "linalg/matrix_work.h"

// Within this share of the most that mu can be, a better proof would not speed a solve.
static const double SHARP_ENOUGH = 0.99;

// A bound on the concavity within this factor of one that fails is not worth bettering.
static const double SHARP_CONCAVITY = 2;

double hessian_measure(hessian_proof *p, bool is_averaged) {
  const matrix *Q = p->Q;
  const dense_kernels *simd = dense_select();
  p->gershgorin = p->least_diagonal = INFINITY;
  p->mean_row_total = 0;
  bool is_dominant = true; // as far as rounding can tell
  p->largest_row_sum = p->largest_diagonal = 0;
  for (size_t i = 0; i < Q->rows; i++) {
    size_t first = matrix_row_start(Q, i), count = matrix_row_length(Q, i);
    double total = (double)count, diagonal = matrix_get(Q, i, i);
    double sum = Q->values ? simd->sum_magnitudes(count, Q->values + first, &total) : total;
    p->mean_row_total += total / (double)Q->rows;
    double rounding = 2 * (double)(Q->longest_row + 4) * ROUNDOFF * sum;
    p->gershgorin = lesser(p->gershgorin, diagonal - (sum - fabs(diagonal)) - rounding);
    is_dominant &= diagonal - (sum - fabs(diagonal)) >= -rounding;
    p->row_sums[i] = sum;
    p->largest_row_sum = greater(p->largest_row_sum, sum);
    p->least_diagonal = lesser(p->least_diagonal, diagonal);
    p->largest_diagonal = greater(p->largest_diagonal, diagonal);
  }
  p->concavity =
      is_dominant && isfinite(p->largest_row_sum) ? greater(0, -p->gershgorin) : INFINITY;
  p->gershgorin = isfinite(p->largest_row_sum) ? greater(0, p->gershgorin) : 0;
  p->most_mu = greater(0, p->least_diagonal);
  p->mu = -1;
  p->failed_depth = 0;
  p->averaging_error = is_averaged ? 1.01 * ROUNDOFF * p->largest_row_sum : 0;
  p->is_enclosed = false;
  return p->gershgorin;
}

static double proof_work(const hessian_proof *p) { return spectrum_work(p->Q, p->analysis); }

// Returns NULL if Q is too large to factor, or without memory.
static spectrum *spectrum_of(const hessian_proof *p, allocator *memory) {
  return p->room ? p->room : spectrum_open(p->Q, p->analysis, memory);
}

bool hessian_outlasts_solve(const hessian_proof *p, double work) {
  return matrix_is_sparse(p->Q) && p->gershgorin > 0 &&
         work > sharpening_budget(p->largest_row_sum / p->gershgorin, product_work(p->Q));
}

// Gershgorin's bound is enough when it is close to what mu cannot pass: the least diagonal entry,
// or the curvature along (1, ..., 1), which is all that springs leave of their masses.
double hessian_mu(hessian_proof *p, allocator *temporary) {
  if (p->mu >= 0)
    return p->mu;
  bool is_enough = p->least_diagonal <= 0 ||
                   p->gershgorin >= SHARP_ENOUGH * lesser(p->least_diagonal, p->mean_row_total);
  spectrum *s =
      is_enough || hessian_outlasts_solve(p, proof_work(p)) ? NULL : spectrum_of(p, temporary);
  if (temporary->failed)
    return 0;
  p->mu = greater(p->gershgorin, s ? spectrum_floor(s) : 0);
  return p->mu;
}

double hessian_enclose(hessian_proof *p, allocator *temporary) {
  bool is_due = !p->is_enclosed && proof_work(p) <= verifying_budget(product_work(p->Q));
  spectrum *s = is_due ? spectrum_of(p, temporary) : NULL;
  enclosure least = s ? spectrum_enclose(s) : (enclosure){0, INFINITY};
  p->most_mu = lesser(p->most_mu, least.ceiling);
  p->is_enclosed |= !temporary->failed;
  return least.floor;
}

bool hessian_is_indefinite(hessian_proof *p, allocator *temporary) {
  spectrum *s = p->concavity < INFINITY ? NULL : spectrum_of(p, temporary);
  if (!s)
    return false;
  p->concavity = spectrum_concavity(s);
  return p->concavity == INFINITY;
}

// A factor's errors are largest in its few longest rows, which a proof for one shift tells apart.
double hessian_concavity(hessian_proof *p, double spare, allocator *temporary) {
  static const double shares[] = {1e-3, 0.25};
  if (p->concavity == INFINITY)
    return 0;
  for (size_t k = 0; k < sizeof shares / sizeof *shares; k++) {
    spectrum *s = p->concavity > shares[k] * spare ? spectrum_of(p, temporary) : NULL;
    if (s && spectrum_is_above(s, -shares[k] * spare))
      p->concavity = shares[k] * spare;
  }
  return p->concavity;
}

size_t hessian_proof_size(const hessian_proof *p) {
  return proof_work(p) < INFINITY ? precise_cholesky_size(p->Q, p->analysis) : 0;
}

// Returns the depth to try next: the one wanted or, if that has failed, one found by bisecting the
// exponent. Returns 0 for none.
static double next_depth(const hessian_proof *p, double wanted, bool takes_less) {
  if (p->concavity <= wanted)
    return 0;
  if (wanted > p->failed_depth)
    return wanted;
  bool is_open = takes_less && p->concavity > SHARP_CONCAVITY * p->failed_depth;
  return is_open ? sqrt(p->failed_depth) * sqrt(p->concavity) : 0;
}

curvature_floor hessian_prove_depth(hessian_proof *p, double depth, precise_cholesky *factor) {
  size_t size = hessian_proof_size(p);
  if (size == 0 || size > factor->size || p->concavity <= depth)
    return (curvature_floor){-p->concavity, true};
  if (factor->M != p->Q) {
    double finest = precise_cholesky_resolution(p->Q, p->analysis);
    double next = next_depth(p, greater(depth, finest + p->averaging_error), depth > 0);
    if (next == 0)
      return (curvature_floor){depth == 0 && p->concavity <= finest ? 0 : -p->concavity, true};
    precise_cholesky_begin(factor, p->Q, p->analysis, p->averaging_error, next);
  } else if (precise_cholesky_continue(factor)) {
    if (factor->has_failed)
      p->failed_depth = greater(p->failed_depth, factor->depth);
    else
      p->concavity = lesser(p->concavity, factor->depth);
  }
  return (curvature_floor){-p->concavity, false};
}
