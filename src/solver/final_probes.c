#include "solver/final_probes.h"

#include "linalg/random.h"

// Steps of the prox, in units of 1/L and 1/μ: one that only makes a point feasible, and one long
// enough to show whether the prox heeds its step.
static const double SHORT_PROX = 1e-6, LONG_PROX = 1000;

// A near probe raises f by this many times its error, and by at least this part of the tolerance.
static const double NEAR_MARGIN = 100;

// Evaluates at x plus a multiple of one fixed, irregular direction.
static void probe_at(solve *s, point *probe, double distance) {
  uint64_t seed = 1;
  double spread = distance / sqrt((double)s->n), h = 0;
  for (size_t j = 0; j < s->n; j++) {
    double size = spread * (0.5 + random_below(&seed, 1024) / 1024.0);
    s->z[j] = s->x[j] + (j % 3 == 1 ? -size : size);
  }
  prox_step step;
  if (solve_prox(s, s->z, SHORT_PROX / s->L, probe->x, &h) == SUCCEEDED &&
      solve_evaluate(s, probe, true) == SUCCEEDED && s->h)
    solve_step(s, probe, (s->set.mu > 0 ? s->set.mu : s->L) / LONG_PROX, s->long_x, &step);
  if (s->status == F_NOT_FINITE || s->status == H_NOT_FINITE)
    solve_resume(s); // the solve itself had no business there
}

// Far enough for a slope that matters to show, or for large terms to round differently; near enough
// for curvature to hide neither.
static double near(const solve *s) {
  double rise = greater(solve_tolerance(s) / NEAR_MARGIN, NEAR_MARGIN * s->value_error);
  return greater(sqrt(rise / s->L), sqrt(DBL_EPSILON) / 16 * vector_norm(s->n, s->x));
}

// What passed for noise is a wrong gradient if it has grown by here.
static double far(const solve *s) {
  return sqrt(plausible_noise(&s->check, s->value_error) / s->check.lipschitz);
}

// Two points on one side of the optimum show a gradient that is off by a factor. The other side is
// for an h that bars the first. The far ones are needed only after noise.
bool final_probes_advance(final_probes *probes, solve *s) {
  enum { OTHER_SIDE = 2, FIRST_FAR, PROBES = 6 };
  static const double multiples[PROBES] = {1, 1.3, -1, 1, 30, 39};
  size_t k = probes->done;
  if (k == 0)
    check_measure_lipschitz(&s->check);
  probe_at(s, &probes->probe, multiples[k] * (k < FIRST_FAR ? near(s) : far(s)));
  if (!solve_is_running(s))
    return false;
  probes->done += k + 1 == OTHER_SIDE && !s->h ? 2 : 1;
  return probes->done == PROBES || (probes->done == FIRST_FAR && s->check.noisiness == 0);
}
