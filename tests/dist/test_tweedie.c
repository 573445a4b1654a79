// Rows that share a power share their series' terms; a row alone does not.
#include "runtime/base/random.h"
#include "runtime/dist/distribution.h"
#include "tests/support/check.h"

enum { ROWS = 40, INPUTS = 4 };

typedef struct Rows {
  double in[INPUTS][ROWS], out[ROWS], partial[INPUTS][ROWS];
} Rows;

static void evaluate(Rows *rows, size_t first, size_t count) {
  Lanes lanes = {.count = count, .out = rows->out + first, .wanted = ~0U};
  for (size_t k = 0; k < INPUTS; k++)
    lanes.in[k] = rows->in[k] + first, lanes.partial[k] = rows->partial[k] + first;
  distribution_named("tweedie")->density.kernel(&lanes);
}

TEST(rows_together_have_the_densities_and_slopes_that_they_have_alone) {
  static const double powers[] = {1.01, 1.05, 1.3, 1.5, 1.8, 1.99};
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t p = 0; p < COUNT_OF(powers); p++) {
    Rows together = {0};
    for (size_t i = 0; i < ROWS; i++) {
      together.in[0][i] = i % 8 == 0 ? -INFINITY : 3 * random_normal(rng);
      together.in[1][i] = 2 * random_normal(rng);
      together.in[2][i] = 2 * random_normal(rng);
      together.in[3][i] = powers[p];
    }
    Rows alone = together;
    evaluate(&together, 0, ROWS);
    for (size_t i = 0; i < ROWS; i++) {
      evaluate(&alone, i, 1);
      assert_near(together.out[i], alone.out[i], 1e-10 * (1 + fabs(alone.out[i])));
      for (size_t k = 0; k < INPUTS; k++)
        assert_near(together.partial[k][i], alone.partial[k][i],
                    1e-8 * (1 + fabs(alone.partial[k][i])));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rows_together_have_the_densities_and_slopes_that_they_have_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
