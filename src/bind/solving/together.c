// Fits that belong together: the points of a path, and the folds of a cross-validation.
#include "bind/solving/together.h"

#include "bind/check.h"
#include "bind/solving/run.h"
#include "solver/methods/auto.h"

// In seconds. Between slices Lua runs, and with it the host's debug hook.
static const double SLICE_SECONDS = 0.05;

// A point of a path reads the data about so many times.
enum { PASSES_PER_POINT = 16 };

typedef struct heat {
  solver *solvers[MOST_PARTS];
  bool is_paused[MOST_PARTS];
} heat;

static status go_on(void *host) {
  (void)host;
  return RUNNING;
}

static void run_one(void *context, size_t k) {
  heat *all = context;
  driver *d = all->solvers[k]->driver;
  budget left = remaining_budget(all->solvers[k]);
  driver_run(d, &(hooks){NULL, NULL, go_on}, left.iterations, lesser(left.seconds, SLICE_SECONDS));
  all->is_paused[k] = d->solve.answer->status == MAX_TIME && left.seconds > SLICE_SECONDS;
}

// Says whether a run would never call Lua, nor write to anything but the solver.
static bool is_self_contained(const solver *self) {
  solve *s = &self->driver->solve;
  return !self->is_running && !self->has_progress && !self->problem.history &&
         !driver_is_stale(self->driver) && !s->set.constraints && s->objective->exact &&
         oracle_structure(s->f).rows && is_separable_or_none(s->h);
}

// run_together(team, solver...) runs each for a slice of time, and returns for each whether it has
// more to do.
static int run_together(lua_State *L) {
  team *crew = &check_closing_guard(L)->crew;
  size_t count = (size_t)lua_gettop(L) - 1;
  luaL_argcheck(L, count > 0 && count <= MOST_PARTS && crew->size > 0, 1, "not a team for so many");
  luaL_checkstack(L, MOST_PARTS, NULL);
  heat all = {{NULL}, {false}};
  for (size_t k = 0; k < count; k++)
    all.solvers[k] = luaL_checkudata(L, (int)k + 2, SOLVER_TYPE);
  for (size_t k = 0; k < count; k++) {
    bool is_fit = is_self_contained(all.solvers[k]);
    for (size_t other = 0; other < k; other++)
      is_fit &= all.solvers[other] != all.solvers[k];
    luaL_argcheck(L, is_fit, (int)k + 2, "it cannot run beside others");
  }
  team_run(crew, count, run_one, &all);
  for (size_t k = 0; k < count; k++)
    lua_pushboolean(L, all.is_paused[k]);
  return (int)count;
}

// Returns the plan of the solver at that index, or NULL if it has none.
static plan *check_plan(lua_State *L, int index) {
  const solver *self = luaL_checkudata(L, index, SOLVER_TYPE);
  luaL_argcheck(L, !self->is_running, index, "it is running");
  return self->driver->method == &auto_method ? auto_plan(self->driver->state) : NULL;
}

// expect_solves(solver, count)
static int expect_solves(lua_State *L) {
  double count = (double)check_count(L, 2, "count", 0, MAX_DIMENSION);
  plan *own = check_plan(L, 1);
  if (own)
    own->solves_ahead = count;
  return 0;
}

// borrow_hessian(solver, lender) returns whether the solver will use the lender's.
static int borrow_hessian(lua_State *L) {
  plan *own = check_plan(L, 1), *lender = check_plan(L, 2);
  const driver *d = ((const solver *)lua_touserdata(L, 1))->driver;
  bool may_borrow = own && lender && own != lender && own->has_begun && !d->started;
  lua_pushboolean(L, may_borrow && plan_borrow(own, lender));
  return 1;
}

// with_team(size, action) calls action(team). The threads end with the call.
static int with_team(lua_State *L) {
  lua_Integer size = luaL_checkinteger(L, 1);
  luaL_argcheck(L, size >= 1 && size <= MAX_THREADS, 1, "not a number of threads");
  lua_settop(L, 2);
  closing_guard *guard = push_closing_guard(L);
  guard->crew.size = (size_t)size;
  lua_pushvalue(L, 2);
  lua_pushvalue(L, 3);
  int code = lua_pcall(L, 1, 0, 0);
  disband(guard);
  return code == LUA_OK ? 0 : lua_error(L);
}

// team_size(entries, threads) returns how many paths on such data are worth running at once.
static int team_size(lua_State *L) {
  double work = clamp(PASSES_PER_POINT * luaL_checknumber(L, 1), 0, MAX_DIMENSION);
  double limit = clamp(luaL_optnumber(L, 2, 0), 0, MAX_THREADS);
  luaL_argcheck(L, !isnan(work + limit), 1, "not a count");
  lua_pushinteger(L, (lua_Integer)team_size_for((size_t)work, (size_t)limit));
  return 1;
}

void open_together(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"run_together", run_together},   {"borrow_hessian", borrow_hessian},
      {"expect_solves", expect_solves}, {"with_team", with_team},
      {"team_size", team_size},         {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
