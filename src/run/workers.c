// A pool of threads, each of which takes the next job that no other has taken.
#include "src/run/workers.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

struct Workers {
  Jobs jobs;
  atomic_size_t next;
  atomic_bool exhausted;
  bool started;
  pthread_t *others;
  size_t wanted, running;
};

typedef struct JobCall {
  const Jobs *jobs;
  size_t job;
} JobCall;

static void call_job(Arena *arena, void *context) {
  const JobCall *call = context;
  call->jobs->run(arena, call->jobs->context, call->job);
}

static void *work(void *context) {
  Workers *workers = context;
  for (size_t job; !workers->exhausted && (job = workers->next++) < workers->jobs.count;)
    if (!arena_scope(call_job, &(JobCall){&workers->jobs, job})) workers->exhausted = true;
  return NULL;
}

Workers *workers_new(Arena *arena, Jobs jobs, size_t threads) {
  Workers *workers = NEW(arena, Workers, 1);
  workers->jobs = jobs;
  workers->wanted = threads - 1 < jobs.count ? threads - 1 : jobs.count;
  workers->others = NEW(arena, pthread_t, workers->wanted);
  return workers;
}

// If the system refuses a thread, the others do its share.
void workers_start(Workers *workers) {
  workers->started = true;
  while (workers->running < workers->wanted &&
         pthread_create(&workers->others[workers->running], NULL, work, workers) == 0)
    workers->running++;
}

bool workers_finish(Workers *workers) {
  if (workers->started) (void)work(workers);
  for (size_t i = 0; i < workers->running; i++)
    (void)pthread_join(workers->others[i], NULL);
  return !workers->exhausted;
}

void run_jobs(Arena *arena, Jobs jobs, size_t threads) {
  Workers *workers = workers_new(arena, jobs, threads);
  workers_start(workers);
  if (!workers_finish(workers)) arena_exhausted(arena);
}

size_t processor_count(void) {
  const long count = sysconf(_SC_NPROCESSORS_ONLN);
  return count > 0 ? (size_t)count : 1;
}
