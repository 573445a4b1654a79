// Every distribution's density, gradient, CDF, quantiles, draws and mean agree with each other, and
// the density with its known values.
#include "tests/dist/cases.h"

#include <float.h>

TEST(registry_is_complete) {
  for (size_t i = 0; i < distribution_count(); i++) {
    const Distribution *law = distribution_at(i);
    assert_ptr_equal(distribution_named(law->name), law);
    assert_true(law->check_count > 0 && law->log_cdf);
    assert_true(law->improper || (law->quantile && law->draw && law->mean));
    for (size_t j = 0; j < law->check_count; j++) {
      const CheckValue *check = &law->checks[j];
      assert_near(distribution_log_density(law, check->x, check->parameters), check->log_density,
                  1e-9);
    }
  }
  assert_null(distribution_named("no such thing"));
}

TEST(every_lane_has_the_known_density) {
  for (Case c = {0}; next_case(&c);) {
    const Point point = point_of(c.law, &c.law->density, c.check->x, c.p);
    for (size_t lane = 0; lane < LANES; lane++)
      assert_case(c, lane, run_lane(c.law->density.kernel, (Lanes){0}, point, lane).out,
                  c.check->log_density, 1e-10);
  }
}

static void check_partials(Case c, double x) {
  const Formula *density = &c.law->density;
  const Point point = run_lane(density->kernel, (Lanes){0}, point_of(c.law, density, x, c.p), 0);
  for (size_t k = 0; k < density->input_count; k++) {
    const KernelInput input = density->inputs[k];
    assert_true(isfinite(point.partial[k]));
    if (is_discrete_input(c.law, input) || (input.source == VARIATE && !is_continuous_at(c.law, x)))
      continue;
    const double scale = input.form == FORM_PLAIN && point.in[k] != 0 ? fabs(point.in[k]) : 1;
    assert_case(c, k, point.partial[k] * scale,
                difference(density->kernel, (Lanes){0}, point, k, 1e-4 * scale) * scale, 2e-6);
  }
}

TEST(partials_match_differences) {
  for (Case c = {0}; next_case(&c);) {
    check_partials(c, c.check->x);
    check_partials(c, quantile_at_score(c.law, c.p, -1.3));
    check_partials(c, quantile_at_score(c.law, c.p, 2.1));
  }
}

TEST(density_adds_up_to_the_cdf) {
  for (Case c = {0}; next_case(&c);) {
    if (!is_continuous_at(c.law, 0))
      assert_case(c, 0, c.law->log_cdf(0, c.p, TAIL_LOWER), distribution_log_density(c.law, 0, c.p),
                  1e-12);
    for (int step = -9; step < 9; step++) {
      const double z = step / 2., from = quantile_at_score(c.law, c.p, z);
      const double to = quantile_at_score(c.law, c.p, z + 0.5);
      if (from == to || (c.law->atom_at_zero && from == 0)) continue;
      const Tail tail = z < 0 ? TAIL_LOWER : TAIL_UPPER;
      const double want = exp(c.law->log_cdf(to, c.p, tail)) - exp(c.law->log_cdf(from, c.p, tail));
      assert_case(c, z, integrate(c, from, to).mass / fabs(want), 1, 1e-7);
      const double both =
          log_add(c.law->log_cdf(to, c.p, TAIL_LOWER), c.law->log_cdf(to, c.p, TAIL_UPPER));
      assert_case(c, z, both, 0, 1e-12);
    }
  }
}

// The quantile is right if the probability lies between the CDF just below it and the CDF at it.
static void check_round_trip(Case c, double log_p, Tail tail) {
  const double x = c.law->quantile(log_p, c.p, tail), sign = tail == TAIL_LOWER ? 1 : -1;
  const bool discrete = domain_is_discrete(c.law->support);
  const double rounding = discrete ? 0 : 1e-14 * fabs(x) + DBL_MIN;
  const double before = c.law->log_cdf(discrete ? x - 1 : x - rounding, c.p, tail);
  const double after = c.law->log_cdf(x + rounding, c.p, tail);
  if (sign * (before / log_p - 1) > -1e-8 && sign * (after / log_p - 1) < 1e-8) return;
  fail_msg("%s, check %zu, tail %d: log p = %g gives x = %.17g, where it is from %.15g to %.15g",
           c.law->name, c.number, tail, log_p, x, before, after);
}

TEST(quantiles_invert_the_cdf_in_both_tails) {
  static const double logs[] = {-1e-20, -1e-6, -0.1, -0.69, -0.7, -2, -10, -40, -200};
  for (Case c = {0}; next_case(&c);)
    for (Tail tail = TAIL_LOWER; tail <= TAIL_UPPER; tail++) {
      for (size_t i = 0; i < COUNT_OF(logs); i++)
        check_round_trip(c, logs[i], tail);
      assert_true(c.law->quantile(-INFINITY, c.p, tail) == distribution_edge(c.law, c.p, tail));
    }
}

TEST(counts_come_back_from_their_own_probability) {
  for (Case c = {0}; next_case(&c);)
    for (int z = -6; z <= 6 && domain_is_discrete(c.law->support); z++)
      for (Tail tail = TAIL_LOWER; tail <= TAIL_UPPER; tail++) {
        const double x = quantile_at_score(c.law, c.p, z);
        assert_case(c, z, c.law->quantile(c.law->log_cdf(x, c.p, tail), c.p, tail), x, 0);
      }
}

TEST(far_tails_of_the_cdf_follow_the_density) {
  for (Case c = {0}; next_case(&c);)
    for (Tail tail = TAIL_LOWER; tail <= TAIL_UPPER; tail++) {
      const double near = c.law->quantile(-199, c.p, tail), far = c.law->quantile(-200, c.p, tail);
      const double from = fmin(near, far), to = fmax(near, far);
      if (!(to - from > 1e-6 * fabs(to) + 1e-300)) continue; // doubles cannot tell them apart
      const double want =
          log_subtract(c.law->log_cdf(near, c.p, tail), c.law->log_cdf(far, c.p, tail));
      assert_case(c, tail, log(integrate(c, from, to).mass), want, 1e-9);
    }
}

TEST(draws_follow_the_cdf) {
  enum { DRAWS = 20000 };
  gsl_rng *rng = random_new(arena, 1, 0);
  double *draws = NEW(arena, double, DRAWS);
  for (Case c = {0}; next_case(&c);) {
    for (size_t i = 0; i < DRAWS; i++) {
      draws[i] = c.law->draw(rng, c.p);
      assert_true(domain_contains(c.law->support, draws[i]));
    }
    for (int step = -5; step <= 5; step++) {
      const double x = quantile_at_score(c.law, c.p, step / 2.);
      const double want = exp(c.law->log_cdf(x, c.p, TAIL_LOWER));
      double below = 0;
      for (size_t i = 0; i < DRAWS; i++)
        below += draws[i] <= x;
      assert_case(c, x, below / DRAWS, want, 4.5 * sqrt(want * (1 - want) / DRAWS));
    }
  }
}

TEST(means_match_the_density) {
  for (Case c = {0}; next_case(&c);) {
    const double mean = c.law->mean(c.p);
    if (!isfinite(mean)) { // then x P(X > x) cannot be vanishing
      assert_true(log(c.law->quantile(-100, c.p, TAIL_UPPER)) > 90);
      continue;
    }
    double from = quantile_at_score(c.law, c.p, -7), moment = 0;
    if (domain_is_discrete(c.law->support)) from--;
    for (int step = -13; step <= 16; step++) {
      const double to = quantile_at_score(c.law, c.p, step / 2.);
      moment += integrate(c, from == 0 && c.law->atom_at_zero ? to * 1e-6 : from, to).moment;
      from = to;
    }
    assert_case(c, 0, moment, mean, 1e-6);
  }
}

// With mu = 0 it is Student's t. With k = 1, P(X > x) = 2 Phi(mu / sqrt(1 + x^2)) - 1 for a large
// mu.
TEST(noncentral_t_sums_its_slowest_tails) {
  const Distribution *law = distribution_named("dnt");
  assert_near(law->log_cdf(3, (double[]){0, 1, 0.001}, TAIL_UPPER),
              distribution_named("student_t")->log_cdf(3, (double[]){0.001, 0, 1}, TAIL_UPPER),
              1e-9);
  assert_near(exp(law->log_cdf(900, (double[]){600, 1, 1}, TAIL_UPPER)),
              erf(600 / hypot(1, 900) / M_SQRT2), 1e-9);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(registry_is_complete),
      cmocka_unit_test(every_lane_has_the_known_density),
      cmocka_unit_test(partials_match_differences),
      cmocka_unit_test(density_adds_up_to_the_cdf),
      cmocka_unit_test(quantiles_invert_the_cdf_in_both_tails),
      cmocka_unit_test(counts_come_back_from_their_own_probability),
      cmocka_unit_test(far_tails_of_the_cdf_follow_the_density),
      cmocka_unit_test(draws_follow_the_cdf),
      cmocka_unit_test(means_match_the_density),
      cmocka_unit_test(noncentral_t_sums_its_slowest_tails),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
