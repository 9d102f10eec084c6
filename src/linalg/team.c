#include "linalg/team.h"

#include "linalg/clock.h"
#include "linalg/vector.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { WORK_PER_THREAD = 80000, DEFAULT_THREADS = 8 };

// Waking a sleeper takes about as long as a small pass, so a thread first waits awake.
static const double PATIENCE = 200e-6;

static size_t usable_cores(void) {
#ifdef CPU_COUNT
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0)
    return (size_t)CPU_COUNT(&cores);
#endif
  long online = sysconf(_SC_NPROCESSORS_ONLN);
  return online > 0 ? (size_t)online : 1;
}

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
  for (double start = wall_clock(); wall_clock() - start < PATIENCE; sched_yield())
    if (ready(t))
      return;
  pthread_mutex_lock(&t->lock);
  t->sleepers++;
  while (!ready(t))
    pthread_cond_wait(&t->changed, &t->lock);
  t->sleepers--;
  pthread_mutex_unlock(&t->lock);
}

static void announce(team *t) {
  if (t->sleepers == 0)
    return;
  pthread_mutex_lock(&t->lock);
  pthread_cond_broadcast(&t->changed);
  pthread_mutex_unlock(&t->lock);
}

// Each member tries its own part first, whose data its cache still holds.
static void take_parts(team *t, size_t seat) {
  for (size_t offset = 0; offset < t->size; offset++) {
    size_t part = (seat + offset) % t->size;
    if (atomic_fetch_and(&t->unclaimed, ~(1U << part)) >> part & 1) {
      t->job(t->context, part);
      if (--t->unfinished == 0)
        announce(t);
    }
  }
}

static void *work(void *argument) {
  team *t = argument;
  size_t seat = ++t->seats;
  for (await(t, has_news); !t->dismissed; await(t, has_news))
    take_parts(t, seat);
  return NULL;
}

// A worker that cannot be started only leaves more for the others.
static void assemble(team *t) {
  *t = (team){.size = t->size,
              .assembled = true,
              .lock = PTHREAD_MUTEX_INITIALIZER,
              .changed = PTHREAD_COND_INITIALIZER};
  sigset_t all, hosts; // the host's signals must not land on our threads
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &hosts);
  while (t->workers + 1 < t->size && pthread_create(&t->threads[t->workers], NULL, work, t) == 0)
    t->workers++;
  pthread_sigmask(SIG_SETMASK, &hosts, NULL);
}

void team_run(team *t, size_t parts, team_job *job, void *context) {
  if (parts == 1) {
    job(context, 0);
    return;
  }
  if (!t->assembled)
    assemble(t);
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
  t->dismissed = true;
  announce(t);
  for (size_t i = 0; i < t->workers; i++)
    pthread_join(t->threads[i], NULL);
  pthread_cond_destroy(&t->changed);
  pthread_mutex_destroy(&t->lock);
  t->assembled = false;
}
