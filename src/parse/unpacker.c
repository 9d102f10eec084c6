#include "parse/unpacker.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// Starts the child on the given standard input, output and error; returns 0 or an error number.
static int spawn(unpacker *u, const int streams[3]) {
  char unpack[] = "-dc";
  char *arguments[] = {u->tool, unpack, NULL};
  char *environment[] = {NULL}; // the tools would take further options from it
  posix_spawn_file_actions_t actions;
  int error = posix_spawn_file_actions_init(&actions);
  if (error)
    return error;
  for (int k = 0; k < 3 && !error; k++)
    error = posix_spawn_file_actions_adddup2(&actions, streams[k], k);
  if (!error)
    error = posix_spawnp(&u->child, u->tool, &actions, NULL, arguments, environment);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

static void close_if_open(int descriptor) {
  if (descriptor >= 0)
    close(descriptor);
}

bool unpacker_start(unpacker *u, const char *tool, int archive, refusal *why) {
  int output[2] = {-1, -1}, complaints[2] = {-1, -1};
  snprintf(u->tool, sizeof u->tool, "%s", tool);
  // Complaints are read last, so the child must never wait for room to write them.
  bool piped = pipe2(output, O_CLOEXEC) == 0 && pipe2(complaints, O_CLOEXEC | O_NONBLOCK) == 0;
  int error = piped ? spawn(u, (int[]){archive, output[1], complaints[1]}) : errno;
  close_if_open(output[1]);
  close_if_open(complaints[1]);
  u->archive = archive;
  u->output = output[0];
  u->complaints = complaints[0];
  if (!error)
    return true;
  close_if_open(u->output);
  close_if_open(u->complaints);
  return REFUSE(why, 0,
                "cannot run %s to unpack this archive (%s); install it on the PATH, or unpack the "
                "file first",
                tool, strerror(error));
}

// Returns the first line of `said` that is not empty.
static span first_complaint(span said) {
  while (said.start < said.end && *said.start == '\n')
    said.start++;
  char *end = memchr(said.start, '\n', span_length(said));
  return (span){said.start, end ? end : said.end};
}

bool unpacker_finish(unpacker *u, off_t size, refusal *why) {
  close(u->output); // a child that has more to write ends on the broken pipe
  int status = 0;
  while (waitpid(u->child, &status, 0) < 0 && errno == EINTR)
    continue;
  char said[256];
  ssize_t length = read(u->complaints, said, sizeof said);
  close(u->complaints);
  // A host that ignores SIGCHLD or reaps children itself leaves no status. A failure still shows:
  // the tool complains, or has not moved the offset that it shares with us to the archive's end.
  if (length > 0)
    return REFUSE(why, 0, "the archive is truncated or damaged (%s); get a new copy",
                  excerpt_of(first_complaint((span){said, said + length})).text);
  if (status != 0 || lseek(u->archive, 0, SEEK_CUR) < size)
    return REFUSE(why, 0, "%s stopped before the end of the archive; unpack the file to see why",
                  u->tool);
  return true;
}
