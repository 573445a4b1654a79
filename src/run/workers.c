// Runs jobs as the tasks of a team, whose spare threads then serve the jobs' own arenas.
#include "src/run/workers.h"

#include "os/machine.h"
#include "runtime/base/team.h"

#include <stdatomic.h>

struct Workers {
  Jobs jobs;
  Arena *threads; // which end with it
  Team *team;
  Batch batch;
  atomic_bool exhausted;
  bool started;
};

typedef struct JobCall {
  const Workers *workers;
  size_t job;
} JobCall;

static void call_job(Arena *arena, void *context) {
  const JobCall *call = context;
  workers_serve(call->workers, arena);
  call->workers->jobs.run(arena, call->workers->jobs.context, call->job);
}

static void run_job(void *context, size_t job) {
  Workers *workers = context;
  if (!workers->exhausted && !arena_scope(call_job, &(JobCall){workers, job}))
    workers->exhausted = true;
}

Workers *workers_new(Arena *arena, Jobs jobs, size_t threads) {
  Workers *workers = NEW(arena, Workers, 1);
  workers->jobs = jobs;
  workers->threads = arena_child(arena);
  workers->team = team_new(workers->threads, threads);
  return workers;
}

void workers_serve(const Workers *workers, Arena *arena) {
  arena_set_team(arena, workers->team);
}

void workers_start(Workers *workers) {
  workers->started = true;
  team_post(workers->team, &workers->batch, (Tasks){run_job, workers, workers->jobs.count});
}

bool workers_finish(Workers *workers) {
  if (workers->started) team_finish(workers->team, &workers->batch);
  arena_free(workers->threads);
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
