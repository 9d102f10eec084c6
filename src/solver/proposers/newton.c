#include "solver/proposers/newton.h"

typedef struct newton {
  proposer base;
  model *minimizer;
  subproblem problem;
  double t; // the share of the way to the target to try; 0 while the model is being minimized
} newton;

static void begin_model(newton *w, const position *at) {
  w->t = 0;
  w->problem.at = &at->here;
  vector_copy(w->problem.solve->n, at->here.x, w->problem.target);
  w->minimizer->begin(w->minimizer, &w->problem);
}

static void begin(proposer *self, solve *s, position *at) {
  static const double zero = 0, low = -INFINITY, high = INFINITY;
  newton *w = (newton *)self;
  w->problem.form = s->f->describe(s->f);
  w->problem.h = (separable){{&zero, 0}, {&low, 0}, {&high, 0}};
  if (s->h)
    s->h->separate(s->h, &w->problem.h);
  begin_model(w, at);
}

// Returns the change in F that its tangent predicts for the whole step.
static double predicted_change(const subproblem *p) {
  double change = 0;
  for (size_t j = 0; j < p->solve->n; j++)
    change += p->at->gradient[j] * (p->target[j] - p->at->x[j]) +
              coordinate(p->h.l1, j) * (fabs(p->target[j]) - fabs(p->at->x[j]));
  return change;
}

static outcome advance(proposer *self, solve *s, position *at) {
  newton *w = (newton *)self;
  if (w->t == 0) {
    w->t =
        w->minimizer->advance(w->minimizer, &w->problem, slice_budget(s, &w->problem.form)) ? 1 : 0;
    return SUCCEEDED;
  }
  if (w->t == 1)
    vector_copy(s->n, w->problem.target, at->trial.x); // keeps its exact zeros and bounds
  else
    vector_between(s->n, at->here.x, w->problem.target, w->t, at->trial.x);
  double h = 0, share = 0.1;
  outcome got = try_point(s, &at->trial, &h);
  if (got == ENDED)
    return ENDED;
  if (got == SUCCEEDED) {
    double change = (at->trial.value + h) - (at->here.value + at->h);
    double predicted = w->t * predicted_change(&w->problem);
    if (change <= ARMIJO * predicted + 2 * solve_noise(s, &at->here) + assumed_error(s->n) * h) {
      point_swap(&at->here, &at->trial);
      at->h = h;
      begin_model(w, at);
      return SUCCEEDED;
    }
    share = -predicted / (2 * (change - predicted)); // the minimum of a parabola
  }
  w->t *= share > 0.1 ? lesser(share, 0.5) : 0.1;
  return w->t > 1e-12 ? SUCCEEDED : BACK_OFF;
}

proposer *newton_open(solve *s, model *minimizer, allocator *memory) {
  newton *w = allocate(memory, 1, sizeof *w);
  if (!w || !minimizer)
    return NULL;
  *w = (newton){.base = {minimizer->name, begin, advance}, .minimizer = minimizer};
  w->problem = (subproblem){.solve = s, .target = allocate_doubles(memory, s->n)};
  return &w->base;
}
