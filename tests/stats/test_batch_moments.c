// Streamed moments, against those of stored draws and against the known error of an AR(1)'s mean.
#include "runtime/base/random.h"
#include "runtime/stats/batch_moments.h"
#include "runtime/stats/moments.h"
#include "tests/support/check.h"

enum { CHAINS = 4, VALUES = 300 };

typedef struct Chains {
  Summary summaries[VALUES];
  double *first; // every draw of the first value
} Chains;

// Independent AR(1) series with variance 1 about `level`, which rises by `gap` from chain to chain.
static Chains *run_chains(Arena *arena, size_t length, double rho, double level, double gap) {
  gsl_rng *rng = random_new(arena, 1, length);
  Chains *result = NEW(arena, Chains, 1);
  result->first = NEW(arena, double, CHAINS *length);
  BatchMoments moments[CHAINS];
  for (size_t c = 0; c < CHAINS; c++) {
    moments[c] = batch_moments_new(arena, VALUES);
    double state[VALUES] = {0}, draw[VALUES];
    for (size_t t = 0; t < length; t++) {
      for (size_t i = 0; i < VALUES; i++) {
        state[i] = rho * state[i] + (t > 0 ? sqrt(1 - rho * rho) : 1) * random_normal(rng);
        draw[i] = level + gap * (double)c + state[i];
      }
      result->first[c * length + t] = draw[0];
      batch_moments_add(&moments[c], draw);
    }
  }
  Summary *summaries[VALUES];
  for (size_t i = 0; i < VALUES; i++)
    summaries[i] = &result->summaries[i];
  batch_moments_summarise(arena, moments, CHAINS, summaries);
  return result;
}

static double typical_error(const Chains *chains) {
  double squares = 0;
  for (size_t i = 0; i < VALUES; i++)
    squares += pow(chains->summaries[i].mcse_mean, 2);
  return sqrt(squares / VALUES);
}

TEST(means_and_sds_are_those_of_the_draws) {
  for (size_t length = BATCHES; length < 70; length += 8) {
    const Chains *chains = run_chains(arena, length, 0.5, 1e6, 0.3);
    const double mean = sample_mean(chains->first, CHAINS * length);
    assert_near(chains->summaries[0].mean, mean, 1e-8);
    assert_near(chains->summaries[0].sd,
                sqrt(sample_variance(chains->first, CHAINS * length, mean)), 1e-8);
  }
}

// At rho = 0.95 a batch is no longer than the autocorrelation time.
TEST(the_error_is_about_that_of_the_mean) {
  const double rhos[] = {-0.3, 0, 0.7, 0.95};
  for (size_t k = 0; k < COUNT_OF(rhos); k++)
    for (size_t length = 500; length < 700; length += 130) {
      const double exact = sqrt((1 + rhos[k]) / (1 - rhos[k]) / (double)(CHAINS * length));
      const double ratio = typical_error(run_chains(arena, length, rhos[k], 3, 0)) / exact;
      if (!(ratio > 0.9 && ratio < 1.25)) fail_msg("rho %g: the ratio is %g", rhos[k], ratio);
    }
}

// The chains' levels alone give their mean a standard error of 0.65.
TEST(chains_that_disagree_have_a_large_error) {
  assert_true(typical_error(run_chains(arena, 500, 0, 0, 1)) > 0.4);
}

TEST(a_value_that_overflowed_keeps_its_summary) {
  BatchMoments moments = batch_moments_new(arena, 2);
  for (size_t t = 0; t < 40; t++)
    batch_moments_add(&moments, (double[]){t == 7 ? INFINITY : 1, 5});
  Summary summaries[2] = {{.mean = 2}, {.mean = 2}};
  batch_moments_summarise(arena, &moments, 1, (Summary *[]){&summaries[0], &summaries[1]});
  assert_true(summaries[0].mean == 2);
  assert_true(summaries[1].mean == 5 && summaries[1].sd == 0 && isnan(summaries[1].mcse_mean));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(means_and_sds_are_those_of_the_draws),
      cmocka_unit_test(the_error_is_about_that_of_the_mean),
      cmocka_unit_test(chains_that_disagree_have_a_large_error),
      cmocka_unit_test(a_value_that_overflowed_keeps_its_summary),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
