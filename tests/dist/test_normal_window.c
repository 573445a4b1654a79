// The normal's own kernel for its mass between bounds agrees with the one for every distribution.
#include "runtime/dist/normal_window.h"
#include "runtime/dist/truncated.h"
#include "tests/support/check.h"

enum { INPUTS = 4 };

// The value, and then the partials.
static void evaluate(Kernel kernel, const double *in, double *out) {
  Lanes lanes = {.count = 1,
                 .out = out,
                 .wanted = (1 << INPUTS) - 1,
                 .distribution = distribution_named("normal")};
  for (size_t k = 0; k < INPUTS; k++)
    lanes.in[k] = in + k, lanes.partial[k] = out + k + 1;
  kernel(&lanes);
}

TEST(in_the_bulk_and_far_out) {
  const double scores[] = {-INFINITY, -60, -38, -9, -1, -0.999, 0, 0.3, 2, 8, 36.5, 45, INFINITY};
  for (size_t i = 0; i < COUNT_OF(scores); i++)
    for (size_t j = i + 1; j < COUNT_OF(scores); j++) {
      const double in[] = {3 + 2 * scores[i], 3 + 2 * scores[j], 3, 2};
      double got[INPUTS + 1], want[INPUTS + 1];
      evaluate(normal_log_mass_kernel, in, got);
      evaluate(truncated_log_mass_kernel, in, want);
      for (size_t k = 0; k <= INPUTS; k++)
        assert_near(got[k], want[k], 1e-9 * (1 + fabs(want[k])));
    }
}

TEST(an_empty_window_or_a_bad_law_gives_nan) {
  const double cases[][INPUTS] = {
      {1, 1, 0, 1}, {2, 1, 0, 1}, {INFINITY, 0, 0, 1}, {1, 0, 0, -1}, {0, 1, NAN, 1}};
  for (size_t c = 0; c < COUNT_OF(cases); c++) {
    double got[INPUTS + 1];
    evaluate(normal_log_mass_kernel, cases[c], got);
    assert_true(isnan(got[0]));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(in_the_bulk_and_far_out),
                                     cmocka_unit_test(an_empty_window_or_a_bad_law_gives_nan)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
