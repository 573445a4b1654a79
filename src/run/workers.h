// Shares numbered jobs among threads. Each job has an arena of its own, and threads that find no
// job left help with the large factorisations of those that run.
#ifndef TGM_RUN_WORKERS_H
#define TGM_RUN_WORKERS_H

#include "runtime/base/arena.h"

typedef struct Jobs {
  void (*run)(Arena *arena, void *context, size_t job);
  void *context;
  size_t count;
} Jobs;

typedef struct Workers Workers;

// `threads` counts the calling thread.
Workers *workers_new(Arena *arena, Jobs jobs, size_t threads);
// Lends spare threads, as a job has them, to what is built in `arena` and is done with before
// workers_finish.
void workers_serve(const Workers *workers, Arena *arena);
// Sets the other threads to work, and returns at once.
void workers_start(Workers *workers);
// Shares what is left of the jobs, if they were started, and waits. False if memory ran out.
bool workers_finish(Workers *workers);

// All three in turn.
void run_jobs(Arena *arena, Jobs jobs, size_t threads);

size_t processor_count(void);

#endif
