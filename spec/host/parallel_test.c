// Several Lua states solve at once, each opened and closed repeatedly, and get the bits that a
// state gets alone. The larger problems start uesa's own threads.
#include "system/thread.h"
#include "uesa.h"

#include "bind/compat.h"

#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

enum { STATES = 3, ROUNDS = 2 };

// Leaves the string that parallel.lua returns on top of a new state's stack.
static lua_State *solve(void) {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  luaL_requiref(L, "uesa", luaopen_uesa, 0);
  if (luaL_dofile(L, "spec/host/parallel.lua")) {
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
    abort();
  }
  return L;
}

typedef struct worker {
  thread thread;
  const char *expected;
  int agreements;
} worker;

static void work(void *argument) {
  worker *self = argument;
  for (int round = 0; round < ROUNDS; round++) {
    lua_State *L = solve();
    lua_pushstring(L, self->expected);
    self->agreements += lua_rawequal(L, -1, -2);
    lua_close(L);
  }
}

int main(void) {
  lua_State *alone = solve();
  worker workers[STATES];
  for (worker *w = workers; w < workers + STATES; w++) {
    *w = (worker){.expected = lua_tostring(alone, -1)};
    if (!thread_start(&w->thread, work, w))
      abort();
  }
  int agreements = 0;
  for (worker *w = workers; w < workers + STATES; w++) {
    thread_join(&w->thread);
    agreements += w->agreements;
  }
  lua_close(alone);
  printf("%d passed, %d failed\n", agreements, STATES * ROUNDS - agreements);
  return agreements == STATES * ROUNDS ? EXIT_SUCCESS : EXIT_FAILURE;
}
