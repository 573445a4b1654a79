// No distribution prints, hangs or gives a plausible number when its inputs are absurd.
#include "runtime/dist/truncated.h"
#include "runtime/dist/variates.h"
#include "tests/dist/cases.h"

#include <float.h>
#include <stdio.h>
#include <unistd.h>

static const double absurd[] = {
    NAN, -INFINITY, -1e300, -2.5, -1,  0,    DBL_TRUE_MIN, 1e-300, 1e-30, 1e-9,    0.5,
    1,   1.5,       7,      1e4,  1e9, 1e17, 1e38,         1e160,  1e300, DBL_MAX, INFINITY};

static double any_absurd(gsl_rng *rng) {
  return absurd[gsl_rng_uniform_int(rng, COUNT_OF(absurd))];
}

static double density_in_lane(const Distribution *law, double x, const double *p, size_t lane) {
  return run_lane(law->density.kernel, (Lanes){0}, point_of(law, &law->density, x, p), lane).out;
}

static void assert_impossible(Case c, double x, const double *p) {
  if (isfinite(density_in_lane(c.law, x, p, 0)) ||
      isfinite(density_in_lane(c.law, x, p, LANES - 1)))
    fail_msg("%s has a density at x = %g given %g, %g, %g, %g", c.law->name, x, p[0], p[1], p[2],
             p[3]);
  assert_true(!isfinite(distribution_log_density(c.law, x, p)));
}

TEST(invalid_parameters_give_no_numbers) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (Case c = {0}; next_case(&c);)
    for (size_t k = 0; k < c.law->parameter_count; k++)
      for (size_t i = 0; i < COUNT_OF(absurd); i++) {
        double p[MAX_PARAMETERS];
        memcpy(p, c.p, sizeof p);
        p[k] = absurd[i];
        if (distribution_accepts(c.law, p)) continue;
        assert_impossible(c, c.check->x, p);
        assert_impossible(c, 0, p);
        assert_impossible(c, 1, p);
        assert_true(isnan(c.law->log_cdf(c.check->x, p, TAIL_LOWER)));
        assert_true(isnan(c.law->quantile(-1, p, TAIL_UPPER)));
        assert_true(isnan(c.law->draw(rng, p)) && isnan(c.law->mean(p)));
      }
}

TEST(values_outside_the_support_have_no_density) {
  for (Case c = {0}; next_case(&c);)
    for (size_t i = 0; i < COUNT_OF(absurd); i++) {
      const double x = absurd[i];
      if (!domain_contains(c.law->support, x) || x < distribution_edge(c.law, c.p, TAIL_LOWER) ||
          x > distribution_edge(c.law, c.p, TAIL_UPPER))
        assert_impossible(c, x, c.p);
    }
}

TEST(parameters_may_sit_on_a_closed_boundary) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (Case c = {0}; next_case(&c);)
    for (size_t k = 0; k < 2 * c.law->parameter_count; k++) {
      double p[MAX_PARAMETERS];
      memcpy(p, c.p, sizeof p);
      const Domain domain = c.law->parameters[k / 2].domain;
      p[k / 2] = k % 2 ? domain_upper(domain) : domain_lower(domain);
      if (!distribution_accepts(c.law, p)) continue;
      const double x = c.law->draw(rng, p), median = c.law->quantile(-M_LN2, p, TAIL_LOWER);
      assert_true(isfinite(density_in_lane(c.law, x, p, 0)) && isfinite(median));
      const bool certain = !is_continuous_at(c.law, x) && density_in_lane(c.law, x, p, 0) > -1e-9;
      if (!certain) continue;
      assert_case(c, k, median, x, 0);
      assert_case(c, k, c.law->mean(p), x, 0);
    }
}

// True unless a probability came out above 1.
static bool exercise(const Distribution *law, InterpolantTable *table, gsl_rng *rng) {
  double p[MAX_PARAMETERS] = {0};
  for (size_t k = 0; k < law->parameter_count; k++)
    do
      p[k] = any_absurd(rng);
    while (!domain_contains(law->parameters[k].domain, p[k]) && random_uniform(rng) < 0.95);
  const double x = any_absurd(rng);
  const Tail tail = random_uniform(rng) < 0.5 ? TAIL_LOWER : TAIL_UPPER;
  distribution_log_density(law, x, p);
  if (law->from_score.kernel)
    run_lane(law->from_score.kernel, (Lanes){.table = table}, point_of(law, &law->from_score, x, p),
             0);
  truncated_draw(&(Truncated){law, p, x, any_absurd(rng)}, rng);
  if (!law->improper) {
    law->quantile(-any_absurd(rng), p, tail);
    law->mean(p);
  }
  return law->improper || !(law->log_cdf(x, p, tail) > 0);
}

TEST(absurd_inputs_print_nothing_and_return) {
  gsl_rng *rng = random_new(arena, 1, 0);
  FILE *capture = tmpfile();
  const int saved[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
  fflush(NULL);
  dup2(fileno(capture), STDOUT_FILENO);
  dup2(fileno(capture), STDERR_FILENO);
  bool sane = true;
  for (size_t i = 0; i < distribution_count(); i++) {
    const Distribution *law = distribution_at(i);
    InterpolantTable *table =
        law->score_table ? interpolant_table_new(arena, law->score_table) : NULL;
    for (int trial = 0; trial < 300; trial++)
      sane &= exercise(law, table, rng);
  }
  fflush(NULL);
  for (int j = 0; j < 2; j++) {
    dup2(saved[j], j == 0 ? STDOUT_FILENO : STDERR_FILENO);
    close(saved[j]);
  }
  char printed[200] = "";
  rewind(capture);
  const size_t length = fread(printed, 1, sizeof printed - 1, capture);
  fclose(capture);
  if (length > 0) fail_msg("printed: %s", printed);
  assert_true(sane);
}

enum { DRAWS = 5000 };

static void assert_standard(const double *scores) {
  double sum = 0, squares = 0;
  for (size_t i = 0; i < DRAWS; i++) {
    sum += scores[i];
    squares += scores[i] * scores[i];
  }
  assert_near(sum / DRAWS, 0, 4.5 / sqrt(DRAWS));
  assert_near(squares / DRAWS, 1, 4.5 * sqrt(2.5 / DRAWS));
}

TEST(huge_counts_and_tiny_shapes_are_drawn_right) {
  gsl_rng *rng = random_new(arena, 1, 0);
  double *scores = NEW(arena, double, 4 * (size_t)DRAWS);
  static const double sizes[] = {9e5, 3e6, 1e10, 1e15, 1e21};
  for (size_t j = 0; j < COUNT_OF(sizes); j++) {
    const double n = sizes[j];
    for (size_t i = 0; i < DRAWS; i++) {
      scores[i] = (draw_poisson(rng, n) - n) / sqrt(n);
      scores[i + DRAWS] = (draw_binomial(rng, n, 0.7) - 0.7 * n) / sqrt(0.21 * n);
      scores[i + 2 * (size_t)DRAWS] = (draw_binomial(rng, n, 4 / n) - 4) / 2;
      scores[i + 3 * (size_t)DRAWS] = normal_log_quantile(draw_log_gamma(rng, 1 / n) / n);
    }
    for (size_t k = 0; k < 4; k++)
      assert_standard(scores + k * DRAWS);
  }
}

int main(void) {
  alarm(600); // a hang fails the suite
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(invalid_parameters_give_no_numbers),
      cmocka_unit_test(values_outside_the_support_have_no_density),
      cmocka_unit_test(parameters_may_sit_on_a_closed_boundary),
      cmocka_unit_test(absurd_inputs_print_nothing_and_return),
      cmocka_unit_test(huge_counts_and_tiny_shapes_are_drawn_right),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
