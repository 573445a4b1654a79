// The criteria, against R's loo and against a normal model's closed forms.
#include "runtime/base/random.h"
#include "runtime/stats/criteria.h"
#include "tests/stats/expected.h"
#include "tests/stats/series.h"
#include "tests/support/check.h"

#define assert_close(got, want) assert_near(got, want, 1e-8 * fmax(1, fmin(1e9, fabs(want))))

static const double observations[] = OBSERVATIONS;
enum { POINTS = COUNT_OF(observations) };

static void assert_criterion(Criterion got, const double *want) {
  assert_close(got.value, want[0]);
  assert_close(got.se, want[1]);
  assert_close(got.parameters, want[2]);
}

TEST(agrees_with_loo) {
  const struct {
    SeriesSpec spec;
    double elpd_loo[POINTS], pareto_k[POINTS], log_cpo[POINTS], waic[3], loo[3];
  } cases[] = {CRITERIA_CASES};
  for (size_t c = 0; c < COUNT_OF(cases); c++) {
    const SeriesSpec spec = cases[c].spec;
    const size_t count = spec.chains * spec.length;
    const double *draws = series_new(arena, spec);
    double *log_lik = NEW(arena, double, count);
    PointScorer *scorer = point_scorer_new(arena, spec.chains, spec.length);
    PointScores points[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
      for (size_t s = 0; s < count; s++)
        log_lik[s] = -pow(observations[i] - draws[s], 2) / 8;
      points[i] = score_point(scorer, log_lik);
      assert_close(points[i].pareto_k, cases[c].pareto_k[i]);
      assert_close(points[i].elpd_loo, cases[c].elpd_loo[i]);
      assert_close(points[i].log_cpo, cases[c].log_cpo[i]);
    }
    const Criteria criteria = criteria_total(points, NULL, POINTS, count);
    assert_criterion(criteria.waic, cases[c].waic);
    assert_criterion(criteria.elpd_loo, cases[c].loo);
    assert_true(isnan(criteria.dic.value));
    assert_true(criteria.waic.doubtful > 0 && criteria.elpd_loo.doubtful > 0);
  }
}

static double log_normal(double x, double mean, double variance) {
  return -(log(2 * M_PI * variance) + pow(x - mean, 2) / variance) / 2;
}

// y_i ~ N(mu, 1) with a flat prior: mu | y ~ N(mean y, 1 / n), and there is one parameter.
TEST(matches_the_closed_forms_of_a_normal_mean) {
  enum { SIZE = 21, DRAWS = 20000 };
  gsl_rng *rng = random_new(arena, 1, 0);
  double *mu = NEW(arena, double, DRAWS), *log_lik = NEW(arena, double, DRAWS);
  for (size_t s = 0; s < DRAWS; s++)
    mu[s] = random_normal(rng) / sqrt(SIZE);
  PointScorer *scorer = point_scorer_new(arena, 1, DRAWS);
  PointScores points[SIZE];
  double at_means[SIZE], exact_loo = 0, deviance = 0;
  for (size_t i = 0; i < SIZE; i++) {
    const double y = ((double)i - 10) / 6;
    for (size_t s = 0; s < DRAWS; s++)
      log_lik[s] = log_normal(y, mu[s], 1);
    points[i] = score_point(scorer, log_lik);
    at_means[i] = log_normal(y, 0, 1);
    deviance -= 2 * at_means[i];
    exact_loo += log_normal(y, -y / (SIZE - 1), 1 + 1.0 / (SIZE - 1));
  }
  const Criteria criteria = criteria_total(points, at_means, SIZE, DRAWS);
  const double error = 4 * sqrt(2.0 / DRAWS); // of the mean of a chi-square
  assert_near(criteria.dic.parameters, 1, error);
  assert_near(criteria.dic.value, deviance + 2, 2 * error);
  assert_near(criteria.lpml.value, exact_loo, error);
  assert_near(criteria.elpd_loo.value, exact_loo, error);
  assert_int_equal(criteria.waic.doubtful + criteria.elpd_loo.doubtful, 0);
}

TEST(a_constant_likelihood_is_exact_and_an_undefined_one_is_doubtful) {
  PointScorer *scorer = point_scorer_new(arena, 1, 3);
  const PointScores points[] = {score_point(scorer, (const double[]){-2, -2, -2}),
                                score_point(scorer, (const double[]){-2, NAN, -1})};
  const Criteria exact = criteria_total(points, NULL, 1, 3);
  assert_true(exact.elpd_loo.value == -2 && exact.elpd_loo.doubtful == 0 && exact.waic.value == 4);
  const Criteria both = criteria_total(points, NULL, 2, 3);
  assert_true(isnan(both.elpd_loo.value) && both.elpd_loo.doubtful == 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(agrees_with_loo),
      cmocka_unit_test(matches_the_closed_forms_of_a_normal_mean),
      cmocka_unit_test(a_constant_likelihood_is_exact_and_an_undefined_one_is_doubtful),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
