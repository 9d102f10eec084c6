# `make` builds the Lua module and the static library. The other targets are in make/, and
# docs/install.md describes them.
BUILD ?= build
CFLAGS ?= -O2 -g1
OBJCOPY ?= $(call tool,objcopy)
OPENMP_SIMD ?= -fopenmp-simd
LUA_VERSION ?= 5.4
LUA ?= lua$(LUA_VERSION)
LUA_INCDIR ?= /usr/include/lua$(LUA_VERSION)
LUA_LIBS ?= -llua$(LUA_VERSION)
BLAS ?= $(or $(ROCK_BLAS),openblas)
OPENBLAS_INCDIR ?= $(OPENBLAS_DIR:%=%/include)
OPENBLAS_LIBDIR ?= $(OPENBLAS_DIR:%=%/lib)

# make/checks.mk sets this on the command line. The environment cannot.
TEST_BUILD =

BACKEND := $(or $(wildcard src/linalg/backend/$(BLAS).c),$(error BLAS must be openblas or none))
SOURCES := $(BACKEND) $(filter-out src/bind/embedded.c src/linalg/backend/%, \
  $(sort $(wildcard src/*/*.c src/*/*/*.c src/*/*/*/*.c)))
LUA_SOURCES := $(sort $(wildcard lua/uesa/*.lua lua/uesa/*/*.lua))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
EMBEDDED := $(BUILD)/src/bind/embedded.o

all: module static

tool = $(shell $(CC) -print-prog-name=$(1))
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)
SYSTEM := $(firstword $(foreach name,mingw darwin emscripten, \
  $(findstring $(name),$(subst windows-gnu,mingw,$(MACHINE)))) linux)
SO = so
include make/system/$(SYSTEM).mk

# The bounds rest on IEEE arithmetic. Overruling these flags is not enough: at link time they add
# code that makes the whole host flush small numbers to zero.
without_fast_math = $(filter-out -ffast-math -funsafe-math-optimizations -ffp-model=fast \
  -mdaz-ftz,$(1:-Ofast=-O3))
override CFLAGS := $(call without_fast_math,$(CFLAGS))
override LDFLAGS := $(call without_fast_math,$(LDFLAGS))
override LIBFLAG := $(call without_fast_math,$(LIBFLAG))

# What the code needs, whatever CFLAGS says. objcopy cannot hide the names in LTO objects.
INCLUDES = -Isrc -isystem $(LUA_INCDIR) \
  $(addprefix -I,$(OPENBLAS_INCDIR) $(wildcard $(OPENBLAS_INCDIR:%=%/openblas)))
REQUIRED = -std=c11 -D_DEFAULT_SOURCE $(SYSTEM_CFLAGS) $(OPENMP_SIMD) -fno-lto -fno-fast-math \
  -ffp-contract=off -fno-math-errno $(if $(TEST_BUILD),-DUESA_INVARIANTS) $(INCLUDES)
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
  -Wmissing-prototypes -Wvla -Wcast-qual -Wundef $(if $(OPENMP_SIMD),,-Wno-unknown-pragmas)
OPENBLAS_LIBS = $(foreach dir,$(OPENBLAS_LIBDIR),-L$(dir) -Wl,-rpath,$(dir)) -lopenblas
LIBS = $(if $(filter openblas,$(BLAS)),$(OPENBLAS_LIBS)) $(SYSTEM_LIBS)
COMPILE = $(CC) $(UNWINDING) $(CPPFLAGS) $(CFLAGS) $(REQUIRED) $(WARNINGS)

MODULE := $(BUILD)/uesa/core.$(SO)
ARCHIVE := $(BUILD)/libuesa.a
RUN_LUA = $(SANITIZER_ENV) LUA_PATH='lua/?.lua;lua/?/init.lua;?/init.lua;;' \
  LUA_CPATH='$(BUILD)/?.so;;' $(LUA)
unexport $(foreach minor,2 3 4,LUA_PATH_5_$(minor) LUA_CPATH_5_$(minor))

module: $(MODULE)
static: $(ARCHIVE)

# $(call record,name,variable) keeps the variable's value in $(BUILD)/name, so that whatever depends
# on that file is rebuilt when the value changes.
define record
ifneq ($$(shell cat $(BUILD)/$(1) 2>/dev/null),$$(strip $$($(2))))
.PHONY: $(BUILD)/$(1)
endif
$(BUILD)/$(1):
	@mkdir -p $$(@D)
	@printf '%s\n' '$$(subst ','\'',$$(strip $$($(2))))' > $$@
endef
LINKING = $(LIBFLAG) $(LDFLAGS) $(LIBS) $(LUA_LIBS) $(LUA_DLL) $(SOURCES) $(LUA_SOURCES)
$(eval $(call record,compiling,COMPILE))
$(eval $(call record,linking,LINKING))

$(BUILD)/%.o: %.c $(BUILD)/compiling
	@mkdir -p $(@D)
	$(COMPILE) -I$(BUILD) -MMD -MP -c $< -o $@

$(MODULE): $(OBJECTS) $(MODULE_INPUTS) $(BUILD)/linking
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LIBFLAG) $(LDFLAGS) $(MODULE_FLAGS) $(OBJECTS) $(MODULE_INPUTS) $(LIBS) -o $@

$(BUILD)/scripts.inc: scripts/embed.sh $(LUA_SOURCES) $(BUILD)/linking
	sh scripts/embed.sh $(LUA_SOURCES) > $@

$(EMBEDDED): $(BUILD)/scripts.inc

# One object with its internal names made local, as they have no prefix and would clash in a host.
$(ARCHIVE): $(OBJECTS) $(EMBEDDED)
	$(CC) -r -nostdlib $^ -o $(BUILD)/uesa.o
	$(call hide_names,$(BUILD)/uesa.o)
	$(AR) rcs $@ $(BUILD)/uesa.o

clean:
	rm -rf $(BUILD) *.rock

-include $(OBJECTS:.o=.d) $(EMBEDDED:.o=.d)
.PHONY: all module static clean
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory
include $(sort $(wildcard make/*.mk))
include $(CHECK_RULES)
