// Counts that are data have densities of their own, which must agree with GSL's.
#include "runtime/dag/subgraph.h"
#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/plan.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { ROWS = 4 };
static const char data[] = "y,n,on,x\n0,3,0,-2\n2,2,1,0.5\n1,4,1,-1\n0,0,0,3\n";
static const unsigned y[] = {0, 2, 1, 0}, n[] = {3, 2, 4, 0}, on[] = {0, 1, 1, 0};
static const double x[] = {-2, 0.5, -1, 3};

// The density that a sampler sees, and its slope in b.
static void check(Arena *arena, const char *statements, double (*log_density)(double b)) {
  const ModelFiles files = {arena_format(arena, "model { %s; b ~ flat() }", statements),
                            .data = data};
  const ModelPoint point = model_at(arena, files, "b=0.3");
  const Plan *plan = plan_new(arena, point.compiled->model, NULL, 0);
  Tape *tape = tape_new(subgraph_new(arena, plan->target, &plan->unknowns), point.state);
  double slope = 0;
  assert_near(tape_gradient(tape, &slope), log_density(0.3), 1e-12);
  assert_near(plan_log_density(plan, point.state), log_density(0.3), 1e-12);
  assert_near(slope, (log_density(0.30001) - log_density(0.29999)) / 2e-5, 1e-7);
}

static double trials(double b, double (*link)(double, double), bool single) {
  double total = 0;
  for (size_t i = 0; i < ROWS; i++)
    total += log(gsl_ran_binomial_pdf(single ? on[i] : y[i], link(b * x[i], 1), single ? 1 : n[i]));
  return total;
}

static double binomial_logit(double b) {
  return trials(b, gsl_cdf_logistic_P, false);
}

static double binomial_probit(double b) {
  return trials(b, gsl_cdf_gaussian_P, false);
}

static double bernoulli_logit(double b) {
  return trials(b, gsl_cdf_logistic_P, true);
}

static double bernoulli_probit(double b) {
  return trials(b, gsl_cdf_gaussian_P, true);
}

TEST(trials_under_each_link) {
  check(arena, "y ~ binomial(n, inv_logit(b * x))", binomial_logit);
  check(arena, "y ~ binomial(n, 1 / (1 + exp(-b * x)))", binomial_logit);
  check(arena, "y ~ binomial(n, inv_probit(b * x))", binomial_probit);
  check(arena, "on ~ bernoulli(inv_logit(b * x))", bernoulli_logit);
  check(arena, "on ~ bernoulli(inv_probit(b * x))", bernoulli_probit);
}

static double density_at(Arena *arena, const char *statements, const char *settings) {
  const ModelFiles files = {arena_format(arena, "model { %s; b ~ flat() }", statements),
                            .data = data};
  return state_log_likelihood(model_at(arena, files, settings).state);
}

TEST(an_infinite_logit_is_certain) {
  const char *statements = "on ~ bernoulli(inv_logit(b / (on - 0.5) * 1e308))";
  assert_true(density_at(arena, statements, "b=9") == 0);
  assert_true(density_at(arena, statements, "b=-9") == -INFINITY);
}

static double vectors(double b) {
  double total = 0;
  for (size_t i = 0; i < ROWS; i++)
    total += gsl_ran_multinomial_lnpdf(3, (double[]){exp(b * x[i]), 2, b * on[i]},
                                       (unsigned[]){y[i], n[i], on[i]});
  return total;
}

TEST(multinomial_rows_with_weights_of_zero) {
  const char *rows = "k = cbind(y, n, on)\n"
                     "k ~ multinomial(y + n + on, cbind(exp(b * x), 2 + 0 * x, b * on))";
  check(arena, rows, vectors);
  assert_true(isnan(density_at(arena, rows, "b=-0.1")));
}

static double grades(double b) {
  double total = 0;
  for (size_t i = 0; i < ROWS; i++) {
    const double below[] = {0, gsl_cdf_logistic_P(-b * x[i], 1),
                            gsl_cdf_logistic_P(b - b * x[i], 1), 1};
    total += log(below[y[i] + 1] - below[y[i]]);
  }
  return total;
}

// Far in a tail, the weight of the first grade rounds to 0, but its log does not.
TEST(grades_as_differences_of_probabilities) {
  const char *rows =
      "k = y + 1; for (i in 1:4) { for (j in 1:2) { logit(Q[i, j]) <- b * (x[i] - j + 1) }\n"
      "p[i, 1] <- 1 - Q[i, 1]; p[i, 2] <- Q[i, 1] - Q[i, 2]; p[i, 3] <- Q[i, 2] }\n"
      "k ~ categorical(p)";
  check(arena, rows, grades);
  assert_near(density_at(arena, rows, "b=20"), -10 - 20 - 60, 1e-3);
  assert_true(isnan(density_at(arena, rows, "b=-1")));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(trials_under_each_link),
                                     cmocka_unit_test(grades_as_differences_of_probabilities),
                                     cmocka_unit_test(an_infinite_logit_is_certain),
                                     cmocka_unit_test(multinomial_rows_with_weights_of_zero)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
