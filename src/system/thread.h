// Threads, and a monitor for them to wait in: a lock with one condition.
#ifndef UESA_SYSTEM_THREAD_H
#define UESA_SYSTEM_THREAD_H

#include <stdbool.h>
#include <stddef.h>

#ifdef _WIN32
// Each of these is one pointer, which spares every includer <windows.h>.
typedef void *native_thread, *native_lock, *native_condition;
#else
#include <pthread.h>
typedef pthread_t native_thread;
typedef pthread_mutex_t native_lock;
typedef pthread_cond_t native_condition;
#endif

typedef struct thread {
  void (*run)(void *argument);
  void *argument;
  native_thread native;
} thread;

typedef struct monitor {
  native_lock lock;
  native_condition changed;
} monitor;

// Returns how many cores this process may use, and 1 where there are no threads.
size_t usable_cores(void);

// Returns whether the thread started. `t` must stay in place until it is joined.
bool thread_start(thread *t, void (*run)(void *argument), void *argument);
void thread_join(thread *t);
void thread_yield(void);

void monitor_init(monitor *m);
void monitor_destroy(monitor *m);
void monitor_enter(monitor *m);
void monitor_leave(monitor *m);

// These two are for a thread that has entered. A wait may end for no reason.
void monitor_wait(monitor *m);
void monitor_wake_all(monitor *m);

#endif
