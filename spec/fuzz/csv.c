// Fuzzes the CSV parser. An input is two bytes of options, then a file.
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size < 2)
    return 0;
  char name[] = "a";
  const column columns[] = {
      {.number = 0}, {.number = 1}, {.name = {name, name + 1}}, {.number = 3}};
  read_options options = {.format = data[0] & 1 ? CSV : UNKNOWN_FORMAT,
                          .label = columns[data[0] >> 1 & 3],
                          .ignore = columns + 1,
                          .ignore_count = data[0] >> 3 & 3,
                          .delimiter = "\0\0\0,;\t |"[data[0] >> 5],
                          .decimal = "\0\0.,"[data[1] & 3],
                          .text_labels = data[1] >> 2 & 1,
                          .skip_given = (data[1] >> 3 & 3) > 0,
                          .skip = data[1] >> 3 & 2,
                          .header = (choice)((data[1] >> 5) % 3)};
  check_parse(options, data + 2, size - 2);
  return 0;
}
