// The source of lua/uesa/random.lua's numbers. Not every Lua has 64-bit integers to compute it in.
#include "bind/module.h"

// SplitMix64, by Steele, Lea and Flood.
static int next_uniform(lua_State *L) {
  uint64_t *state = lua_touserdata(L, lua_upvalueindex(1));
  uint64_t z = *state += 0x9e3779b97f4a7c15U;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
  z = (z ^ z >> 27) * 0x94d049bb133111ebU;
  lua_pushnumber(L, (double)((z ^ z >> 31) >> 11) * 0x1p-53);
  return 1;
}

// (seed)
static int uniform_generator(lua_State *L) {
  uint64_t seed = (uint64_t)luaL_checkinteger(L, 1);
  *(uint64_t *)lua_newuserdatauv(L, sizeof seed, 0) = seed;
  lua_pushcclosure(L, next_uniform, 1);
  return 1;
}

void open_random(lua_State *L) {
  lua_pushcfunction(L, uniform_generator);
  lua_setfield(L, -2, "uniform_generator");
}
