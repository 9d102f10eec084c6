#include "solver/line.h"

enum { MOST_PROBES = 100 };

static double slope_along(size_t n, const line *search, const double *gradient) {
  double slope = 0;
  for (size_t j = 0; j < n; j++)
    slope += gradient[j] * (search->to->x[j] - search->from->x[j]);
  return slope;
}

void line_begin(line *search, const solve *s, const point *from, point *to, size_t bisections) {
  *search = (line){.from = from, .to = to, .bisections = bisections, .high = 1};
  search->first_slope = search->low_slope = slope_along(s->n, search, from->gradient);
  search->high_slope = INFINITY;
  search->t = bisections > 0 ? 0.5 : 1;
  if (bisections == 0 && !(search->first_slope < 0))
    search->t = search->high = 0;
}

// Narrows the bracket by the slope at t. Interpolation is regula falsi, with the Illinois rule.
static void narrow(line *search, double slope) {
  int side = slope < 0 ? -1 : 1;
  *(side < 0 ? &search->low : &search->high) = search->t;
  *(side < 0 ? &search->low_slope : &search->high_slope) = slope;
  if (side == search->last_side)
    *(side < 0 ? &search->high_slope : &search->low_slope) /= 2;
  search->last_side = side;
  search->probes++;
  if (search->bisections == 0 && fabs(slope) <= -1e-6 * search->first_slope) {
    search->low = search->high = search->t;
    return;
  }
  double share = search->low_slope / (search->low_slope - search->high_slope);
  if (search->bisections > 0 || !(share > 0 && share < 1) || search->probes % 4 == 0)
    share = 0.5;
  search->t = search->low + share * (search->high - search->low);
}

static bool is_settled(const line *search) {
  if (search->bisections > 0)
    return search->probes >= search->bisections;
  return search->high - search->low <= 1e-6 * search->high || search->probes >= MOST_PROBES;
}

bool line_advance(line *search, solve *s, point *found) {
  bool settled = is_settled(search);
  if (s->f->slope_between && !settled) { // one product with the data serves every probe
    if (!search->prepared) {
      solve_evaluate(s, search->to, false);
      search->prepared = s->status == RUNNING;
    } else {
      s->evaluations++;
      narrow(search, s->f->slope_between(s->f, search->from, search->to, search->t));
    }
    return false;
  }
  vector_between(s->n, search->from->x, search->to->x, search->t, found->x);
  bool finite = solve_evaluate(s, found, true);
  if (s->status != RUNNING)
    return false;
  if (settled && !finite && search->t == 0)
    s->status = F_INFINITE;
  else if (settled && !finite)
    search->t = search->t > search->low ? search->low : 0;
  else if (!settled)
    narrow(search, finite ? slope_along(s->n, search, found->gradient) : INFINITY);
  return finite && (settled || search->low == search->high);
}
