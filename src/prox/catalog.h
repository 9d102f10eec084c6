// Every built-in h. Each is defined, as prox_<name>, in the file of its name.
#ifndef UESA_PROX_CATALOG_H
#define UESA_PROX_CATALOG_H

#include "prox/prox.h"

#define FOR_EACH_PROX(DO)                                                                          \
  DO(box)                                                                                          \
  DO(l1)                                                                                           \
  DO(nonnegative)

#define DECLARE_PROX(name) extern const prox_kind prox_##name;
FOR_EACH_PROX(DECLARE_PROX)

#endif
