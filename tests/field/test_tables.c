// The tables of one-parameter structures against exact factorisation, and under threads.
#include "tests/support/check.h"
#include "tests/support/field_cases.h"

#include <pthread.h>

enum { SIDE = 36, THREADS = 4, POINTS = 40 };

static double rho_at(const Structure *structure, double u) {
  return structure->table_lower + (structure->table_upper - structure->table_lower) / (1 + exp(-u));
}

typedef struct Result {
  double log_det, log_det_slope, log_sd_slope, log_sd[SIDE * SIDE];
} Result;

static void evaluate(FieldWork *work, double rho, Result *out) {
  out->log_det = field_log_det(work, &rho);
  field_log_sd(work, &rho, out->log_sd);
  double weights[SIDE * SIDE];
  for (size_t i = 0; i < COUNT_OF(weights); i++)
    weights[i] = (double)(i % 3) / (SIDE * SIDE);
  out->log_det_slope = out->log_sd_slope = 0;
  field_log_det_reverse(work, &rho, 1, &out->log_det_slope);
  field_log_sd_reverse(work, &rho, weights, &out->log_sd_slope);
}

// Past |u| = 17 there is no table. Slopes are compared in u, where they are of order 1, and only
// where the exact ones have digits to spare.
static void check_table(Arena *arena, const Structure *structure) {
  const Sites sites = {.graph = rook_lattice(arena, SIDE, SIDE)};
  Structure untabled = *structure;
  untabled.table_upper = untabled.table_lower;
  FieldWork *tabled = field_work_new(arena, field_new(arena, structure, &sites, 1, false));
  FieldWork *exact = field_work_new(arena, field_new(arena, &untabled, &sites, 1, false));
  Result *got = NEW(arena, Result, 1), *want = NEW(arena, Result, 1);
  size_t interpolated = 0;
  for (int k = -35; k <= 35; k++) {
    const double u = k / 2.0 + (k % 3) * 0.17, rho = rho_at(structure, u);
    const double stretch = (structure->table_upper - structure->table_lower) / (2 + 2 * cosh(u));
    evaluate(tabled, rho, got);
    evaluate(exact, rho, want);
    assert_near(got->log_det, want->log_det, 1e-4);
    for (size_t i = 0; isfinite(want->log_det) && i < COUNT_OF(got->log_sd); i++)
      assert_near(got->log_sd[i], want->log_sd[i], 1e-6);
    if (fabs(u) > 7) continue;
    interpolated += got->log_sd[0] != want->log_sd[0];
    assert_near(got->log_det_slope * stretch, want->log_det_slope * stretch, 1e-6);
    assert_near(got->log_sd_slope * stretch, want->log_sd_slope * stretch, 5e-5);
  }
  assert_true(interpolated > 20);
}

TEST(tables_keep_their_bounds) {
  for (size_t s = 0; s < structure_count(); s++)
    if (structure_at(s)->table_lower < structure_at(s)->table_upper)
      check_table(arena, structure_at(s));
}

// A table that is stretched for the wrong range has a singularity in one panel and beside another.
TEST(a_panel_that_misses_its_bound_is_not_used) {
  const Sites sites = {.graph = rook_lattice(arena, SIDE, SIDE)};
  Structure misplaced = *structure_named("car");
  misplaced.table_upper = 1.73;
  FieldWork *got = field_work_new(arena, field_new(arena, &misplaced, &sites, 1, false));
  FieldWork *want =
      field_work_new(arena, field_new(arena, structure_named("car"), &sites, 1, false));
  for (int k = -99; k <= 99; k += 6) {
    const double rho = k / 100.0;
    assert_near(field_log_det(got, &rho), field_log_det(want, &rho), 1e-6);
  }
}

typedef struct Job {
  const Field *field;
  size_t first;
  Result *results;
} Job;

static void visit_points(Arena *arena, void *context) {
  const Job *job = context;
  FieldWork *work = field_work_new(arena, job->field);
  for (size_t k = 0; k < POINTS; k++) {
    const size_t point = (job->first + 7 * k) % POINTS;
    evaluate(work, rho_at(job->field->structure, (double)point / 2 - 1), &job->results[point]);
  }
}

static void *run_job(void *context) {
  return arena_scope(visit_points, context) ? context : NULL;
}

TEST(values_do_not_depend_on_who_fits_a_panel) {
  const Sites sites = {.graph = rook_lattice(arena, SIDE, SIDE)};
  Job alone = {field_new(arena, structure_named("car"), &sites, 1, false), 11,
               NEW(arena, Result, POINTS)};
  assert_non_null(run_job(&alone));
  const Field *shared = field_new(arena, structure_named("car"), &sites, 1, false);
  pthread_t threads[THREADS];
  Job jobs[THREADS];
  for (size_t t = 0; t < THREADS; t++) {
    jobs[t] = (Job){shared, t / 2, NEW(arena, Result, POINTS)};
    assert_int_equal(pthread_create(&threads[t], NULL, run_job, &jobs[t]), 0);
  }
  for (size_t t = 0; t < THREADS; t++)
    pthread_join(threads[t], NULL);
  for (size_t t = 0; t < THREADS; t++)
    assert_memory_equal(jobs[t].results, alone.results, POINTS * sizeof(Result));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(tables_keep_their_bounds),
      cmocka_unit_test(a_panel_that_misses_its_bound_is_not_used),
      cmocka_unit_test(values_do_not_depend_on_who_fits_a_panel),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
