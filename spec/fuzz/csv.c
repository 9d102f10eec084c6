// Fuzzes the CSV parser. An input is four bytes of options, then one or two files.
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size < 4)
    return 0;
  char name[] = "az";
  span classes[] = {{name, name + 1}, {name + 1, name + 2}};
  column columns[] = {{.number = 0}, {.number = 1}, {.name = {name, name + 1}}, {.number = 3}};
  read_options options = {
      .format = data[0] & 1 ? CSV : UNKNOWN_FORMAT,
      .label = columns[data[0] >> 1 & 3],
      .ignore = {columns + 1, data[0] >> 3 & 3},
      .categories = {columns + 1 + (data[2] & 1), data[2] >> 1 & 1 ? 1 + (data[2] >> 2 & 1) : 0},
      .missing = (missing_rule)((data[2] >> 3 & 3) % 3),
      .delimiter = "\0\0\0,;\t |"[data[0] >> 5],
      .decimal = "\0\0.,"[data[1] & 3],
      .text_labels = data[1] >> 2 & 1,
      .skip_given = (data[1] >> 3 & 3) > 0,
      .skip = data[1] >> 3 & 2,
      .header = (choice)((data[1] >> 5) % 3)};
  if (data[2] >> 5 == 7)
    options.classes = (name_list){classes, 2};
  read_options later = {.label = columns[data[3] & 3],
                        .ignore = {columns + 3, data[3] >> 2 & 1},
                        .categories = {columns + 2, data[3] >> 3 & 1},
                        .missing = (missing_rule)((data[3] >> 4 & 3) % 3),
                        .header = (choice)((data[3] >> 6) % 3)};
  check_parse(options, later, data + 4, size - 4);
  return 0;
}
