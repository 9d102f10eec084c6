// Threads that share the parts of a job with the caller.
//
// A job is cut into the same parts whoever runs them, so its result does not depend on timing. The
// caller takes every part that no worker has claimed, so a busy core costs little. Workers start
// with the first job and end at team_dismiss: none outlives a call into the library.
#ifndef UESA_RUNTIME_TEAM_H
#define UESA_RUNTIME_TEAM_H

#include "system/thread.h"

#include <stdbool.h>
#include <stddef.h>

// C11 makes atomics optional. Without them the caller works alone, and plain variables serve.
#ifdef __STDC_NO_ATOMICS__
enum { MAX_THREADS = 1 };
typedef unsigned atomic_uint;
typedef bool atomic_bool;
static inline unsigned atomic_fetch_and(atomic_uint *bits, unsigned kept) {
  unsigned before = *bits;
  *bits &= kept;
  return before;
}
#else
#include <stdatomic.h>
enum { MAX_THREADS = 16 };
#endif

enum { MOST_PARTS = 16 }; // of a job

typedef void team_job(void *context, size_t part);

typedef struct team {
  size_t size; // the caller included; the rest is private
  bool assembled;
  size_t workers;
  thread threads[MAX_THREADS];
  monitor sleep;
  team_job *job;
  void *context;
  atomic_uint unclaimed; // a bit for each part
  atomic_uint unfinished, sleepers, seats;
  atomic_bool dismissed;
} team;

// Returns how many threads pay for passes over `work` numbers. A `limit` of 0 means the default.
size_t team_size_for(size_t work, size_t limit);

// Runs job(context, part) for each part < parts ≤ MOST_PARTS, and returns when all are done.
void team_run(team *t, size_t parts, team_job *job, void *context);

void team_dismiss(team *t);

#endif
