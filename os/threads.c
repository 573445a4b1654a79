// Starts threads with a stack of known size: the default is 512 KB on macOS, and 128 KB with musl.
#include "os/threads.h"

static void *run_thread(void *context) {
  const Thread *thread = context;
  thread->body(thread->context);
  return NULL;
}

bool os_thread_start(Thread *thread, void (*body)(void *context), void *context) {
  thread->body = body;
  thread->context = context;
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  const bool started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                       pthread_create(&thread->handle, &attributes, run_thread, thread) == 0;
  (void)pthread_attr_destroy(&attributes);
  return started;
}

void os_thread_join(Thread *thread) {
  (void)pthread_join(thread->handle, NULL);
}

void os_mutex_init(Mutex *mutex) {
  (void)pthread_mutex_init(&mutex->handle, NULL);
}

void os_mutex_destroy(Mutex *mutex) {
  (void)pthread_mutex_destroy(&mutex->handle);
}

void os_mutex_lock(Mutex *mutex) {
  (void)pthread_mutex_lock(&mutex->handle);
}

void os_mutex_unlock(Mutex *mutex) {
  (void)pthread_mutex_unlock(&mutex->handle);
}

void os_condition_init(Condition *condition) {
  (void)pthread_cond_init(&condition->handle, NULL);
}

void os_condition_destroy(Condition *condition) {
  (void)pthread_cond_destroy(&condition->handle);
}

void os_condition_wait(Condition *condition, Mutex *mutex) {
  (void)pthread_cond_wait(&condition->handle, &mutex->handle);
}

void os_condition_wake_all(Condition *condition) {
  (void)pthread_cond_broadcast(&condition->handle);
}

void os_once(Once *once, void (*body)(void)) {
  (void)pthread_once(&once->handle, body);
}
