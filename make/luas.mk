# `make test-lua5.1`, `test-lua5.2`, `test-lua5.3` and `test-luajit` run the tests in that Lua. Only
# src/bind sees Lua's headers, so the other objects are those of the default build.
OTHER_LUAS = 5.1 5.2 5.3
LUA_FREE_OBJECTS = $(filter-out $(BUILD)/src/bind/%,$(OBJECTS))

# $(call test_in,folder under BUILD,variables)
test_in = $(MAKE) test BUILD=$(BUILD)/$(1) $(2) OBJECTS='$(LUA_FREE_OBJECTS) \
  $(patsubst $(BUILD)/%,$(BUILD)/$(1)/%,$(filter-out $(LUA_FREE_OBJECTS),$(OBJECTS)))'

lua-free-objects:
	@$(NEED) $(BUILD_PACKAGES)
	@+$(call build_quietly,$(IN_PARALLEL) $(LUA_FREE_OBJECTS))

$(OTHER_LUAS:%=test-lua%): test-lua%: lua-free-objects
	@+$(call test_in,lua$*,LUA_VERSION=$*)

# LuaJIT runs a build for 5.1, with Lua 5.1's headers.
test-luajit: lua-free-objects
	@$(NEED) luajit libluajit-5.1-dev
	@+$(call test_in,luajit,LUA_VERSION=5.1 LUA=luajit LUA_LIBS=-lluajit-5.1)

.PHONY: lua-free-objects $(OTHER_LUAS:%=test-lua%) test-luajit
