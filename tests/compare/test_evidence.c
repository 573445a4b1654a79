// Bridge sampling against marginal likelihoods that are known but for one or two quadratures.
//
// TGMC_SEEDS=100 repeats each model that often, and prints how well the stated error is calibrated.
#include "src/compare/evidence.h"
#include "tests/compare/models.h"

#include <stdlib.h>
#include <string.h>

enum { USUAL_SEEDS = 3, GRID = 400 };

static double log_gamma_density(double x, double shape, double rate) {
  return shape * log(rate) - lgamma(shape) + (shape - 1) * log(x) - rate * x;
}

static double log_data_density(const double *field, double sd, double noise) {
  double covariance[CELLS], root[CELLS], y[AREAS];
  data_covariance(field, sd, noise, covariance);
  assert_true(dense_cholesky(AREAS, covariance, root));
  for (int i = 0; i < AREAS; i++)
    y[i] = y_at(i);
  dense_solve_lower(AREAS, root, y);
  return -(vector_dot(AREAS, y, y) + dense_log_determinant(AREAS, root) + AREAS * log(2 * M_PI)) /
         2;
}

// Counts `first` to `end` share a gamma rate.
static double log_poisson_gamma(int first, int end, double shape, double rate) {
  double sum = 0, total = shape * log(rate) - lgamma(shape);
  for (int i = first; i < end; i++)
    sum += count_at(i), total -= lgamma(count_at(i) + 1);
  return total + lgamma(shape + sum) - (shape + sum) * log(rate + end - first);
}

static double one_rate(void) {
  return log_poisson_gamma(0, AREAS, 0.01, 0.01);
}

// The likelihood is cut where the rate is negative, and the prior is then a half-normal.
static double cut_rate(void) {
  double total = -INFINITY;
  for (int g = 0; g < GRID; g++) {
    const double rate = 20 * (g + 0.5) / GRID;
    double density = log_normal(rate, 0, 25) + log(2 * 20.0 / GRID);
    for (int i = 0; i < AREAS; i++)
      density += count_at(i) * log(rate) - rate - lgamma(count_at(i) + 1);
    total = log_add(total, density);
  }
  return total;
}

static double own_rates(void) {
  double total = -INFINITY;
  for (int g = 0; g < GRID; g++) {
    const double shape = exp(-5 + 8.0 * g / GRID);
    double density = log_gamma_density(shape, 1, 1) + log(shape * 8 / GRID);
    for (int i = 0; i < AREAS; i++)
      density += log_poisson_gamma(i, i + 1, shape, shape / 5);
    total = log_add(total, density);
  }
  return total;
}

// Over the field's half-normal sd, and that of more noise if there is any.
static double over_sds(double rho, double noise, bool more_noise) {
  enum { SIDE = 60 };
  double field[CELLS], total = -INFINITY;
  assert_true(field_covariance(rho, field));
  for (int g = 0; g < SIDE * (more_noise ? SIDE : 1); g++) {
    const int row = g / SIDE;
    const double sd = 4 * (g % SIDE + 0.5) / SIDE, extra = more_noise * 2 * (row + 0.5) / SIDE;
    double prior = log_normal(sd, 0, 1) + log(2 * 4.0 / SIDE);
    if (more_noise) prior += log_normal(extra, 0, 1) + log(2 * 2.0 / SIDE);
    total = log_add(total, prior + log_data_density(field, sd, hypot(noise, extra)));
  }
  return total;
}

static double funnel(void) {
  return over_sds(0, 1, false);
}

static double intrinsic(void) {
  return over_sds(1, 0.4, false);
}

static double convolution(void) {
  return over_sds(1, 0.3, true);
}

// The prior of rho is uniform where the precision is positive definite.
static double cut_correlation(void) {
  double field[CELLS], total = -INFINITY, kept = 0;
  for (int g = 0; g < GRID; g++)
    if (field_covariance(2.0 * (g + 0.5) / GRID, field))
      kept++, total = log_add(total, log_data_density(field, 1, 0.4));
  return total - log(kept);
}

typedef struct Case {
  const char *name, *statements;
  double (*exact)(void);
} Case;

#define LEVEL "; level ~ normal(0, 2)"

static const Case cases[] = {
    {"one rate", "count ~ poisson(rate); rate ~ gamma(0.01, 0.01)", one_rate},
    {"rate cut at zero", "count ~ poisson(rate); rate ~ normal(0, 5)", cut_rate},
    {"gamma rates", "count ~ poisson(mu[area]); mu ~ gamma(a, a / 5); a ~ gamma(1, 1)", own_rates},
    {"gamma copula", "count ~ poisson(mu); mu ~ tgmrf(gamma(a, a / 5), iid(area)); a ~ gamma(1, 1)",
     own_rates},
    {"funnel", "y ~ normal(level + u, 1); u ~ gmrf(car(W, 0), s); s ~ half_normal(1)" LEVEL,
     funnel},
    {"icar", "y ~ normal(level + u, 0.4); u ~ gmrf(icar(W), s); s ~ half_normal(1)" LEVEL,
     intrinsic},
    {"bym",
     "y ~ normal(level + u, 0.3); u ~ bym(W, s, t); s ~ half_normal(1); t ~ half_normal(1)" LEVEL,
     convolution},
    {"car cut at rho = 1",
     "y ~ normal(level + u, 0.4); u ~ gmrf(car(W, rho)); rho ~ uniform(0, 2)" LEVEL,
     cut_correlation},
};

static Score estimate(Arena *arena, const Compiled *compiled, uint64_t seed) {
  PosteriorSample posterior;
  const SeedAndThreads effort = {seed, 1};
  assert_true(
      fresh_draws(arena, compiled->model, (ChainLengths){4, 200, 250, 1}, effort, &posterior));
  return log_marginal_likelihood(arena, compiled, &posterior, effort);
}

// Sums over the estimates that were given without a doubt.
typedef struct Record {
  double count, error, stated, squares, covered;
} Record;

static Record try_case(Arena *arena, const Case *trial, uint64_t seeds) {
  const Compiled *compiled = compile_model(arena, trial->statements);
  const double exact = trial->exact();
  Record record = {0};
  for (uint64_t seed = 1; seed <= seeds; seed++) {
    Arena *scratch = arena_child(arena);
    const Score score = estimate(scratch, compiled, seed);
    arena_free(scratch);
    if (score.doubt) continue;
    const double z = (score.value - exact) / score.se;
    if (!(score.se < 0.15 && fabs(z) < 4.5))
      fail_msg("%s: %g with error %g, not %g", trial->name, score.value, score.se, exact);
    record =
        (Record){record.count + 1, record.error + score.value - exact, record.stated + score.se,
                 record.squares + z * z, record.covered + (fabs(z) < 1.96)};
  }
  return record;
}

// The draws are not thinned, so the errors must allow for their autocorrelation.
TEST(the_estimates_are_within_their_stated_errors) {
  const char *wish = getenv("TGMC_SEEDS");
  const uint64_t seeds = wish ? strtoull(wish, NULL, 10) : USUAL_SEEDS;
  double squares = 0, count = 0;
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const Record x = try_case(arena, &cases[k], seeds);
    if (wish)
      printf("%-20s doubted %g  bias %7.4f  mcse %.4f  rms z %.2f  covered %.0f%%\n", cases[k].name,
             (double)seeds - x.count, x.error / x.count, x.stated / x.count,
             sqrt(x.squares / x.count), 100 * x.covered / x.count);
    assert_true(2 * x.count > (double)seeds);
    squares += x.squares, count += x.count;
  }
  assert_near(sqrt(squares / count), 1, 0.5);
}

TEST(discrete_unknowns_are_refused_by_name) {
  const Score score =
      estimate(arena, compile_model(arena, "y ~ normal(z, 1); z ~ bernoulli(0.5)"), 1);
  assert_true(isnan(score.value));
  assert_non_null(strstr(score.doubt, "`z`"));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_estimates_are_within_their_stated_errors),
                                     cmocka_unit_test(discrete_unknowns_are_refused_by_name)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
