// The expansion for large shapes, against quantiles that are solved for.
#include "runtime/base/random.h"
#include "runtime/dist/family.h"
#include "runtime/math/large_shapes.h"
#include "tests/support/check.h"

TEST(it_agrees_with_the_solvers_wherever_it_claims_to) {
  gsl_rng *rng = random_new(arena, 1, 0);
  size_t claimed = 0;
  for (int k = 0; k < 600; k++) {
    // Mostly near the edge of its range, where it is worst.
    const double z = 26 * random_uniform(rng) - 13, log_p = score_log_p(z);
    const double log_a = 9.9 + 8 * pow(random_uniform(rng), 3);
    const double log_b = k % 2 ? 9.9 + 8 * pow(random_uniform(rng), 3) : INFINITY;
    if (!shapes_are_large(z, log_a, log_b)) continue;
    const double solved =
        k % 2 ? beta_logit_quantile(exp(log_a), exp(log_b), log_p, score_tail(z)) + log_b
              : gamma_log_quantile(exp(log_a), log_p, score_tail(z));
    assert_near(large_shapes_quantile(z, log_a, log_b), solved - log_a, 3e-9);
    claimed++;
  }
  assert_true(claimed > 300);
}

TEST(shapes_too_large_to_hold_leave_no_spread) {
  assert_near(large_shapes_quantile(3, 60, 500), 3 * exp(-30), 1e-12 * exp(-30));
  assert_near(large_shapes_quantile(3, 2000, INFINITY), 0, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_agrees_with_the_solvers_wherever_it_claims_to),
      cmocka_unit_test(shapes_too_large_to_hold_leave_no_spread),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
