// Fuzzes the LIBSVM parser. An input is a byte of options, then one or two files.
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const size_t cols[] = {0, 1, 9, 2147483647};
  if (size == 0)
    return 0;
  read_options options = {.format = data[0] & 1 ? LIBSVM : UNKNOWN_FORMAT,
                          .cols = cols[data[0] >> 1 & 3],
                          .zero_based = (choice)((data[0] >> 3) % 3)};
  check_parse(options, (read_options){0}, data + 1, size - 1);
  return 0;
}
