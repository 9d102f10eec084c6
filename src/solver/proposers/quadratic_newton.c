// Newton's method for a dense quadratic f and a separable h. The model is f itself, so one step
// solves the problem, and any further ones are iterative refinement.
#include "solver/proposers/active_set.h"
#include "solver/proposers/proposer.h"

typedef struct quadratic_newton {
  proposer base;
  active_set minimizer;
  double *l1;
  bool has_target;
} quadratic_newton;

static void begin(proposer *self, solve *s, position *at) {
  quadratic_newton *q = (quadratic_newton *)self;
  structure form = s->f->describe(s->f);
  vector_copy(s->n, at->here.x, at->trial.x);
  dense_problem problem = {
      form.Q->values,           form.Q->cols, form.ridge, greater(s->set.mu, DBL_MIN),
      proposer_h(s, at, q->l1), at->trial.x};
  active_set_begin(&q->minimizer, problem, at->here.gradient, false);
  q->has_target = false;
}

static outcome advance(proposer *self, solve *s, position *at) {
  quadratic_newton *q = (quadratic_newton *)self;
  if (!q->has_target) {
    q->has_target = active_set_advance(&q->minimizer, &at->budget);
    return SUCCEEDED;
  }
  double h = 0;
  outcome got = try_point(s, at, &h);
  if (got != SUCCEEDED)
    return got;
  point_swap(&at->here, &at->trial);
  at->h = h;
  begin(self, s, at);
  return SUCCEEDED;
}

proposer *quadratic_newton_open(solve *s, allocator *memory) {
  quadratic_newton *q = allocate(memory, 1, sizeof *q);
  if (!q)
    return NULL;
  q->base = (proposer){"Newton", begin, advance};
  q->l1 = allocate_doubles(memory, s->entry_errors ? s->n : 0);
  active_set_init(&q->minimizer, s->n, memory);
  return &q->base;
}
