// Censored and ordinal responses, PC priors, potentials and running sums, against their formulas.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <gsl/gsl_cdf.h>
#include <string.h>

static ModelFiles files_of(Arena *arena, const char *statements, const char *data) {
  return (ModelFiles){.model = arena_format(arena, "model { %s }", statements), .data = data};
}

static ModelPoint at(Arena *arena, const char *statements, const char *data, const char *settings) {
  return model_at(arena, files_of(arena, statements, data), settings);
}

static void assert_refused(Arena *arena, const char *statements, const char *data,
                           const char *said) {
  const char *refusal = model_refusal(arena, files_of(arena, statements, data));
  if (!strstr(refusal, said)) fail_msg("%s", refusal);
}

static size_t unknown_count(const ModelPoint *point) {
  const Model *model = point->compiled->model;
  size_t count = 0;
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown)
      count += node_length(model, model->variables.items[v].unknown);
  return count;
}

TEST(a_censored_value_counts_by_its_cdf_and_has_no_unknown) {
  static const char *const spellings[] = {
      "t ~ censored(weibull(2, s), right = kind == 1, left = kind == 2)",
      "for (i in 1:4) { t[i] ~ censored(weibull(2, s), right = kind[i] == 1, left = kind[i] == 2) "
      "}"};
  for (size_t k = 0; k < COUNT_OF(spellings); k++) {
    const ModelPoint p = at(arena, arena_format(arena, "%s; s ~ flat()", spellings[k]),
                            "t,kind\n1,0\n3,1\n2,2\n0,1\n", "s=2");
    assert_near(point_density(&p, "t"), (log(0.5) - 0.25) - 2.25 + log1p(-exp(-1)), 1e-12);
    assert_int_equal(unknown_count(&p), 1);
    assert_true(point_quantity(&p, "t")->data[0] == 1 && isnan(point_quantity(&p, "t")->data[1]));
  }
  static const char *const top_coded[] = {
      "t ~ censored(exponential(r), right = t >= 3)",
      "for (i in 1:3) { t[i] ~ censored(exponential(r), right = t[i] >= 3) }"};
  for (size_t k = 0; k < COUNT_OF(top_coded); k++) {
    const ModelPoint p = at(arena, arena_format(arena, "%s; r ~ flat()", top_coded[k]),
                            "t\n3\nNA\n1\n", "r=2 t[2]=1");
    assert_near(point_density(&p, "t"), -6 + 2 * (log(2) - 2), 1e-12);
  }
  const ModelPoint cut = at(
      arena, "t ~ censored(exponential(r) T(1, 5), right = t >= 3); r ~ flat()", "t\n3\n", "r=1");
  assert_near(point_density(&cut, "t"), log((exp(-3) - exp(-5)) / (exp(-1) - exp(-5))), 1e-12);
}

TEST(cells_are_strict_or_inclusive_bounds_as_they_are_written) {
  const char *cells = "y\n<2\n<=2\n>1\n>=1\n3\nNA\n";
  const ModelPoint counts = at(arena, "y ~ poisson(m); m ~ flat()", cells, "m=1 y[6]=0");
  const double p0 = exp(-1);
  assert_near(point_density(&counts, "y"),
              log(2 * p0) + log(2.5 * p0) + log(1 - 2 * p0) + log(1 - p0) + log(p0 / 6) + log(p0),
              1e-12);
  const ModelPoint reals = at(arena, "y ~ normal(m, 1); m ~ flat()", cells, "m=2 y[6]=2");
  assert_near(point_density(&reals, "y"),
              2 * log(0.5) + 2 * log(gsl_cdf_ugaussian_P(1)) + log_normal_density(3, 2, 1) +
                  log_normal_density(2, 2, 1),
              1e-12);
  assert_refused(arena, "y ~ categorical(c(1, 1))", "y\n<5\n>=5\n", "write group(y)");
}

TEST(bounds_that_make_no_sense_are_refused) {
  assert_refused(arena, "y ~ poisson(1)", "y\n<0\n2\n", "leaves some value possible");
  assert_refused(arena, "y ~ censored(normal(0, 1), right = a, left = a)", "y,a\n1,1\n",
                 "one side only");
  assert_refused(arena, "y ~ censored(normal(0, 1), right = a)", "y,a\n1,2\n",
                 "a test of the data");
  assert_refused(arena, "y ~ censored(normal(0, 1), right = a == 1)", "y,a\n1,NA\n2,1\n",
                 "`a` is missing");
  assert_refused(arena, "y ~ censored(normal(0, 1))", "y\n1\n", "needs to be told where");
  assert_refused(arena, "y ~ poisson(1) C(3, )", "y\n<5\n2\n", "`y`");
  assert_refused(arena, "y ~ normal(x, 1)", "y,x\n1,<5\n2,7\n3,8\n", "`x`");
}

static double logistic_cdf(double x) {
  return 1 / (1 + exp(-x));
}

TEST(an_ordinal_response_has_the_mass_between_its_cut_points) {
  const struct {
    const char *statement;
    double (*cdf)(double);
  } cases[] = {{"y ~ ordered_logistic(b * x, c(-1, k))", logistic_cdf},
               {"for (i in 1:4) { y[i] ~ ordered_logistic(b * x[i], c(-1, k)) }", logistic_cdf},
               {"y ~ ordered_logistic(b * mean(x, by = group(x)), c(-1, k))", logistic_cdf},
               {"y ~ ordered_probit(b * x, c(-1, k))", gsl_cdf_ugaussian_P}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const ModelPoint p =
        at(arena, arena_format(arena, "%s; b ~ flat(); k ~ flat()", cases[k].statement),
           "y,x\n1,1\n2,-1\n3,0\n2,10\n", "b=2 k=0.5");
    double (*const cdf)(double) = cases[k].cdf;
    assert_near(point_density(&p, "y"),
                log(cdf(-3)) + log(cdf(2.5) - cdf(1)) + log(cdf(-0.5)) + log(cdf(-19.5) - cdf(-21)),
                1e-9);
  }
  assert_refused(arena, "y ~ ordered_probit(0, c(1, 0))", "y\n1\n", "rising order");
  assert_refused(arena, "y ~ ordered_probit(0, c(0, 1))", "y\na\nb\n", "needs 1 cut points, not 2");
}

TEST(pc_priors_put_alpha_in_their_tails) {
  const ModelPoint p = at(arena,
                          "z ~ flat(); a = z + cdf(pc_sd(3, 0.01), 3); b = z + cdf(pc_range(7, "
                          "0.05), 7); c = z + cdf(pc_range(7, 0.05), 14)",
                          NULL, "z=0");
  assert_near(point_value(&p, "a"), 0.99, 1e-12);
  assert_near(point_value(&p, "b"), 0.05, 1e-12);
  assert_near(point_value(&p, "c"), sqrt(0.05), 1e-12);
}

TEST(a_potential_adds_its_terms_and_no_observation) {
  const ModelPoint p = at(arena,
                          "a ~ flat(); b ~ flat(); potential(a * c(1, 2)); for (i in 1:4) { "
                          "potential(i * b); potential(a) }",
                          NULL, "a=1 b=10");
  assert_near(point_density(&p, NULL), 3 + 100 + 4, 1e-12);
  assert_int_equal(p.compiled->model->variables.count, 2);
}

TEST(sums_on_the_log_scale_do_not_overflow_and_running_sums_run) {
  const ModelPoint p = at(arena,
                          "z ~ flat(); s = cumsum(z * (1:7)); t = log_sum_exp(z * c(1000, 1000)); "
                          "u = log_sum_exp(z * 1000, c(0, 1000));"
                          "w = softmax(z * c(1000, 1000 + log(3))); for (i in 1:2) { r[i, 1:3] = "
                          "cumsum(z * i * (1:3)) }",
                          NULL, "z=1");
  for (int k = 1; k <= 7; k++)
    assert_near(point_value(&p, arena_format(arena, "s[%d]", k)), k * (k + 1) / 2.0, 1e-12);
  assert_near(point_value(&p, "t"), 1000 + log(2), 1e-10);
  assert_near(point_value(&p, "u[1]"), 1000, 1e-10);
  assert_near(point_value(&p, "u[2]"), 1000 + log(2), 1e-10);
  assert_near(point_value(&p, "w[2]"), 0.75, 1e-10);
  assert_near(point_value(&p, "r[2,1]"), 2, 1e-12);
  assert_near(point_value(&p, "r[2,3]"), 12, 1e-12);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_censored_value_counts_by_its_cdf_and_has_no_unknown),
      cmocka_unit_test(cells_are_strict_or_inclusive_bounds_as_they_are_written),
      cmocka_unit_test(bounds_that_make_no_sense_are_refused),
      cmocka_unit_test(an_ordinal_response_has_the_mass_between_its_cut_points),
      cmocka_unit_test(pc_priors_put_alpha_in_their_tails),
      cmocka_unit_test(a_potential_adds_its_terms_and_no_observation),
      cmocka_unit_test(sums_on_the_log_scale_do_not_overflow_and_running_sums_run),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
