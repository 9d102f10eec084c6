# Linux, and any other system with ELF libraries. A file here is chosen by what CC compiles for.
LIBFLAG ?= -shared
SYSTEM_CFLAGS = -fPIC -fvisibility=hidden -fno-plt -pthread
SYSTEM_LIBS = -lm -pthread

# Closing a state must not unload OpenBLAS under its threads.
MODULE_FLAGS = -Wl,-z,nodelete

# $(call hide_names,object)
hide_names = $(OBJCOPY) --localize-hidden $(1)
