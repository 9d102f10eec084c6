// Fuzzes the loader of saved models, with the promises in model.lua. The loader is Lua, so a hook
// tells libFuzzer which of its lines follow one another.
#include "harness.h"

#include "uesa.h"

#include <lauxlib.h>
#include <lualib.h>

enum { COUNTERS = 1 << 16, MOST_LINES = 512 }; // in one of our files

__attribute__((used, section("__libfuzzer_extra_counters"))) static uint8_t counters[COUNTERS];

__attribute__((no_sanitize("address", "undefined", "coverage"))) static void
count_line(lua_State *L, lua_Debug *event) {
  static size_t previous;
  (void)L;
  size_t line = (size_t)event->currentline;
  counters[(previous * MOST_LINES + line) % (COUNTERS - 1)]++;
  previous = line;
}

// Hooks are slow, so the script has this one on only while it loads.
static int watch(lua_State *L) {
  lua_sethook(L, count_line, lua_toboolean(L, 1) ? LUA_MASKLINE : 0, 0);
  return 0;
}

static void require_success(lua_State *L, int status) {
  if (status != 0)
    report_broken(lua_tostring(L, -1));
}

// Returns a state with the function of model.lua on its stack.
static lua_State *open_state(void) {
  lua_State *L = luaL_newstate();
  REQUIRE(L);
  luaL_openlibs(L);
  lua_pushcfunction(L, luaopen_uesa);
  require_success(L, lua_pcall(L, 0, 0, 0));
  require_success(L, luaL_dofile(L, "spec/fuzz/model.lua"));
  return L;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static lua_State *L;
  L = L ? L : open_state();
  lua_pushvalue(L, -1);
  lua_pushlstring(L, (const char *)data, size);
  lua_pushcfunction(L, watch);
  require_success(L, lua_pcall(L, 2, 0, 0));
  return 0;
}
