// Truncation of every distribution: in the bulk, far out in either tail, and at infinite bounds.
#include "runtime/dist/truncated.h"
#include "tests/dist/cases.h"

static const double windows[][2] = {
    {-0.8, 1.2}, {1.5, INFINITY}, {-INFINITY, -0.5}, {9, 10}, {-10, -9}};

// Bounds at the quantiles of two normal scores. False where doubles cannot resolve the window.
static bool cut(Case c, const double *scores, Truncated *law) {
  double bounds[2];
  for (int j = 0; j < 2; j++)
    bounds[j] = isinf(scores[j]) ? scores[j] : quantile_at_score(c.law, c.p, scores[j]);
  *law = (Truncated){c.law, c.p, bounds[0], bounds[1]};
  return !is_continuous_at(c.law, bounds[1]) ||
         bounds[1] - bounds[0] > 1e-4 * fmin(fabs(bounds[0]), fabs(bounds[1]));
}

TEST(infinite_bounds_change_nothing) {
  for (Case c = {0}; next_case(&c);) {
    const Truncated law = {c.law, c.p, -INFINITY, INFINITY};
    assert_case(c, 0, truncated_log_mass(&law), 0, 0);
    for (int z = -9; z <= 9; z += 3)
      assert_case(c, z, truncated_from_score(&law, z), quantile_at_score(c.law, c.p, z), 0);
    if (!isnan(c.law->mean(c.p))) assert_case(c, 0, truncated_mean(&law), c.law->mean(c.p), 0);
  }
}

TEST(counts_include_both_bounds) {
  for (Case c = {0}; next_case(&c);)
    for (size_t w = 0; w < COUNT_OF(windows) && domain_is_discrete(c.law->support); w++) {
      Truncated law;
      cut(c, windows[w], &law);
      const double first = fmax(0, law.lower),
                   last = fmin(law.upper, quantile_at_score(c.law, c.p, 12));
      double mass = 0, moment = 0;
      for (int step = 0; step <= last - first; step++) {
        const double p = exp(distribution_log_density(c.law, first + step, c.p));
        mass += p;
        moment += p * (first + step);
      }
      assert_case(c, w, truncated_log_mass(&law), log(mass), 1e-9);
      assert_case(c, w, truncated_mean(&law), moment / mass, 1e-8);
      law.lower -= 0.5;
      law.upper += 0.5;
      assert_case(c, w, truncated_log_mass(&law), log(mass), 1e-9);
    }
}

TEST(continuous_windows_have_their_mass_and_their_scores) {
  for (Case c = {0}; next_case(&c);)
    for (size_t w = 0; w < COUNT_OF(windows); w++) {
      Truncated law;
      if (!cut(c, windows[w], &law) || !is_continuous_at(c.law, fmax(law.lower, 0))) continue;
      const double from = windows[w][0], to = windows[w][1];
      const double want = from > 0 ? log_subtract(normal_log_cdf(-from), normal_log_cdf(-to))
                                   : log_subtract(normal_log_cdf(to), normal_log_cdf(from));
      assert_case(c, w, truncated_log_mass(&law), want, 1e-8);
      for (int z = -3; z <= 3; z++)
        assert_case(c, w, truncated_to_score(&law, truncated_from_score(&law, z)), z, 1e-6);
      if (!isfinite(from - to)) continue;
      const Integral sum = integrate(c, law.lower, law.upper);
      assert_case(c, w, truncated_mean(&law), sum.moment / sum.mass, 1e-4);
    }
}

TEST(draws_stay_inside_and_split_at_the_median) {
  enum { DRAWS = 200 };
  gsl_rng *rng = random_new(arena, 1, 0);
  for (Case c = {0}; next_case(&c);)
    for (size_t w = 0; w < COUNT_OF(windows) && c.number == 0; w++) {
      Truncated law;
      if (!cut(c, windows[w], &law)) continue;
      const double median = truncated_from_score(&law, 0);
      const double share = exp(truncated_log_mass(&(Truncated){c.law, c.p, law.lower, median}) -
                               truncated_log_mass(&law));
      double below = 0;
      for (int i = 0; i < DRAWS; i++) {
        const double x = truncated_draw(&law, rng);
        assert_true(x >= law.lower && x <= law.upper);
        below += x <= median;
      }
      assert_case(c, w, below / DRAWS, share, 4.5 * sqrt(share * (1 - share) / DRAWS));
    }
}

static void check_kernel(Case c, const Truncated *law, Kernel kernel, double last) {
  const size_t count = c.law->parameter_count,
               arity = 2 + count + (kernel != truncated_log_mass_kernel);
  const Lanes lanes = {.distribution = c.law};
  Point point = {.in = {law->lower, law->upper}};
  memcpy(point.in + 2, c.p, count * sizeof(double));
  point.in[2 + count] = last;
  point = run_lane(kernel, lanes, point, LANES - 1);
  for (size_t k = 0; k < arity; k++) {
    const bool parameter = k >= 2 && k < 2 + count;
    if (parameter ? domain_is_discrete(c.law->parameters[k - 2].domain)
                  : !is_continuous_at(c.law, point.in[k]) || isinf(point.in[k])) {
      assert_case(c, k, point.partial[k], 0, 0);
      continue;
    }
    const double scale = point.in[k] == 0 ? 1 : fabs(point.in[k]),
                 unit = scale / fmax(1, fabs(point.out));
    assert_case(c, k, point.partial[k] * unit,
                difference(kernel, lanes, point, k, 1e-5 * scale) * unit, 1e-5);
  }
}

TEST(kernels_match_differences) {
  for (Case c = {0}; next_case(&c);)
    for (size_t w = 0; w < 4 && c.number == 0; w++) {
      Truncated law;
      if (!cut(c, windows[w], &law)) continue;
      check_kernel(c, &law, truncated_log_mass_kernel, 0);
      if (domain_is_discrete(c.law->support) || c.law->atom_at_zero) continue;
      check_kernel(c, &law, truncated_from_score_kernel, 0.7);
      check_kernel(c, &law, truncated_to_score_kernel, truncated_from_score(&law, -0.4));
    }
}

enum { MIXED_LANES = 150 };

// A call in which every lane has a window, parameters and a score of its own.
static Lanes mixed_lanes(Arena *arena, Case c, gsl_rng *rng) {
  static const double scores[] = {-INFINITY, -30, -8, -4, -1, 0.5, 0.5001, 2, 5.5, 8.5, INFINITY};
  const size_t count = c.law->parameter_count;
  double *in = NEW(arena, double, (count + 3) * MIXED_LANES);
  for (size_t i = 0; i < MIXED_LANES; i++) {
    const size_t from = gsl_rng_uniform_int(rng, COUNT_OF(scores) - 1);
    const size_t to = from + 1 + gsl_rng_uniform_int(rng, COUNT_OF(scores) - 1 - from);
    double p[MAX_PARAMETERS];
    for (size_t k = 0; k < count; k++)
      in[(2 + k) * MIXED_LANES + i] = p[k] = c.p[k] * (1 + random_uniform(rng) / 2);
    Truncated law;
    cut((Case){c.law, .p = p}, (double[]){scores[from], scores[to]}, &law);
    in[i] = law.lower;
    in[MIXED_LANES + i] = law.upper;
    in[(2 + count) * MIXED_LANES + i] = 2 * random_normal(rng);
    if (i % 50 == 7) in[(1 + count) * MIXED_LANES + i] = NAN;
  }
  Lanes lanes = {.count = MIXED_LANES, .wanted = ~0U, .distribution = c.law};
  for (size_t k = 0; k < count + 3; k++)
    lanes.in[k] = in + k * MIXED_LANES;
  return lanes;
}

static Lanes results_of(Arena *arena, Kernel kernel, Lanes lanes) {
  lanes.out = NEW(arena, double, lanes.count);
  for (size_t k = 0; k < KERNEL_MAX_INPUTS; k++)
    lanes.partial[k] = NEW(arena, double, lanes.count);
  kernel(&lanes);
  return lanes;
}

// Where a bound meets a moving end of the support, there is a corner and no derivative.
static bool is_at_corner(const Lanes *lanes, size_t i) {
  for (size_t k = 0; k < lanes->distribution->parameter_count; k++) {
    const Role role = lanes->distribution->parameters[k].role;
    if ((role == ROLE_LOWER_BOUND || role == ROLE_UPPER_BOUND) &&
        fabs(lanes->in[2 + k][i] - lanes->in[role == ROLE_UPPER_BOUND][i]) < 1e-4)
      return true;
  }
  return false;
}

TEST(margins_by_table_match_those_by_the_cdf) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (Case c = {0}; next_case(&c);) {
    if (!c.law->from_score.kernel) continue;
    Lanes given = mixed_lanes(arena, c, rng);
    if (c.law->score_table) given.table = interpolant_table_new(arena, c.law->score_table);
    const Lanes want = results_of(arena, truncated_from_score_kernel, given);
    const Lanes got = results_of(arena, truncated_margin_kernel, given);
    size_t by_table = 0;
    for (size_t i = 0; i < MIXED_LANES; i++) {
      assert_int_equal(isnan(got.out[i]) != 0, isnan(want.out[i]) != 0);
      if (isnan(want.out[i]) || got.out[i] == want.out[i]) continue;
      by_table++;
      assert_true(got.out[i] >= given.in[0][i] && got.out[i] <= given.in[1][i]);
      const double size = c.law->support == DOMAIN_REAL ? fmax(1, fabs(want.out[i])) : want.out[i];
      assert_case(c, i, (got.out[i] - want.out[i]) / size, 0, 1e-8 * (2 + fabs(log(size))));
      for (size_t k = 0; k < c.law->parameter_count + 3 && !is_at_corner(&given, i); k++) {
        const double unit = isinf(given.in[k][i]) ? 1 : fabs(given.in[k][i]) / size;
        assert_case(c, 10 * i + k, got.partial[k][i] * unit, want.partial[k][i] * unit, 1e-4);
      }
    }
    assert_true(by_table > MIXED_LANES / 10);
  }
}

TEST(an_empty_window_gives_nan) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (Case c = {0}; next_case(&c);) {
    const double x = c.check->x;
    const Truncated empty[] = {
        {c.law, c.p, x + 1, x}, {c.law, c.p, NAN, x}, {c.law, c.p, INFINITY, INFINITY}};
    for (size_t j = 0; j < COUNT_OF(empty); j++) {
      assert_true(isnan(truncated_log_mass(&empty[j])) && isnan(truncated_mean(&empty[j])));
      assert_true(isnan(truncated_draw(&empty[j], rng)));
      assert_true(isnan(truncated_from_score(&empty[j], 0.2)));
    }
  }
}

TEST(closed_forms) {
  const double standard[] = {0, 1};
  const Distribution *normal = distribution_named("normal"), *cauchy = distribution_named("cauchy");
  assert_near(truncated_mean(&(Truncated){normal, standard, 0, INFINITY}), sqrt(2 / M_PI), 1e-12);
  assert_near(truncated_mean(&(Truncated){normal, standard, 100, INFINITY}), 100.009998000999,
              1e-9);
  assert_near(truncated_mean(&(Truncated){cauchy, standard, 0, 1}), 2 * M_LN2 / M_PI, 1e-12);
  assert_true(truncated_mean(&(Truncated){cauchy, standard, 0, INFINITY}) == INFINITY);
  const double delta[] = {0.3, 1, 1, 1}; // 0, or else exponential(1)
  assert_near(truncated_mean(&(Truncated){distribution_named("delta_gamma"), delta, 0, 1}),
              0.7 * (1 - 2 / M_E) / (1 - 0.7 / M_E), 1e-10);
}

TEST(flat_is_uniform_between_bounds_and_else_improper) {
  gsl_rng *rng = random_new(arena, 1, 0);
  const Case c = {.law = distribution_named("flat"), .p = (const double[]){0}};
  const Truncated half = {c.law, c.p, 0, INFINITY}, bounded = {c.law, c.p, 1, 5};
  assert_near(truncated_log_mass(&half), 0, 0);
  assert_true(isnan(truncated_draw(&half, rng)) && isnan(truncated_mean(&half)));
  assert_near(truncated_log_mass(&bounded), log(4), 1e-15);
  assert_near(truncated_mean(&bounded), 3, 0);
  assert_near(truncated_draw(&bounded, rng), 3, 2);
  assert_near(truncated_to_score(&bounded, truncated_from_score(&bounded, 1.5)), 1.5, 1e-12);
  check_kernel(c, &half, truncated_log_mass_kernel, 0);
  check_kernel(c, &bounded, truncated_log_mass_kernel, 0);
  check_kernel(c, &bounded, truncated_from_score_kernel, 0.7);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(infinite_bounds_change_nothing),
      cmocka_unit_test(counts_include_both_bounds),
      cmocka_unit_test(continuous_windows_have_their_mass_and_their_scores),
      cmocka_unit_test(draws_stay_inside_and_split_at_the_median),
      cmocka_unit_test(kernels_match_differences),
      cmocka_unit_test(margins_by_table_match_those_by_the_cdf),
      cmocka_unit_test(an_empty_window_gives_nan),
      cmocka_unit_test(closed_forms),
      cmocka_unit_test(flat_is_uniform_between_bounds_and_else_improper),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
