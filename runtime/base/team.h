// Threads that share out numbered tasks. A task may itself have tasks to share, which go to any
// thread that has nothing older to do: so the threads that no chain needs help the chains that run.
//
// What the tasks are must depend on the problem alone, and no two of a batch may write to the same
// place. The outcome is then the same, bit for bit, whichever threads run them.
#ifndef TGM_BASE_TEAM_H
#define TGM_BASE_TEAM_H

#include "runtime/base/arena.h"

// NULL is the team of one thread.
typedef struct Team Team;

// `threads` counts the caller. Others start when there is first work for them, and end with the
// arena.
Team *team_new(Arena *arena, size_t threads);

// The team that serves whatever is built in an arena, and in the children that it has from then on.
void arena_set_team(Arena *arena, Team *team);
Team *arena_team(const Arena *arena);

// A task runs on any thread, so it allocates only within an arena_scope of its own.
typedef struct Tasks {
  void (*run)(void *context, size_t task);
  void *context;
  size_t count;
} Tasks;

// Returns when all are done.
void team_run(Team *team, Tasks tasks);

// Runs `body` on pieces of the range from 0 to `count`, for work in which each element stands
// alone. A piece starts at a multiple of `grain`, which should be enough to repay waking a thread.
typedef void RangeBody(void *context, size_t first, size_t end);
void team_split(Team *team, size_t count, size_t grain, RangeBody *body, void *context);

// team_run in two steps, between which the caller does something else and the batch must not move.
typedef struct Batch {
  Tasks tasks;
  size_t taken, done;
  struct Batch *newer;
} Batch;
void team_post(Team *team, Batch *batch, Tasks tasks);
void team_finish(Team *team, Batch *batch);

#endif
