// Every fast quantile agrees with the exact one, inside its table and out, from any thread.
#include "tests/dist/cases.h"

#include <pthread.h>

static InterpolantTable *table_for(Arena *arena, const Distribution *law) {
  return law->score_table ? interpolant_table_new(arena, law->score_table) : NULL;
}

static double linked(Link link, double x) {
  return link == LINK_IDENTITY ? x : link == LINK_LOG ? log(x) : log(x) - log1p(-x);
}

TEST(values_and_partials_match_the_quantile) {
  static const double scores[] = {-13, -8.5, -4.2, -1.1, 0.01, 0.4, 2.7, 4.6, 8.5, 13};
  for (Case c = {0}; next_case(&c);) {
    const Formula *formula = &c.law->from_score;
    const Lanes lanes = {.table = table_for(arena, c.law)};
    for (size_t i = 0; i < COUNT_OF(scores) && formula->kernel; i++) {
      const double z = scores[i], x = quantile_at_score(c.law, c.p, z);
      const Point point = run_lane(formula->kernel, lanes, point_of(c.law, formula, z, c.p), i);
      const bool rounded = fabs(x) < 1e-300 || (c.law->score_link == LINK_LOGIT && 1 - x < 1e-7);
      // A heavy tail is tabulated by its log, and so has that log's relative error.
      const double growth = c.law->score_link == LINK_IDENTITY ? 1 + log1p(fabs(x)) : 1;
      if (!rounded) assert_case(c, z, point.out, linked(c.law->score_link, x), 1e-8 * growth);
      const double size = fmax(1, fabs(point.out));
      for (size_t k = 0; k < formula->input_count; k++)
        assert_case(c, z, point.partial[k] / size,
                    difference(formula->kernel, lanes, point, k, 1e-3) / size, 2e-5);
    }
  }
}

TEST(invalid_parameters_give_nan) {
  for (Case c = {0}; next_case(&c);) {
    const Formula *formula = &c.law->from_score;
    const Lanes lanes = {.table = table_for(arena, c.law)};
    for (size_t k = 0; k < c.law->parameter_count && formula->kernel; k++) {
      double p[MAX_PARAMETERS];
      memcpy(p, c.p, sizeof p);
      p[k] = c.law->parameters[k].domain == DOMAIN_REAL ? NAN : -1;
      assert_true(isnan(run_lane(formula->kernel, lanes, point_of(c.law, formula, 0.3, p), 0).out));
    }
  }
}

enum { THREADS = 4 };

typedef struct Sweep {
  InterpolantTable *table;
  size_t count, first;
  double *in[INTERPOLANT_MAX_DIMENSIONS], *out, *partial[INTERPOLANT_MAX_DIMENSIONS];
} Sweep;

static Sweep with_new_outputs(Arena *arena, Sweep sweep) {
  sweep.out = NEW(arena, double, sweep.count);
  for (size_t d = 0; d < INTERPOLANT_MAX_DIMENSIONS; d++)
    sweep.partial[d] = NEW(arena, double, sweep.count);
  return sweep;
}

// Points over `spread` times the table's region.
static Sweep random_sweep(Arena *arena, const InterpolantSpec *spec, size_t count, double spread) {
  gsl_rng *rng = random_new(arena, 1, 0);
  Sweep sweep = {.table = interpolant_table_new(arena, spec), .count = count};
  for (size_t d = 0; d < INTERPOLANT_MAX_DIMENSIONS; d++) {
    const InterpolantAxis axis = spec->axes[d];
    sweep.in[d] = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
      sweep.in[d][i] =
          axis.from + (axis.to - axis.from) * (0.5 + spread * (random_uniform(rng) - 0.5));
  }
  return with_new_outputs(arena, sweep);
}

static void evaluate_range(const Sweep *sweep, size_t from, size_t to) {
  const double *in[INTERPOLANT_MAX_DIMENSIONS];
  double *partial[INTERPOLANT_MAX_DIMENSIONS];
  for (size_t d = 0; d < INTERPOLANT_MAX_DIMENSIONS; d++) {
    in[d] = sweep->in[d] + from;
    partial[d] = sweep->partial[d] + from;
  }
  interpolant_table_evaluate(sweep->table, to - from, in, sweep->out + from, partial);
}

TEST(tables_keep_their_error_bound) {
  for (size_t position = 0; position < distribution_count(); position++) {
    const Case c = {.law = distribution_at(position)};
    const InterpolantSpec *spec = c.law->score_table;
    if (!spec) continue;
    const Sweep sweep = random_sweep(arena, spec, spec->dimensions == 2 ? 10000 : 500, 1.15);
    evaluate_range(&sweep, 0, sweep.count);
    for (size_t i = 0; i < sweep.count; i++) {
      double x[] = {sweep.in[0][i], sweep.in[1][i], sweep.in[2][i]};
      const double want = spec->exact(x), size = fmax(1, fabs(want));
      assert_case(c, i, sweep.out[i], want, INTERPOLANT_TOLERANCE);
      for (size_t d = 0; d < spec->dimensions; d++) {
        x[d] = sweep.in[d][i] + 1e-5;
        const double above = spec->exact(x);
        x[d] = sweep.in[d][i] - 1e-5;
        assert_case(c, i, sweep.partial[d][i] / size, (above - spec->exact(x)) / 2e-5 / size, 1e-5);
        x[d] = sweep.in[d][i];
      }
    }
  }
}

static void *sweep_from_first(void *argument) {
  const Sweep *sweep = argument;
  evaluate_range(sweep, sweep->first, sweep->count);
  evaluate_range(sweep, 0, sweep->count);
  return NULL;
}

TEST(threads_that_share_a_table_see_the_same_bits) {
  for (size_t position = 0; position < distribution_count(); position++) {
    const InterpolantSpec *spec = distribution_at(position)->score_table;
    if (!spec) continue;
    Sweep alone = random_sweep(arena, spec, 200, 0.2), sweeps[THREADS];
    evaluate_range(&alone, 0, alone.count);
    alone.table = interpolant_table_new(arena, spec);
    pthread_t threads[THREADS];
    for (size_t t = 0; t < THREADS; t++) {
      sweeps[t] = with_new_outputs(arena, alone);
      sweeps[t].first = t * alone.count / THREADS;
      assert_int_equal(pthread_create(&threads[t], NULL, sweep_from_first, &sweeps[t]), 0);
    }
    for (size_t t = 0; t < THREADS; t++)
      pthread_join(threads[t], NULL);
    for (size_t t = 0; t < THREADS; t++) {
      assert_memory_equal(sweeps[t].out, alone.out, alone.count * sizeof(double));
      assert_memory_equal(sweeps[t].partial[0], alone.partial[0], alone.count * sizeof(double));
    }
  }
}

static double kinked(const double *x) {
  return x[1] < 0 ? NAN : fabs(x[0] - 0.3) + exp(x[1]);
}

TEST(a_function_that_no_patch_fits_stays_exact) {
  static const InterpolantSpec spec = {kinked, 2, {{-2, 2, 2, 3}, {-1, 2, 2, 3}}};
  const Sweep sweep = random_sweep(arena, &spec, 2000, 1);
  evaluate_range(&sweep, 0, sweep.count);
  for (size_t i = 0; i < sweep.count; i++) {
    const double want = kinked((const double[]){sweep.in[0][i], sweep.in[1][i]});
    if (isnan(want))
      assert_true(isnan(sweep.out[i]));
    else
      assert_near(sweep.out[i], want, INTERPOLANT_TOLERANCE * want);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(values_and_partials_match_the_quantile),
      cmocka_unit_test(invalid_parameters_give_nan),
      cmocka_unit_test(tables_keep_their_error_bound),
      cmocka_unit_test(threads_that_share_a_table_see_the_same_bits),
      cmocka_unit_test(a_function_that_no_patch_fits_stays_exact),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
