#include "bind/arena.h"

#include "bind/check.h"
#include "bind/module.h"
#include "runtime/invariant.h"
#include "runtime/sizes.h"

// A solver asks for hundreds of small blocks, which would cost a small problem as much as its
// solve. So they share larger ones, which grow with what has been asked for, unless a sanitizer is
// to watch their ends.
#ifdef __SANITIZE_ADDRESS__
enum { MOST_SHARED_BYTES = 0 };
#else
enum { MOST_SHARED_BYTES = 4352 };
#endif
enum { SHARED_GROWTH = 3, LARGEST_SHARED_BLOCK = 12288 };

// Appends the value on top to the table at `slot`, making the table if need be, and pops it.
static void append(lua_State *L, int slot) {
  if (!lua_istable(L, slot)) {
    lua_createtable(L, 4, 0);
    lua_replace(L, slot);
  }
  lua_rawseti(L, slot, (lua_Integer)lua_rawlen(L, slot) + 1);
}

// (table or nil, bytes) returns the table and a new block in it.
static int add_block(lua_State *L) {
  lua_newuserdatauv(L, (size_t)lua_tointeger(L, 2), 0);
  lua_copy(L, -1, 2);
  append(L, 1);
  return 2;
}

// Tells whether the arena's two values are still on the stack.
static bool is_on_stack(const arena *a) {
  return a->slot < lua_gettop(a->L) && (lua_isnil(a->L, a->slot) || lua_istable(a->L, a->slot));
}

// The call is protected because the code that asks for memory must not be jumped over.
static void *new_block(arena *a, size_t bytes) {
  if (!lua_checkstack(a->L, 3))
    return NULL;
  lua_pushcfunction(a->L, add_block);
  lua_pushvalue(a->L, a->slot);
  lua_pushinteger(a->L, (lua_Integer)bytes);
  void *block = NULL;
  if (lua_pcall(a->L, 2, 2, 0) == LUA_OK) {
    block = lua_touserdata(a->L, -1);
    lua_pop(a->L, 1);
    lua_replace(a->L, a->slot);
  } else {
    lua_replace(a->L, a->slot + 1);
  }
  return block;
}

static void *obtain(allocator *memory, size_t bytes) {
  arena *a = (arena *)memory;
  INVARIANT(is_on_stack(a));
  if (bytes > MOST_SHARED_BYTES)
    return new_block(a, bytes);
  if (bytes > a->shared_bytes) {
    size_t size = min_size(bytes + SHARED_GROWTH * a->small_bytes, LARGEST_SHARED_BLOCK);
    a->shared = new_block(a, size);
    a->shared_bytes = a->shared ? size : 0;
  }
  if (!a->shared)
    return NULL;
  a->small_bytes += bytes;
  a->shared_bytes -= bytes;
  return a->shared + a->shared_bytes;
}

arena arena_push(lua_State *L) {
  reserve_stack(L, 8);
  lua_pushnil(L);
  lua_pushnil(L);
  return (arena){.memory = {obtain, false}, .L = L, .slot = lua_gettop(L) - 1};
}

void arena_check(arena *a) {
  if (!a->memory.failed)
    return;
  if (lua_isnil(a->L, a->slot + 1))
    fail_memory(a->L);
  lua_pushvalue(a->L, a->slot + 1);
  lua_error(a->L);
}

void *arena_new(arena *a, size_t count, size_t size) {
  void *block = allocate_zeros(&a->memory, count, size);
  arena_check(a);
  return block;
}

void arena_keep(arena *a, int index) {
  INVARIANT(is_on_stack(a));
  lua_pushvalue(a->L, index);
  append(a->L, a->slot);
}

void open_arena(lua_State *L) { keep_function(L, add_block); }
