// pc_mix against the eigenvalues of the scaled ICAR precision, on connected and broken graphs.
#include "runtime/base/random.h"
#include "runtime/dist/pc_mix.h"
#include "tests/support/check.h"
#include "tests/support/definitions.h"
#include "tests/support/field_cases.h"

static double distance(const double *eigenvalues, size_t size, double m) {
  double sum = 0;
  for (size_t i = 0; i < size; i++)
    if (eigenvalues[i] > 1e-9)
      sum += m * (1 / eigenvalues[i] - 1) - log1p(m * (1 / eigenvalues[i] - 1));
  return sqrt(sum);
}

static double slope_at(const Distribution *law, double m) {
  double out, partial;
  law->density.kernel(&(Lanes){1, {&m}, &out, {&partial}, 1, .distribution = law});
  return partial;
}

static void check_prior(Arena *arena, const Field *field, double u, double alpha) {
  const size_t n = field->size;
  double *values = NEW(arena, double, pattern_entries(&field->pattern)), *e = NEW(arena, double, n);
  field_precision(field, (const double[]){1}, values);
  symmetric_eigen(n, field_dense_precision(arena, field_work_new(arena, field), field, NULL), e,
                  NEW(arena, double, n *n));
  const MixPrior prior =
      pc_mix_new(arena, &(Sparse){field->pattern, values}, &field->constraints, u, alpha);
  const Distribution *law = prior.distribution;
  const double rate = prior.rate, mass = -expm1(-rate * distance(e, n, 1));
  assert_near(-expm1(-rate * distance(e, n, u)) / mass, alpha, 1e-5);
  static const double points[] = {1e-4, 0.01, 0.3, 0.5, 0.9, 0.9999};
  for (size_t k = 0; k < COUNT_OF(points); k++) {
    const double m = points[k], h = 1e-3 * fmin(m, 1 - m), d = distance(e, n, m);
    const double rise = (distance(e, n, m + h) - distance(e, n, m - h)) / (2 * h);
    assert_near(distribution_log_density(law, m, NULL), log(rate / mass * rise) - rate * d, 1e-3);
    const double lower = distribution_log_cdf(law, m, NULL, TAIL_LOWER);
    const double upper = distribution_log_cdf(law, m, NULL, TAIL_UPPER);
    assert_near(exp(lower), -expm1(-rate * d) / mass, 1e-5);
    assert_near(exp(lower) + exp(upper), 1, 1e-12);
    assert_near(distribution_quantile(law, upper, NULL, TAIL_UPPER), m, 1e-9);
    const double difference =
        distribution_log_density(law, m + h, NULL) - distribution_log_density(law, m - h, NULL);
    assert_near(slope_at(law, m), difference / (2 * h), 1e-5 * (1 + fabs(slope_at(law, m))));
  }
  assert_near(distribution_quantile(law, -200, NULL, TAIL_UPPER), 1, 1e-12);
  assert_near(distribution_quantile(law, -INFINITY, NULL, TAIL_LOWER), 0, 0);
  assert_near(distribution_log_cdf(law, distribution_quantile(law, -200, NULL, TAIL_LOWER), NULL,
                                   TAIL_LOWER),
              -200, 1e-8);
  gsl_rng *rng = random_new(arena, 1, 0);
  double mean = 0;
  for (size_t k = 0; k < 400; k++)
    mean += distribution_draw(law, rng, NULL) / 400;
  assert_near(mean, distribution_mean(law, NULL), 0.06); // 3 standard errors at most
}

TEST(it_is_the_prior_that_the_eigenvalues_give) {
  const Structure *icar = structure_named("icar");
  const Field *broken = field_case(arena, random_new(arena, 1, 0), icar, 1, true).field;
  check_prior(arena, broken, 0.5, 2.0 / 3);
  static const Index shapes[][2] = {{10, 10}, {1, 100}, {1, 2}};
  for (size_t k = 0; k < COUNT_OF(shapes); k++) {
    const Sites sites = {.graph = rook_lattice(arena, shapes[k][0], shapes[k][1])};
    const Field *field = field_new(arena, icar, &sites, 1, true);
    check_prior(arena, field, 0.5, 0.9);
    check_prior(arena, field, 0.8, 0.1); // a negative rate
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(it_is_the_prior_that_the_eigenvalues_give)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
