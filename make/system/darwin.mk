# macOS. A module takes Lua's functions from its host, and `ld -r` makes hidden names local unasked.
LIBFLAG ?= -bundle -undefined dynamic_lookup
SYSTEM_CFLAGS = -fPIC -fvisibility=hidden -pthread
SYSTEM_LIBS = -lm -pthread
