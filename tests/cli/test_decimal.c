// The fast writer of doubles, against printf.
#include "runtime/base/random.h"
#include "src/run/decimal.h"
#include "tests/support/check.h"

#include <float.h>
#include <stdio.h>

static void assert_written(double value, int digits, const char *want) {
  char got[DECIMAL_SIZE + 1];
  *write_decimal(got, value, digits) = '\0';
  assert_string_equal(got, want);
}

static void assert_as_printf(double value) {
  static const int precisions[] = {1, 2, 8, 12, EXACT_DIGITS};
  for (size_t i = 0; i < COUNT_OF(precisions); i++) {
    char want[DECIMAL_SIZE];
    (void)snprintf(want, sizeof want, "%.*g", precisions[i], value);
    assert_written(value, precisions[i], want);
  }
}

TEST(random_values_are_written_as_printf_does) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (int i = 0; i < 30000; i++)
    assert_as_printf(random_normal(rng) * exp(15 * random_normal(rng)));
}

TEST(so_are_powers_of_ten_and_ties) {
  for (int power = -30; power <= 30; power++) {
    const double value = pow(10, power);
    assert_as_printf(value);
    assert_as_printf(nextafter(value, 0));
    assert_as_printf(-nextafter(value, INFINITY));
  }
  for (int eighths = 1; eighths < 2000; eighths++)
    assert_as_printf(eighths / 8.0);
  assert_as_printf(-DBL_MAX);
  assert_as_printf(-DBL_MIN / 3);
}

TEST(special_values_are_spelled_as_in_r) {
  assert_written(NAN, 8, "NA");
  assert_written(INFINITY, 8, "Inf");
  assert_written(-INFINITY, 8, "-Inf");
  assert_written(-0.0, 8, "0");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_values_are_written_as_printf_does),
      cmocka_unit_test(so_are_powers_of_ten_and_ties),
      cmocka_unit_test(special_values_are_spelled_as_in_r),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
