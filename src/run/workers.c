// A pool of threads, each of which takes the next job that no other has taken.
#include "src/run/workers.h"

#include "os/machine.h"
#include "os/threads.h"

#include <stdatomic.h>

struct Workers {
  Jobs jobs;
  atomic_size_t next;
  atomic_bool exhausted;
  bool started;
  Thread *others;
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

static void work(void *context) {
  Workers *workers = context;
  for (size_t job; !workers->exhausted && (job = workers->next++) < workers->jobs.count;)
    if (!arena_scope(call_job, &(JobCall){&workers->jobs, job})) workers->exhausted = true;
}

Workers *workers_new(Arena *arena, Jobs jobs, size_t threads) {
  Workers *workers = NEW(arena, Workers, 1);
  workers->jobs = jobs;
  workers->wanted = threads - 1 < jobs.count ? threads - 1 : jobs.count;
  workers->others = NEW(arena, Thread, workers->wanted);
  return workers;
}

// If the system refuses a thread, or has none, the others do its share.
void workers_start(Workers *workers) {
  workers->started = true;
  while (workers->running < workers->wanted &&
         os_thread_start(&workers->others[workers->running], work, workers))
    workers->running++;
}

bool workers_finish(Workers *workers) {
  if (workers->started) work(workers);
  for (size_t i = 0; i < workers->running; i++)
    os_thread_join(&workers->others[i]);
  return !workers->exhausted;
}

void run_jobs(Arena *arena, Jobs jobs, size_t threads) {
  Workers *workers = workers_new(arena, jobs, threads);
  workers_start(workers);
  if (!workers_finish(workers)) arena_exhausted(arena);
}

size_t processor_count(void) {
  return os_processor_count();
}
