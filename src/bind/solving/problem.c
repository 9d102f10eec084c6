#include "bind/solving/problem.h"

#include "bind/array.h"
#include "bind/expressions/programs.h"
#include "bind/module.h"
#include "bind/objects/constraints.h"
#include "bind/objects/loss.h"
#include "bind/objects/prox.h"
#include "certificate/curvature/concavity.h"
#include "parse/text/span.h"

#include <string.h>

// Enough for an accelerated method at L/mu = 1e10, and for a plain one at 1e5.
static const double DEFAULT_ITERATIONS = 2e7;

// One digit more than the default tolerance, as the constraints' misses enter the gap.
static const double DEFAULT_FEASIBILITY = 1e-9;

// The search for L doubles it, and lowers it slowly so that few steps are rejected.
static const double DEFAULT_INCREASE = 2, DEFAULT_DECREASE = 1.1;

// OQA does all of its bisections, and averages all of its memory, within one iteration.
enum { MOST_BISECTIONS = 1000, MOST_MEMORY = 1000 };

// A mu that was copied from a message, with its six digits, may be too large by this share.
static const double MU_ROUNDING = 5e-6;

enum { MOST_NAMES = 32 }; // more than the methods have

// Compares in ASCII, as the locale's idea of case must not matter.
static bool is_same_word(const char *text, size_t length, const char *name) {
  if (!name || strlen(name) != length)
    return false;
  for (size_t k = 0; k < length; k++)
    if (lower_case(text[k]) != name[k])
      return false;
  return true;
}

static void check_method(lua_State *L, settings *set) {
  set->method = methods[0];
  set->adaptive = true;
  if (!push_field(L, 1, "method"))
    return;
  if (lua_type(L, -1) != LUA_TSTRING)
    fail(L, "method must be a name such as \"auto\", got %s", describe(L, -1));
  size_t length = 0, listed = 0;
  const char *text = lua_tolstring(L, -1, &length), *names[MOST_NAMES] = {NULL};
  for (const method *const *m = methods; *m; m++) {
    set->method = *m;
    set->adaptive = !(*m)->adaptive_name || is_same_word(text, length, (*m)->adaptive_name);
    if (is_same_word(text, length, (*m)->name) || is_same_word(text, length, (*m)->adaptive_name)) {
      lua_pop(L, 1);
      return;
    }
    names[listed++] = (*m)->name;
    if ((*m)->adaptive_name)
      names[listed++] = (*m)->adaptive_name;
  }
  fail_unknown(L, "uesa", "method", text, names);
}

static void check_catalyst(lua_State *L, settings *set, bool always) {
  set->catalyst = boolean_field(L, 1, "catalyst", always);
  set->floor = number_field(L, 1, "floor", FINITE, -INFINITY);
  set->stationarity = number_field(L, 1, "stationarity", NONNEGATIVE, -1);
  if (always && !set->catalyst)
    fail(L, "catalyst cannot be false here; use uesa.minimize");
  if (!set->catalyst && (set->floor > -INFINITY || set->stationarity >= 0))
    fail(L, "%s is only for uesa.catalyst, or with catalyst = true",
         set->floor > -INFINITY ? "floor" : "stationarity");
}

static settings check_settings(lua_State *L, bool always_catalyst) {
  settings set = {.mu = number_field(L, 1, "mu", NONNEGATIVE, -1),
                  .L = number_field(L, 1, "L", POSITIVE, 0),
                  .L0 = number_field(L, 1, "L0", POSITIVE, 0),
                  .increase = number_field(L, 1, "increase", POSITIVE, DEFAULT_INCREASE),
                  .decrease = number_field(L, 1, "decrease", POSITIVE, DEFAULT_DECREASE),
                  .tol = number_field(L, 1, "tol", NONNEGATIVE, -1),
                  .rtol = number_field(L, 1, "rtol", NONNEGATIVE, -1),
                  .threads = count_field(L, 1, "threads", 1, MAX_DIMENSION, 0),
                  .bisections = count_field(L, 1, "bisections", 1, MOST_BISECTIONS, 0),
                  .memory = count_field(L, 1, "memory", 1, MOST_MEMORY, 0)};
  check_method(L, &set);
  check_catalyst(L, &set, always_catalyst);
  if (set.increase <= 1)
    fail(L, "increase must be above 1, got %f", set.increase);
  if (set.decrease < 1)
    fail(L, "decrease must be 1 or more, got %f", set.decrease);
  set.is_tolerance_default = set.tol < 0 && set.rtol < 0;
  set.tol = set.is_tolerance_default ? DEFAULT_TOLERANCE : greater(0, set.tol);
  set.rtol = set.is_tolerance_default ? DEFAULT_TOLERANCE : greater(0, set.rtol);
  return set;
}

budget check_budget(lua_State *L, int table, budget absent) {
  budget limit = {number_field(L, table, "max_iterations", BUDGET, absent.iterations),
                  number_field(L, table, "max_time", BUDGET, absent.seconds)};
  if (limit.iterations != floor(limit.iterations))
    fail(L, "max_iterations must be a whole number, got %f", limit.iterations);
  return limit;
}

// Returns the length of x, from the x0 on top of the stack or from f.
static size_t check_length(lua_State *L, const problem *p) {
  const constraints *rows = p->set.constraints;
  size_t n = p->f->n;
  if (!lua_isnil(L, -1)) {
    n = array_length(L, -1, "x0");
    if (lua_istable(L, -1) && lua_rawgeti(L, -1, 0) != LUA_TNIL)
      fail(L, "x0 has an entry 0, but Lua's arrays start at 1");
    lua_pop(L, p->tables);
    if (n == 0)
      fail(L, "x0 is empty; it needs one number for each variable, from index 1");
    if (p->f->n > 0 && n != p->f->n)
      fail(L, "x0 has %I entries but f takes %I; leave x0 out to start from zeros", (lua_Integer)n,
           (lua_Integer)p->f->n);
  } else if (n == 0) {
    fail(L, "x0 is missing; an f written in Lua does not know its size, so give a start such as "
            "x0 = { 0, 0 }");
  }
  if (rows && rows->A.cols > 0 && rows->A.cols != n)
    fail(L, "the constraints' A has %s, but the problem has %s",
         counted(L, rows->A.cols, "column", "columns"), counted(L, n, "variable", "variables"));
  if (p->h && (n < p->h->min_n || n > p->h->max_n))
    fail(L, "h is for %s%I variables, but the problem has %I",
         p->h->min_n < p->h->max_n ? "at least " : "", (lua_Integer)p->h->min_n, (lua_Integer)n);
  return n;
}

static void check_convex(lua_State *L, const problem *p) {
  smooth *f = p->f;
  arena temporary = arena_push(L);
  bool lacks_floor = f->exact && p->set.floor == -INFINITY && p->h && p->h->lowest;
  if (lacks_floor || needs_concavity_allowance(f, p->h)) // a proven mu makes up for either
    smooth_mu(f, &temporary.memory);
  bool is_not_convex = f->is_not_convex && f->is_not_convex(f, &temporary.memory);
  arena_check(&temporary);
  lua_pop(L, 2);
  if (is_not_convex && p->program && p->program->kept_form) {
    wording why = {0};
    explain_indefinite(p->program->kept_form, &why);
    fail(L, "%s", why.text);
  }
  if (is_not_convex)
    fail(L, "f is not convex: Q has a negative eigenvalue, beyond what rounding explains");
}

static void take_feasibility(lua_State *L, settings *set) {
  set->feasibility = number_field(L, 1, "feasibility", NONNEGATIVE, -1);
  set->is_feasibility_default = set->feasibility < 0;
  if (set->is_feasibility_default)
    set->feasibility = DEFAULT_FEASIBILITY;
}

static void take_h(arena *storage, problem *p) {
  lua_State *L = storage->L;
  if (!push_field(L, 1, "h"))
    return;
  p->h = check_regularizer(L, -1, "h");
  arena_keep(storage, -1);
  if (!p->set.method->composite)
    fail(L, "method \"%s\" is for smooth problems and takes no h; use \"auto\" or \"acuesa+\"",
         p->set.method->name);
}

// These two find f at that index, and the constraints at the next.

static void take_objects(arena *storage, int f, problem *p) {
  lua_State *L = storage->L;
  p->f = check_smooth(L, f, "f");
  if (!p->set.catalyst && !p->f->exact && p->set.mu >= 0 && p->set.mu < DBL_MIN)
    fail(L, "mu must be above 0 for an f of your own; for one that is convex but not strongly so, "
            "use uesa.catalyst");
  arena_keep(storage, f);
  take_h(storage, p);
  if (lua_isnil(L, f + 1))
    return;
  if (p->set.catalyst)
    fail(L, "Catalyst takes no constraints, but uesa.minimize does, with any built-in convex f");
  p->set.constraints = check_constraints(L, f + 1);
  arena_keep(storage, f + 1);
}

// The user's mu, L and floor are those of the expression, which the lowered f may not share.
static void take_expressions(arena *storage, int f, problem *p) {
  lua_State *L = storage->L;
  settings *set = &p->set;
  take_h(storage, p);
  bool prefers_smooth = p->h || set->method != methods[0] || set->mu > 0 || set->catalyst;
  program *lowered = p->program =
      check_program(storage, f, f + 1, (request){.h = p->h, .prefers_smooth = prefers_smooth});
  if (p->h)
    check_prox_length(L, p->h, "to fit h, the variable", lowered->base.n);
  if (lowered->h && !set->method->composite)
    fail(L,
         "method \"%s\" is for smooth problems, and this one has limits or kinks; use \"auto\" or "
         "\"acuesa+\"",
         set->method->name);
  if (lowered->rows && set->catalyst)
    fail(L, "Catalyst takes only a smooth expression with no constraints; use uesa.minimize");
  set->mu = lowered->n > lowered->base.n ? 0 : set->mu;
  set->L = lowered->n > lowered->base.n ? 0 : set->L;
  set->floor = lowered->h == p->h ? set->floor : -INFINITY;
  set->original = &lowered->base;
  set->constraints = lowered->rows;
  p->f = lowered->f;
  p->h = lowered->h;
}

// Returns the length of the lowered x, and checks any x0 on top of the stack.
static size_t check_program_length(lua_State *L, const problem *p) {
  if (!lua_isnil(L, -1) && p->program->variables.count > 1)
    fail(L, "x0 goes only with one variable, but the problem has %I",
         (lua_Integer)p->program->variables.count);
  return p->program->n;
}

static const char *const FIELDS[] = {"f",           "h",           "x0",
                                     "mu",          "L",           "method",
                                     "tol",         "rtol",        "max_iterations",
                                     "max_time",    "L0",          "increase",
                                     "decrease",    "threads",     "history",
                                     "progress",    "bisections",  "memory",
                                     "catalyst",    "floor",       "stationarity",
                                     "constraints", "feasibility", NULL};

problem check_problem(arena *storage, const char *taker, bool always_catalyst) {
  lua_State *L = storage->L;
  check_fields(L, 1, taker, FIELDS);
  problem p = {.set = check_settings(L, always_catalyst),
               .limit = check_budget(L, 1, (budget){DEFAULT_ITERATIONS, INFINITY}),
               .history = boolean_field(L, 1, "history", false)};
  take_feasibility(L, &p.set);
  lua_getfield(L, 1, "f");
  lua_getfield(L, 1, "constraints");
  int f = lua_gettop(L) - 1;
  (is_written_out(L, f, f + 1) ? take_expressions : take_objects)(storage, f, &p);
  p.set.mu = p.set.mu < DBL_MIN ? 0 : p.set.mu;
  if (p.f->nonnegative)
    p.set.floor = greater(0, p.set.floor);
  p.tables = lua_getfield(L, 1, "x0") == LUA_TTABLE;
  p.n = p.program ? check_program_length(L, &p) : check_length(L, &p);
  p.set.has_no_rows = p.set.constraints ? p.set.constraints->A.rows == 0 : p.program != NULL;
  if (p.set.has_no_rows)
    p.set.constraints = NULL;
  return p;
}

static double problem_mu(const problem *p, allocator *temporary) {
  return p->set.mu > 0 ? p->set.mu : smooth_mu(p->f, temporary);
}

static double problem_L(const problem *p, allocator *temporary) {
  return p->set.L > 0 ? p->set.L : smooth_L(p->f, temporary);
}

// Returns the least ℓ₁ weight of a plain lasso or its like, which `auto` certifies by the duality
// gap, with no need of mu. Returns 0 for other problems.
static double lasso_weight(const problem *p) {
  if (p->set.method != methods[0] || p->set.constraints || !p->f->nonnegative || !p->h ||
      !p->h->separate)
    return 0;
  separable h;
  p->h->separate(p->h, &h);
  double least = INFINITY;
  for (size_t j = 0; j < (h.l1.stride > 0 ? p->n : 1); j++)
    least = lesser(least, coordinate(h.l1, j));
  return least;
}

// A given mu that f cannot prove gives way to the one that it can. One that f refutes is kept, for
// the driver to report.
static double verified_mu(smooth *f, double claim, bool needs_none, allocator *temporary) {
  if (!f->verify_mu)
    return claim;
  f->verify_mu(f, claim, temporary);
  bool is_refuted = claim > smooth_most_mu(f) * (1 + MU_ROUNDING);
  bool can_do_without = needs_none || f->proven_mu >= DBL_MIN;
  return can_do_without && !is_refuted ? lesser(claim, f->proven_mu) : claim;
}

static double working_mu(const problem *p, double l1, allocator *temporary) {
  smooth *f = p->f;
  if (p->set.mu > 0)
    return verified_mu(f, p->set.mu, l1 > 0, temporary);
  return l1 > 0 && f->find_mu_beside_l1 ? f->find_mu_beside_l1(f, l1, temporary)
                                        : smooth_mu(f, temporary);
}

constants find_constants(lua_State *L, const problem *p) {
  if (p->set.catalyst)
    check_convex(L, p);
  arena temporary = arena_push(L);
  bool needs_L = !p->set.adaptive && p->set.L == 0;
  constants found = {.L = needs_L ? problem_L(p, &temporary.memory) : p->set.L};
  double l1 = lasso_weight(p);
  found.mu = p->set.catalyst ? 0 : working_mu(p, l1, &temporary.memory);
  arena_check(&temporary);
  lua_pop(L, 2);
  found.lacks_mu = !p->set.catalyst && l1 == 0 && !isnormal(found.mu);
  if (found.lacks_mu && !p->f->exact)
    fail(L,
         "mu is missing: give a number above 0 that f's curvature is never below. Only a "
         "built-in f can do without%s",
         p->set.constraints ? "" : "; for a convex one of your own, use uesa.catalyst");
  if (found.lacks_mu) {
    found.mu = 0;
    check_convex(L, p);
  }
  if (needs_L && found.L == 0 && p->f->find_L) // f is linear, so any L will do
    found.L = 1;
  if (needs_L && found.L == INFINITY)
    fail(L,
         "method \"%s\" takes steps of 1/L, but f's curvature has no limit. Use \"%s\", which "
         "searches for L, or \"auto\"",
         p->set.method->name, p->set.method->adaptive_name);
  if (needs_L && found.L == 0)
    fail(L, "L is missing: method \"%s\" takes steps of 1/L. Give L, or let \"%s\" find it",
         p->set.method->name, p->set.method->adaptive_name);
  if (found.L > 0 && found.L < found.mu && !(needs_L && p->f->find_L))
    fail(L, "L must be at least mu, but L is %f and mu is %f", found.L, found.mu);
  return found;
}

// resolve(problem, "mu", "L" or "floor") returns the problem's, or else f's, for uesa.check.
static int resolve(lua_State *L) {
  enum { FLOOR, MU };
  int wanted = luaL_checkoption(L, 2, NULL, (const char *const[]){"floor", "mu", "L", NULL});
  arena temporary = arena_push(L);
  problem p = check_problem(&temporary, "resolve", false);
  refresh_programs(L, p.program, p.f);
  if (wanted == FLOOR)
    lua_pushnumber(L, p.set.floor);
  else
    lua_pushnumber(L, (wanted == MU ? problem_mu : problem_L)(&p, &temporary.memory));
  arena_check(&temporary);
  return 1;
}

void open_problem(lua_State *L) {
  lua_pushcfunction(L, resolve);
  lua_setfield(L, -2, "resolve");
  lua_newtable(L);
  for (int k = 0; FIELDS[k]; k++) {
    lua_pushstring(L, FIELDS[k]);
    lua_rawseti(L, -2, k + 1);
  }
  lua_setfield(L, -2, "problem_fields");
}
