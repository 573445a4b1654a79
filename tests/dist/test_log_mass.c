// The closed forms of a window's log mass, against each distribution's CDF and its differences.
#include "runtime/base/random.h"
#include "runtime/dist/truncated.h"
#include "tests/support/check.h"

enum { LANES = 150, INPUTS = 4 };

static double by_cdf(const Distribution *distribution, const double *in) {
  return truncated_log_mass(&(Truncated){distribution, in + 2, in[0], in[1]});
}

// Windows of every kind side by side, so that those without a formula are met too.
static void fill(const Distribution *distribution, gsl_rng *rng, double in[INPUTS][LANES]) {
  const bool discrete = domain_is_discrete(distribution->support);
  for (size_t i = 0; i < LANES; i++) {
    const double end =
        discrete ? (double)gsl_rng_uniform_int(rng, 30) : 3 * gsl_rng_uniform_pos(rng);
    const bool is_upper = (i % 5 > 0) == discrete;
    in[0][i] = is_upper ? -INFINITY : end;
    in[1][i] = is_upper ? end : INFINITY;
    for (size_t k = 0; k < distribution->parameter_count; k++) {
      const Domain domain = distribution->parameters[k].domain;
      const double u = gsl_rng_uniform_pos(rng);
      in[2 + k][i] = domain == DOMAIN_COUNT         ? floor(is_upper ? 40 * u : end + 40 * u)
                     : domain == DOMAIN_PROBABILITY ? u
                                                    : exp(discrete ? 10 * u - 5 : 3 * u - 1.5);
    }
  }
}

TEST(each_formula_agrees_with_the_cdf) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t d = 0; d < distribution_count(); d++) {
    const Distribution *distribution = distribution_at(d);
    if (!distribution->log_mass) continue;
    double in[INPUTS][LANES] = {{0}}, partial[INPUTS][LANES], out[LANES];
    fill(distribution, rng, in);
    const Lanes lanes = {LANES, {in[0], in[1], in[2], in[3]},
                         out,   {partial[0], partial[1], partial[2], partial[3]},
                         ~0U,   .distribution = distribution};
    distribution->log_mass(&lanes);
    size_t by_formula = 0;
    for (size_t i = 0; i < LANES; i++)
      by_formula += isfinite(out[i]) != 0;
    assert_in_range(by_formula, LANES / 4, LANES - 1);
    truncated_log_mass_kernel(&lanes);
    for (size_t i = 0; i < LANES; i++) {
      double at[INPUTS] = {in[0][i], in[1][i], in[2][i], in[3][i]};
      assert_near(out[i], by_cdf(distribution, at), 1e-10 * (1 + fabs(out[i])));
      for (size_t k = 0; k < 2 + distribution->parameter_count; k++) {
        if (isinf(at[k]) || domain_is_discrete(k < 2 ? distribution->support
                                                     : distribution->parameters[k - 2].domain))
          continue;
        const double step = 1e-6 * in[k][i];
        at[k] = in[k][i] + step;
        const double above = by_cdf(distribution, at);
        at[k] = in[k][i] - step;
        const double slope = (above - by_cdf(distribution, at)) / (2 * step);
        at[k] = in[k][i];
        assert_near(partial[k][i], slope, 1e-5 * (1 + fabs(slope)));
      }
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_formula_agrees_with_the_cdf)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
