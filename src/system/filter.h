// A child process that reads a file and writes into a pipe. No shell runs, and it sees no file
// name.
#ifndef UESA_SYSTEM_FILTER_H
#define UESA_SYSTEM_FILTER_H

#include "system/file.h"

typedef struct filter {
  file input;
  int process;
  int output, complaints; // descriptors
} filter;

typedef struct filter_ending {
  bool is_complete; // it read all of its input, and did not fail
  size_t length;
  char complaints[256];
} filter_ending;

// Runs arguments[0], from the PATH. Returns an error number, which is ENOSYS on Windows and in
// WebAssembly. After a 0, filter_finish must follow.
int filter_start(filter *f, char *const arguments[], file input);

// Closes the pipes and reaps the child.
filter_ending filter_finish(filter *f);

#endif
