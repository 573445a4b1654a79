// Factors, inverses and solves of large matrices agree with the plain loops, at sizes on each side
// of a panel's edges.
#include "runtime/base/random.h"
#include "runtime/math/dense.h"
#include "runtime/math/panels.h"
#include "tests/support/check.h"

static const size_t sizes[] = {0, 1, 2, 3, 5, 6, 7, 8, 11, 12, 13, 23, 24, 25, 31, 48, 49, 75};

static double *normals(Arena *arena, size_t count) {
  gsl_rng *rng = random_new(arena, 1, count);
  double *x = NEW(arena, double, count);
  for (size_t i = 0; i < count; i++)
    x[i] = random_normal(rng);
  return x;
}

static double *covariance(Arena *arena, size_t n) {
  const double *root = normals(arena, n * n);
  double *a = NEW(arena, double, (n * n));
  dense_times_transpose(n, root, root, a);
  for (size_t i = 0; i < n; i++)
    a[i * n + i] += 1;
  return a;
}

// A copy whose upper triangle would spoil any result that read it.
static double *lower_only(Arena *arena, size_t n, const double *a) {
  double *lower = COPY(arena, double, a, (n * n));
  for (size_t i = 0; i < n; i++)
    for (size_t j = i + 1; j < n; j++)
      lower[i * n + j] = NAN;
  return lower;
}

static void assert_agree(size_t count, const double *got, const double *want) {
  for (size_t i = 0; i < count; i++)
    assert_true(isnan(want[i]) ? isnan(got[i]) : fabs(got[i] - want[i]) < 1e-11);
}

TEST(factors_and_inverses) {
  for (size_t s = 0; s < COUNT_OF(sizes); s++) {
    const size_t n = sizes[s];
    const double *a = covariance(arena, n);
    double *l = NEW(arena, double, (n * n)), *inverse = NEW(arena, double, (n * n));
    assert_true(dense_cholesky(n, a, l));
    dense_inverse(n, l, inverse);
    double *got = lower_only(arena, n, a);
    assert_true(panel_cholesky(n, got));
    assert_agree(n * n, got, lower_only(arena, n, l));
    panel_invert(n, got);
    assert_agree(n * n, got, inverse);
  }
}

TEST(solves) {
  static const size_t counts[] = {0, 1, 2, 24, 31};
  for (size_t s = 0; s < COUNT_OF(sizes); s++) {
    const size_t n = sizes[s];
    double *l = lower_only(arena, n, covariance(arena, n));
    assert_true(panel_cholesky(n, l));
    for (size_t k = 0; k < 2 * COUNT_OF(counts); k++) {
      const size_t count = counts[k / 2];
      const bool transposed = k % 2;
      double *got = normals(arena, count * n), *want = normals(arena, count * n);
      panel_solve(n, l, transposed, count, got);
      for (size_t row = 0; row < count; row++)
        (transposed ? dense_solve_upper : dense_solve_lower)(n, l, want + row * n);
      assert_agree(count * n, got, want);
    }
  }
}

TEST(a_bad_entry_anywhere_is_refused) {
  const size_t n = 31;
  const double *a = covariance(arena, n), bad[] = {NAN, INFINITY, -1e6};
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++) {
      double *spoilt = lower_only(arena, n, a);
      spoilt[i * n + j] = bad[(i + j) % COUNT_OF(bad)];
      assert_false(panel_cholesky(n, spoilt));
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(factors_and_inverses),
      cmocka_unit_test(solves),
      cmocka_unit_test(a_bad_entry_anywhere_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
