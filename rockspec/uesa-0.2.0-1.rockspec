rockspec_format = "3.0"
package = "uesa"
version = "0.2.0-1"
source = { url = "file://uesa-0.2.0.tar.gz" } -- the archive inside the rock that `make rock` packs

description = {
  summary = "Convex optimization with a certificate",
  detailed = [[
Minimizes a smooth, strongly convex function plus a penalty or constraint, and proves how close
to the optimum its answer is.]],
  license = "MIT",
}

dependencies = { "lua >= 5.1, < 5.5" }

-- No header is named: LuaRocks does not look in Debian's multiarch folder, but the compiler does.
external_dependencies = { OPENBLAS = { library = "openblas" } }

build = {
  type = "make",
  build_target = "module",
  install_target = "install-module install-definitions",
  variables = {
    BUILD = "build/rock",
    CC = "$(CC)",
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_INCDIR = "$(LUA_INCDIR)",
    OPENBLAS_INCDIR = "$(OPENBLAS_INCDIR)",
    OPENBLAS_LIBDIR = "$(OPENBLAS_LIBDIR)",
  },
  install_variables = {
    DESTDIR = "",
    INSTALL_CMOD = "$(LIBDIR)",
    INSTALL_LMOD = "$(LUADIR)",
    INSTALL_INC = "$(PREFIX)/include",
    INSTALL_TYPES = "$(PREFIX)/types",
  },
  copy_directories = { "docs", "examples" },
}
