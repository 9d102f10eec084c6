// A host with its own objective: a rope of beads that hangs over a floor. The script chooses the
// constraint and solves; the host reads the answer in its own array.
//
//   cc host.c -I/usr/include/lua5.4 -luesa -llua5.4 -lopenblas -lm -pthread
#include <uesa.h>

#include <lualib.h>
#include <math.h>
#include <stdio.h>

enum { BEADS = 9 };

typedef struct rope {
  double weight; // of a bead
  double heights[BEADS];
} rope;

// Unit springs join the beads to each other, and to a hook at height 0 at each end.
static double energy(void *data, size_t n, const double *x, double *gradient) {
  const rope *r = data;
  double total = x[n - 1] * x[n - 1] / 2;
  for (size_t i = 0; i < n; i++) {
    double left = i > 0 ? x[i - 1] : 0, right = i + 1 < n ? x[i + 1] : 0;
    total += (x[i] - left) * (x[i] - left) / 2 + r->weight * x[i];
    gradient[i] = 2 * x[i] - left - right + r->weight;
  }
  return total;
}

static const char SCRIPT[] =
    "local energy, heights = ...\n"
    "local solver = uesa.solver{ f = energy, h = uesa.prox.box(-1, math.huge), tol = 1e-12 }\n"
    "return function()\n"
    "  local status = solver:run()\n"
    "  heights:set(solver.x)\n"
    "  return status\n"
    "end";

// Runs in protected mode, since any of these calls may raise an error.
static int simulate(lua_State *L) {
  rope *r = lua_touserdata(L, 1);
  luaL_openlibs(L);
  lua_pushcfunction(L, luaopen_uesa);
  lua_call(L, 0, 1);
  lua_setglobal(L, "uesa");

  double mu = 2 - 2 * cos(acos(-1) / (BEADS + 1)); // the springs' smallest eigenvalue
  uesa_push_objective(L, &(uesa_objective){.n = BEADS, .mu = mu, .evaluate = energy, .data = r});
  int objective = lua_gettop(L);
  if (luaL_loadstring(L, SCRIPT) != 0)
    return lua_error(L);
  lua_pushvalue(L, objective);
  uesa_push_shared_vector(L, r->heights, BEADS);
  lua_call(L, 2, 1);

  for (int frame = 1; frame <= 3; frame++) {
    r->weight = 0.05 * frame;
    uesa_changed(L, objective);
    lua_pushvalue(L, -1);
    lua_call(L, 0, 1);
    printf("weight %.2f, %s:", r->weight, lua_tostring(L, -1));
    lua_pop(L, 1);
    for (size_t i = 0; i < BEADS; i++)
      printf(" %.3f", r->heights[i]);
    printf("\n");
  }
  return 0;
}

int main(void) {
  rope r = {0};
  lua_State *L = luaL_newstate();
  if (!L)
    return 1;
  lua_pushcfunction(L, simulate);
  lua_pushlightuserdata(L, &r);
  int status = lua_pcall(L, 1, 0, 0);
  if (status != 0)
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_close(L);
  return status;
}
