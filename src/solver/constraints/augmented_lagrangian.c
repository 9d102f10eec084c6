// The method of multipliers (Hestenes 1969; Powell 1969; Rockafellar 1976). With L the Lagrangian:
//     x ← argmin h(u) + max over y⁺ of L(u, y⁺) − Σ (y⁺ᵢ − yᵢ)²/2ρᵢ,
//     y ← that y⁺.
// The subproblem has f's μ, so an inner solve takes it on, and stops on its certificate. The
// penalties are ρᵢ = ρ/‖aᵢ‖². A larger ρ makes steps longer and dearer; it rises while they are
// short.
#include "solver/constraints/lagrangian.h"
#include "solver/constraints/route.h"
#include "solver/curvature.h"
#include "solver/explain.h"

#include <stdio.h>

// A step ends at a gap of this share of Σ (y⁺ᵢ − yᵢ)²/2ρᵢ, where its error is small beside its
// length.
static const double ACCURACY = 0.3;

// ρ rises by this factor after a step that has not cut the rows' misses to this share.
static const double PENALTY_RISE = 5, GOOD_STEP = 0.5;

// Beyond this multiple of f's curvature, f is lost in the rounding of the penalty.
static const double LARGEST_PENALTY = 1e16;

// Feasibility needs x to more digits than a gap can show. A named method goes on toward them, so
// its steps last until they guarantee this decay. `auto` goes by values, and needs a larger ρ.
static const double LEAST_DECAY = 2;

// In inner iterations: between reports, and for a step of `auto` that lacks only feasibility.
enum { REPORT_PERIOD = 64 };

// Enough for ρ to rise by 10⁸, which is what nearly parallel rows may need before anything moves.
enum { PATIENCE = 12 };

typedef struct augmented_lagrangian {
  route base;
  smooth subproblem;
  oracle oracle;
  solve *outer;
  driver inner;
  lagrangian lagrangian;
  point probe;
  double *y, *next_y;
  double rho, curvature, last_misses;
  double squared_norm; // at least the squared norm of A, with its rows scaled to length 1
  enum { MEASURING, BEGINNING, SOLVING } phase;
} augmented_lagrangian;

#define OWNER(pointer, member)                                                                     \
  ((augmented_lagrangian *)(void *)((char *)(pointer)-offsetof(augmented_lagrangian, member)))

// Sets y⁺ for x. Returns Σ (y⁺ᵢ − yᵢ)²/2ρᵢ.
static double find_next_y(augmented_lagrangian *a, const double *x) {
  const constraints *c = a->lagrangian.rows;
  double squares = 0;
  lagrangian_multiply(&a->lagrangian, x);
  for (size_t i = 0; i < c->A.rows; i++) {
    double length = c->lengths[i], Ax = a->lagrangian.Ax[i], inverse = 1 / length;
    double scaled_rho = a->rho * inverse; // ρᵢ itself may overflow
    a->next_y[i] = length > 0 ? clamp(0, a->y[i] + scaled_rho * ((Ax - c->high[i]) * inverse),
                                      a->y[i] + scaled_rho * ((Ax - c->low[i]) * inverse))
                              : 0;
    double change = (a->next_y[i] - a->y[i]) * length;
    squares += change * change;
  }
  constraints_admit(c, a->next_y);
  return squares / (2 * a->rho);
}

// f is evaluated by the outer solve, which holds it to its claims. However y⁺ is rounded, the
// result is a tangent of a function that is below f where the constraints hold.
static bool evaluate(oracle *self, void *host, point *p) {
  (void)host;
  augmented_lagrangian *a = OWNER(self, oracle);
  solve *s = a->outer;
  outcome got = (p->has_image ? solve_evaluate_from_image : solve_evaluate)(s, p, p->has_gradient);
  p->stamp = 0;
  if (got != SUCCEEDED) {
    p->value = INFINITY;
    return got == BACK_OFF;
  }
  double proximity = find_next_y(a, p->x);
  p->value_error = solve_noise(s, p);
  lagrangian_add(&a->lagrangian, a->next_y, INFINITY, p);
  p->value_error += 4 * ROUNDOFF * (fabs(p->value) + proximity);
  p->value -= proximity;
  p->gradient_error += a->rho * ROUNDOFF * vector_norm(s->n, p->x);
  return true;
}

static oracle *open_oracle(smooth *f, size_t n, team *threads, allocator *memory) {
  (void)n, (void)threads, (void)memory;
  return &OWNER(f, subproblem)->oracle;
}

// By Gershgorin's theorem, for the magnitudes of AᵀA's terms.
static double bound_squared_norm(augmented_lagrangian *a) {
  const constraints *c = a->lagrangian.rows;
  lagrangian *room = &a->lagrangian;
  vector_fill(c->A.cols, 1, room->sum);
  for (size_t i = 0; i < c->A.rows; i++)
    a->next_y[i] =
        c->lengths[i] > 0 ? row_terms(&c->A, i, room->sum) / c->lengths[i] / c->lengths[i] : 0;
  constraints_combine(c, a->next_y, room->sum, room->sizes);
  double largest = 0;
  for (size_t j = 0; j < c->A.cols; j++)
    largest = greater(largest, room->sizes[j]);
  return clamp(largest, 1, (double)c->A.rows + 1);
}

static void begin(route *self, solve *s, proposal *p) {
  augmented_lagrangian *a = OWNER(self, base);
  vector_copy(s->set.constraints->A.rows, p->y, a->y);
  vector_copy(s->n, p->at.x, a->inner.solve.x);
  a->squared_norm = bound_squared_norm(a);
  a->last_misses = INFINITY;
  a->phase = MEASURING;
}

static void choose_first_penalty(augmented_lagrangian *a, solve *s, proposal *p) {
  a->curvature = s->set.adaptive ? s->set.mu : s->set.L;
  if (s->set.adaptive && measure_curvature(s, &p->at, &a->probe, &a->curvature) == ENDED)
    return;
  a->rho = a->curvature = s->L = greater(a->curvature, s->set.mu);
  a->phase = BEGINNING;
}

static void begin_step(augmented_lagrangian *a, const solve *s) {
  a->subproblem.proven_mu = s->set.mu;
  solve_resume(&a->inner.solve); // so it forgets its L
  driver_restart(&a->inner, s->set.mu, s->set.adaptive ? 0 : s->set.L + a->rho * a->squared_norm);
  if (s->set.adaptive)
    a->inner.solve.L = greater(a->inner.solve.L, a->rho);
  a->phase = SOLVING;
}

// Does a pass of the inner solve, whose bound holds for the outer one too. If f ended it, the
// outer status says why.
static bool continue_step(augmented_lagrangian *a, solve *s) {
  solve *inner = &a->inner.solve;
  inner->call.host = s->call.host;
  bool has_iterated = driver_advance(&a->inner);
  if (s->set.adaptive)
    s->L = greater(a->curvature, inner->L);
  if (inner->status == HOST_FAILED) {
    solve_resume(inner);
    if (solve_is_running(s))
      solve_end(s, HOST_FAILED);
  } else if (inner->status == WRONG_L) {
    solve_refute(s, WRONG_L, inner->offending_value - a->rho * a->squared_norm);
  } else if (status_voids_bound(inner->status)) {
    solve_end(s, inner->status);
  } else {
    s->dual.lower = greater(s->dual.lower, bound_phi(&inner->bound));
  }
  return has_iterated;
}

static bool goes_by_values(const augmented_lagrangian *a) { return a->inner.least_decay == 0; }

static void finish_step(augmented_lagrangian *a, proposal *p, double proximity) {
  for (size_t i = 0; i < a->lagrangian.rows->A.rows; i++) {
    p->evidence.y[i] = p->y[i] - a->y[i];
    a->y[i] = p->y[i];
  }
  double misses = sqrt(2 * proximity / a->rho);
  if (misses > GOOD_STEP * a->last_misses || (goes_by_values(a) && driver_is_done(&a->inner)))
    a->rho = lesser(PENALTY_RISE * a->rho, LARGEST_PENALTY * a->curvature);
  a->last_misses = misses;
  a->phase = BEGINNING;
}

static progress advance(route *self, solve *s, proposal *p) {
  augmented_lagrangian *a = OWNER(self, base);
  const solve *inner = &a->inner.solve;
  if (a->phase == MEASURING) {
    choose_first_penalty(a, s, p);
    return BUSY;
  }
  if (a->phase == BEGINNING)
    begin_step(a, s);
  bool has_iterated = continue_step(a, s), is_done = driver_is_done(&a->inner);
  if (!solve_is_running(s) || !(has_iterated || is_done))
    return BUSY;
  double proximity = find_next_y(a, inner->x), gap = driver_gap(&a->inner);
  bool is_due = a->inner.iterations > 0 && a->inner.iterations % REPORT_PERIOD == 0;
  bool lacks_only_feasibility =
      !solve_is_feasible(s) && fabs(solve_raw_gap(s)) <= solve_tolerance(s) / 2;
  bool is_cut_short = goes_by_values(a) && is_due && lacks_only_feasibility;
  bool is_finished = is_done || gap <= ACCURACY * proximity || is_cut_short;
  if (!is_finished && !is_due)
    return ITERATED;
  vector_copy(s->n, inner->x, p->at.x);
  vector_copy(s->set.constraints->A.rows, a->next_y, p->y);
  if (is_finished)
    finish_step(a, p, proximity);
  return is_finished ? SUSPECTED : REPORTED;
}

static void describe(const route *self, char *name, size_t size) {
  const augmented_lagrangian *a = (const augmented_lagrangian *)self;
  snprintf(name, size, "augmented Lagrangian, %s", method_name(&a->inner));
}

route *augmented_lagrangian_open(solve *s, allocator *memory) {
  const constraints *rows = s->set.constraints;
  augmented_lagrangian *a = allocate_zeros(memory, 1, sizeof *a);
  if (!a)
    return NULL;
  a->base = (route){PATIENCE, begin, advance, describe, NULL};
  a->outer = s;
  a->subproblem = (smooth){
      .n = s->n, .intercepts = s->objective->intercepts, .exact = true, .open = open_oracle};
  a->oracle = (oracle){
      .image_size = s->f->image_size, .intercepts = s->f->intercepts, .evaluate = evaluate};
  settings inner = s->set;
  inner.constraints = NULL;
  inner.tol = inner.rtol = 0;
  inner.floor = -INFINITY;
  inner.threads = 1;
  driver_init(&a->inner, &a->subproblem, s->h, s->n, &inner, memory);
  a->inner.least_decay = inner.method == methods[0] ? 0 : LEAST_DECAY;
  lagrangian_init(&a->lagrangian, rows, memory);
  point_init(&a->probe, s->n, s->f, memory);
  a->y = allocate_doubles(memory, rows->A.rows);
  a->next_y = allocate_doubles(memory, rows->A.rows);
  return &a->base;
}
