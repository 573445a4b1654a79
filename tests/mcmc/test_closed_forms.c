// Every sampler that can be requested reproduces posteriors that are known exactly.
#include "tests/support/check.h"
#include "tests/support/posterior.h"

enum { DRAWS = 4000 };

typedef struct Moment {
  const char *name;
  double mean;
} Moment;

static void check_with(Arena *arena, const char *sampler, Problem problem, const Moment *moments) {
  const Posterior posterior = sample_problem(arena, &problem, sampler, DRAWS);
  if (sampler) assert_string_equal(posterior.plan->steps.items[0].sampler_name, sampler);
  for (; moments->name; moments++)
    assert_posterior_mean(arena, &posterior, moments->name, 0, moments->mean);
}

static void check_all(Arena *arena, Problem problem, const Moment *moments) {
  assert_true(plan_sampler_count() >= 4);
  for (size_t s = 0; s < plan_sampler_count(); s++)
    check_with(arena, plan_sampler_name(s), problem, moments);
}

// The posterior is gamma(2 + 9, 1 + 4).
TEST(poisson_rate) {
  check_all(arena,
            (Problem){"model { y ~ poisson(rate); rate ~ gamma(2, 1); rate2 = rate^2 }",
                      "y\n1\n0\n5\n3\n", NULL},
            (Moment[]){{"rate", 11. / 5}, {"rate2", 11. * 12 / 25}, {0}});
}

// The posterior is beta(0.5, 12.5): its density is infinite at 0.
TEST(proportion_with_no_successes) {
  check_all(arena,
            (Problem){"model { y ~ binomial(n, p); p ~ beta(0.5, 0.5); p2 = p^2 }",
                      "y,n\n0,5\n0,7\n", NULL},
            (Moment[]){{"p", 0.5 / 13}, {"p2", 0.5 * 1.5 / (13 * 14)}, {0}});
}

// With precision A = X'X + I = [4 6; 6 15] and X'y = (7, 17), the mean is (1/8, 13/12) and the
// covariance [15 -6; -6 4] / 24.
TEST(correlated_coefficients) {
  check_all(arena,
            (Problem){"model { y ~ normal(a + b * x, 1); a ~ normal(0, 1); b ~ normal(0, 1)\n ab = "
                      "a * b; bb = b^2 }",
                      "y,x\n1,1\n2,2\n4,3\n", NULL},
            (Moment[]){{"a", 1. / 8},
                       {"b", 13. / 12},
                       {"ab", 13. / 96 - 0.25},
                       {"bb", 169. / 144 + 1. / 6},
                       {0}});
}

// y = 1.5 seen through |x|: the posterior is a mixture of two truncated normals, one on each side.
TEST(two_modes) {
  const double precision = 1 / 0.36 + 0.25, sd = 1 / sqrt(precision);
  double mass[2], first[2];
  for (int side = 0; side < 2; side++) {
    const double centre = (1.5 / 0.36 + (side ? 0.5 : -0.5) * 0.25) / precision; // of |x|
    const double weight = exp(centre * centre * precision / 2),
                 inside = erfc(-centre / sd / M_SQRT2) / 2;
    mass[side] = weight * inside;
    first[side] = centre * mass[side] + sd / sqrt(2 * M_PI);
  }
  const double total = mass[0] + mass[1];
  check_all(arena,
            (Problem){"model { y ~ normal(abs(x), 0.6); x ~ normal(0.5, 2); right = x > 0 }",
                      "y\n1.5\n", NULL},
            (Moment[]){{"x", (first[1] - first[0]) / total}, {"right", mass[1] / total}, {0}});
}

TEST(heavy_tails) {
  check_all(
      arena,
      (Problem){"model { x ~ student_t(3, 1, 2); far = abs(x - 1) > 2 * sqrt(3) }", NULL, NULL},
      (Moment[]){{"far", 0.5 - 1 / M_PI}, {0}});
}

// A t with 3 degrees passes sqrt(3) t with chance 1 - 2 (atan t + t / (1 + t^2)) / pi. These places
// lie about the edges of the regions in which a chain dwells, where any bias would show.
TEST(far_tails) {
  const Problem problem = {"model { x ~ student_t(3, 0, 1); far = abs(x) > sqrt(3) * c(2, 4, 7) }",
                           NULL, NULL};
  const Posterior posterior = sample_problem(arena, &problem, "langevin", 40000);
  static const double places[] = {2, 4, 7};
  for (size_t k = 0; k < COUNT_OF(places); k++) {
    const double t = places[k];
    assert_posterior_mean(arena, &posterior, "far", k, 1 - 2 * (atan(t) + t / (1 + t * t)) / M_PI);
  }
}

// A half-normal, and a uniform under it: E x = sqrt(2 / pi), and E u is half that.
TEST(bounds_that_move) {
  check_all(arena, (Problem){"model { x ~ normal(0, 1) T(0, ); u ~ uniform(0, x) }", NULL, NULL},
            (Moment[]){{"x", sqrt(2 / M_PI)}, {"u", sqrt(0.5 / M_PI)}, {0}});
}

// The likelihood is top^-6 above the largest value, 3: a Pareto, cut at 100.
TEST(slice_takes_a_density_that_jumps) {
  const Problem problem = {"model { y ~ uniform(0, top); top ~ uniform(0, 100) }",
                           "y\n1\n2\n3\n1\n2\n2.5\n", NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_string_equal(sampler_of(posterior.plan, "top"), "slice");
  assert_posterior_mean(arena, &posterior, "top", 0,
                        1.25 * (pow(3, -4) - 1e-8) / (pow(3, -5) - 1e-10));
}

// Thinning a Poisson: n - y is poisson(20 * 0.7).
TEST(discrete_slice_takes_an_unbounded_count) {
  const Problem problem = {"model { y ~ binomial(n, 0.3); n ~ poisson(20); n2 = (n - 40)^2 }",
                           "y\n40\n", NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_string_equal(sampler_of(posterior.plan, "n"), "slice");
  assert_posterior_mean(arena, &posterior, "n", 0, 54);
  assert_posterior_mean(arena, &posterior, "n2", 0, 14 * 15);
}

TEST(enumeration_takes_a_category) {
  const Problem problem = {"model { y ~ normal(k, 1); k ~ categorical(c(5, 3, 2)) }", "y\n2.5\n",
                           NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  const double w[] = {5 * exp(-1.125), 3 * exp(-0.125), 2 * exp(-0.125)};
  assert_string_equal(sampler_of(posterior.plan, "k"), "enumeration");
  assert_posterior_mean(arena, &posterior, "k", 0,
                        (w[0] + 2 * w[1] + 3 * w[2]) / (w[0] + w[1] + w[2]));
}

// An exponential with mass 0.4 at zero, seen as a Poisson count of 0.
TEST(metropolis_takes_a_mass_at_zero) {
  const Problem problem = {"model { y ~ poisson(x); x ~ delta_gamma(0.4, 1, 1); none = x == 0 }",
                           "y\n0\n", NULL};
  check_with(arena, NULL, problem, (Moment[]){{"none", 0.4 / 0.7}, {"x", 0.6 / 4 / 0.7}, {0}});
}

// The missing count is negative binomial, with the posterior's mean rate.
TEST(a_missing_response_is_drawn_directly) {
  const Problem problem = {"model { y ~ poisson(rate); rate ~ gamma(2, 1) }",
                           "y,id\n4,1\nNA,2\n5,3\n", NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_string_equal(sampler_of(posterior.plan, "rate"), "arms");
  assert_string_equal(sampler_of(posterior.plan, "y"), "direct");
  assert_posterior_mean(arena, &posterior, "y", 1, 11. / 3);
}

// Half of the prior gives a negative mean. What remains is x^2 exp(-x^2 / 2 - x), for x > 0.
TEST(non_finite_proposals_are_rejected_and_counted) {
  double mass = 0, first = 0;
  for (int i = 0; i < 10000; i++) {
    const double x = (i + 0.5) / 1000, density = x * x * exp(-x * x / 2 - x);
    mass += density;
    first += x * density;
  }
  const Problem problem = {"model { y ~ poisson(x); x ~ normal(0, 1) }", "y\n2\n", NULL};
  check_all(arena, problem, (Moment[]){{"x", first / mass}, {0}});
  assert_true(sample_problem(arena, &problem, "mala", DRAWS).tally.non_finite > 0);
}

TEST(all_agree_on_a_small_gamma_field) {
  const Problem problem = {
      "data { W = graph(\"edges.csv\", id) }\n"
      "model { y ~ poisson(mu); mu ~ tgmrf(gamma_shape(exp(b), nu), car(W, rho))\n"
      "  b ~ normal(1, 0.5); nu ~ gamma(4, 4); rho ~ beta(3, 2) }",
      "id,y\n1,0\n2,2\n3,7\n4,4\n5,1\n", "from,to\n1,2\n2,3\n3,4\n4,1\n4,5\n"};
  static const char *const names[] = {"b", "nu", "rho", "mu"};
  const Posterior first = sample_problem(arena, &problem, NULL, DRAWS);
  assert_string_equal(first.plan->steps.items[1].sampler_name, "interweave");
  for (size_t s = 0; s < plan_sampler_count(); s++) {
    const Posterior other = sample_problem(arena, &problem, plan_sampler_name(s), DRAWS);
    for (size_t k = 0; k < COUNT_OF(names); k++) {
      const Summary a = posterior_summary(arena, &first, names[k], 0),
                    b = posterior_summary(arena, &other, names[k], 0);
      assert_true(a.ess_bulk > 500 && b.ess_bulk > 500);
      assert_near(a.mean, b.mean, 4.5 * hypot(a.mcse_mean, b.mcse_mean));
      assert_near(a.sd / b.sd, 1, 0.1);
    }
  }
}

// On a complete graph, a normal copula under normal noise splits into the mean of y and the spread
// about it, and m can be integrated out. The prior puts rho near 1,
// where the mean trades off against the level and `ridge` does much of the moving.
TEST(a_copula_near_full_correlation) {
  const Problem problem = {"data { W = graph(\"edges.csv\", id) }\n"
                           "model { y ~ normal(x, 0.2); x ~ tgmrf(normal(m, s), car(W, rho))\n"
                           "  m ~ normal(0, 1) T(-4, 4); s ~ lognormal(0, 0.5); t ~ normal(4, "
                           "2.5); rho = inv_logit(t) }",
                           "id,y\n1,1.6\n2,1.9\n3,1.4\n4,1.7\n",
                           "from,to\n1,2\n1,3\n1,4\n2,3\n2,4\n3,4\n"};
  const double mean = 1.65, squares = 0.13, noise = 0.04;
  double mass = 0, m = 0, s = 0, t = 0;
  for (int i = 0; i < 200; i++)
    for (int j = 0; j < 1500; j++) {
      const double log_s = -3 + 0.03 * (i + 0.5), logit = -12 + 0.032 * (j + 0.5);
      const double slack = 1 / (1 + exp(logit)), rho = 1 - slack;
      const double level = 1 / (3 * slack), shape = 1 / (3 + rho); // eigenvalues of Q^-1
      const double scale = exp(2 * log_s) * 4 / (level + 3 * shape);
      const double within = scale * shape + noise, between = (scale * level + noise) / 4 + 1;
      const double weight =
          exp(-2 * log_s * log_s - squares / within / 2 - mean * mean / between / 2) *
          exp(-(logit - 4) * (logit - 4) / 12.5) * pow(within, -1.5) / sqrt(between);
      mass += weight;
      m += weight * mean / between;
      s += weight * exp(log_s);
      t += weight * logit;
    }
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_string_equal(posterior.plan->steps.items[2].sampler_name, "ridge");
  assert_posterior_mean(arena, &posterior, "m", 0, m / mass);
  assert_posterior_mean(arena, &posterior, "s", 0, s / mass);
  assert_posterior_mean(arena, &posterior, "t", 0, t / mass);
}

// The counts allow v to vanish, and its prior has half of its mass below 1e-28.
TEST(a_vague_dispersion_leaps_along_its_tail) {
  static const int counts[] = {1, 1, 9, 3, 9, 2, 4, 0};
  const Problem problem = {
      "model { y ~ neg_binomial(exp(a), 1 / v); a ~ normal(0, 2); v ~ gamma(0.01, 0.01)\n"
      "tiny = v < 1e-30; small = v < 0.01 }",
      "y\n1\n1\n9\n3\n9\n2\n4\n0\n", NULL};
  double mass = 0, tiny = 0, small = 0, mean = 0;
  for (int i = 0; i < 2000; i++) {
    // Even steps in v^0.01 would follow the prior; these crowd towards the top.
    const double x = (i + 0.5) / 2000, power = 1.08 * (1 - x * x), v = pow(power, 100);
    for (int j = 0; j < 80; j++) {
      const double a = -3 + 0.1 * j, m = exp(a);
      double log_weight = log(x) - 0.01 * v - a * a / 8;
      for (size_t k = 0; k < COUNT_OF(counts); k++) {
        log_weight += counts[k] * (a - log1p(m * v)) - (v > 1e-20 ? log1p(m * v) / v : m);
        for (int c = 0; c < counts[k]; c++)
          log_weight += log1p(c * v);
      }
      const double weight = exp(log_weight);
      mass += weight, mean += weight * a, tiny += weight * (v < 1e-30),
          small += weight * (v < 0.01);
    }
  }
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_string_equal(posterior.plan->steps.items[1].sampler_name, "leap");
  assert_posterior_mean(arena, &posterior, "a", 0, mean / mass);
  assert_true(tiny / mass > 0.1 && small / mass < 0.9);
  assert_posterior_mean(arena, &posterior, "tiny", 0, tiny / mass);
  assert_posterior_mean(arena, &posterior, "small", 0, small / mass);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(poisson_rate),
      cmocka_unit_test(proportion_with_no_successes),
      cmocka_unit_test(correlated_coefficients),
      cmocka_unit_test(two_modes),
      cmocka_unit_test(heavy_tails),
      cmocka_unit_test(far_tails),
      cmocka_unit_test(bounds_that_move),
      cmocka_unit_test(slice_takes_a_density_that_jumps),
      cmocka_unit_test(discrete_slice_takes_an_unbounded_count),
      cmocka_unit_test(enumeration_takes_a_category),
      cmocka_unit_test(metropolis_takes_a_mass_at_zero),
      cmocka_unit_test(a_missing_response_is_drawn_directly),
      cmocka_unit_test(non_finite_proposals_are_rejected_and_counted),
      cmocka_unit_test(all_agree_on_a_small_gamma_field),
      cmocka_unit_test(a_copula_near_full_correlation),
      cmocka_unit_test(a_vague_dispersion_leaps_along_its_tail),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
