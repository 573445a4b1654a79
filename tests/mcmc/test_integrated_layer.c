// Models whose gamma or beta effects are integrated out, against quadrature over one parameter.
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_randist.h>

enum { ROWS = 6 };
static const char data[] = "y,n,g\n1,4,1\n2,9,2\n7,8,3\n3,5,4\n1,6,5\n4,4,5\n";
static const double y[ROWS] = {1, 2, 7, 3, 1, 4}, n[ROWS] = {4, 9, 8, 5, 6, 4};

// At a value of t: the likelihood, and the mean of the last effect.
typedef struct Given {
  double likelihood, effect;
} Given;

// The model has an effect `x` with this many values, and t ~ normal(0, sd).
static void check(Arena *arena, const char *statements, size_t effects, double sd,
                  Given (*given)(double t)) {
  double mass = 0, first = 0, second = 0, effect = 0;
  for (int i = -3000; i < 3000; i++) {
    const double t = sd * i / 500;
    const Given at = given(t);
    const double weight = at.likelihood * gsl_ran_gaussian_pdf(t, sd);
    mass += weight, first += weight * t, second += weight * t * t, effect += weight * at.effect;
  }
  const Problem problem = {
      arena_format(arena, "model { %s\nt ~ normal(0, %g); tt = t^2 }", statements, sd), data, NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, 2500);
  assert_string_equal(sampler_of(posterior.plan, "x"), "integrated out");
  assert_posterior_mean(arena, &posterior, "t", 0, first / mass);
  assert_posterior_mean(arena, &posterior, "tt", 0, second / mass);
  assert_posterior_mean(arena, &posterior, "x", effects - 1, effect / mass);
}

// By Polya's urn. The last two rows share an effect.
static Given urn(double t) {
  double likelihood = 1, a = 0, b = 0;
  for (size_t i = 0; i < ROWS; i++) {
    if (i < ROWS - 1) a = b = exp(t);
    for (int k = 0; k < n[i]; k++) {
      const double total = a + b;
      likelihood *= (k < y[i] ? a++ : b++) / total;
    }
  }
  return (Given){likelihood, a / (a + b)};
}

// Under the wider prior the shapes often pass 1e16, where a difference of log gammas has no digits.
TEST(beta_binomial) {
  const char *statements = "y ~ binomial(n, x[g]); x[1:5] ~ beta(exp(t), exp(t))";
  check(arena, statements, 5, 2, urn);
  check(arena, statements, 5, 30, urn);
}

static Given overdispersed(double t) {
  double likelihood = 1;
  for (size_t i = 0; i < ROWS; i++)
    likelihood *= gsl_ran_negative_binomial_pdf((unsigned)y[i], 3 / (3 + n[i] * exp(t)), 1 + t * t);
  return (Given){likelihood, (1 + t * t + 4) / (3 + 4 * exp(t))};
}

static Given lomax(double t) {
  const double b = exp(t);
  double likelihood = 1;
  for (size_t i = 0; i < ROWS; i++)
    likelihood *= n[i] * b / pow(b + n[i] * y[i], 2);
  return (Given){likelihood, 2 / (b + 16)};
}

static Given student(double t) {
  double likelihood = 1;
  for (size_t i = 0; i < ROWS; i++)
    likelihood *= gsl_ran_tdist_pdf((y[i] - t) / exp(t / 4), 4) / exp(t / 4);
  return (Given){likelihood, 2.5 / (2 + pow((4 - t) / exp(t / 4), 2) / 2)};
}

TEST(gamma_with_each_child) {
  check(arena, "y ~ poisson(n * exp(t) * x); x[1:6] ~ gamma(1 + t^2, 3)", ROWS, 1, overdispersed);
  check(arena, "y ~ exponential(n * x); x[1:6] ~ exponential(exp(t))", ROWS, 1, lomax);
  check(arena, "y ~ dnorm(t, x * exp(-t / 2)); x[1:6] ~ gamma(2, 2)", ROWS, 2, student);
}

TEST(of_two_layers_that_meet_only_one_is_integrated_out) {
  const Problem problem = {
      "model { y ~ poisson(x * z); x[1:6] ~ gamma(3, 1); z[1:6] ~ gamma(2, 2)\n"
      "xz = x * z }",
      data, NULL};
  double mass = 0, first = 0;
  for (int i = 1; i < 4000; i++) {
    const double z = i / 200.0;
    const double weight =
        gsl_ran_gamma_pdf(z, 2, 0.5) * gsl_ran_negative_binomial_pdf(7, 1 / (1 + z), 3);
    mass += weight, first += weight * z * 10 / (1 + z);
  }
  const Posterior posterior = sample_problem(arena, &problem, NULL, 1500);
  assert_posterior_mean(arena, &posterior, "xz", 2, first / mass);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(beta_binomial), cmocka_unit_test(gamma_with_each_child),
      cmocka_unit_test(of_two_layers_that_meet_only_one_is_integrated_out)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
