#include "certificate/constraints/primal_dual.h"

#include "certificate/state.h"

// The rows' rounding may cost the bound this share of the tolerance.
static const double ROWS_ROUNDING_SHARE = 0.05;

double certificate_tried_violation(const certificate *c) { return c->tried_violation; }

double certificate_violation_at(certificate *c, const double *x) {
  return lagrangian_violation(&c->lagrangian, x).share;
}

const double *certificate_multiply_rows(certificate *c, const double *x) {
  INVARIANT(c->trial.stage == NO_TRIAL);
  lagrangian_multiply(&c->lagrangian, x);
  return c->lagrangian.Ax;
}

// For the point whose violation was measured last. The multipliers reported are the bound's.
static outcome raise_bound(certificate *c, const point *p, double *y) {
  point tangent = *p;
  tangent.gradient = c->lagrangian_gradient;
  vector_copy(c->goal.n, p->gradient, tangent.gradient);
  constraints_admit(c->goal.rows, y);
  lagrangian_add(&c->lagrangian, y, ROWS_ROUNDING_SHARE * certificate_tolerance(c), &tangent);
  if (!isfinite(tangent.value + tangent.value_error + tangent.gradient_error))
    return SUCCEEDED;
  if (find_pointwise_bound(c, &tangent) == ENDED)
    return ENDED;
  if (y != c->multipliers && bound_phi(&c->fresh) + c->fresh.allowance >= bound_phi(&c->bound))
    vector_copy(c->goal.rows->A.rows, y, c->multipliers);
  bound_keep_higher(&c->bound, &c->fresh);
  return SUCCEEDED;
}

// The latest point is the best, unless the answer is as feasible as wanted and nearer to the bound,
// or is the only one of the two to fall back on.
bool is_answer_better(const certificate *c, bool is_nearer, double value, row_misses missed) {
  const incumbent *a = &c->answer;
  if (is_nearer && certificate_is_feasible(c))
    return true;
  return meets_stated_tolerance(c, a->value, a->violation) &&
         !meets_stated_tolerance(c, value, missed.share);
}

outcome certificate_try_pair(certificate *c, point *p, double *y) {
  double h = 0;
  outcome got = certificate_evaluate_h(c, p->x, &h);
  if (got == SUCCEEDED)
    got = certificate_evaluate(c, p, true);
  if (got != SUCCEEDED)
    return got;
  row_misses missed = lagrangian_violation(&c->lagrangian, p->x);
  c->tried_violation = missed.share;
  if (c->duality) {
    constraints_admit(c->goal.rows, y);
    begin_trial(c, p, h, y, missed);
    return SUCCEEDED;
  }
  if (raise_bound(c, p, y) == ENDED)
    return ENDED;
  double value = p->value + h, lower = certificate_raw_lower(c);
  if (!is_answer_better(c, fabs(c->answer.value - lower) < fabs(value - lower), value, missed))
    take_answer(c, p, h, missed);
  return SUCCEEDED;
}

// Routes pass over rows of zeros, which every x misses alike.
static outcome test_empty_rows(certificate *c) {
  const constraints *rows = c->goal.rows;
  for (size_t i = 0; rows->has_empty_row && i < rows->A.rows; i++)
    if (rows->lengths[i] == 0 &&
        greater(rows->low[i], -rows->high[i]) > lesser(c->goal.feasibility, 1)) {
      vector_fill(rows->A.rows, 0, c->multipliers);
      c->multipliers[i] = rows->low[i] > 0 ? -1 : 1;
      c->is_h_to_blame = false;
      c->answer.status = INFEASIBLE;
      return ENDED;
    }
  return SUCCEEDED;
}

outcome start_with_rows(certificate *c, const point *p) {
  return !c->duality && raise_bound(c, p, c->multipliers) == ENDED ? ENDED : test_empty_rows(c);
}
