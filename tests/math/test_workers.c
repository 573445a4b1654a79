// Jobs on threads, and the tasks that they share with the threads that are left over.
#include "os/threads.h"
#include "runtime/base/team.h"
#include "src/run/workers.h"
#include "tests/support/check.h"

enum { JOBS = 3, ROUNDS = 50, TASKS = 7 };

static void count_task(void *context, size_t task) {
  ((size_t *)context)[task]++;
}

static void count_job(Arena *arena, void *context, size_t job) {
  for (int round = 0; round < ROUNDS; round++)
    team_run(arena_team(arena_child(arena)),
             (Tasks){count_task, (size_t *)context + job * TASKS, TASKS});
}

TEST(every_task_of_every_job_runs_once) {
  for (size_t threads = 1; threads < 7; threads++) {
    size_t counts[JOBS * TASKS] = {0};
    run_jobs(arena, (Jobs){count_job, counts, JOBS}, threads);
    for (size_t k = 0; k < COUNT_OF(counts); k++)
      assert_int_equal(counts[k], ROUNDS);
  }
}

typedef struct Meeting {
  Mutex lock;
  Condition arrival;
  size_t present;
} Meeting;

// Returns only once all the tasks are running at the same time.
static void meet(void *context, size_t task __attribute__((unused))) {
  Meeting *meeting = context;
  os_mutex_lock(&meeting->lock);
  meeting->present++;
  os_condition_wake_all(&meeting->arrival);
  while (meeting->present < TASKS)
    os_condition_wait(&meeting->arrival, &meeting->lock);
  os_mutex_unlock(&meeting->lock);
}

static void hold_meeting(Arena *arena, void *context, size_t job) {
  if (job == 1) team_run(arena_team(arena), (Tasks){meet, context, TASKS});
}

TEST(spare_threads_help_the_job_that_is_left) {
  Meeting meeting = {.present = 0};
  os_mutex_init(&meeting.lock);
  os_condition_init(&meeting.arrival);
  run_jobs(arena, (Jobs){hold_meeting, &meeting, JOBS}, TASKS);
  assert_int_equal(meeting.present, TASKS);
  os_condition_destroy(&meeting.arrival);
  os_mutex_destroy(&meeting.lock);
}

static void exhaust_job(Arena *arena, void *context, size_t job) {
  count_job(arena, context, job);
  if (job == 1) arena_exhausted(arena);
}

static void run_exhausting_jobs(Arena *arena, void *context) {
  run_jobs(arena, (Jobs){exhaust_job, context, JOBS}, 5);
}

TEST(a_job_that_runs_out_of_memory_unwinds_the_caller) {
  size_t counts[JOBS * TASKS] = {0};
  assert_false(arena_scope(run_exhausting_jobs, counts));
  assert_int_equal(counts[TASKS], ROUNDS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_task_of_every_job_runs_once),
      cmocka_unit_test(spare_threads_help_the_job_that_is_left),
      cmocka_unit_test(a_job_that_runs_out_of_memory_unwinds_the_caller),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
