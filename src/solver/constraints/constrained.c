// Routes propose x and y. Here f is evaluated at x, the Lagrangian at y gives the bound, and the
// violation is measured; so a proposal may be rough, and the certificate never is.
#include "solver/constraints/constrained.h"

#include "solver/constraints/itinerary.h"
#include "solver/constraints/lagrangian.h"

// A gap or a violation has shrunk markedly when it is below this share of its best.
static const double PROGRESS = 0.9;

// A route has had its chance after so many steps. On an empty set the bound would rise for ever.
enum { MOST_STEPS = 400 };

// Only rounding is left of a gap within this multiple of the allowances for it.
static const double ONLY_ROUNDING = 4;

// Multipliers are blamed for a bound whose rounding is this many times that of the value.
static const double SWOLLEN = 1000;

// The rows' rounding may cost the bound this share of the tolerance.
static const double NEGLIGIBLE = 0.05;

// Entries of x within each of these shares of its norm may be meant as 0.
static const double NEARLY_ZERO[] = {1e-13, 1e-10, 1};

typedef struct constrained {
  itinerary plan;
  size_t turn;
  proposal proposal;
  lagrangian lagrangian;
  double *gradient; // the Lagrangian's
  point rounded;

  double best_gap, best_violation, last_lower;
  size_t steps, idle_steps;
  char name[96];
} constrained;

static void *open_state(solve *s, allocator *memory) {
  const constraints *rows = s->set.constraints;
  constrained *c = allocate_zeros(memory, 1, sizeof *c);
  if (!c)
    return NULL;
  c->plan = itinerary_choose(s, memory);
  point_init(&c->proposal.at, s->n, s->f, memory);
  point_init(&c->rounded, s->n, s->f, memory);
  c->proposal.y = allocate_doubles(memory, rows->A.rows);
  c->gradient = allocate_doubles(memory, s->n);
  farkas_init(&c->proposal.evidence, rows, memory);
  lagrangian_init(&c->lagrangian, rows, memory);
  return c;
}

static double distance_to_bound(const solve *s, double value) {
  return fabs(value - solve_raw_lower(s));
}

// Raises the bound by the Lagrangian at the proposal. The multipliers reported are the bound's.
static outcome raise_bound(solve *s, constrained *c) {
  const proposal *p = &c->proposal;
  point tangent = p->at;
  tangent.gradient = c->gradient;
  vector_copy(s->n, p->at.gradient, c->gradient);
  constraints_admit(s->set.constraints, p->y);
  lagrangian_add(&c->lagrangian, p->y, NEGLIGIBLE * solve_tolerance(s), &tangent);
  if (!isfinite(tangent.value + tangent.value_error + tangent.gradient_error))
    return SUCCEEDED;
  if (solve_pointwise(s, &tangent) == ENDED)
    return ENDED;
  if (bound_phi(&s->fresh) + s->fresh.allowance >= bound_phi(&s->bound))
    vector_copy(s->set.constraints->A.rows, p->y, s->multipliers);
  if (bound_phi(&s->fresh) > bound_phi(&s->bound))
    bound_copy(&s->fresh, &s->bound);
  return SUCCEEDED;
}

// The latest point is the answer, unless the last is feasible and nearer to the bound.
static void offer(solve *s, const point *p, double h, double violation) {
  if (solve_is_feasible(s) && distance_to_bound(s, s->value) < distance_to_bound(s, p->value + h))
    return;
  solve_take(s, p, h);
  s->violation = violation;
}

static double measure_violation(constrained *c, const double *x) {
  lagrangian_multiply(&c->lagrangian, x);
  return constraints_violation(c->lagrangian.rows, x, c->lagrangian.Ax);
}

static outcome evaluate(solve *s, point *p, double *h) {
  outcome got = solve_evaluate_h(s, p->x, h);
  return got == SUCCEEDED ? solve_evaluate(s, p, true) : got;
}

// Returns true if that changes x.
static bool round_to_zero(size_t n, double threshold, double *x) {
  bool has_changed = false;
  for (size_t j = 0; j < n; j++)
    if (x[j] != 0 && fabs(x[j]) <= threshold) {
      x[j] = 0;
      has_changed = true;
    }
  return has_changed;
}

// A row whose terms tend to 0 may always be missed by as much as their size. So once feasibility is
// all that is lacking, 0 itself is tried for the small entries of x.
static outcome try_zeros(solve *s, constrained *c) {
  if (solve_is_feasible(s) || distance_to_bound(s, s->value) > solve_tolerance(s))
    return SUCCEEDED;
  point *p = &c->rounded;
  double x_norm = vector_norm(s->n, s->x), h = 0;
  vector_copy(s->n, s->x, p->x);
  for (size_t k = 0; k < sizeof NEARLY_ZERO / sizeof *NEARLY_ZERO; k++) {
    double violation =
        round_to_zero(s->n, NEARLY_ZERO[k] * x_norm, p->x) ? measure_violation(c, p->x) : INFINITY;
    if (violation > s->set.feasibility)
      continue;
    outcome got = evaluate(s, p, &h);
    if (got == SUCCEEDED && distance_to_bound(s, p->value + h) <= solve_tolerance(s))
      offer(s, p, h, violation);
    return got == ENDED ? ENDED : SUCCEEDED;
  }
  return SUCCEEDED;
}

static outcome certify(solve *s, constrained *c) {
  point *at = &c->proposal.at;
  double h = 0;
  outcome got = evaluate(s, at, &h);
  if (got != SUCCEEDED)
    return got;
  double violation = measure_violation(c, at->x);
  if (raise_bound(s, c) == ENDED)
    return ENDED;
  offer(s, at, h, violation);
  return try_zeros(s, c);
}

static void test_evidence(solve *s, constrained *c) {
  farkas *evidence = &c->proposal.evidence;
  if (solve_is_feasible(s) || !farkas_verify(evidence, s, s->x))
    return;
  vector_copy(s->set.constraints->A.rows, evidence->y, s->multipliers);
  solve_end(s, INFEASIBLE);
}

// Routes pass over rows of zeros, which every x misses alike.
static void test_empty_rows(solve *s, constrained *c) {
  const constraints *rows = s->set.constraints;
  for (size_t i = 0; i < rows->A.rows; i++)
    if (rows->lengths[i] == 0 &&
        greater(rows->low[i], -rows->high[i]) > lesser(s->set.feasibility, 1)) {
      vector_fill(rows->A.rows, 0, s->multipliers);
      s->multipliers[i] = rows->low[i] > 0 ? -1 : 1;
      c->proposal.evidence.needs_h = false;
      solve_end(s, INFEASIBLE);
      return;
    }
}

static void begin_route(solve *s, constrained *c, size_t turn) {
  route *chosen = c->plan.routes[turn];
  c->turn = turn;
  c->proposal.is_last_resort = turn + 1 == c->plan.count;
  c->best_gap = c->best_violation = INFINITY;
  c->last_lower = -INFINITY;
  c->steps = c->idle_steps = 0;
  chosen->begin(chosen, s, &c->proposal);
}

// Makes the answer the proposal, with f evaluated there.
static outcome return_to_answer(solve *s, constrained *c) {
  proposal *p = &c->proposal;
  p->at.stamp = 0;
  vector_copy(s->set.constraints->A.rows, s->multipliers, p->y);
  if (solve_start(s, &p->at, true) == ENDED)
    return ENDED;
  s->violation = measure_violation(c, s->x);
  return raise_bound(s, c);
}

static bool start(solve *s, void *state) {
  constrained *c = state;
  if (return_to_answer(s, c) == ENDED)
    return false;
  test_empty_rows(s, c);
  begin_route(s, c, itinerary_first(&c->plan, s));
  s->is_warm = true;
  return true;
}

static void review_step(const solve *s, constrained *c) {
  double gap = distance_to_bound(s, s->value), lower = solve_raw_lower(s);
  double violation = solve_is_feasible(s) ? INFINITY : s->violation;
  bool has_gained = gap < PROGRESS * c->best_gap || violation < PROGRESS * c->best_violation ||
                    lower - c->last_lower > greater(solve_tolerance(s), (1 - PROGRESS) * gap);
  c->best_gap = lesser(c->best_gap, gap);
  c->best_violation = lesser(c->best_violation, violation);
  c->last_lower = lower;
  c->idle_steps = has_gained ? 0 : c->idle_steps + 1;
  c->steps++;
}

// The next route takes over, unless only rounding is left. Where the multipliers are not unique
// they may have swollen, and their rounding with them; then it starts without them.
static bool give_up_route(solve *s, constrained *c) {
  bool is_rounding =
      solve_is_feasible(s) &&
      distance_to_bound(s, s->value) <= ONLY_ROUNDING * (s->bound.allowance + s->value_error);
  bool is_swollen = s->bound.allowance > SWOLLEN * s->value_error;
  if (c->turn + 1 == c->plan.count || (is_rounding && !is_swollen)) {
    solve_end(s, STALLED);
  } else if (return_to_answer(s, c) != ENDED) {
    vector_fill(is_rounding ? s->set.constraints->A.rows : 0, 0, c->proposal.y);
    begin_route(s, c, c->turn + 1);
  }
  return false;
}

static bool advance(solve *s, void *state) {
  constrained *c = state;
  route *current = c->plan.routes[c->turn];
  bool is_spent = c->idle_steps >= current->patience || c->steps >= MOST_STEPS;
  progress made = is_spent ? EXHAUSTED : current->advance(current, s, &c->proposal);
  if (!solve_is_running(s) || made == BUSY || made == ITERATED)
    return made == ITERATED;
  outcome got = made == EXHAUSTED ? BACK_OFF : certify(s, c);
  if (got != SUCCEEDED)
    return got == BACK_OFF && give_up_route(s, c);
  if (made != REPORTED)
    review_step(s, c);
  if (made == SUSPECTED)
    test_evidence(s, c);
  return true;
}

static const char *describe(void *state) {
  constrained *c = state;
  const route *current = c->plan.routes[c->turn];
  current->describe(current, c->name, sizeof c->name);
  return c->name;
}

double constrained_prove_mu(solve *s, void *state) {
  route *first = ((constrained *)state)->plan.routes[0];
  double mu = first->prove_mu ? first->prove_mu(first, s) : 0;
  s->objective->proven_mu = greater(s->objective->proven_mu, mu);
  return mu;
}

bool constrained_blames_h(const void *state) {
  return ((const constrained *)state)->proposal.evidence.needs_h;
}

const method constrained_method = {.name = "constrained",
                                   .accelerated = true,
                                   .composite = true,
                                   .open = open_state,
                                   .start = start,
                                   .advance = advance,
                                   .describe = describe};
