// Quantile residuals are standard normal under the true model, in runs and in fits, and their
// envelopes are left by a wrong one.
#include "src/compare/residuals/residual_checks.h"

#include "runtime/base/random.h"
#include "runtime/math/special.h"
#include "src/compare/cv/training.h"
#include "src/run/quantities.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/uniformity.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>
#include <stdlib.h>

enum { SIDE = 12, SITES = SIDE * SIDE };

// The cell of a row, given its effect.
typedef const char *Noise(Arena *arena, double effect, gsl_rng *rng);

static const char *count_noise(Arena *arena, double effect, gsl_rng *rng) {
  return arena_format(arena, "%u", gsl_ran_poisson(rng, exp(1 + effect)));
}

static const char *suppressed_noise(Arena *arena, double effect, gsl_rng *rng) {
  const unsigned count = gsl_ran_poisson(rng, exp(1 + effect));
  return count < 3 ? "<3" : count > 8 ? ">8" : arena_format(arena, "%u", count);
}

static const char *normal_noise(Arena *arena, double effect, gsl_rng *rng) {
  return arena_format(arena, "%.6f", effect + 0.5 * random_normal(rng));
}

static const char *catch_noise(Arena *arena, double effect, gsl_rng *rng) {
  const double weight = gsl_ran_gamma(rng, 2, exp(effect) / 2);
  return arena_format(arena, "%.6g", random_uniform(rng) < 0.4 ? 0 : weight);
}

static const char *grade_noise(Arena *arena, double effect, gsl_rng *rng) {
  const double latent = effect + gsl_ran_logistic(rng, 1);
  return arena_format(arena, "%d", 1 + (latent > -1) + (latent > 0.5));
}

static const char *no_noise(Arena *arena, double effect, gsl_rng *rng __attribute__((unused))) {
  return arena_format(arena, "%.6f", effect);
}

static const char *log_noise(Arena *arena, double effect, gsl_rng *rng __attribute__((unused))) {
  return arena_format(arena, "%.8g", exp(effect));
}

// On a square grid. The effects have an sd of 0.8, and are AR(1) along each line of it.
static const char *simulate(Arena *arena, Noise *noise, double rho, gsl_rng *rng) {
  const char *text = "east,north,site,y\n";
  double effect = 0;
  for (int i = 0; i < SITES; i++) {
    const double kept = i % SIDE > 0 ? rho : 0;
    effect = kept * effect + 0.8 * sqrt(1 - kept * kept) * random_normal(rng);
    text = arena_format(arena, "%s%d,%d,%d,%s\n", text, i % SIDE, i / SIDE, i,
                        noise(arena, effect, rng));
  }
  return text;
}

static Posterior infer(Arena *arena, const char *statements, const char *data, bool fit,
                       uint64_t seed) {
  static const char *const paths[] = {"data.csv"};
  Inputs *inputs = memory_inputs(arena);
  add_text(inputs, "model.tgm",
           arena_format(arena, "data { S = coords(east, north) } model { %s }", statements));
  add_text(inputs, paths[0], data);
  const CompileOptions options = {"model.tgm", paths, 1, .estimates_undefined = fit};
  const Compiled *compiled = compile(inputs, &options);
  const TrainingOptions how = {fit, .chains = 1, .warmup = 60, .has_warmup = true, .draws = 20};
  Training training;
  if (!compiled || !train(inputs, compiled, compiled, &how, seed, 1, &training))
    fail_msg("%s", messages_text(arena, inputs->messages));
  training.posterior.inputs = inputs;
  training.posterior.options = options;
  return training.posterior;
}

typedef struct Case {
  const char *statements;
  Noise *noise;
  double rho;
  bool fit;
} Case;

#define OWN_EFFECT "u ~ gmrf(iid(site), 0.8); a ~ normal(0, 3);"
#define LINES "kron(iid(north), ar1(east, 0.8))"

static const Case true_models[] = {
    {"y ~ poisson(exp(a + u));" OWN_EFFECT, count_noise, 0, false},
    {"y ~ poisson(exp(a + u)); u ~ gmrf(" LINES ", sd)", count_noise, 0.8, true},
    {"y ~ poisson(exp(a + u));" OWN_EFFECT, suppressed_noise, 0, false},
    {"y ~ normal(a + u, 0.5);" OWN_EFFECT, normal_noise, 0, true},
    {"y ~ delta_gamma(0.4, 2, 2 * exp(-a - u));" OWN_EFFECT, catch_noise, 0, true},
    {"y ~ ordered_logistic(u + 0 * east, cuts); cuts ~ ordered(normal(0, 3), 2); u ~ "
     "gmrf(iid(site), 0.8)",
     grade_noise, 0, false},
    {"y ~ gmrf(" LINES ", sd); sd ~ half_normal(2)", no_noise, 0.8, false},
    {"y ~ tgmrf(lognormal(a, 0.8), " LINES "); a ~ normal(0, 3)", log_noise, 0.8, false},
};

// TGMC_SEEDS=200 prints how often a true model is marked.
TEST(true_models_are_calibrated) {
  const char *asked = getenv("TGMC_SEEDS");
  const size_t seeds = asked ? strtoul(asked, NULL, 10) : 6;
  size_t all_marked = 0;
  for (const Case *own = true_models; own < true_models + COUNT_OF(true_models); own++) {
    gsl_rng *rng = random_new(arena, 1, (uint64_t)(own - true_models));
    double *shares = NEW(arena, double, (seeds * SITES));
    size_t marked[2] = {0};
    for (size_t seed = 0; seed < seeds; seed++) {
      Arena *scratch = arena_child(arena);
      const Posterior posterior = infer(
          scratch, own->statements, simulate(scratch, own->noise, own->rho, rng), own->fit, seed);
      const ResidualDraws draws = residual_draws(scratch, &posterior, seed);
      const Residuals residuals =
          residuals_of(scratch, &draws, quantity_named(draws.compiled, "y"), rng);
      assert_int_equal(residuals.sets * residuals.count, RESIDUAL_SETS * SITES);
      for (size_t i = 0; i < SITES; i++)
        shares[seed * SITES + i] = exp(normal_log_cdf(residuals.values[i]));
      const ResidualCheck *check = residual_checks(scratch, &posterior, seed).items;
      assert_true(check->variogram.count > 2);
      marked[0] += envelope_is_left(&check->quantiles);
      marked[1] += envelope_is_left(&check->variogram);
      arena_free(scratch);
    }
    const Uniformity uniformity = test_uniformity(arena, shares, seeds * SITES);
    if (getenv("TGMC_SEEDS"))
      print_message("mean %.3f, rms %.3f, marked %zu and %zu: %s\n", uniformity.shift,
                    uniformity.spread, marked[0], marked[1], own->statements);
    else if (uniformity.p < 1e-4)
      fail_msg("%s: mean %.3f, rms %.3f", own->statements, uniformity.shift, uniformity.spread);
    all_marked += marked[0] + marked[1];
  }
  const size_t fits = seeds * COUNT_OF(true_models);
  const double most = 0.01 * 2 * (double)fits;
  assert_true((double)all_marked <= most + 3 * sqrt(most));
}

static ResidualCheck check_of(Arena *arena, Case own) {
  const char *data = simulate(arena, own.noise, own.rho, random_new(arena, 2, 0));
  const Posterior posterior = infer(arena, own.statements, data, own.fit, 1);
  return residual_checks(arena, &posterior, 1).items[0];
}

TEST(each_fault_shows_in_its_own_curve) {
  for (int fit = 0; fit < 2; fit++) {
    const ResidualCheck overdispersed =
        check_of(arena, (Case){"y ~ poisson(exp(a)); a ~ normal(0, 3)", count_noise, 0, fit});
    assert_true(envelope_is_left(&overdispersed.quantiles));
    assert_false(envelope_is_left(&overdispersed.variogram));
    const ResidualCheck correlated =
        check_of(arena, (Case){"y ~ normal(a, sd); a ~ normal(0, 3); sd ~ half_normal(2)", no_noise,
                               0.9, fit});
    assert_true(correlated.variogram.observed[0] < correlated.variogram.low[0]);
  }
}

// The whitened values of an observed field stay at their own sites.
TEST(a_field_with_the_wrong_correlation_is_marked) {
  const ResidualCheck check =
      check_of(arena, (Case){"y ~ gmrf(kron(iid(north), ar1(east, -0.3)), sd); sd ~ half_normal(2)",
                             no_noise, 0.9, false});
  assert_true(check.variogram.observed[0] < check.variogram.low[0]);
}

int main(void) {
  (void)gsl_set_error_handler_off();
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(true_models_are_calibrated),
      cmocka_unit_test(each_fault_shows_in_its_own_curve),
      cmocka_unit_test(a_field_with_the_wrong_correlation_is_marked),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
