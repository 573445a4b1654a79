// Particular structures against closed forms and values from dense algebra.
#include "runtime/base/random.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"

#include <float.h>

static FieldCase laid_on(Arena *arena, const char *name, Sites sites, bool scaled) {
  const Field *field = field_new(arena, structure_named(name), &sites, 1, scaled);
  return (FieldCase){.field = field, .work = field_work_new(arena, field)};
}

static double *log_sds(Arena *arena, FieldCase c, const double *theta) {
  double *out = NEW(arena, double, c.field->size);
  field_log_sd(c.work, theta, out);
  return out;
}

// The snail lattice of Prates et al. (2022): 40 sites over 17 years.
TEST(space_time_check_values) {
  const FieldCase c =
      laid_on(arena, "st_car", (Sites){.graph = rook_lattice(arena, 5, 8), .count = 17}, false);
  const struct {
    double theta[3], log_det, log_det_standardised, first, middle;
  } checks[] = {{{0.5, 0.5, 0.5}, 1638.026923, 10.362999, 0.207576, 0.073013},
                {{1.72, 3.40, -0.26}, 1514.568511, 380.743869, 2.007040, 0.089855}};
  for (size_t k = 0; k < COUNT_OF(checks); k++) {
    const double *log_sd = log_sds(arena, c, checks[k].theta);
    double log_det = field_log_det(c.work, checks[k].theta);
    assert_near(log_det, checks[k].log_det, 1e-6);
    for (size_t i = 0; i < c.field->size; i++)
      log_det += 2 * log_sd[i];
    assert_near(log_det, checks[k].log_det_standardised, 1e-6);
    assert_near(exp(2 * log_sd[0]), checks[k].first, 1e-6);
    assert_near(exp(2 * log_sd[19 * 17 + 8]), checks[k].middle, 1e-6);
  }
  assert_true(isfinite(field_log_det(c.work, (const double[]){0.9999, 0.9999, 0.9999})));
  assert_near(field_log_det(c.work, (const double[]){1.0001, 1.0001, 1.0001}), -INFINITY, 0);
}

TEST(jin_with_a_scalar_r_is_separable) {
  const Sites sites = {.graph = rook_lattice(arena, 4, 3), .count = 2};
  const FieldCase jin = laid_on(arena, "mcar_jin", sites, false),
                  mcar = laid_on(arena, "mcar", sites, false);
  const double general[] = {0.9, 0, 0, 0.9, 2, -1, -1, 3}, separable[] = {0.9, 2, -1, -1, 3};
  const double *got = field_dense_precision(arena, jin.work, jin.field, general);
  const double *want = field_dense_precision(arena, mcar.work, mcar.field, separable);
  for (size_t e = 0; e < jin.field->size * jin.field->size; e++)
    assert_near(got[e], want[e], 1e-13);
  assert_near(field_log_det(jin.work, general), field_log_det(mcar.work, separable), 1e-10);
}

TEST(matrices_must_keep_their_form) {
  const FieldCase c =
      laid_on(arena, "mcar_sain", (Sites){.graph = rook_lattice(arena, 2, 2), .count = 2}, false);
  assert_true(
      isfinite(field_log_det(c.work, (const double[]){1, 0.2, 0.2, 1, 0.1, 0, 0, 0.1, 1, 1})));
  assert_near(field_log_det(c.work, (const double[]){1, 0.2, 0.3, 1, 0.1, 0, 0, 0.1, 1, 1}),
              -INFINITY, 0);
  assert_near(field_log_det(c.work, (const double[]){2, 0.2, 0.2, 1, 0.1, 0, 0, 0.1, 1, 1}),
              -INFINITY, 0);
}

// A triangle has D^-1 W's eigenvalues at 1, -1/2 and -1/2.
TEST(car_reaches_below_minus_one_where_the_graph_allows) {
  const Pattern triangle = {3, 3, (const Index[]){0, 2, 4, 6}, (const Index[]){1, 2, 0, 2, 0, 1}};
  const FieldCase c = laid_on(arena, "car", (Sites){.graph = &triangle}, false);
  assert_near(field_log_det(c.work, (const double[]){-1.5}), log(8 * 2.5 * 0.25 * 0.25), 1e-12);
  assert_near(field_log_det(c.work, (const double[]){-2.1}), -INFINITY, 0);
  assert_near(field_log_det(c.work, (const double[]){1}), -INFINITY, 0);
}

TEST(a_negative_autocorrelation_needs_whole_gaps) {
  const FieldCase whole =
      laid_on(arena, "ar1", (Sites){.count = 3, .times = (const double[]){1.3, 2.3, 5.3}}, false);
  const FieldCase broken =
      laid_on(arena, "ar1", (Sites){.count = 3, .times = (const double[]){1, 2, 3.5}}, false);
  const double rho = -0.5, zero = 0;
  assert_near(field_log_det(whole.work, &rho), -log(0.75 * 63 / 64), 1e-13);
  assert_near(field_dense_precision(arena, whole.work, whole.field, &rho)[5], 8.0 / 63, 1e-13);
  assert_near(field_log_det(broken.work, &rho), -INFINITY, 0);
  assert_near(field_log_det(broken.work, &zero), 0, 0);
}

// Q's condition number is near 1e17. The trace of its pseudo-inverse is (n^2 - 4)(n^2 + 5) / 420.
TEST(a_long_second_order_walk_keeps_its_digits) {
  const double n = 20000;
  const FieldCase c = laid_on(arena, "rw2", (Sites){.count = (size_t)n}, false);
  const double *log_sd = log_sds(arena, c, NULL);
  assert_near(field_log_det(c.work, NULL), log(n * n * (n * n - 1) / 12), 1e-9);
  double trace = 0;
  for (size_t i = 0; i < c.field->size; i++) {
    trace += exp(2 * log_sd[i]);
    // Sums of n terms, and then a projection that cancels three digits.
    assert_near(log_sd[i], log_sd[c.field->size - 1 - i], n * DBL_EPSILON * 1e3);
  }
  assert_near(trace * 420 / ((n * n - 4) * (n * n + 5)), 1, 1e-9);
}

TEST(scaling_is_by_component) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t s = 0; s < structure_count(); s++) {
    if (!structure_at(s)->null_space) continue;
    const FieldCase c = field_case(arena, rng, structure_at(s), 1, true);
    const double *log_sd = log_sds(arena, c, NULL);
    Index *component = NEW(arena, Index, c.field->size);
    const size_t count = pattern_components(arena, &c.field->pattern, component);
    double *sums = NEW(arena, double, count);
    for (size_t i = 0; i < c.field->size; i++)
      sums[component[i]] += log_sd[i];
    assert_true(count >= 3);
    for (size_t k = 0; k < count; k++)
      assert_near(sums[k], 0, 1e-12);
  }
}

// A scaled pair has precision [1 -1; -1 1] / 4, whose one eigenvalue is 1/2.
TEST(thousands_of_components) {
  enum { PAIRS = 20000 };
  Sites *copies = NEW(arena, Sites, PAIRS);
  const Pattern *pair = rook_lattice(arena, 1, 2);
  for (size_t k = 0; k < PAIRS; k++)
    copies[k].graph = pair;
  const Field *field = field_new(arena, structure_named("icar"), copies, PAIRS, true);
  assert_int_equal(field->constraints.pattern.rows, PAIRS);
  assert_near(field_log_det(field_work_new(arena, field), NULL), PAIRS * log(0.5), 1e-7);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(space_time_check_values),
      cmocka_unit_test(jin_with_a_scalar_r_is_separable),
      cmocka_unit_test(matrices_must_keep_their_form),
      cmocka_unit_test(car_reaches_below_minus_one_where_the_graph_allows),
      cmocka_unit_test(a_negative_autocorrelation_needs_whole_gaps),
      cmocka_unit_test(a_long_second_order_walk_keeps_its_digits),
      cmocka_unit_test(scaling_is_by_component),
      cmocka_unit_test(thousands_of_components),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
