// Fields and copulas that are observed directly, in any units and with gaps, and anisotropy.
#include "runtime/base/random.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "src/compile/sites.h"
#include "tests/support/check.h"
#include "tests/support/fits.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { N = 50, EVERY = 5 }; // one value in EVERY may be missing

typedef struct Survey {
  double east[N], north[N], x[N];
  double score[N]; // a draw of the process
} Survey;

typedef struct Shape {
  double range, angle, ratio;
} Shape;

static double correlation(const Survey *survey, Shape shape, size_t i, size_t j) {
  const double east = survey->east[i] - survey->east[j],
               north = survey->north[i] - survey->north[j];
  const double along = east * cos(shape.angle) + north * sin(shape.angle);
  const double across = (north * cos(shape.angle) - east * sin(shape.angle)) / shape.ratio;
  return exp(-hypot(along, across) / shape.range);
}

static const Survey *survey_of(Arena *arena, Shape shape) {
  gsl_rng *rng = random_new(arena, 6, 0);
  Survey *survey = NEW(arena, Survey, 1);
  double noise[N], matrix[N * N], factor[N * N];
  for (size_t i = 0; i < N; i++) {
    survey->east[i] = 10 * random_uniform(rng);
    survey->north[i] = 10 * random_uniform(rng);
    survey->x[i] = random_uniform(rng);
    noise[i] = random_normal(rng);
  }
  for (size_t e = 0; e < (size_t)N * N; e++)
    matrix[e] = correlation(survey, shape, e / N, e % N);
  assert_true(dense_cholesky(N, matrix, factor));
  for (size_t i = 0; i < N; i++)
    survey->score[i] = vector_dot(i + 1, factor + i * N, noise);
  return survey;
}

static const char *csv_of(Arena *arena, const Survey *survey, const double *y) {
  const char *csv = "east,north,x,k,y\n";
  for (size_t i = 0; i < N; i++)
    csv = arena_format(arena, "%s%.17g,%.17g,%.17g,%g,%s\n", csv, survey->east[i], survey->north[i],
                       survey->x[i], round(3 * exp(survey->score[i] / 2)),
                       isnan(y[i]) ? "NA" : arena_format(arena, "%.17g", y[i]));
  return csv;
}

// -2 log density of the scores that are not NaN, and the conditional law of the first site's.
typedef struct Kriged {
  double m2ll, mean, variance;
} Kriged;

static Kriged kriged(Arena *arena, const Survey *survey, Shape shape, const double *scores) {
  size_t kept[N], n = 0;
  for (size_t i = 0; i < N; i++)
    if (!isnan(scores[i])) kept[n++] = i;
  double *matrix = NEW(arena, double, (n * n));
  for (size_t e = 0; e < n * n; e++)
    matrix[e] = correlation(survey, shape, kept[e / n], kept[e % n]);
  Kriged result = {.variance = 1};
  const double *inverse = dense_inverted(arena, n, matrix, &result.m2ll);
  result.m2ll += (double)n * log(2 * M_PI);
  for (size_t e = 0; e < n * n; e++) {
    const size_t i = kept[e / n], j = kept[e % n];
    result.m2ll += scores[i] * inverse[e] * scores[j];
    result.mean += correlation(survey, shape, 0, i) * inverse[e] * scores[j];
    result.variance -=
        correlation(survey, shape, 0, i) * inverse[e] * correlation(survey, shape, 0, j);
  }
  return result;
}

static double value_of(const TextFit *fit, const char *name) {
  return estimate_named(fit, name)->value;
}

static const Shape round_shape = {2, 0, 1};
#define PROCESS "exp_cov(coords(east, north), range)"

TEST(the_gaps_of_a_field_are_integrated_out_and_kriged) {
  const Survey *survey = survey_of(arena, round_shape);
  double y[N], scores[N];
  for (size_t i = 0; i < N; i++)
    y[i] = i % EVERY == 0 ? NAN : 300 * survey->score[i] * (1 + survey->x[i]);
  const char *model = "model { y ~ gp(" PROCESS ", s * (1 + x)) }";
  const TextFit fit = fit_text(arena, model, csv_of(arena, survey, y), LAPLACE_ML, "");
  const double s = value_of(&fit, "s");
  double jacobian = 0;
  for (size_t i = 0; i < N; i++) {
    scores[i] = y[i] / (s * (1 + survey->x[i]));
    jacobian += isnan(y[i]) ? 0 : 2 * log(s * (1 + survey->x[i]));
  }
  const Kriged dense = kriged(arena, survey, (Shape){value_of(&fit, "range"), 0, 1}, scores);
  assert_near(fit.fit->m2ll, dense.m2ll + jacobian, 1e-6);
  assert_int_equal(fit.fit->observation_count, N - N / EVERY);
  Index gap = 0;
  while (fit.fit->parts[gap] != PART_RANDOM_EFFECT)
    gap++;
  const Variable *missing = &fit.compiled->model->variables.items[gap];
  Index first = 0;
  while (missing->element[first] != variable_quantity(fit.compiled, missing)->at_row[0])
    first++;
  State *state = state_new(arena, fit.compiled->model);
  laplace_set_state(fit.fit, state);
  const double sd = s * (1 + survey->x[0]);
  assert_near(state_value(state, missing->value)[first] / sd, dense.mean, 1e-6);
  assert_near(laplace_variance(fit.fit, &(Element){gap, first, 1}, 1) / (sd * sd), dense.variance,
              1e-6);
  assert_gradient(&fit, 2e-4);
}

// Counts that depend on the missing values inform them, which couples the two parts' gradients.
TEST(a_gap_may_be_a_covariate) {
  const Survey *survey = survey_of(arena, round_shape);
  double y[N];
  for (size_t i = 0; i < N; i++)
    y[i] = i % EVERY == 0 ? NAN : survey->score[i];
  const TextFit fit =
      fit_text(arena, "model { y ~ gp(" PROCESS ", s); k ~ poisson(exp(a + c * y)) }",
               csv_of(arena, survey, y), LAPLACE_ML, "");
  assert_near(value_of(&fit, "c"), 0.5, 0.1);
  assert_gradient(&fit, 2e-4);
}

TEST(a_copula_is_fitted_in_any_units_and_with_gaps) {
  const Survey *survey = survey_of(arena, round_shape);
  const char *model = "model { y ~ tgmrf(gamma(mean = exp(a + c * x), shape = nu), " PROCESS ") }";
  const double units[] = {1, 1e6, 1e-5};
  double y[N], scores[N], first_range = 0;
  for (size_t u = 0; u < COUNT_OF(units); u++) {
    for (size_t i = 0; i < N; i++)
      y[i] = i % EVERY == 0 ? NAN
                            : gsl_cdf_gamma_Pinv(gsl_cdf_ugaussian_P(survey->score[i]), 4, 0.25) *
                                  units[u] * exp(-2 * survey->x[i]);
    const TextFit fit = fit_text(arena, model, csv_of(arena, survey, y), LAPLACE_ML, "");
    double jacobian = 0;
    for (size_t i = 0; i < N; i++) {
      const double nu = value_of(&fit, "nu");
      const double scale = exp(value_of(&fit, "a") + value_of(&fit, "c") * survey->x[i]) / nu;
      scores[i] = isnan(y[i]) ? NAN : gsl_cdf_ugaussian_Pinv(gsl_cdf_gamma_P(y[i], nu, scale));
      if (!isnan(y[i]))
        jacobian += 2 * log(gsl_ran_ugaussian_pdf(scores[i]) / gsl_ran_gamma_pdf(y[i], nu, scale));
    }
    const double range = value_of(&fit, "range");
    assert_near(fit.fit->m2ll, kriged(arena, survey, (Shape){range, 0, 1}, scores).m2ll + jacobian,
                1e-4);
    if (u == 0) first_range = range;
    assert_near(range / first_range, 1, 1e-3);
    assert_int_equal(estimate_named(&fit, "a")->status, ESTIMATE_FREE);
  }
}

TEST(a_normal_copula_may_lie_far_from_zero) {
  const Survey *survey = survey_of(arena, round_shape);
  const char *model = "model { y ~ tgmrf(normal(a, s), " PROCESS ") }";
  double y[N];
  for (size_t i = 0; i < N; i++)
    y[i] = 1e7 + 20 * survey->score[i];
  const TextFit near = fit_text(arena, model, csv_of(arena, survey, survey->score), LAPLACE_ML, "");
  const TextFit far = fit_text(arena, model, csv_of(arena, survey, y), LAPLACE_ML, "");
  assert_near(far.fit->m2ll, near.fit->m2ll + 2 * N * log(20), 1e-4);
}

// No point of a grid may do better, whichever way the process lies and the angle is written.
TEST(an_anisotropy_is_found_in_every_direction) {
  const char *const angles[] = {"angle = a; a ~ uniform(0, pi)", "angle = a * pi / 180",
                                "angle = a; a ~ uniform(-pi / 2, pi / 2)"};
  for (size_t k = 0; k < 6; k++) {
    const Survey *survey = survey_of(arena, (Shape){6, 0.05 + 0.61 * (double)k, 0.2});
    const char *model = arena_format(
        arena,
        "model { y ~ gp(exp_cov(coords(east, north), range, angle = angle, ratio = ratio))\n"
        "ratio ~ uniform(0, 1); %s }",
        angles[k % COUNT_OF(angles)]);
    const TextFit fit =
        fit_text(arena, model, csv_of(arena, survey, survey->score), LAPLACE_ML, "");
    for (int turn = 0; turn < 16; turn++) {
      const Shape shape = {6, turn * M_PI / 16, 0.2};
      assert_true(fit.fit->m2ll < kriged(arena, survey, shape, survey->score).m2ll + 1e-6);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_gaps_of_a_field_are_integrated_out_and_kriged),
      cmocka_unit_test(a_gap_may_be_a_covariate),
      cmocka_unit_test(a_copula_is_fitted_in_any_units_and_with_gaps),
      cmocka_unit_test(a_normal_copula_may_lie_far_from_zero),
      cmocka_unit_test(an_anisotropy_is_found_in_every_direction),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
