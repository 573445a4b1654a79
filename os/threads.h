// Threads and locks. Every port has POSIX's, if only as stubs that never start a thread.
#ifndef TGM_OS_THREADS_H
#define TGM_OS_THREADS_H

#include <pthread.h>
#include <stdbool.h>

// Of every thread, the main one too. The deepest model that compiles needs a quarter of it.
enum { STACK_BYTES = 8 << 20 };

typedef struct Thread {
  pthread_t handle;
  void (*body)(void *context);
  void *context;
} Thread;

// False if the system refuses, or has no threads: the caller then does the work itself. `thread`
// must not move until it is joined.
bool os_thread_start(Thread *thread, void (*body)(void *context), void *context);
void os_thread_join(Thread *thread);

typedef struct Mutex {
  pthread_mutex_t handle;
} Mutex;

void os_mutex_init(Mutex *mutex);
void os_mutex_destroy(Mutex *mutex);
void os_mutex_lock(Mutex *mutex);
void os_mutex_unlock(Mutex *mutex);

typedef struct Condition {
  pthread_cond_t handle;
} Condition;

void os_condition_init(Condition *condition);
void os_condition_destroy(Condition *condition);
// Gives up the locked mutex while it sleeps. It may wake for no reason.
void os_condition_wait(Condition *condition, Mutex *mutex);
void os_condition_wake_all(Condition *condition);

// A static one starts as {ONCE_INIT}.
typedef struct Once {
  pthread_once_t handle;
} Once;
#define ONCE_INIT PTHREAD_ONCE_INIT

// The first caller runs `body`, and any others wait for it.
void os_once(Once *once, void (*body)(void));

#endif
