// math.random and math.randomseed with the numbers of Lua 5.4, so that a seeded test has the same
// cases in every Lua. The generator is Blackman and Vigna's xoshiro256**.
#include "bind/compat.h"

__attribute__((visibility("default"))) int luaopen_spec_support_random(lua_State *L);

static uint64_t rotate(uint64_t bits, int by) { return bits << by | bits >> (64 - by); }

static uint64_t draw(lua_State *L) {
  uint64_t *s = lua_touserdata(L, lua_upvalueindex(1));
  uint64_t drawn = rotate(s[1] * 5, 7) * 9, shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate(s[3], 45);
  return drawn;
}

static int sample(lua_State *L) {
  int count = lua_gettop(L);
  if (count == 0) {
    lua_pushnumber(L, (double)(draw(L) >> 11) * 0x1p-53);
    return 1;
  }
  lua_Integer low = count > 1 ? luaL_checkinteger(L, 1) : 1, high = luaL_checkinteger(L, count);
  luaL_argcheck(L, low <= high, count, "interval is empty");
  uint64_t span = (uint64_t)(high - low), mask = 0, offset = 0;
  while (mask < span)
    mask = 2 * mask + 1;
  do
    offset = draw(L) & mask;
  while (offset > span);
  lua_pushinteger(L, low + (lua_Integer)offset);
  return 1;
}

static int seed(lua_State *L) {
  const uint64_t start[4] = {(uint64_t)luaL_checkinteger(L, 1), 0xff, 0, 0};
  memcpy(lua_touserdata(L, lua_upvalueindex(1)), start, sizeof start);
  for (int k = 0; k < 16; k++)
    draw(L);
  return 0;
}

int luaopen_spec_support_random(lua_State *L) {
  static const luaL_Reg functions[] = {{"random", sample}, {"randomseed", seed}, {NULL, NULL}};
  const uint64_t start[4] = {1, 2, 3, 4};
  lua_newtable(L);
  memcpy(lua_newuserdatauv(L, sizeof start, 0), start, sizeof start);
  luaL_setfuncs(L, functions, 1);
  return 1;
}
