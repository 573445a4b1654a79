// Random effects that are written in centred form, against quadrature.
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_randist.h>

enum { GROUPS = 6, DRAWS = 3000 };

static const double y[GROUPS] = {0, 1, 6, 3, 0, 4};
static const char data[] = "y\n0\n1\n6\n3\n0\n4\n";

static Posterior sample_noncentred(Arena *arena, const char *model, const char *table) {
  const Posterior posterior = sample_problem(arena, &(Problem){model, table, NULL}, NULL, DRAWS);
  assert_non_null(posterior.plan->moves.items->noncentring);
  return posterior;
}

// With mu ~ normal(0, 1000) and the effects integrated out, the y_i have the variance 4 + tau^2.
static double likelihood_of_sd(double tau) {
  const double variance = 4 + tau * tau, mean = 14.0 / GROUPS, of_mean = 1e6 + variance / GROUPS;
  double squares = 0;
  for (size_t i = 0; i < GROUPS; i++)
    squares += (y[i] - mean) * (y[i] - mean);
  return exp(-squares / variance / 2 - mean * mean / of_mean / 2) *
         pow(variance, -(GROUPS - 1) / 2.0) / sqrt(of_mean);
}

// Under tau ~ gamma(0.05, 0.1), tau^0.05 is uniform but for the factor exp(-0.1 tau).
TEST(an_sd_below_the_last_bit_of_the_mean) {
  static const char *const spellings[] = {
      "tau ~ gamma(0.05, 0.1); theta[1:6] ~ normal(mu, tau)",
      "tau ~ gamma(0.05, 0.1); for (i in 1:6) { theta[i] ~ normal(mu, prec = 1 / tau^2) }",
      "tau ~ gamma(0.05, 0.1); u[1:6] ~ normal(0, tau); theta = mu + u",
      "tau ~ gamma(0.05, 0.1); u[1:6] ~ normal(100, tau); theta = u - 100 + mu"};
  static const double cuts[] = {1e-30, 1e-12, 1};
  double mass = 0, below[COUNT_OF(cuts)] = {0};
  for (int i = 0; i < 130000; i++) {
    const double tau = pow((i + 0.5) / 1e5, 20), weight = exp(-0.1 * tau) * likelihood_of_sd(tau);
    mass += weight;
    for (size_t k = 0; k < COUNT_OF(cuts); k++)
      below[k] += tau < cuts[k] ? weight : 0;
  }
  for (size_t s = 0; s < COUNT_OF(spellings); s++) {
    const Posterior posterior =
        sample_noncentred(arena,
                          arena_format(arena,
                                       "model { y ~ normal(theta, 2); mu ~ normal(0, 1000); %s\n"
                                       "below = tau < c(1e-30, 1e-12, 1) }",
                                       spellings[s]),
                          data);
    for (size_t k = 0; k < COUNT_OF(cuts); k++)
      assert_posterior_mean(arena, &posterior, "below", k, below[k] / mass);
  }
}

// The data cannot tell such sds apart. A precision overflows below exp(-354).
TEST(a_field_whose_sd_vanishes) {
  const Problem problem = {
      "data { W = graph(\"edges.csv\", id) }\n"
      "model { y ~ normal(u, 1); u ~ gmrf(icar(W), exp(t)); t ~ uniform(-600, -20) }",
      "id,y\n1,1\n2,0\n3,-2\n", "from,to\n1,2\n2,3\n"};
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_posterior_mean(arena, &posterior, "t", 0, -310);
}

static double student_density(double z) {
  return gsl_ran_tdist_pdf(z, 4);
}

static double laplace_density(double z) {
  return exp(-fabs(z)) / 2;
}

// Each effect is integrated out over its standardised value sinh(t).
static void check_family(Arena *arena, const char *law, double (*density)(double z)) {
  double mass = 0, first_tau = 0, first_theta = 0;
  for (int i = 0; i < 300; i++) {
    const double tau = (i + 0.5) / 20;
    double weight = exp(-tau * tau / 18), theta = 0;
    for (size_t j = 0; j < GROUPS; j++) {
      double total = 0, moment = 0;
      for (int k = -300; k < 300; k++) {
        const double t = (k + 0.5) / 50, effect = 2 + tau * sinh(t);
        const double term =
            density(sinh(t)) * cosh(t) * exp(-(y[j] - effect) * (y[j] - effect) / 8);
        total += term, moment += term * effect;
      }
      weight *= total;
      if (j == 2) theta = moment / total;
    }
    mass += weight, first_tau += weight * tau, first_theta += weight * theta;
  }
  const Posterior posterior = sample_noncentred(
      arena,
      arena_format(arena, "model { y ~ normal(theta, 2); theta[1:6] ~ %s; tau ~ half_normal(3) }",
                   law),
      data);
  assert_posterior_mean(arena, &posterior, "tau", 0, first_tau / mass);
  assert_posterior_mean(arena, &posterior, "theta", 2, first_theta / mass);
}

TEST(effects_that_are_not_normal) {
  check_family(arena, "student_t(4, 2, tau)", student_density);
  check_family(arena, "laplace(2, tau)", laplace_density);
}

// The pairs (y1, y2), (y3, y4) and (y5, y6) are normal about (1, 2), with the covariance C + I.
TEST(normal_vectors) {
  double mass = 0, first_s = 0, first_rho = 0;
  for (int i = 0; i < 400; i++)
    for (int j = 0; j < 100; j++) {
      const double s = (i + 0.5) / 25, rho = (j + 0.5) / 50 - 1;
      const double a = s * s + 1, b = 2 * rho * s, c = 5, determinant = a * c - b * b;
      double weight = exp(-s * s / 18);
      for (size_t k = 0; k < GROUPS; k += 2) {
        const double u = y[k] - 1, v = y[k + 1] - 2;
        weight *=
            exp(-(c * u * u - 2 * b * u * v + a * v * v) / determinant / 2) / sqrt(determinant);
      }
      mass += weight, first_s += weight * s, first_rho += weight * rho;
    }
  const Problem problem = {"model { s ~ half_normal(3); rho ~ uniform(-1, 1)\n"
                           "C[1, 1] = s^2; C[1, 2] = 2 * rho * s; C[2, 1] = C[1, 2]; C[2, 2] = 4\n"
                           "for (g in 1:3) { u[g, 1:2] ~ multi_normal(c(1, 2), C)\n"
                           "  for (k in 1:2) { y[2 * g - 2 + k] ~ normal(u[g, k], 1) } } }",
                           data, NULL};
  // Left to itself, the planner sees a normal linear model.
  for (int asked = 0; asked < 2; asked++) {
    const Posterior posterior =
        sample_problem(arena, &problem, asked ? "non-centred" : NULL, DRAWS);
    assert_int_equal(posterior.plan->moves.items->noncentring != NULL, asked);
    assert_posterior_mean(arena, &posterior, "s", 0, first_s / mass);
    assert_posterior_mean(arena, &posterior, "rho", 0, first_rho / mass);
  }
}

// The latent Gaussian update needs no help with these.
TEST(ordinary_normal_effects_stay_as_they_are) {
  static const char *const priors[] = {"tau ~ half_normal(1)", "tau ~ cauchy(0, 5) T(0, )",
                                       "p ~ gamma(0.001, 0.001); tau = 1 / sqrt(p)"};
  for (size_t k = 0; k < COUNT_OF(priors); k++) {
    const Problem problem = {
        arena_format(
            arena, "model { y ~ poisson(exp(u)); u[1:6] ~ normal(mu, tau); mu ~ normal(0, 9); %s }",
            priors[k]),
        data, NULL};
    const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
    assert_null(plan->moves.items->noncentring);
  }
}

// The posterior of a is a t with 4 degrees of freedom about the mean, whatever the units.
TEST(adaptation_does_not_depend_on_units) {
  for (int power = -9; power <= 9; power += 6) {
    const char *model = arena_format(arena,
                                     "data { z = y * 1e%d }\nmodel { z ~ normal(a, s); a ~ flat(); "
                                     "s ~ half_normal(1e%d); m = a / 1e%d }",
                                     power, power + 3, power);
    const Posterior posterior = sample_problem(arena, &(Problem){model, data, NULL}, "hmc", 1000);
    assert_posterior_mean(arena, &posterior, "m", 0, 14.0 / GROUPS);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_sd_below_the_last_bit_of_the_mean),
      cmocka_unit_test(a_field_whose_sd_vanishes),
      cmocka_unit_test(effects_that_are_not_normal),
      cmocka_unit_test(normal_vectors),
      cmocka_unit_test(ordinary_normal_effects_stay_as_they_are),
      cmocka_unit_test(adaptation_does_not_depend_on_units),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
