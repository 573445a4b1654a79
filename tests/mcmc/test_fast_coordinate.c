// Trajectories in which one coordinate moves faster than the rest, on a skewed posterior whose
// moments quadrature gives.
#include "runtime/base/random.h"
#include "runtime/mcmc/hmc/leapfrog.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_statistics_double.h>

static const Problem problem = {
    "model { y ~ poisson(exp(x[1] + x[2])); x[1:2] ~ normal(0, c(1, 0.5)) }", "y\n1\n", NULL};

// Of x[1] to the first power times x[2] to the second.
static double exact_moment(const int *powers) {
  double mass = 0, sum = 0;
  for (int i = -80; i < 80; i++)
    for (int j = -80; j < 80; j++) {
      const double a = i / 10.0, b = j / 20.0;
      const double density = exp(a + b - exp(a + b) - a * a / 2 - 2 * b * b);
      mass += density, sum += pow(a, powers[0]) * pow(b, powers[1]) * density;
    }
  return sum / mass;
}

// The metric is right for x[2], whose posterior precision is about 4.5, and far too stiff for x[1].
static void check_integrator(Arena *arena, Integrator integrator) {
  enum { BATCHES = 40, BATCH = 500 };
  static const double hessian[] = {12, 1, 1, 5};
  static const int powers[][2] = {{1, 0}, {2, 0}, {0, 1}, {0, 2}, {1, 1}};
  const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
  const Subgraph *subgraph = subgraph_new(arena, plan->target, &plan->unknowns);
  const Pattern full = {2, 2, (const Index[]){0, 2, 4}, (const Index[]){0, 1, 0, 1}};
  Metric *metric = metric_new(arena, metric_design_new(arena, subgraph, &full));
  Sweep sweep = {state_new(arena, plan->model), random_new(arena, 1, integrator),
                 (Stage){PHASE_SLOW_WINDOWS, .window = 1000, .remaining = 1}, &(Tally){0}};
  Trajectory *trajectory = trajectory_new(subgraph, sweep.state, metric, integrator);
  assert_true(metric_set(metric, hessian, NEW(arena, double, 2)));
  tape_write(trajectory->tape, metric->centre);
  trajectory_locate(trajectory);
  for (int d = 0; d < 1000; d++)
    trajectory_move(trajectory, &sweep);
  assert_true(trajectory_refit(trajectory, hessian, NEW(arena, double, 2)));
  trajectory_locate(trajectory);
  assert_int_equal(trajectory->fast.coordinate, 0);
  assert_true(trajectory->fast.haste > 1 && trajectory->stretch < 1.3);

  sweep.stage.phase = PHASE_SAMPLING;
  trajectory->step.log_scale = log(0.4);
  double moments[COUNT_OF(powers)][BATCHES] = {{0}};
  for (size_t d = 0; d < (size_t)BATCHES * BATCH; d++) {
    trajectory_move(trajectory, &sweep);
    const double *x = trajectory->at.x;
    for (size_t m = 0; m < COUNT_OF(powers); m++)
      moments[m][d / BATCH] += pow(x[0], powers[m][0]) * pow(x[1], powers[m][1]) / BATCH;
  }
  for (size_t m = 0; m < COUNT_OF(powers); m++)
    assert_near(gsl_stats_mean(moments[m], 1, BATCHES), exact_moment(powers[m]),
                4.5 * gsl_stats_sd(moments[m], 1, BATCHES) / sqrt(BATCHES));
  // Kicks and drifts that disagreed about the speed would be exact too, but seldom accepted.
  assert_true((double)sweep.tally->accepted > 0.75 * (double)sweep.tally->proposals);
}

TEST(they_find_the_wide_coordinate_and_keep_the_posterior) {
  check_integrator(arena, INTEGRATOR_MALA);
  check_integrator(arena, INTEGRATOR_LEAPFROG);
  check_integrator(arena, INTEGRATOR_SPLIT);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(they_find_the_wide_coordinate_and_keep_the_posterior),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
