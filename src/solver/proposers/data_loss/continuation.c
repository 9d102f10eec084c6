#include "solver/proposers/data_loss/continuation.h"

// It begins after so many steps that are shorter than this.
enum { BLOCKED_STEPS = 3 };
static const double BLOCKED_STEP = 0.2;

// A stage ends with about a whole step that leaves this share of its first KKT violation.
static const double WHOLE_STEP = 0.9, STAGE_SHRINKAGE = 0.05;
enum { MOST_STAGE_STEPS = 50 };

// The first penalty is this share of one that would keep every row in play.
static const double FIRST_PENALTY_SHARE = 0.03, PENALTY_FALL = 4;

// Returns true if some rows are flat, and the rest are too few to hold x in place.
static bool is_nearly_separated(const subproblem *p) {
  const row_pass *pass = p->form.rows->pass;
  size_t curved = 0;
  for (size_t i = 0; pass->classes == 1 && i < pass->A->rows; i++)
    curved += p->curvatures[i] > 0;
  return pass->classes == 1 && curved < min_size(pass->A->rows, 2 * (pass->A->cols + 1));
}

static double first_factor(const subproblem *p) {
  const design *data = p->form.rows->data;
  double l1 = 0;
  for (size_t j = 0; j < p->solve->n; j++)
    l1 += coordinate(p->h.l1, j) / (double)p->solve->n;
  double row_curvature =
      p->form.rows->curvature_scale * data->norm * data->norm / (double)data->A.rows;
  double share = p->form.ridge / row_curvature + l1 / data->widest_norm;
  return FIRST_PENALTY_SHARE / greater(share, DBL_EPSILON);
}

bool continuation_note_step(continuation *c, const subproblem *p, double t, double kkt_before,
                            double kkt) {
  if (t < BLOCKED_STEP && ++c->short_steps == BLOCKED_STEPS && is_nearly_separated(p)) {
    c->factor = first_factor(p);
    return c->factor > 1;
  }
  if (c->factor <= 1)
    return false;
  if (c->steps++ == 0)
    c->first_kkt = kkt_before;
  bool is_solved = t >= WHOLE_STEP && kkt <= STAGE_SHRINKAGE * c->first_kkt;
  if (!is_solved && c->steps < MOST_STAGE_STEPS)
    return false;
  c->factor /= PENALTY_FALL;
  c->steps = 0;
  return true;
}

void raise_l1(subproblem *p, double factor, double *l1) {
  for (size_t j = 0; j < p->solve->n; j++)
    l1[j] = factor * coordinate(p->h.l1, j);
  p->h.l1 = (per_coordinate){l1, 1};
}

void continuation_apply(const continuation *c, subproblem *p, double *l1) {
  if (c->factor <= 1)
    return;
  size_t n = p->solve->n;
  vector_axpy(n, (c->factor - 1) * p->form.ridge, p->x, p->g);
  if (p->form.center)
    vector_axpy(n, (1 - c->factor) * p->form.kappa, p->form.center, p->g);
  p->form.ridge *= c->factor;
  p->form.kappa *= c->factor;
  if (p->solve->h)
    raise_l1(p, c->factor, l1);
}
