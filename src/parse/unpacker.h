// A child process that unpacks an archive into a pipe. No shell runs, and it sees no file name.
#ifndef UESA_PARSE_UNPACKER_H
#define UESA_PARSE_UNPACKER_H

#include "parse/refusal.h"

#include <sys/types.h>

typedef struct unpacker {
  char tool[8];
  pid_t child;
  int archive, output, complaints; // descriptors
} unpacker;

// Runs `tool` on the open file `archive`. After a success, unpacker_finish must follow.
bool unpacker_start(unpacker *u, const char *tool, int archive, refusal *why);

// Closes the pipes and reaps the child. Returns whether it unpacked all `size` bytes of the
// archive.
bool unpacker_finish(unpacker *u, off_t size, refusal *why);

#endif
