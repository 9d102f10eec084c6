# `make test-lua5.1`, `test-lua5.2`, `test-lua5.3` and `test-luajit` run the tests in that Lua, and
# `make love` runs examples/love. Only src/bind sees Lua's headers, so the other objects are those
# of the default build.
OTHER_LUAS = 5.1 5.2 5.3
LUA_FREE_OBJECTS = $(filter-out $(BUILD)/src/bind/%,$(OBJECTS))

# $(call make_in,folder under BUILD)
make_in = $(MAKE) BUILD=$(BUILD)/$(1) OBJECTS='$(LUA_FREE_OBJECTS) \
  $(patsubst $(BUILD)/%,$(BUILD)/$(1)/%,$(filter-out $(LUA_FREE_OBJECTS),$(OBJECTS)))'

lua-free-objects:
	@$(NEED) $(BUILD_PACKAGES)
	@+$(call build_quietly,$(IN_PARALLEL) $(LUA_FREE_OBJECTS))

$(OTHER_LUAS:%=test-lua%): test-lua%: lua-free-objects
	@+$(call make_in,lua$*) LUA_VERSION=$* test

# LuaJIT runs a build for 5.1, made with Lua 5.1's headers.
test-luajit: lua-free-objects
	@$(NEED) luajit libluajit-5.1-dev
	@+$(call make_in,luajit) LUA_VERSION=5.1 LUA=luajit LUA_LIBS=-lluajit-5.1 test

love: lua-free-objects
	@$(NEED) love liblua5.1-0-dev
	@+$(call make_in,lua5.1) LUA_VERSION=5.1 -s $(IN_PARALLEL) module
	@LUA_PATH='lua/?.lua;lua/?/init.lua' LUA_CPATH='$(BUILD)/lua5.1/?.so' love examples/love

.PHONY: lua-free-objects $(OTHER_LUAS:%=test-lua%) test-luajit love
