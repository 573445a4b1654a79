// The test of uniformity keeps its level, and has the power that docs/internals/validation.md
// claims.
#include "runtime/base/random.h"
#include "tests/support/check.h"
#include "tests/support/uniformity.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { FITS = 150, DRAWS = 32, REPEATS = 200 };

// The level of one statistic among the 700 or so of `make validate`.
static const double strict_level = 0.01 / 700;

// How often ranks are rejected, if the posterior is standard normal and the draws are not.
static double rejection_rate(Arena *arena, double mean, double sd, double level) {
  gsl_rng *rng = random_new(arena, 1, 0);
  double ranks[FITS], rejected = 0;
  for (size_t repeat = 0; repeat < REPEATS; repeat++) {
    for (size_t fit = 0; fit < FITS; fit++) {
      const double below = gsl_cdf_gaussian_P(random_normal(rng) - mean, sd);
      ranks[fit] = (gsl_ran_binomial(rng, below, DRAWS) + random_uniform(rng)) / (DRAWS + 1);
    }
    rejected += test_uniformity(arena, ranks, FITS).p < level;
  }
  return rejected / REPEATS;
}

TEST(right_draws_are_seldom_rejected) {
  assert_true(rejection_rate(arena, 0, 1, 0.1) <= 0.1 + 3 * sqrt(0.1 * 0.9 / REPEATS));
  assert_true(rejection_rate(arena, 0, 1, strict_level) == 0);
}

TEST(shifted_narrow_and_wide_draws_are_rejected) {
  assert_true(rejection_rate(arena, 0.5, 1, strict_level) >= 0.8);
  assert_true(rejection_rate(arena, 0, 0.65, strict_level) >= 0.8);
  assert_true(rejection_rate(arena, 0, 1.55, strict_level) >= 0.8);
}

// Their scores have mean 0 and variance 1, so only the distance between distributions can tell.
TEST(two_lumps_are_rejected) {
  double ranks[FITS];
  for (size_t fit = 0; fit < FITS; fit++)
    ranks[fit] = gsl_cdf_ugaussian_P(fit % 2 ? 1 : -1);
  assert_true(test_uniformity(arena, ranks, FITS).p < strict_level);
}

TEST(an_undefined_rank_is_rejected) {
  assert_true(test_uniformity(arena, (double[]){0.3, NAN, 0.6}, 3).p == 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(right_draws_are_seldom_rejected),
                                     cmocka_unit_test(shifted_narrow_and_wide_draws_are_rejected),
                                     cmocka_unit_test(two_lumps_are_rejected),
                                     cmocka_unit_test(an_undefined_rank_is_rejected)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
