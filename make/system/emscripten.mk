# WebAssembly has only the static library, and no tool that makes its names local.
SYSTEM_LIBS = -lm
AR = emar

# Loops are vectorized only if CFLAGS has -msimd128, which is not worth a warning.
SYSTEM_CFLAGS = -fvisibility=hidden -Wno-pass-failed
