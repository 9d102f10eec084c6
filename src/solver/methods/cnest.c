// Nesterov's accelerated method for composite problems (2007, scheme 4.9). It moves the strong
// convexity into the prox term, f̃ = f − (μ/2)‖·‖², and stops on the pointwise bound.
//
// v minimizes (w/2)‖· − x₀‖² + ⟨S, ·⟩ + A·(h + (μ/2)‖·‖²). A grows geometrically, so everything is
// kept scaled to w + μA = 1; v is then the prox of A·h at `target` = w·x₀ − S.
#include "solver/method.h"
#include "solver/step.h"

typedef struct cnest {
  point y, next;
  double *v, *target, *new_target;
  double A;
  bool has_y;
  L_search search;
} cnest;

static void *open_state(solve *s, allocator *memory) {
  cnest *c = allocate(memory, 1, sizeof *c);
  if (c) {
    point_init(&c->y, s->n, s->f, memory);
    point_init(&c->next, s->n, s->f, memory);
    c->v = allocate_doubles(memory, s->n);
    c->target = allocate_doubles(memory, s->n);
    c->new_target = allocate_doubles(memory, s->n);
  }
  return c;
}

static void begin_scheme(const solve *s, cnest *c) {
  c->A = 0;
  vector_copy(s->n, s->x, c->v);
  vector_copy(s->n, s->x, c->target);
}

static bool start(solve *s, void *state) {
  cnest *c = state;
  search_begin(s, &c->search);
  c->has_y = true;
  if (!solve_start(s, &c->y, true)) // the scheme needs a feasible x₀
    return false;
  begin_scheme(s, c);
  return solve_keep_pointwise(s, &c->y);
}

// The scheme's test comes to ⟨Δ, d⟩ ≥ ‖Δ‖²/L, with d the step and Δ the change in ∇f̃. Returns the
// least L that passes it, rounding in its favour.
static double least_L(const solve *s, const cnest *c, double length, double noise) {
  double along = 0, squares = 0, mu = s->set.adaptive ? s->set.mu : 0; // blame L for L alone
  for (size_t j = 0; j < s->n; j++) {
    double d = c->next.x[j] - c->y.x[j];
    double change = c->next.gradient[j] - c->y.gradient[j] - mu * d;
    along += change * d;
    squares += change * change;
  }
  double change = greater(0, sqrt(squares) - noise);
  return change > 0 ? change * change / (greater(0, along) + noise * length + DBL_MIN) : 0;
}

static bool move(solve *s, cnest *c, double a, double h) {
  double mu = s->set.mu, shrink = 1 / (1 + mu * a), h_at_v = 0;
  for (size_t j = 0; j < s->n; j++)
    c->new_target[j] = shrink * (c->target[j] - a * (c->next.gradient[j] - mu * c->next.x[j]));
  if (!solve_keep_pointwise(s, &c->next) ||
      !solve_prox(s, c->new_target, shrink * (c->A + a), c->v, &h_at_v))
    return false;
  vector_copy(s->n, c->new_target, c->target);
  c->A = shrink * (c->A + a);
  s->owed += sqrt(mu / c->search.L);
  solve_take(s, &c->next, h);
  return true;
}

// f is infinite at y, so v has left its domain. Starts the scheme anew from x.
static void retreat(solve *s, cnest *c) {
  if (!s->set.adaptive || c->A == 0)
    s->status = F_INFINITE;
  begin_scheme(s, c);
}

static bool advance(solve *s, void *state) {
  cnest *c = state;
  double L = c->search.L;
  double a = (1 + sqrt(1 + 2 * L * c->A)) / L; // a²/(A + a) = 2/L
  if (!c->has_y) {
    vector_between(s->n, s->x, c->v, a / (c->A + a), c->y.x);
    c->has_y = solve_evaluate(s, &c->y, true);
    if (!c->has_y && s->status == RUNNING)
      retreat(s, c);
    return false;
  }
  prox_step step;
  bool finite =
      solve_step(s, &c->y, L + s->set.mu, c->next.x, &step) && solve_evaluate(s, &c->next, true);
  double noise = finite ? solve_gradient_noise(s, &c->next, L) + c->y.gradient_error : 0;
  double needed = finite ? least_L(s, c, step.length, noise) : 0;
  bool moved = finite && needed <= L && move(s, c, a, step.h);
  c->has_y = c->A == 0; // until the first step, y is x₀ whatever L is
  if (moved)
    search_accept(s, &c->search, L * step.length > 8 * noise);
  else
    search_reject(s, &c->search, needed);
  return moved;
}

const method cnest_method = {"cnest", "cnest+", true, true, open_state, start, advance, NULL};
