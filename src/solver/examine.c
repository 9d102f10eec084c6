#include "solver/examine.h"

#include "linalg/random.h"

// Evaluates at x plus a multiple of one fixed, irregular direction. The prox keeps the point
// feasible, and a long step of it shows whether it heeds its step.
static void probe_at(solve *s, point *probe, double distance) {
  uint64_t seed = 1;
  double spread = distance / sqrt((double)s->n), h = 0;
  for (size_t j = 0; j < s->n; j++) {
    double size = spread * (0.5 + random_below(&seed, 1024) / 1024.0);
    s->z[j] = s->x[j] + (j % 3 == 1 ? -size : size);
  }
  prox_step step;
  if (solve_prox(s, s->z, 1e-6 / s->L, probe->x, &h) && solve_evaluate(s, probe, true) && s->h)
    solve_step(s, probe, s->set.mu / 1000, s->long_x, &step);
  if (s->status == F_NOT_FINITE || s->status == H_NOT_FINITE)
    s->status = RUNNING; // the solve itself had no business there
}

// Far enough for a slope that matters to show, or for large terms to round differently; near enough
// for curvature to hide neither.
static double near(const solve *s) {
  double rise = greater(solve_tolerance(s) / 100, 100 * s->value_error);
  return greater(sqrt(rise / s->L), sqrt(DBL_EPSILON / 256) * vector_norm(s->n, s->x));
}

// What passed for noise is a wrong gradient if it has grown by here.
static double far(const solve *s) {
  return sqrt(plausible_noise(&s->watch, s->value_error) / s->watch.stiffness);
}

// Two points on one side of the optimum show a gradient that is off by a factor. The other side is
// for an h that bars the first.
bool examine(solve *s, examination *exam) {
  enum { OTHER_SIDE = 2, FIRST_FAR, PROBES = 6 };
  static const double multiples[PROBES] = {1, 1.3, -1, 1, 30, 39};
  size_t k = exam->done;
  if (k == 0)
    watch_measure_stiffness(&s->watch);
  probe_at(s, &exam->probe, multiples[k] * (k < FIRST_FAR ? near(s) : far(s)));
  if (s->status != RUNNING)
    return false;
  exam->done += k + 1 == OTHER_SIDE && !s->h ? 2 : 1;
  return exam->done == PROBES || (exam->done == FIRST_FAR && s->watch.noisiness == 0);
}
