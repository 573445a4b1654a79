// Split trajectories with their kicks at Lobatto's nodes, on independent Poisson counts: they keep
// the posterior, which quadrature gives, and lose less energy than equal drifts do.
#include "runtime/base/random.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/hmc/leapfrog.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_statistics_double.h>

// Each of n sites has x ~ normal(0, 1) and y ~ poisson(exp(x)), with y = 1: its mode is 0, where
// the curvature is 2.
static Trajectory *trajectory_of(Arena *arena, size_t n, Sweep *sweep) {
  char *data = arena_format(arena, "y\n%*s", (int)(2 * n), "");
  for (size_t i = 1; i <= n; i++)
    data[2 * i] = '1', data[2 * i + 1] = '\n';
  const Problem problem = {"model { y ~ poisson(exp(x)); x ~ gmrf(iid(), 1) }", data, NULL};
  const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
  const Subgraph *subgraph = subgraph_new(arena, plan->target, &plan->unknowns);
  const Pattern pattern = pattern_identity(arena, n);
  Metric *metric = metric_new(arena, metric_design_new(arena, subgraph, &pattern));
  double *curvature = NEW(arena, double, n);
  vector_fill(n, 2, curvature);
  assert_true(metric_set(metric, curvature, NEW(arena, double, n)));
  *sweep = (Sweep){state_new(arena, plan->model),
                   random_new(arena, 1, n),
                   {.phase = PHASE_SAMPLING},
                   NEW(arena, Tally, 1)};
  Trajectory *trajectory = trajectory_new(subgraph, sweep->state, metric, INTEGRATOR_SPLIT);
  tape_write(trajectory->tape, metric->centre);
  trajectory_locate(trajectory);
  return trajectory;
}

static double exact_moment(int power) {
  double mass = 0, sum = 0;
  for (int k = -1000; k < 1000; k++) {
    const double x = k / 100.0, density = exp(x - exp(x) - x * x / 2);
    mass += density, sum += pow(x, power) * density;
  }
  return sum / mass;
}

// The lengths' jitter makes these steps use every rule, alone and repeated.
TEST(they_keep_the_posterior) {
  enum { SITES = 30, BATCHES = 40, BATCH = 100 };
  const double steps[] = {0.8, 0.4, 0.2};
  for (size_t k = 0; k < COUNT_OF(steps); k++) {
    Sweep sweep;
    Trajectory *trajectory = trajectory_of(arena, SITES, &sweep);
    trajectory->has_weak_force = true;
    trajectory->step.log_scale = log(steps[k]);
    double moments[2][BATCHES + 1] = {{0}};
    for (size_t d = 0; d < (size_t)(BATCHES + 1) * BATCH; d++) {
      trajectory_move(trajectory, &sweep);
      const double *x = trajectory->at.x;
      moments[0][d / BATCH] += vector_sum(SITES, x) / (SITES * BATCH);
      moments[1][d / BATCH] += vector_dot(SITES, x, x) / (SITES * BATCH);
    }
    for (int m = 0; m < 2; m++)
      assert_near(gsl_stats_mean(moments[m] + 1, 1, BATCHES), exact_moment(m + 1),
                  4.5 * gsl_stats_sd(moments[m] + 1, 1, BATCHES) / sqrt(BATCHES));
  }
}

static double rejected_share(Arena *arena, bool has_weak_force) {
  Sweep sweep;
  Trajectory *trajectory = trajectory_of(arena, 1000, &sweep);
  trajectory->has_weak_force = has_weak_force;
  trajectory->step.log_scale = log(0.3);
  for (int d = 0; d < 600; d++)
    trajectory_move(trajectory, &sweep);
  return 1 - (double)sweep.tally->accepted / (double)sweep.tally->proposals;
}

TEST(they_are_rejected_less_often_than_equal_drifts) {
  assert_true(rejected_share(arena, true) < 0.7 * rejected_share(arena, false));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(they_keep_the_posterior),
      cmocka_unit_test(they_are_rejected_less_often_than_equal_drifts),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
