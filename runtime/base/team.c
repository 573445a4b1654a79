// A list of batches, oldest first, under one lock. Tasks are long enough for a thread to sleep
// whenever it finds none.
#include "runtime/base/team.h"

#include "os/threads.h"

struct Team {
  Mutex lock;
  Condition changed; // a batch has been posted or completed, or the team is ending
  Batch *oldest;
  Thread *others;
  size_t most, started, asleep; // of those
  bool ending;
};

// Runs one task of the first batch, from this one on, that has any left. The lock is held before
// and after.
static bool run_one(Team *team, Batch *batch) {
  while (batch && batch->taken == batch->tasks.count)
    batch = batch->newer;
  if (!batch) return false;
  const size_t task = batch->taken++;
  os_mutex_unlock(&team->lock);
  batch->tasks.run(batch->tasks.context, task);
  os_mutex_lock(&team->lock);
  if (++batch->done == batch->tasks.count) os_condition_wake_all(&team->changed);
  return true;
}

static void serve(void *context) {
  Team *team = context;
  os_mutex_lock(&team->lock);
  while (!team->ending) {
    if (run_one(team, team->oldest)) continue;
    team->asleep++;
    os_condition_wait(&team->changed, &team->lock);
    team->asleep--;
  }
  os_mutex_unlock(&team->lock);
}

static void end_team(void *resource) {
  Team *team = resource;
  os_mutex_lock(&team->lock);
  team->ending = true;
  os_condition_wake_all(&team->changed);
  os_mutex_unlock(&team->lock);
  for (size_t t = 0; t < team->started; t++)
    os_thread_join(&team->others[t]);
  os_condition_destroy(&team->changed);
  os_mutex_destroy(&team->lock);
}

Team *team_new(Arena *arena, size_t threads) {
  enum { MOST_THREADS = 1024 };
  if (threads < 2) return NULL;
  Team *team = NEW(arena, Team, 1);
  team->most = (threads < MOST_THREADS ? threads : MOST_THREADS) - 1;
  team->others = NEW(arena, Thread, team->most);
  arena_defer(arena, end_team, team);
  os_mutex_init(&team->lock);
  os_condition_init(&team->changed);
  return team;
}

static Batch **link_to(Team *team, const Batch *batch) {
  Batch **link = &team->oldest;
  while (*link != batch)
    link = &(*link)->newer;
  return link;
}

// If the system refuses a thread, or has none, the others do its share.
void team_post(Team *team, Batch *batch, Tasks tasks) {
  *batch = (Batch){.tasks = tasks};
  if (!team) return;
  os_mutex_lock(&team->lock);
  *link_to(team, NULL) = batch;
  for (size_t free = team->asleep; free < tasks.count && team->started < team->most; free++) {
    if (os_thread_start(&team->others[team->started], serve, team))
      team->started++;
    else
      team->most = team->started;
  }
  os_condition_wake_all(&team->changed);
  os_mutex_unlock(&team->lock);
}

// While it waits, the caller helps with newer batches. An older one's task might be a whole chain.
void team_finish(Team *team, Batch *batch) {
  if (!team) {
    for (size_t task = 0; task < batch->tasks.count; task++)
      batch->tasks.run(batch->tasks.context, task);
    return;
  }
  os_mutex_lock(&team->lock);
  while (batch->done < batch->tasks.count)
    if (!run_one(team, batch)) os_condition_wait(&team->changed, &team->lock);
  *link_to(team, batch) = batch->newer;
  os_mutex_unlock(&team->lock);
}

void team_run(Team *team, Tasks tasks) {
  Batch batch;
  if (tasks.count < 2) team = NULL;
  team_post(team, &batch, tasks);
  team_finish(team, &batch);
}

typedef struct Split {
  RangeBody *body;
  void *context;
  size_t count, piece;
} Split;

static void run_piece(void *context, size_t task) {
  const Split *split = context;
  const size_t first = task * split->piece;
  split->body(split->context, first,
              split->count - first < split->piece ? split->count : first + split->piece);
}

// The pieces are the same without a team, since a vector's lanes may round otherwise than its tail.
void team_split(Team *team, size_t count, size_t grain, RangeBody *body, void *context) {
  enum { MOST_PIECES = 32 };
  if (count < 2 * grain) {
    body(context, 0, count);
    return;
  }
  Split split = {body, context, count, (count / grain / MOST_PIECES + 1) * grain};
  team_run(team, (Tasks){run_piece, &split, (count + split.piece - 1) / split.piece});
}
