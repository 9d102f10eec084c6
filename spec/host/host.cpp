// A C++ host, built twice: with libuesa.a, and loading the module by `require`.
#include "uesa.h"

#include <cstdio>
#include <lua.hpp>
#include <vector>

int main() {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
#ifdef LINKED_STATICALLY
  lua_pushcfunction(L, luaopen_uesa);
  lua_call(L, 0, 1);
  lua_setglobal(L, "uesa");
#else
  if (luaL_dostring(L, "uesa = require 'uesa'"))
    return lua_error(L);
#endif

  std::vector<double> center{3, -0.5}, answer(2);
  auto distance = [](void *data, size_t n, const double *x, double *gradient) {
    double value = 0;
    for (size_t j = 0; j < n; j++) {
      gradient[j] = x[j] - static_cast<double *>(data)[j];
      value += gradient[j] * gradient[j] / 2;
    }
    return value;
  };
  const uesa_objective f{center.size(), 1, 1, distance, center.data()};

  luaL_loadstring(L, "local f, answer = ... "
                     "answer:set(uesa.minimize{ f = f, h = uesa.prox.box(-1, 1) }.x)");
  uesa_push_objective(L, &f);
  uesa_push_shared_vector(L, answer.data(), answer.size());
  lua_call(L, 2, 0);
  lua_close(L);
  std::printf("%.3f %.3f\n", answer[0], answer[1]);
}
