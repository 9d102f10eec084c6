# Linux, and any other system with ELF libraries. A file here is chosen by what CC compiles for.
LIBFLAG ?= -shared
SYSTEM_CFLAGS = -fPIC -fvisibility=hidden -fno-plt -pthread
SYSTEM_LIBS = -lm -pthread

# No Lua error crosses the code below bind/. So its unwind tables, a tenth of the module, go with the
# debug information, where they can be stripped. CFLAGS may overrule this.
$(filter-out $(BUILD)/src/bind/%,$(OBJECTS)): private UNWINDING = \
  -fno-asynchronous-unwind-tables -fno-unwind-tables

# Closing a state must not unload OpenBLAS under its threads.
MODULE_FLAGS = -Wl,-z,nodelete

# $(call hide_names,object)
hide_names = $(OBJCOPY) --localize-hidden $(1)
