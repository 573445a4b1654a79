// Sorting, summaries and diagnostics, against qsort and against R's posterior.
#include "runtime/base/random.h"
#include "runtime/stats/sort.h"
#include "runtime/stats/summary.h"
#include "tests/stats/expected.h"
#include "tests/stats/series.h"
#include "tests/support/check.h"

#include <stdlib.h>

#define assert_same(got, want)                                                                     \
  do {                                                                                             \
    if (!(isnan(got) && isnan(want))) assert_near(got, want, 1e-9 * fmax(1, fabs(want)));          \
  } while (0)

static Summary summary_of(Arena *arena, const double *draws, size_t chains, size_t length) {
  return summarise(summariser_new(arena, rank_scores_new(arena, chains, length)), draws);
}

static int compare(const void *a, const void *b) {
  const double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

static double awkward_value(gsl_rng *rng, int kind) {
  const double z = random_normal(rng);
  switch (kind) {
  case 0:
    return z;
  case 1:
    return round(2 * z); // ties, and both zeros
  case 2:
    return fabs(z) > 2 ? z * INFINITY : 1 + z * 1e-14; // a cluster that needs sorting again
  default:
    return exp(300 * z);
  }
}

TEST(sorts_as_qsort_does) {
  gsl_rng *rng = random_new(arena, 1, 0);
  const size_t counts[] = {1, 2, 24, 25, 1000, 5000};
  Sorter *sorter = sorter_new(arena, 5000);
  double *values = NEW(arena, double, 5000), *sorted = NEW(arena, double, 5000);
  Index *order = NEW(arena, Index, 5000);
  for (int kind = 0; kind < 4; kind++)
    for (size_t c = 0; c < COUNT_OF(counts); c++) {
      const size_t count = counts[c];
      for (size_t i = 0; i < count; i++)
        values[i] = awkward_value(rng, kind);
      double *want = COPY(arena, double, values, count);
      bool *seen = NEW(arena, bool, count);
      qsort(want, count, sizeof *want, compare);
      sort_doubles(sorter, values, count, sorted, order);
      for (size_t i = 0; i < count; i++) {
        assert_true(sorted[i] == want[i] && values[order[i]] == want[i] && !seen[order[i]]);
        seen[order[i]] = true;
      }
    }
}

TEST(agrees_with_posterior) {
  const struct {
    SeriesSpec spec;
    struct {
      double mean, sd, q2_5, median, q97_5, hpd_low, hpd_high, mcse_mean, ess_bulk, ess_tail, rhat;
      size_t non_finite;
    } want;
  } cases[] = {SUMMARY_CASES};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const SeriesSpec spec = cases[i].spec;
    const __typeof__(cases[i].want) want = cases[i].want;
    const Summary got = summary_of(arena, series_new(arena, spec), spec.chains, spec.length);
    assert_same(got.mean, want.mean);
    assert_same(got.sd, want.sd);
    assert_same(got.q2_5, want.q2_5);
    assert_same(got.median, want.median);
    assert_same(got.q97_5, want.q97_5);
    assert_same(got.hpd_low, want.hpd_low);
    assert_same(got.hpd_high, want.hpd_high);
    assert_same(got.mcse_mean, want.mcse_mean);
    assert_same(got.ess_bulk, want.ess_bulk);
    assert_same(got.ess_tail, want.ess_tail);
    assert_same(got.rhat, want.rhat);
  }
}

TEST(a_constant_has_no_diagnostics) {
  double draws[40];
  for (size_t i = 0; i < COUNT_OF(draws); i++)
    draws[i] = 0.1;
  const Summary got = summary_of(arena, draws, 2, 20);
  assert_true(got.mean == 0.1 && got.sd == 0 && got.q2_5 == 0.1 && got.hpd_high == 0.1);
  assert_true(isnan(got.rhat) && isnan(got.ess_bulk) && isnan(got.ess_tail));
}

TEST(chains_stuck_apart_have_infinite_rhat) {
  double draws[60];
  for (size_t i = 0; i < COUNT_OF(draws); i++)
    draws[i] = floor((double)i / 20);
  assert_true(summary_of(arena, draws, 3, 20).rhat == INFINITY);
}

TEST(chains_are_separated_only_if_each_mixes_well) {
  const SeriesSpec quick = {4, 500, .grain = 0x1p-30}, slow = {4, 500, 1022, .grain = 0x1p-30};
  const Summary wandering = summary_of(arena, series_new(arena, slow), 4, 500);
  assert_true(wandering.rhat > 1.1 && !wandering.separated);
  double *draws = series_new(arena, quick);
  assert_false(summary_of(arena, draws, 4, 500).separated);
  for (size_t i = 0; i < 500; i++)
    draws[i] += 5;
  assert_true(summary_of(arena, draws, 4, 500).separated);
  for (size_t i = 0; i < 2000; i++)
    draws[i] = i < 1000;
  assert_true(summary_of(arena, draws, 4, 500).separated);
}

TEST(a_single_draw_is_its_own_summary) {
  const Summary got = summary_of(arena, (const double[]){3}, 1, 1);
  assert_true(got.mean == 3 && got.median == 3 && got.hpd_low == 3);
  assert_true(isnan(got.sd) && isnan(got.rhat));
}

TEST(non_finite_draws_are_counted) {
  double *draws = series_new(arena, (SeriesSpec){2, 50, .grain = 0x1p-30});
  draws[7] = 1e300;
  const Summary huge = summary_of(arena, draws, 2, 50);
  draws[7] = INFINITY;
  const Summary infinite = summary_of(arena, draws, 2, 50);
  assert_true(infinite.non_finite == 1 && infinite.mean == INFINITY);
  assert_true(infinite.median == huge.median && infinite.rhat == huge.rhat);
  draws[8] = NAN;
  const Summary undefined = summary_of(arena, draws, 2, 50);
  assert_true(undefined.non_finite == 2 && isnan(undefined.median) && isnan(undefined.rhat));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sorts_as_qsort_does),
      cmocka_unit_test(agrees_with_posterior),
      cmocka_unit_test(a_constant_has_no_diagnostics),
      cmocka_unit_test(chains_stuck_apart_have_infinite_rhat),
      cmocka_unit_test(chains_are_separated_only_if_each_mixes_well),
      cmocka_unit_test(a_single_draw_is_its_own_summary),
      cmocka_unit_test(non_finite_draws_are_counted),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
