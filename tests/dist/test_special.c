// The special functions, against the C library, GSL, closed forms and R's library where it is
// quiet.
#include "runtime/math/bessel.h"
#include "runtime/math/incomplete.h"
#include "runtime/math/series.h"
#include "tests/support/check.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_psi.h>

#define MATHLIB_STANDALONE
#include <Rmath.h>

#define assert_close(got, want, tolerance) assert_near(got, want, (tolerance)*fmax(1, fabs(want)))

TEST(log_gamma_and_its_differences) {
  for (int k = -200; k <= 200; k++) {
    const double x = exp(k / 10.), a = 1e7 + x;
    assert_close(log_gamma(x), lgamma(x), 1e-14);
    assert_close(log_gamma_sloped(x).slope, gsl_sf_psi(x), 1e-14);
    assert_close(log_rising(x, 2).value, log(x * (x + 1)), 1e-14);
    assert_close(log_rising(x, 2).slope * x, 1 + x / (x + 1), 1e-13);
    assert_close(log_rising(a, 1).value, log(a), 1e-14);
  }
}

TEST(bessel_keeps_twelve_digits_across_its_seam) {
  for (int k = 1; k <= 4000; k++) {
    const double t = k < 3000 ? k / 100. : exp(k / 100. - 27), s = t * t / 4;
    const double scaled = gsl_sf_bessel_I1_scaled(t);
    assert_near(log_reduced_bessel_i1(s).value, t + log(2 * scaled / t), 1e-12 + 4e-16 * t);
    assert_close(log_reduced_bessel_i1(s).slope,
                 2 * (gsl_sf_bessel_I0_scaled(t) / scaled - 2 / t) / t, 1e-10);
  }
  assert_near(log_reduced_bessel_i1(0).value, 0, 0);
  assert_near(log_reduced_bessel_i1(0).slope, 0.5, 0);
}

TEST(normal_quantile_holds_far_out) {
  for (int k = 0; k < 40; k++)
    assert_close(normal_log_quantile(normal_log_cdf(-exp(k / 2.))), -exp(k / 2.), 1e-14);
}

TEST(vector_normal_cdf_matches_r_across_its_seams) {
  for (int k = -1000; k <= 740; k++) {
    const double z = k / 20., want = pnorm(z, 0, 1, true, true);
    const Sloped got = normal_log_cdf_sloped(z);
    assert_near(got.value / want, 1, 1e-12);
    assert_near(log(got.slope), dnorm(z, 0, 1, true) - want, 1e-12);
  }
  assert_near(normal_log_cdf_sloped(-1e9).slope, 1e9, 1e-6);
  assert_near(normal_log_cdf_sloped(-INFINITY).value, -INFINITY, 0);
  assert_near(normal_log_cdf_sloped(INFINITY).value, 0, 0);
  assert_true(isnan(normal_log_cdf_sloped(NAN).value));
}

static const double shapes[] = {1e-9, 1e-4, 0.03, 0.7, 1, 2.5, 40, 3000, 1e6, 3e7, 1e10};
static const double logs[] = {-1e-12, -0.2, -0.7, -3, -30, -200, -1e4};

TEST(gamma_quantiles_invert_the_cdf) {
  for (size_t i = 0; i < COUNT_OF(shapes) * COUNT_OF(logs); i++)
    for (Tail tail = TAIL_LOWER; tail <= TAIL_UPPER; tail++) {
      const double shape = shapes[i / COUNT_OF(logs)], log_p = logs[i % COUNT_OF(logs)];
      const double u = gamma_log_quantile(shape, log_p, tail);
      assert_near(log_incomplete_gamma(shape, exp(u), u, tail) / log_p, 1,
                  1e-11 * (1 + sqrt(shape)));
    }
}

TEST(beta_quantiles_invert_the_cdf_which_matches_r) {
  for (size_t i = 0; i < COUNT_OF(shapes) * COUNT_OF(shapes); i++)
    for (size_t j = 0; j < 2 * COUNT_OF(logs); j++) {
      const double a = shapes[i / COUNT_OF(shapes)], b = shapes[i % COUNT_OF(shapes)],
                   log_p = logs[j / 2];
      const Tail tail = j % 2 ? TAIL_UPPER : TAIL_LOWER;
      const double u = beta_logit_quantile(a, b, log_p, tail);
      const double tolerance = 1e-11 * (1 + sqrt(fmin(a, b)));
      assert_near(log_incomplete_beta(a, b, u, tail) / log_p, 1, tolerance);
      if (log_p < -100 || u > 0 || u < -600) continue; // R cannot be asked
      assert_near(pbeta(1 / (1 + exp(-u)), a, b, tail == TAIL_LOWER, true) / log_p, 1, tolerance);
    }
}

TEST(beta_with_b_of_one_is_a_power_however_small_x_is) {
  for (size_t i = 0; i < COUNT_OF(shapes); i++)
    for (int k = -5; k <= 5; k++) {
      const double u = k * k * k * 8, lower = -shapes[i] * log1p_exp(-u);
      assert_close(log_incomplete_beta(shapes[i], 1, u, TAIL_LOWER), lower, 1e-13);
      const double upper = u > 600 ? log(shapes[i]) - u : log1m_exp(lower);
      assert_close(log_incomplete_beta(shapes[i], 1, u, TAIL_UPPER), upper, 1e-12);
    }
}

static InfiniteSumTerm poisson_term(double n, const void *mean) {
  return (InfiniteSumTerm){dpois(n, *(const double *)mean, true), {n, 1}};
}

TEST(series_are_summed_from_any_guess_and_at_any_width) {
  for (int k = -4; k <= 12; k++)
    for (int guess = 0; guess < 3; guess++) {
      const double mean = pow(10, k), some = -expm1(-mean);
      const InfiniteSumTerm sum =
          series_sum(&(InfiniteSum){poisson_term, &mean, INFINITY, guess * guess * 200});
      assert_near(sum.log, log(some), 1e-10);
      assert_close(sum.marks[0], mean / some, 1e-12);
      assert_near(sum.marks[1], 1, 1e-14);
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(log_gamma_and_its_differences),
      cmocka_unit_test(bessel_keeps_twelve_digits_across_its_seam),
      cmocka_unit_test(normal_quantile_holds_far_out),
      cmocka_unit_test(vector_normal_cdf_matches_r_across_its_seams),
      cmocka_unit_test(gamma_quantiles_invert_the_cdf),
      cmocka_unit_test(beta_quantiles_invert_the_cdf_which_matches_r),
      cmocka_unit_test(beta_with_b_of_one_is_a_power_however_small_x_is),
      cmocka_unit_test(series_are_summed_from_any_guess_and_at_any_width),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
