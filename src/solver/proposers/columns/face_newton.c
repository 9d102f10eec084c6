// Minimizes Newton's model on the face of the target with face_factor.h, a round at a time. A round
// walks to the minimum of the factor's own model, and drops each coordinate that meets an edge on
// the way, as an active-set method does (Osborne, Presnell and Turlach 2000). That takes no pass.
// While the face stays the same, the rounds are those of preconditioned conjugate gradients.
#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "solver/proposers/columns/face_factor.h"

// A walk that has dropped coordinates is taken whole if the best share of it is above this.
static const double WHOLE_WALK = 0.6;

// Below this share the curvatures have jumped, as Huber's do, and the factor has failed.
static const double FAILED_WALK = 0.4;

// The factor has drifted if the best share of a walk is further than this from 1.
static const double DRIFTED_SHARE = 0.1;

struct face_newton {
  face_factor factor;
  enum { UPDATING, WALKING } phase;
  size_t size; // of the face, when the round began
  double *solved, work;
  double left;  // the share of the slopes that remains where the walk has come to, times the scale
  double rho;   // of the last round, if the next can be conjugate to it; else 0
  double scale; // of the factor's steps, which makes up for a drift that all directions share
  double squares;
  double waste; // the work of the rounds that a new factor would have spared
};

face_newton *face_newton_open(const matrix *A, allocator *memory) {
  face_newton *f = allocate_zeros(memory, 1, sizeof *f);
  if (!f)
    return NULL;
  face_factor_init(&f->factor, A, memory);
  f->solved = allocate_doubles(memory, whole_tiles(f->factor.capacity));
  f->scale = 1;
  return f;
}

void face_newton_forget(face_newton *f) {
  face_factor_forget(&f->factor);
  f->waste = 0;
  f->scale = 1;
}

// It is the ski-rental rule: a factor goes once it has wasted the price of a new one.
double face_newton_price(face_newton *f, const column_model *c, const subproblem *p, double *anew) {
  double price = face_factor_cost(&f->factor, c, p, anew);
  if (f->waste > *anew || price > *anew)
    face_newton_forget(f);
  return f->factor.count > 0 ? price : *anew;
}

void face_newton_begin(face_newton *f, bool has_changed) {
  f->rho = has_changed || f->factor.count == 0 ? 0 : f->rho;
  f->phase = UPDATING;
}

static void measure_slopes(face_newton *f, const column_model *c, const subproblem *p) {
  bool has_moved = !vector_is_zero(c->m, c->r);
  f->size = f->factor.count;
  f->squares = f->work = 0;
  for (face_member *a = f->factor.members; a < f->factor.members + f->size; a++) {
    a->aim = p->target[a->j];
    a->slope = p->g[a->j] + p->form.ridge * (a->aim - p->x[a->j]) +
               (has_moved ? row_dot(c->T, columns_place(c->base.columns, a->j), c->r) : 0) +
               copysign(coordinate(p->h.l1, a->j), a->aim);
    f->squares += a->slope * a->slope;
    f->work += row_work(c->T, a->j);
  }
}

// Returns the product of the slopes with their preconditioned form.
static double precondition(face_newton *f, double *budget) {
  const face_member *members = f->factor.members;
  for (size_t i = 0; i < f->factor.count; i++)
    f->solved[i] = members[i].slope;
  face_factor_solve(&f->factor, f->solved, budget);
  double rho = 0;
  for (size_t i = 0; i < f->factor.count; i++)
    rho += members[i].slope * f->solved[i];
  return rho;
}

// Goes as far as the next edge. Returns true if there was none.
static bool walk(face_newton *f, const subproblem *p, double *budget) {
  face_member *members = f->factor.members;
  size_t count = f->factor.count;
  double t = 1;
  for (size_t i = 0; i < count; i++)
    t = lesser(share_to_edge(&p->h, members[i].j, members[i].aim, -f->left * f->solved[i]), t);
  for (size_t i = count; i-- > 0;) {
    face_member *a = &members[i];
    a->aim = stop_at_edge(&p->h, a->j, a->aim, a->aim - t * f->left * f->solved[i]);
    a->step = a->aim - p->target[a->j];
    if (!is_free(&p->h, a->j, a->aim))
      face_factor_remove(&f->factor, i, budget);
  }
  f->left *= t < 1 ? 1 - t : 1;
  *budget -= SCALAR_WORK * (double)count;
  return t == 1 || f->factor.count == count;
}

// Sets c->u to the change in the slopes along the step, with the intercept at its best, and that
// intercept's change. Returns the share of the step that is best.
static double best_share(const face_newton *f, column_model *c, const subproblem *p,
                         double *shift) {
  double descent = 0, curvature = 0, *change = c->weighted;
  vector_fill(c->m, 0, change);
  for (const face_member *a = f->factor.members; a < f->factor.members + f->size; a++) {
    row_axpy(c->T, columns_place(c->base.columns, a->j), a->step, change);
    descent -= a->slope * a->step;
    curvature += (p->form.ridge + negligible_curvature(p->form.rows, a->j)) * a->step * a->step;
  }
  *shift = -vector_dot(c->m, c->q, change) / *c->intercept_curvature;
  c->simd->shift_rows(c->m, 1, NULL, 1, change, shift, change);
  c->simd->scale_rows(c->m, 1, c->q, change, c->u);
  return descent / (curvature + vector_dot(c->m, change, c->u));
}

static void take_step(face_newton *f, column_model *c, const subproblem *p, bool is_conjugate) {
  const face_member *members = f->factor.members, *end = members + f->size;
  double shift = 0, best = best_share(f, c, p, &shift), reach = 1;
  if (!(best > 0 && best < INFINITY)) {
    f->waste = INFINITY;
    f->rho = 0;
    return;
  }
  bool has_dropped = f->factor.count < f->size, is_whole = has_dropped && best > WHOLE_WALK;
  for (const face_member *a = members; !has_dropped && a < end; a++)
    reach = lesser(share_to_edge(&p->h, a->j, p->target[a->j], best * a->step), reach);
  double t = is_whole ? 1 : reach * best;
  for (const face_member *a = members; a < end; a++) {
    double *x = &p->target[a->j];
    *x = is_whole ? a->aim : stop_at_edge(&p->h, a->j, *x, *x + t * a->step);
  }
  *p->shift += t * shift;
  vector_axpy(c->m, t, c->u, c->r);
  f->rho = has_dropped || reach < 1 ? 0 : f->rho;
  f->waste = !is_conjugate && best < FAILED_WALK ? INFINITY : f->waste;
  f->scale *= is_conjugate || has_dropped ? 1 : clamp(best, 0.5, 2);
  f->waste += is_conjugate || (!is_whole && fabs(best - 1) > DRIFTED_SHARE) ? c->sweep_work : 0;
}

bool face_newton_advance(face_newton *f, column_model *c, const subproblem *p, double *budget) {
  double last_rho = 0;
  if (f->phase == UPDATING) {
    if (!face_factor_update(&f->factor, c, p, budget))
      return false;
    measure_slopes(f, c, p);
    *budget -= f->work;
    if (!(f->squares > (c->violation < p->goal ? p->goal - c->violation : p->goal / 4)))
      return true;
    last_rho = f->rho;
    f->left = last_rho > 0 ? f->left : f->scale;
    f->phase = WALKING;
  }
  f->rho = precondition(f, budget);
  if (last_rho == 0 && !walk(f, p, budget))
    return false;
  for (size_t i = 0; last_rho > 0 && i < f->size; i++)
    f->factor.members[i].step =
        f->rho / last_rho * f->factor.members[i].step - f->left * f->solved[i];
  take_step(f, c, p, last_rho > 0);
  *budget -= f->work + 8 * STREAMED_WORK * (double)c->m;
  return true;
}

bool face_newton_has_failed(const face_newton *f) { return f->waste == INFINITY; }

double face_newton_residual(const face_newton *f) { return f->squares; }
