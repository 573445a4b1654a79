// Every covariance in the registry against its formula, and the convolution against its integral.
#include "runtime/base/random.h"
#include "tests/support/check.h"
#include "tests/support/process_cases.h"

#include <gsl/gsl_integration.h>

TEST(matrices_follow_their_definitions) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < 2 * covariance_count(); k++) {
    const ProcessCase c = process_case(arena, rng, covariance_at(k / 2), k % 2, 0);
    const Point *sites = c.process->sites;
    const size_t n = c.process->site_count, skipped = 5;
    ProcessWork *work = process_work_new(arena, c.process);
    assert_true(process_move(work, c.theta));
    double *square = NEW(arena, double, (n * n)), *oblong = NEW(arena, double, (n * n));
    process_matrix(work, sites, n, square);
    process_covariances(work, sites + skipped, n - skipped, sites, n, oblong + skipped * n);
    for (size_t e = 0; e < n * n; e++) {
      assert_near(square[e], c.matrix[e], 1e-11);
      if (e >= skipped * n) assert_near(oblong[e], c.matrix[e], 1e-11);
    }
    assert_near(process_variance(work, &sites[1]), c.matrix[n + 1], 1e-11);
  }
}

static const Process *two_classes(Arena *arena, const char *name) {
  const Covariance *covariance = covariance_named(name);
  return process_new(arena,
                     (Process){.covariance = covariance, .class_count = covariance->classed + 1U});
}

// Between the first class and the last.
static double apart(ProcessWork *work, const Process *process, const double *theta, double d) {
  const Point a = {0}, b = {.at = {d}, .kind = (Index)process->class_count - 1};
  double value = NAN;
  assert_true(process_move(work, theta));
  process_covariances(work, &a, 1, &b, 1, &value);
  return value;
}

TEST(covariances_give_their_check_values) {
  for (size_t k = 0; k < covariance_count(); k++) {
    const CovarianceCheck *check = &covariance_at(k)->check;
    const Process *process = two_classes(arena, covariance_at(k)->name);
    assert_near(apart(process_work_new(arena, process), process, check->theta, check->distance),
                check->value, 1e-10);
  }
}

// The error must stay well below the nugget, at every scale.
static void check_table(ProcessWork *work, const Process *process, const double *theta) {
  const double scale = apart(work, process, theta, 0);
  for (int step = -170; step < 40; step++) {
    const Point a = {0}, b = {.at = {exp(step / 7.0)}, .kind = (Index)process->class_count - 1};
    const double want = process_definition(process, theta, &a, &b);
    assert_near(apart(work, process, theta, b.at[0]), want, 3e-12 * scale);
  }
}

TEST(tables_are_accurate) {
  const Process *matern = two_classes(arena, "matern_cov");
  ProcessWork *work = process_work_new(arena, matern);
  const double smoothness[] = {0.05, 0.5, 1, 1.37, 2.5, 8, 20};
  for (size_t k = 0; k < COUNT_OF(smoothness); k++)
    check_table(work, matern, (double[]){3, smoothness[k]});
  const Process *convolved = two_classes(arena, "convolved_cov");
  work = process_work_new(arena, convolved);
  const double decays[] = {1, 1 + 1e-9, 0.9, 0.3, 0.05};
  for (size_t k = 0; k < COUNT_OF(decays); k++)
    check_table(work, convolved, (double[]){1, decays[k], 2, 0.7});
}

TEST(matern_runs_from_exponential_to_gaussian) {
  const Process *process = two_classes(arena, "matern_cov");
  ProcessWork *work = process_work_new(arena, process);
  for (int step = -60; step < 20; step++) {
    const double d = exp(step / 3.0), x = sqrt(3) * d;
    assert_near(apart(work, process, (double[]){1, 0.5}, d), exp(-d), 3e-12);
    assert_near(apart(work, process, (double[]){1, 1.5}, d), (1 + x) * exp(-x), 3e-12);
    assert_near(apart(work, process, (double[]){1, 99}, d), exp(-d * d / 2), 0.003);
  }
}

// In polar coordinates about one site, with a break at the other.
static double integrate_in_the_plane(double d, double a, double b) {
  const size_t nodes = 100;
  const double breaks[] = {0, d, d + 40 / (a + b)};
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(nodes);
  double sum = 0;
  for (size_t k = 0; k < 2 * nodes * nodes; k++) {
    const size_t part = k / (nodes * nodes);
    double r = 0, r_weight = 0, turn = 0, turn_weight = 0;
    gsl_integration_glfixed_point(breaks[part], breaks[part + 1], k % nodes, &r, &r_weight, rule);
    gsl_integration_glfixed_point(0, M_PI, k / nodes % nodes, &turn, &turn_weight, rule);
    sum +=
        2 * r_weight * turn_weight * r * exp(-a * r - b * hypot(r * cos(turn) - d, r * sin(turn)));
  }
  gsl_integration_glfixed_table_free(rule);
  return sum;
}

TEST(the_convolution_is_its_integral) {
  const Process *process = two_classes(arena, "convolved_cov");
  ProcessWork *work = process_work_new(arena, process);
  const double cases[][4] = {
      {0, 1, 1, 1.570796327}, {1.5, 0.5, 2, 0.6917271633}, {3, 0.1, 4, 0.2902697465}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const double *c = cases[k], got = apart(work, process, (double[]){c[1], c[2], 1, 1}, c[0]);
    assert_near(got, c[3], 5e-10);
    assert_near(got, integrate_in_the_plane(c[0], c[1], c[2]), 1e-7);
  }
}

TEST(any_theta_is_refused_or_gives_a_covariance) {
  const double values[] = {NAN, -1, 0, 1e-300, 1e-40, 1e-8, 1, 99, 1e8, 1e40, 1e300, INFINITY};
  const double distances[] = {1e-200, 1e-9, 1, 1e9, 1e100};
  for (size_t k = 0; k < covariance_count(); k++) {
    const Process *process = two_classes(arena, covariance_at(k)->name);
    ProcessWork *work = process_work_new(arena, process);
    for (size_t i = 0; i < COUNT_OF(values) * COUNT_OF(values); i++) {
      const double theta[] = {values[i % COUNT_OF(values)], values[i / COUNT_OF(values)], 1, 1};
      if (!process_move(work, theta)) continue;
      assert_true(theta[0] > 0 && isfinite(theta[0]));
      const double most = apart(work, process, theta, 0);
      for (size_t j = 0; j < COUNT_OF(distances); j++)
        assert_near(apart(work, process, theta, distances[j]) / most, 0.5, 0.5 + 1e-10);
    }
  }
}

TEST(distances_on_the_globe_are_chords) {
  const Point pole = point_at(123, 90, true), equator = point_at(-40, 0, true);
  assert_near(sqrt(point_distance_squared(&pole, &equator)), sqrt(2) * 6371.0088, 1e-8);
  const Point east = point_at(179.5, 60, true), west = point_at(-179.5, 60, true);
  assert_near(sqrt(point_distance_squared(&east, &west)), 55.6, 0.01);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(matrices_follow_their_definitions),
                                     cmocka_unit_test(covariances_give_their_check_values),
                                     cmocka_unit_test(tables_are_accurate),
                                     cmocka_unit_test(matern_runs_from_exponential_to_gaussian),
                                     cmocka_unit_test(the_convolution_is_its_integral),
                                     cmocka_unit_test(any_theta_is_refused_or_gives_a_covariance),
                                     cmocka_unit_test(distances_on_the_globe_are_chords)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
