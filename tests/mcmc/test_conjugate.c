// The conjugate sampler reproduces closed forms, and leaves alone what it would do badly.
#include "tests/support/check.h"
#include "tests/support/posterior.h"

typedef struct Moment {
  const char *name;
  size_t element;
  double mean;
} Moment;

static const char data[] = "y,n,g,w\n1,2,1,0.5\n2,4,1,1\n4,4,2,2\n3,5,2,1\n";

// With an unrelated unknown, since a model's only one is left to ARMS.
static Problem problem_of(Arena *arena, const char *statements) {
  const char *unrelated = "coin ~ bernoulli(0.5); one = 1; one ~ poisson(1 + coin)";
  return (Problem){arena_format(arena, "model { %s\n%s }", statements, unrelated), data, NULL};
}

// The model's `x` must be conjugate.
static void check(Arena *arena, const char *statements, const Moment *moments) {
  const Problem problem = problem_of(arena, statements);
  const Posterior posterior = sample_problem(arena, &problem, NULL, 3000);
  assert_string_equal(sampler_of(posterior.plan, "x"), "conjugate");
  for (; moments->name; moments++)
    assert_posterior_mean(arena, &posterior, moments->name, moments->element, moments->mean);
}

// t, which is x or its reciprocal, has this posterior.
static void check_gamma(Arena *arena, const char *statements, double shape, double rate) {
  check(arena, arena_format(arena, "%s; tt = t^2", statements),
        (Moment[]){{"t", 0, shape / rate}, {"tt", 0, shape * (shape + 1) / (rate * rate)}, {0}});
}

// The sums of y, w, w y, 1 / y and (y - 2)^2 are 10, 4.5, 13.5, 25 / 12 and 6.
TEST(gamma_with_each_child) {
  const double log_squares = pow(log(2), 2) + pow(log(4), 2) + pow(log(3), 2);
  const struct {
    const char *law;
    double shape, rate;
  } cases[] = {{"poisson(w * t)", 10, 4.5},
               {"exponential(t * w)", 4, 13.5},
               {"gamma(3, t / 2)", 12, 5},
               {"poisson(ifelse(g == 1, t, 2))", 3, 2},
               {"poisson(ifelse(g + coin > 0, t, 2))", 10, 4},
               {"poisson(sqrt(t) * sqrt(t))", 10, 4},
               {"inv_gamma(2, t)", 8, 25. / 12},
               {"normal(2, 1 / sqrt(t))", 2, 3},
               {"normal(2, 2 * t^-0.5)", 2, 0.75},
               {"dlnorm(0, t)", 2, log_squares / 2},
               {"laplace(2, 1 / t)", 4, 4}};
  for (size_t k = 0; k < COUNT_OF(cases); k++)
    for (size_t inverse = 0; inverse < 2; inverse++)
      check_gamma(
          arena,
          arena_format(arena, "y ~ %s; %s", cases[k].law,
                       inverse ? "x ~ inv_gamma(2, 3); t = 1 / x" : "x ~ gamma(2, 3); t = x"),
          2 + cases[k].shape, 3 + cases[k].rate);
  check_gamma(arena, "y ~ poisson(x[g]); x ~ exponential(3); t = x[1]", 1 + 3, 3 + 2);
}

// In the first group there are 3 successes in 6, and in the second 7 in 9.
TEST(beta_through_switches) {
  check(arena, "y ~ binomial(n, x[g]); x ~ beta(2, 1)",
        (Moment[]){{"x", 0, 5. / 9}, {"x", 1, 9. / 12}, {0}});
  check(arena, "y ~ binomial(n, (g == 1) * x + (g == 2) * (1 - x)); x ~ uniform(0, 1); xx = x^2",
        (Moment[]){{"x", 0, 6. / 17}, {"xx", 0, 6. * 7 / (17 * 18)}, {0}});
}

// The slope is whole, but the probability is not x. The density is (x + 1/2)^2 up to x = 1/2.
TEST(a_child_that_proves_not_conjugate_is_sliced) {
  check(arena, "two = 2; two ~ binomial(2, x + 0.5); x ~ uniform(0, 1)",
        (Moment[]){{"x", 0, 17. / 56}, {0}});
}

// The precision is 1 + sum(w^2) / 4 = 41 / 16, and the pull 1 + sum(w (y - 1)) / 4 = 13 / 4.
TEST(normal_slope) {
  const double mean = 52. / 41;
  check(arena, "y ~ normal(1 + w * x, 2); x ~ normal(1, 1); xx = x^2",
        (Moment[]){{"x", 0, mean}, {"xx", 0, mean * mean + 16. / 41}, {0}});
}

TEST(dirichlet_with_categories_and_counts) {
  check(
      arena,
      "y ~ categorical(x); k = c(5, 0, 1, 0); k ~ multinomial(6, x); x ~ dirichlet(c(1, 2, 3, 4))",
      (Moment[]){{"x", 0, 7. / 20}, {"x", 1, 3. / 20}, {"x", 3, 5. / 20}, {0}});
  check(arena,
        "for (k in 1:2) { x[k, 1:4] ~ dirichlet(c(1, 1, 1, 1)) }\n"
        "for (i in 1:4) { y[i] ~ categorical(x[g[i], ]) }",
        (Moment[]){{"x", 0, 2. / 6}, {"x", 2, 1. / 6}, {"x", 4, 1. / 6}, {"x", 6, 2. / 6}, {0}});
}

// The other weights are zeros, or anything else that is free of x.
TEST(dirichlet_among_other_weights) {
  check(arena,
        "k = c(5, 0, 1, 2); k ~ multinomial(8, c(x[2], 0, x[1], 7)); x ~ dirichlet(c(1, 2))\n"
        "y ~ categorical(c(x, x))",
        (Moment[]){{"x", 0, 4. / 13}, {0}});
}

// About (2, 3) the scatter is (6, 5; 5, 7), so the posterior is wishart((7, 5; 5, 8), 7).
TEST(wishart_precision) {
  check(arena, "v = cbind(y, n); v ~ dmnorm(c(2, 3), x); x[1:2, 1:2] ~ wishart(identity(2), 3)",
        (Moment[]){{"x", 0, 56. / 31}, {"x", 1, -35. / 31}, {"x", 3, 49. / 31}, {0}});
}

// The data's precision is 4 (2, -1; -1, 1). With the prior's that is (9, -4; -4, 5), and the pull
// is (5, 5) + (1, 0).
TEST(normal_vector_mean) {
  const char *const priors[] = {"multi_normal(c(1, 0), identity(2))", "normal(c(1, 0), 1)"};
  for (size_t k = 0; k < COUNT_OF(priors); k++)
    check(arena,
          arena_format(arena,
                       "v = cbind(y, n); S[1, 1:2] = c(1, 1); S[2, 1:2] = c(1, 2)\n"
                       "v ~ multi_normal(x, S); x[1:2] ~ %s; both = x[1] * x[2]",
                       priors[k]),
          (Moment[]){{"x", 0, 50. / 29},
                     {"x", 1, 69. / 29},
                     {"both", 0, 50. * 69 / (29 * 29) + 4. / 29},
                     {0}});
}

TEST(ridges_funnels_and_other_families_are_left_alone) {
  const char *const models[] = {
      "y ~ normal(x + b * w, 1); x ~ normal(0, 1); b ~ gamma(1, 1)",
      "y ~ poisson(x * b); x ~ gamma(1, 1); b ~ gamma(1, 1)",
      "y ~ poisson(exp(e[g])); e ~ dnorm(0, x); x ~ gamma(1, 1)",
      "y ~ poisson(x + 1); x ~ gamma(1, 1)",
      "y ~ poisson(x) T(1, ); x ~ gamma(1, 1)",
      "y ~ poisson(x); x ~ gamma(1, 1) T(, 2)",
      "y ~ normal(log(x), 1 / sqrt(x)); x ~ gamma(1, 1)",
      "y ~ binomial(n, x * w / 2); x ~ beta(1, 1)",
      "y ~ binomial(n, x); x ~ uniform(0, 0.9)",
      "y ~ categorical(x[c(1, 1, 2, 3)]); x ~ dirichlet(c(1, 1, 1, 1))",
      "y ~ categorical(x[c(1, 1, 2, 3)]); x ~ dirichlet(c(1, 1, 1))",
  };
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const Problem problem = problem_of(arena, models[k]);
    const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
    assert_string_not_equal(sampler_of(plan, "x"), "conjugate");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(gamma_with_each_child),
      cmocka_unit_test(beta_through_switches),
      cmocka_unit_test(a_child_that_proves_not_conjugate_is_sliced),
      cmocka_unit_test(normal_slope),
      cmocka_unit_test(dirichlet_with_categories_and_counts),
      cmocka_unit_test(dirichlet_among_other_weights),
      cmocka_unit_test(wishart_precision),
      cmocka_unit_test(normal_vector_mean),
      cmocka_unit_test(ridges_funnels_and_other_families_are_left_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
