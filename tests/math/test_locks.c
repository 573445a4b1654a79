// The libraries as they are linked: METIS is reproducible on several threads, and nothing starts
// any.
#include "runtime/math/ordering.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"

#include <dirent.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { THREADS = 3 };

TEST(no_library_starts_a_thread) {
  if (getenv("EMULATOR")) skip(); // qemu has a thread of its own
  const Sites sites = {.graph = rook_lattice(arena, 120, 120)};
  assert_true(isfinite(field_log_det(
      field_work_new(arena, field_new(arena, structure_named("icar"), &sites, 1, true)), NULL)));
  DIR *tasks = opendir("/proc/self/task");
  if (!tasks) skip(); // only Linux lists them
  size_t threads = 0;
  for (const struct dirent *task; tasks && (task = readdir(tasks));)
    threads += task->d_name[0] != '.';
  if (tasks) closedir(tasks);
  assert_int_equal(threads, 1);
}

typedef struct Dissection {
  const Pattern *pattern;
  Index *order;
} Dissection;

static void dissect(Arena *arena, void *context) {
  const Dissection *job = context;
  memcpy(job->order, ordering_best(arena, job->pattern, NULL).order,
         job->pattern->rows * sizeof(Index));
}

static void *dissect_on_thread(void *context) {
  return arena_scope(dissect, context) ? context : NULL;
}

TEST(dissection_is_reproducible_and_spares_the_callers_generator) {
  const Pattern *lattice = rook_lattice(arena, 120, 120);
  Dissection jobs[THREADS];
  for (size_t t = 0; t < THREADS; t++)
    jobs[t] = (Dissection){lattice, NEW(arena, Index, lattice->rows)};
  const unsigned seed = (unsigned)lattice->rows;
  srandom(seed);
  const long first = random();
  srandom(seed);
  dissect(arena, &jobs[0]);
  assert_int_equal(random(), first);

  pthread_t threads[THREADS];
  for (size_t t = 1; t < THREADS; t++)
    assert_int_equal(pthread_create(&threads[t], NULL, dissect_on_thread, &jobs[t]), 0);
  for (size_t t = 1; t < THREADS; t++) {
    pthread_join(threads[t], NULL);
    assert_memory_equal(jobs[t].order, jobs[0].order, lattice->rows * sizeof(Index));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(no_library_starts_a_thread),
      cmocka_unit_test(dissection_is_reproducible_and_spares_the_callers_generator),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
