// Every parametrisation means what it says, and parameters take their sizes from their uses.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

static double density(Arena *arena, double y, const char *law) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){.model = arena_format(arena, "data { y = %.17g } model { y ~ %s }", y, law)},
      "");
  return exp(point_density(&p, "y"));
}

TEST(named_arguments_choose_the_parametrisation) {
  const struct {
    const char *law;
    double expected;
  } cases[] = {
      {"normal(1, prec = 4)", gsl_ran_gaussian_pdf(-0.7, 0.5)},
      {"normal(var = 4, mean = 1)", gsl_ran_gaussian_pdf(-0.7, 2)},
      {"normal(sd = 2, 1)", gsl_ran_gaussian_pdf(-0.7, 2)},
      {"half_normal(prec = 4)", 2 * gsl_ran_gaussian_pdf(0.3, 0.5)},
      {"half_normal(var = 4)", 2 * gsl_ran_gaussian_pdf(0.3, 2)},
      {"lognormal(1, prec = 4)", gsl_ran_lognormal_pdf(0.3, 1, 0.5)},
      {"lognormal(1, var = 4)", gsl_ran_lognormal_pdf(0.3, 1, 2)},
      {"exponential(mean = 4)", gsl_ran_exponential_pdf(0.3, 4)},
      {"gamma(2, 4)", gsl_ran_gamma_pdf(0.3, 2, 0.25)},
      {"gamma(2, scale = 4)", gsl_ran_gamma_pdf(0.3, 2, 4)},
      {"gamma(mean = 6, shape = 2)", gsl_ran_gamma_pdf(0.3, 2, 3)},
      {"gamma(mean = 6, sd = 3)", gsl_ran_gamma_pdf(0.3, 4, 1.5)},
      {"beta(mean = 0.25, precision = 8)", gsl_ran_beta_pdf(0.3, 2, 6)},
      {"gamma_shape(6, 2)", gsl_ran_gamma_pdf(0.3, 3, 2)},
      {"gamma_scale(6, 2)", gsl_ran_gamma_pdf(0.3, 0.5, 12)},
      {"gamma_indep(6, 9)", gsl_ran_gamma_pdf(0.3, 4, 1.5)},
      {"normal(0, 1) T(0, ) T(-1, 1)", gsl_ran_ugaussian_pdf(0.3) / (gsl_cdf_ugaussian_P(1) - 0.5)},
      {"dnorm(1, 4)", gsl_ran_gaussian_pdf(-0.7, 0.5)},
      {"dlnorm(1, 4)", gsl_ran_lognormal_pdf(0.3, 1, 0.5)},
      {"dt(1, 4, 3)", 2 * gsl_ran_tdist_pdf(-1.4, 3)},
      {"dlogis(1, 4)", gsl_ran_logistic_pdf(-0.7, 0.25)},
      {"ddexp(1, 4)", gsl_ran_laplace_pdf(-0.7, 0.25)},
      {"dunif(-1, 4)", 0.2},
      {"dexp(4)", 4 * exp(-1.2)},
      {"dgamma(2, 4)", gsl_ran_gamma_pdf(0.3, 2, 0.25)},
      {"dchisqr(3)", gsl_ran_chisq_pdf(0.3, 3)},
      {"dbeta(2, 6)", gsl_ran_beta_pdf(0.3, 2, 6)},
      {"dweib(3, 2)", 3 * 2 * 0.09 * exp(-2 * 0.027)},
  };
  for (size_t k = 0; k < COUNT_OF(cases); k++)
    assert_near(density(arena, 0.3, cases[k].law) / cases[k].expected, 1, 1e-10);
  assert_near(density(arena, 2, "dbin(0.3, 5)"), gsl_ran_binomial_pdf(2, 0.3, 5), 1e-12);
  assert_near(density(arena, 2, "dnegbin(0.3, 5)"), gsl_ran_negative_binomial_pdf(2, 0.3, 5),
              1e-12);
  assert_near(density(arena, 2, "dpois(3)"), gsl_ran_poisson_pdf(2, 3), 1e-12);
  assert_near(density(arena, 2, "dcat(c(1, 3, 4))"), 0.375, 1e-12);
  assert_near(density(arena, 1, "dbern(0.3)"), 0.3, 1e-12);
}

static const char *const games = "home,away,y,n,k\nB,A,1,1,2\nA,C,2,3,1\nB,C,0,2,2\n";

static ModelPoint at(Arena *arena, const char *model, const char *settings) {
  return model_at(arena, (ModelFiles){.model = model, .data = games}, settings);
}

TEST(sizes_pass_back_through_elementwise_functions) {
  const ModelPoint p = at(arena,
                          "model { ratio = s / m; y ~ normal(m[home], s[home]); s = 1 / sqrt(tau);"
                          "  tau ~ gamma(1, 1); m ~ normal(centre, 1); centre ~ flat() }",
                          "tau[B]=4 m[B]=2");
  assert_string_equal(point_labels(&p, "tau"), "tau[A] tau[B]");
  assert_string_equal(point_labels(&p, "centre"), "centre");
  assert_near(point_value(&p, "ratio[B]"), 0.25, 1e-12);
}

TEST(two_columns_give_the_union_of_their_labels) {
  const ModelPoint p =
      at(arena, "model { y ~ normal(d, 1); d = skill[home] - skill[away]; skill ~ normal(0, 1) }",
         "skill[A]=1 skill[B]=2 skill[C]=4");
  assert_string_equal(point_labels(&p, "skill"), "skill[A] skill[B] skill[C]");
  assert_near(point_value(&p, "d[2]"), -3, 0);
}

TEST(positions_and_declared_groups_give_sizes) {
  const ModelPoint p =
      at(arena,
         "model { y ~ normal(b[1] + b[2] * n + theta[away] + w[k, home], 1); b ~ flat(); w ~ flat()"
         "  theta = m + s * z; z[away] ~ normal(0, 1); m ~ flat(); s ~ gamma(1, 1) }",
         "");
  assert_string_equal(point_labels(&p, "b"), "b[1] b[2]");
  assert_string_equal(point_labels(&p, "theta"), "theta[A] theta[C]");
  assert_string_equal(point_labels(&p, "w"), "w[1,A] w[1,B] w[2,A] w[2,B]");
}

TEST(a_submodel_sizes_its_own_parameters) {
  const ModelPoint p =
      at(arena,
         "def effect(s) { z ~ normal(0, 1); return s * z }"
         "model { y ~ normal(u[home], 1); u ~ effect(s); s ~ gamma(1, 1); first = u.z[1] }",
         "s=2 u.z[A]=3");
  assert_near(point_value(&p, "u[A]"), 6, 1e-12);
  assert_near(point_value(&p, "first"), 3, 0);
  assert_int_equal(point_quantity(&p, "u")->parents.count, 2);
}

TEST(labelled_values_align_by_label) {
  const ModelPoint p = at(arena,
                          "model { y ~ normal(design(n, k)*b, 1)"
                          "  b ~ normal(c(k = 3, intercept = 1, n = 2), 1) }",
                          "b[intercept]=1 b[n]=2 b[k]=4");
  assert_near(point_density(&p, "b"), 3 * log_normal_density(0, 0, 1) - 0.5, 1e-12);
  assert_near(point_density(&p, "y"), 3 * log_normal_density(0, 0, 1) - (100 + 81 + 169) / 2.0,
              1e-12);
}

TEST(categorical_observes_text) {
  const ModelPoint p =
      at(arena, "model { home ~ categorical(p); p ~ dirichlet(1) }", "p[A]=0.3 p[B]=0.7");
  assert_near(point_density(&p, "home"), log(0.7 * 0.3 * 0.7), 1e-12);
}

TEST(a_multivariate_law_repeats_over_rows) {
  const ModelPoint p =
      at(arena,
         "data { Z = cbind(y, n); Counts = cbind(n, k) } model { Z ~ dmnorm(m, Omega); m ~ flat()"
         "  Omega ~ dwish(identity(2), 3); Counts ~ dmulti(c(0.25, 0.75), n + k) }",
         "m[y]=1 m[n]=2 Omega[y,y]=2 Omega[y,n]=1 Omega[n,y]=1 Omega[n,n]=3");
  assert_near(point_density(&p, "Z"), 3 * (0.5 * log(5) - log(2 * M_PI)) - (3 + 7 + 2) / 2.0,
              1e-10);
  assert_near(exp(point_density(&p, "Counts")),
              gsl_ran_binomial_pdf(1, 0.25, 3) * gsl_ran_binomial_pdf(3, 0.25, 4) *
                  gsl_ran_binomial_pdf(2, 0.25, 4),
              1e-12);
}

TEST(a_vector_law_repeats_over_groups) {
  const ModelPoint p = at(
      arena,
      "model { y ~ normal(mu, 1); mu = b[home, 1] + b[home, 2] * n"
      "  b ~ multi_normal(c(0, 0), diag(s) %*% R %*% diag(s)); R ~ lkj(2); s[1:2] ~ gamma(1, 1) }",
      "b[A,1]=1 b[A,2]=2 b[B,1]=0 b[B,2]=0 s[1]=1 s[2]=2");
  assert_near(point_value(&p, "mu[2]"), 7, 1e-12);
  assert_near(point_density(&p, "b"),
              2 * log_normal_density(0, 0, 1) + 2 * log_normal_density(0, 0, 2) - 1, 1e-10);
}

TEST(a_symmetric_matrix_draws_its_upper_triangle) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){.model = "model { A[1:3, 1:3] ~ symmetric(normal(0, 1), diagonal = 1)"
                            "  B[1:2, 1:2] ~ symmetric(flat(), diagonal = normal(5, 1)) }"},
      "A[1,2]=1 A[1,3]=2 A[2,3]=3 B[1,1]=5 B[2,2]=7");
  assert_near(point_value(&p, "A[3,1]") + point_value(&p, "A[2,2]"), 3, 0);
  assert_near(point_density(&p, "A"), 3 * log_normal_density(0, 0, 1) - 7, 1e-12);
  assert_near(point_density(&p, "B"), 2 * log_normal_density(0, 0, 1) - 2, 1e-12);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(named_arguments_choose_the_parametrisation),
      cmocka_unit_test(sizes_pass_back_through_elementwise_functions),
      cmocka_unit_test(two_columns_give_the_union_of_their_labels),
      cmocka_unit_test(positions_and_declared_groups_give_sizes),
      cmocka_unit_test(a_submodel_sizes_its_own_parameters),
      cmocka_unit_test(labelled_values_align_by_label),
      cmocka_unit_test(categorical_observes_text),
      cmocka_unit_test(a_multivariate_law_repeats_over_rows),
      cmocka_unit_test(a_vector_law_repeats_over_groups),
      cmocka_unit_test(a_symmetric_matrix_draws_its_upper_triangle),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
