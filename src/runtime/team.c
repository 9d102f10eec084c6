#include "runtime/team.h"

#include "runtime/invariant.h"
#include "runtime/sizes.h"
#include "system/clock.h"

#include <stdlib.h>

enum { WORK_PER_THREAD = 80000, DEFAULT_THREADS = 8 };

// Waking a sleeper takes about as long as a small pass, so a thread first waits awake.
static const double SPIN_SECONDS = 200e-6;

size_t team_size_for(size_t work, size_t limit) {
  size_t useful = min_size(work / WORK_PER_THREAD, MAX_THREADS);
  if (useful < 2)
    return 1;
  if (limit > 0)
    return min_size(useful, limit);
  const char *setting = getenv("OMP_NUM_THREADS"); // what people set to rein in numeric libraries
  long asked = setting ? strtol(setting, NULL, 10) : 0;
  return min_size(min_size(useful, usable_cores()), asked > 0 ? (size_t)asked : DEFAULT_THREADS);
}

static bool has_news(team *t) { return t->unclaimed != 0 || t->dismissed; }
static bool is_finished(team *t) { return t->unfinished == 0; }

static void await(team *t, bool (*ready)(team *)) {
  for (double start = wall_clock(); wall_clock() - start < SPIN_SECONDS; thread_yield())
    if (ready(t))
      return;
  monitor_enter(&t->sleep);
  t->sleepers++;
  while (!ready(t))
    monitor_wait(&t->sleep);
  t->sleepers--;
  monitor_leave(&t->sleep);
}

static void announce(team *t) {
  if (t->sleepers == 0)
    return;
  monitor_enter(&t->sleep);
  monitor_wake_all(&t->sleep);
  monitor_leave(&t->sleep);
}

// Each member tries its own part first, whose data its cache still holds.
static void take_parts(team *t, size_t seat) {
  for (size_t offset = 0; offset < MOST_PARTS && t->unclaimed != 0; offset++) {
    size_t part = (seat + offset) % MOST_PARTS;
    unsigned bit = 1U << part;
    if ((t->unclaimed & bit) && (atomic_fetch_and(&t->unclaimed, ~bit) & bit)) {
      t->job(t->context, part);
      if (--t->unfinished == 0)
        announce(t);
    }
  }
}

static void work(void *argument) {
  team *t = argument;
  size_t seat = ++t->seats;
  for (await(t, has_news); !t->dismissed; await(t, has_news))
    take_parts(t, seat);
}

// A worker that cannot be started only leaves more for the others.
static void assemble(team *t) {
  *t = (team){.size = t->size, .assembled = true};
  monitor_init(&t->sleep);
  while (t->workers + 1 < t->size && thread_start(&t->threads[t->workers], work, t))
    t->workers++;
}

void team_run(team *t, size_t parts, team_job *job, void *context) {
  INVARIANT(parts <= MOST_PARTS && t->size <= MAX_THREADS);
  if (parts == 1) {
    job(context, 0);
    return;
  }
  if (!t->assembled)
    assemble(t);
  INVARIANT(t->unfinished == 0 && !t->dismissed);
  t->job = job;
  t->context = context;
  t->unfinished = (unsigned)parts;
  t->unclaimed = (1U << parts) - 1;
  announce(t);
  take_parts(t, 0);
  await(t, is_finished);
}

void team_dismiss(team *t) {
  if (!t->assembled)
    return;
  INVARIANT(t->unclaimed == 0 && t->unfinished == 0);
  t->dismissed = true;
  announce(t);
  for (size_t i = 0; i < t->workers; i++)
    thread_join(&t->threads[i]);
  monitor_destroy(&t->sleep);
  t->assembled = false;
}
