BUILD ?= build
LUA ?= lua5.4
CFLAGS ?= -O2 -g
LIBFLAG ?= -shared
LUA_INCDIR ?= /usr/include/lua5.4

# What the code needs, whatever CFLAGS says. The bounds rest on IEEE arithmetic.
REQUIRED = -std=c11 -D_GNU_SOURCE -fPIC -fvisibility=hidden -pthread -fopenmp-simd -fno-plt \
  -fno-fast-math -fno-math-errno -Isrc -isystem $(LUA_INCDIR)
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
  -Wmissing-prototypes -Wvla -Wcast-qual -Wundef
LIBS = -lopenblas -lm -pthread

SOURCES := $(sort $(wildcard src/*/*.c src/*/*/*.c))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
MODULE := $(BUILD)/uesa/core.so
SPECS ?= $(sort $(wildcard spec/*_spec.lua spec/*/*_spec.lua))
RUN_LUA = LUA_PATH='lua/?.lua;lua/?/init.lua;;' LUA_CPATH='$(BUILD)/?.so;;' $(LUA)

all: $(MODULE)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(REQUIRED) $(WARNINGS) -MMD -MP -c $< -o $@

$(MODULE): $(OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LIBFLAG) $(LDFLAGS) -Wl,-z,nodelete $^ $(LIBS) -o $@

test: $(MODULE)
	@$(RUN_LUA) spec/run.lua $(SPECS)

-include $(OBJECTS:.o=.d)
.PHONY: all test
include make/*.mk
