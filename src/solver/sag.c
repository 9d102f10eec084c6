#include "solver/sag.h"

// The share of the tolerance, or of what the tangent leaves of it, that a proof aims at.
static const double AFFORDABLE = 0.25;

// Covers the rounding of the reach, and of taking the sag off the bound.
static const double MARGIN = 1.001;

void sag_init(sag_proof *p, const solve *s, allocator *memory) {
  if (!can_sag(s->objective, s->h))
    return;
  p->factor.size = s->objective->proof_size;
  p->factor.room = allocate_doubles(memory, p->factor.size);
}

// Returns true if f has done what it can for a δ of `depth`.
static bool update_sag(sag_proof *p, solve *s, double depth) {
  curvature_floor least = smooth_curvature(s->objective, depth, &p->factor);
  s->sag = least.value < 0 ? -least.value * p->reach * p->reach / 2 : 0;
  return least.is_settled;
}

void sag_keep_dual(sag_proof *p, solve *s, const point *y) {
  double before = s->dual.lower;
  solve_keep_dual(s, y);
  if (!can_sag(s->objective, s->h) || s->dual.lower == before)
    return;
  p->reach = MARGIN * regularizer_reach(s->h, s->call, y->x);
  // Without a bounded set the bound rests on the floor, and a quadratic that has one is convex.
  if (p->reach == INFINITY && s->set.floor > -INFINITY)
    s->sag = 0;
  else
    update_sag(p, s, INFINITY);
}

bool sag_advance(sag_proof *p, solve *s) {
  double least_magnitude = greater(0, greater(s->dual.lower, -s->value)); // of values to come
  double tolerance = greater(s->set.tol, s->set.rtol * least_magnitude);
  double rest = s->value - s->dual.lower + 2 * s->value_error; // of the gap
  double affordable = AFFORDABLE * (rest < tolerance ? tolerance - rest : tolerance);
  bool is_obstacle = rest < greater(tolerance, s->sag) && rest + MARGIN * s->sag > tolerance;
  if (!is_obstacle || s->sag <= affordable)
    return true;
  double depth = greater(DBL_MIN, 2 * affordable / p->reach / p->reach);
  return update_sag(p, s, p->reach < INFINITY ? depth : 0);
}
