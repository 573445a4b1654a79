// The libraries as they are linked: LAPACK and METIS are right on several threads, and nothing
// starts any.
#include "runtime/math/ordering.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"

#include <dirent.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

void dpotrf_(const char *triangle, const int *order, double *matrix, const int *stride, int *status,
             size_t triangle_length);

enum { ORDER = 40, THREADS = 3, ROUNDS = 20000 };

typedef struct Job {
  double range;
  size_t wrong;
} Job;

// The last pivot of the matrix r^|i - j| is sqrt(1 - r^2).
static void *factor_repeatedly(void *context) {
  Job *job = context;
  double matrix[ORDER * ORDER], factor[ORDER * ORDER];
  for (int i = 0; i < ORDER; i++)
    for (int j = 0; j < ORDER; j++)
      matrix[i * ORDER + j] = exp(-fabs((double)i - j) / job->range);
  const int order = ORDER;
  for (int round = 0, status; round < ROUNDS; round++) {
    memcpy(factor, matrix, sizeof matrix);
    dpotrf_("L", &order, factor, &order, &status, 1);
    job->wrong +=
        status != 0 || !(fabs(factor[ORDER * ORDER - 1] - sqrt(-expm1(-2 / job->range))) < 1e-12);
  }
  return NULL;
}

TEST(no_library_starts_a_thread) {
  const Sites sites = {.graph = rook_lattice(arena, 120, 120)};
  assert_true(isfinite(field_log_det(
      field_work_new(arena, field_new(arena, structure_named("icar"), &sites, 1, true)), NULL)));
  DIR *tasks = opendir("/proc/self/task");
  assert_non_null(tasks);
  size_t threads = 0;
  for (const struct dirent *task; tasks && (task = readdir(tasks));)
    threads += task->d_name[0] != '.';
  if (tasks) closedir(tasks);
  assert_int_equal(threads, 1);
}

TEST(threads_do_not_share_a_buffer) {
  pthread_t threads[THREADS];
  Job jobs[THREADS];
  for (size_t t = 0; t < THREADS; t++) {
    jobs[t] = (Job){.range = 3 + (double)t};
    assert_int_equal(pthread_create(&threads[t], NULL, factor_repeatedly, &jobs[t]), 0);
  }
  for (size_t t = 0; t < THREADS; t++)
    pthread_join(threads[t], NULL);
  for (size_t t = 0; t < THREADS; t++)
    assert_int_equal(jobs[t].wrong, 0);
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
      cmocka_unit_test(threads_do_not_share_a_buffer),
      cmocka_unit_test(dissection_is_reproducible_and_spares_the_callers_generator),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
