// Files as the C library's descriptors, with paths in UTF-8. What fails sets errno.
#ifndef UESA_SYSTEM_FILE_H
#define UESA_SYSTEM_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct file {
  int descriptor;
  bool is_regular; // and no device or pipe
  uint64_t size;
} file;

// Opens a file to read, without waiting on it. A directory is the error EISDIR.
bool file_open(file *f, const char *path);

// Returns how many bytes it read, which is 0 at the end, or −1. It reads under 2 GB at once.
ptrdiff_t file_read(int descriptor, char *buffer, size_t room);

bool file_rewind(int descriptor);
void file_close(int descriptor);

// Gives `path` these bytes, by way of a new file beside it, so that a failure or a crash leaves the
// old file whole. A directory is the error EISDIR, and a device or a pipe EINVAL.
bool file_replace(const char *path, const char *bytes, size_t size);

bool stderr_is_terminal(void);

#endif
