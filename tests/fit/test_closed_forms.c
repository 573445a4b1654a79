// Fits whose answers are known in closed form, however they are spelled and scaled.
#include "runtime/base/random.h"
#include "tests/support/check.h"
#include "tests/support/fits.h"

enum { GROUPS = 8, EACH = 5, N = GROUPS * EACH };

// A balanced one-way layout.
typedef struct Anova {
  const char *csv;
  double mean, between, within; // the mean squares
} Anova;

static Anova anova_of(Arena *arena, double shift, double scale, double group_sd) {
  gsl_rng *rng = random_new(arena, 3, 0);
  Anova anova = {.csv = "g,y\n"};
  double y[GROUPS][EACH], means[GROUPS] = {0};
  for (size_t g = 0; g < GROUPS; g++) {
    double noise[EACH], centre = 0;
    for (size_t i = 0; i < EACH; i++)
      centre += (noise[i] = random_normal(rng)) / EACH;
    means[g] = shift + scale * group_sd * random_normal(rng);
    anova.mean += means[g] / GROUPS;
    for (size_t i = 0; i < EACH; i++) {
      y[g][i] = means[g] + scale * (noise[i] - centre);
      anova.within += pow(y[g][i] - means[g], 2) / (N - GROUPS);
      anova.csv = arena_format(arena, "%sg%zu,%.17g\n", anova.csv, g, y[g][i]);
    }
  }
  for (size_t g = 0; g < GROUPS; g++)
    anova.between += EACH * pow(means[g] - anova.mean, 2) / (GROUPS - 1);
  return anova;
}

#define assert_share(got, want, share) assert_near((got) / (want), 1, share)

static const char *const one_way =
    "model { y ~ normal(mu + a, var = s2); a ~ gmrf(iid(g), var = t2) }";

TEST(anova_by_reml_in_every_spelling) {
  const char *const models[] = {
      one_way,
      "model { y ~ normal(mu + a[g], var = s2); a ~ normal(0, var = t2) }",
      "model { y ~ normal(a[g], var = s2); a ~ normal(mu, var = t2) }",
      "model { y ~ normal(mu - sqrt(t2) * a, prec = 1 / s2); a ~ gmrf(iid(g)) }",
      ("model { for (i in 1:length(y)) { y[i] ~ dnorm(m[i], 1 / s2); m[i] = a[g[i]] + mu }\n"
       "a ~ dnorm(0, 1 / t2); mu ~ dunif(-100, 100); s2 ~ dgamma(1, 1); t2 ~ dunif(0, 50) }"),
  };
  const Anova anova = anova_of(arena, 3, 1, 1.5);
  const double m2ll = (N - 1) * (1 + log(2 * M_PI)) + (N - GROUPS) * log(anova.within) +
                      (GROUPS - 1) * log(anova.between) + log(N);
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const TextFit fit = fit_text(arena, models[m], anova.csv, LAPLACE_REML, "");
    assert_near(fit.fit->m2ll, m2ll, 1e-7);
    assert_near(estimate_named(&fit, "mu")->value, anova.mean, 1e-7);
    assert_share(estimate_named(&fit, "mu")->se, sqrt(anova.between / N), 1e-5);
    assert_share(estimate_named(&fit, "s2")->value, anova.within, 1e-5);
    assert_share(estimate_named(&fit, "s2")->se, anova.within * sqrt(2.0 / (N - GROUPS)), 5e-3);
    assert_share(estimate_named(&fit, "t2")->value, (anova.between - anova.within) / EACH, 1e-5);
  }
}

TEST(anova_by_ml_at_every_scale) {
  const double scales[][2] = {{0, 1}, {1e6, 1}, {5e7, 1e6}, {0, 1e-6}};
  for (size_t s = 0; s < COUNT_OF(scales); s++) {
    const Anova anova = anova_of(arena, scales[s][0], scales[s][1], 1.5);
    const TextFit fit =
        fit_text(arena, one_way, anova.csv, s % 2 ? LAPLACE_ML : LAPLACE_ML_PAPER, "");
    assert_share(estimate_named(&fit, "s2")->value, anova.within, 1e-4);
    assert_share(estimate_named(&fit, "t2")->value,
                 (anova.between * (GROUPS - 1) / GROUPS - anova.within) / EACH, 1e-4);
  }
}

TEST(variances_may_differ_by_many_powers_of_ten) {
  const double ratios[] = {1e2, 1e3, 1e4};
  for (size_t r = 0; r < COUNT_OF(ratios); r++) {
    const Anova anova = anova_of(arena, 0, 1, ratios[r]);
    const TextFit fit = fit_text(arena, one_way, anova.csv, LAPLACE_REML, "");
    assert_share(estimate_named(&fit, "s2")->value, anova.within, 1e-3);
    assert_share(estimate_named(&fit, "t2")->value, (anova.between - anova.within) / EACH, 1e-3);
    const TextFit nested = fit_text(arena,
                                    "model { y ~ normal(mu + a + c, var = 0.25)\n"
                                    "a ~ gmrf(iid(g), var = t2); c ~ gmrf(iid(), var = u2) }",
                                    anova.csv, LAPLACE_REML, "");
    assert_share(estimate_named(&nested, "u2")->value, anova.within - 0.25, 1e-3);
    assert_near(nested.fit->m2ll, fit.fit->m2ll, 1e-5);
  }
}

TEST(a_variance_reaches_zero_however_it_is_written) {
  const Anova anova = anova_of(arena, 3, 1, 0.1);
  const double pooled = ((GROUPS - 1) * anova.between + (N - GROUPS) * anova.within) / (N - 1);
  const char *const ways[] = {"var", "sd", "prec"};
  for (size_t w = 0; w < COUNT_OF(ways); w++) {
    const char *model = arena_format(
        arena, "model { y ~ normal(mu + a, var = s2); a ~ gmrf(iid(g), %s = t) }", ways[w]);
    const TextFit fit = fit_text(arena, model, anova.csv, LAPLACE_REML, "");
    assert_true(estimate_named(&fit, "t")->value == (w == 2 ? INFINITY : 0));
    assert_int_equal(estimate_named(&fit, "t")->status,
                     w == 2 ? ESTIMATE_AT_UPPER : ESTIMATE_AT_LOWER);
    assert_share(estimate_named(&fit, "s2")->value, pooled, 1e-5);
  }
  const TextFit held = fit_text(arena, one_way, anova.csv, LAPLACE_REML, "t2=0");
  assert_share(estimate_named(&held, "s2")->value, pooled, 1e-5);
}

TEST(a_prior_bounds_the_estimate_and_does_no_more) {
  const Anova anova = anova_of(arena, 3, 1, 1.5);
  const TextFit fit = fit_text(arena,
                               "model { y ~ normal(mu + a, var = s2); a ~ gmrf(iid(g), var = t2)\n"
                               "mu ~ uniform(-1, 1); t2 ~ uniform(0, 0.25) }",
                               anova.csv, LAPLACE_ML, "");
  assert_near(estimate_named(&fit, "mu")->value, 1, 0);
  assert_near(estimate_named(&fit, "t2")->value, 0.25, 0);
  assert_int_equal(estimate_named(&fit, "t2")->status, ESTIMATE_AT_UPPER);
}

TEST(two_variances_that_only_add_up_are_a_ridge) {
  const Anova anova = anova_of(arena, 3, 1, 1.5);
  const TextFit fit = fit_text(arena,
                               "model { y ~ normal(mu + a + c, var = s2)\n"
                               "a ~ gmrf(iid(g), var = t2); c ~ gmrf(iid(g), var = u2) }",
                               anova.csv, LAPLACE_REML, "");
  assert_int_equal(estimate_named(&fit, "t2")->status, ESTIMATE_ON_RIDGE);
  assert_int_equal(estimate_named(&fit, "u2")->status, ESTIMATE_ON_RIDGE);
  assert_int_equal(estimate_named(&fit, "s2")->status, ESTIMATE_FREE);
  assert_share(estimate_named(&fit, "t2")->value + estimate_named(&fit, "u2")->value,
               (anova.between - anova.within) / EACH, 1e-4);
}

static const char *const counts = "arm,time,y\na,2,3\na,1,0\na,4,9\nb,3,20\nb,1,5\nb,2,NA\n";

TEST(a_glm_of_two_rates) {
  const char *const means[] = {"time * exp(design(arm) * b)", "exp(log(time) + design(arm) * b)"};
  for (size_t m = 0; m < COUNT_OF(means); m++) {
    const TextFit fit = fit_text(arena, arena_format(arena, "model { y ~ poisson(%s) }", means[m]),
                                 counts, LAPLACE_ML, "");
    assert_near(estimate_named(&fit, "b[intercept]")->value, log(12.0 / 7), 1e-8);
    assert_near(estimate_named(&fit, "b[arm=b]")->value, log(25.0 / 4 * 7 / 12), 1e-8);
    assert_near(estimate_named(&fit, "b[arm=b]")->se, sqrt(1.0 / 12 + 1.0 / 25), 1e-8);
    assert_int_equal(fit.fit->observation_count, 5);
  }
  const TextFit identity =
      fit_text(arena, "model { y ~ poisson(time * (design(arm) * b)) }", counts, LAPLACE_ML, "");
  assert_near(estimate_named(&identity, "b[arm=b]")->value, 25.0 / 4 - 12.0 / 7, 1e-7);
  assert_near(estimate_named(&identity, "b[arm=b]")->se, sqrt(12.0 / 49 + 25.0 / 16), 1e-7);
  const TextFit rates =
      fit_text(arena, "model { y ~ poisson(rate[arm] * time) }", counts, LAPLACE_ML, "");
  assert_near(estimate_named(&rates, "rate[b]")->value, 25.0 / 4, 1e-5);
  assert_near(estimate_named(&rates, "rate[b]")->se, 5.0 / 4, 2e-3);
}

// The mean model is saturated, so each group has its own mean and its own variance.
TEST(coefficients_of_a_log_sd_are_parameters) {
  const TextFit fit =
      fit_text(arena, "data { X = design(arm) } model { y ~ normal(X * b, exp(X * c)) }", counts,
               LAPLACE_REML, "");
  assert_int_equal(fit.fit->fixed_count, 2);
  assert_near(estimate_named(&fit, "c[intercept]")->value, log(21) / 2, 1e-5);
  assert_near(estimate_named(&fit, "c[arm=b]")->value, log(112.5 / 21) / 2, 1e-5);
  assert_near(estimate_named(&fit, "b[arm=b]")->se, sqrt(21.0 / 3 + 112.5 / 2), 1e-3);
}

TEST(the_unit_of_the_coordinates_and_of_time_does_not_matter) {
  gsl_rng *rng = random_new(arena, 2, 0);
  const char *csv = "east,north,day,y\n";
  for (int i = 0; i < 60; i++) {
    const double east = 10 * random_uniform(rng), north = 10 * random_uniform(rng);
    const int day = i % 12;
    csv = arena_format(arena, "%s%g,%g,%d,%g\n", csv, 400 + east, 5000 + north, day,
                       sin(east / 2) + cos(north) + sin(day / 2.0) + 0.4 * random_normal(rng));
  }
  TextFit fits[2];
  for (int k = 0; k < 2; k++)
    fits[k] =
        fit_text(arena,
                 arena_format(arena,
                              "data { c = %d } model { y ~ normal(mu + u + v, s)\n"
                              "u ~ gp(matern_cov(coords(c * east, c * north), range, 1.5), su)\n"
                              "v ~ gmrf(ar1(c * day, rho), sv) }",
                              k ? 1000 : 1),
                 csv, LAPLACE_REML, "");
  assert_near(fits[1].fit->m2ll, fits[0].fit->m2ll, 1e-5);
  assert_share(estimate_named(&fits[1], "range")->value,
               1000 * estimate_named(&fits[0], "range")->value, 1e-3);
  assert_share(pow(estimate_named(&fits[1], "rho")->value, 1000),
               estimate_named(&fits[0], "rho")->value, 1e-3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(anova_by_reml_in_every_spelling),
      cmocka_unit_test(anova_by_ml_at_every_scale),
      cmocka_unit_test(variances_may_differ_by_many_powers_of_ten),
      cmocka_unit_test(a_variance_reaches_zero_however_it_is_written),
      cmocka_unit_test(a_prior_bounds_the_estimate_and_does_no_more),
      cmocka_unit_test(two_variances_that_only_add_up_are_a_ridge),
      cmocka_unit_test(a_glm_of_two_rates),
      cmocka_unit_test(coefficients_of_a_log_sd_are_parameters),
      cmocka_unit_test(the_unit_of_the_coordinates_and_of_time_does_not_matter),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
