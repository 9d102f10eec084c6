#include "parse/file.h"

#include "linalg/vector.h"
#include "parse/unpacker.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PIECE = 1 << 18 };

// Returns the most bytes that loading may hold: half of the machine's memory.
static size_t memory_limit(void) {
  long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
  if (pages <= 0 || page <= 0)
    return SIZE_MAX / 2;
  return min_size((size_t)pages, SIZE_MAX / (size_t)page) / 2 * (size_t)page;
}

static bool refuse_size(refusal *why) {
  return REFUSE(why, 0, "reading this would take over half of the machine's memory; split it");
}

// No text in any encoding ends so, and holes and blank disk images need not be read to their end.
static bool ends_in_zeros(span bytes) {
  return span_length(bytes) >= 4 && memcmp(bytes.end - 4, "\0\0\0", 4) == 0;
}

// Reads up to `room` bytes into a new block; fewer only at the end of the input or of its text.
static bool read_block(int input, size_t room, span *block, allocator *memory, refusal *why) {
  block->start = block->end = allocate(memory, room + 1, 1);
  if (!block->start)
    return false;
  while (span_length(*block) < room && !ends_in_zeros(*block)) {
    ssize_t got = read(input, block->end, min_size(room - span_length(*block), PIECE));
    if (got == 0)
      break;
    if (got > 0)
      block->end += got;
    else if (errno != EINTR)
      return REFUSE(why, 0, "%s", strerror(errno));
  }
  return true;
}

typedef struct piece {
  span bytes;
  struct piece *previous;
} piece;

// Reads an input of unknown length in pieces, and joins them.
static bool read_stream(int input, span *bytes, allocator *memory, refusal *why) {
  size_t length = 0, limit = memory_limit() / 2;
  piece *last = NULL;
  do {
    piece *next = allocate(memory, 1, sizeof *next);
    if (!next || !read_block(input, PIECE, &next->bytes, memory, why))
      return false;
    next->previous = last;
    last = next;
    length += span_length(last->bytes);
    if (length > limit)
      return refuse_size(why);
  } while (span_length(last->bytes) == PIECE && !ends_in_zeros(last->bytes));
  char *joined = allocate(memory, length + 1, 1);
  if (!joined)
    return false;
  *bytes = (span){joined, joined + length};
  for (; last; last = last->previous) {
    length -= span_length(last->bytes);
    memcpy(joined + length, last->bytes.start, span_length(last->bytes));
  }
  return true;
}

static bool read_archive(int file, off_t size, const char *tool, span *bytes, allocator *memory,
                         refusal *why) {
  unpacker child;
  if (!unpacker_start(&child, tool, file, why))
    return false;
  bool loaded = read_stream(child.output, bytes, memory, why);
  if (loaded && !ends_in_zeros(*bytes))
    return unpacker_finish(&child, size, why);
  unpacker_finish(&child, size, &(refusal){0}); // we stopped first, so its verdict means nothing
  return loaded;
}

// Returns the tool that unpacks a file that starts with `head`, or NULL.
static const char *tool_for(const char *head) {
  if (memcmp(head, "\x1F\x8B", 2) == 0)
    return "gzip";
  if (memcmp(head, "BZh", 3) == 0 && is_digit(head[3]))
    return "bzip2";
  return memcmp(head, "\3757zXZ", 5) == 0 ? "xz" : NULL;
}

static bool read_open_file(int file, span *bytes, allocator *memory, refusal *why) {
  struct stat facts;
  char head[5] = {0};
  if (fstat(file, &facts) != 0)
    return REFUSE(why, 0, "%s", strerror(errno));
  if (S_ISDIR(facts.st_mode))
    return REFUSE(why, 0, "this is a directory; name a file in it");
  if (!S_ISREG(facts.st_mode))
    return REFUSE(why, 0, "this is a device or a pipe, which may never end; save it to a file");
  if (facts.st_size > 0 && pread(file, head, sizeof head, 0) < 0)
    return REFUSE(why, 0, "%s", strerror(errno));
  if (memcmp(head, "PK\3\4", 4) == 0)
    return REFUSE(why, 0, "this is a zip archive or a spreadsheet; unpack it, or save it as CSV");
  const char *tool = tool_for(head);
  if (tool)
    return read_archive(file, facts.st_size, tool, bytes, memory, why);
  if ((uintmax_t)facts.st_size > memory_limit())
    return refuse_size(why);
  return read_block(file, (size_t)facts.st_size, bytes, memory, why);
}

bool load_file(const char *path, span *bytes, allocator *memory, refusal *why) {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  int file = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
  if (file < 0)
    return REFUSE(why, 0, "%s", strerror(errno));
  bool loaded = read_open_file(file, bytes, memory, why);
  close(file);
  return loaded;
}
