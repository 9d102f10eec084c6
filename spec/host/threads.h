// threads(), for Lua, returns how many threads this process has.
#ifndef UESA_SPEC_THREADS_H
#define UESA_SPEC_THREADS_H

#include <lauxlib.h>

#ifdef _WIN32
#include <windows.h>

#include <tlhelp32.h>

static int threads(lua_State *L) {
  HANDLE list = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
  if (list == INVALID_HANDLE_VALUE)
    return luaL_error(L, "cannot list the threads");
  lua_Integer count = 0;
  THREADENTRY32 entry = {.dwSize = sizeof entry};
  for (BOOL more = Thread32First(list, &entry); more; more = Thread32Next(list, &entry))
    count += entry.th32OwnerProcessID == GetCurrentProcessId();
  CloseHandle(list);
  lua_pushinteger(L, count);
  return 1;
}

#else
#include <dirent.h>

static int threads(lua_State *L) {
  DIR *tasks = opendir("/proc/self/task");
  if (!tasks)
    return luaL_error(L, "cannot list the threads");
  lua_Integer count = 0;
  for (const struct dirent *task = readdir(tasks); task; task = readdir(tasks))
    count += task->d_name[0] != '.';
  closedir(tasks);
  lua_pushinteger(L, count);
  return 1;
}

#endif
#endif
