// A mode's mass against a closed form, and chains against the mode that made their data.
#include "runtime/base/random.h"
#include "runtime/mcmc/copula/mode_evidence.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_randist.h>
#include <stdio.h>
#include <string.h>

enum { SIDE = 24, SITES = SIDE * SIDE, EXPOSURE = 5000, CHAINS = 2 };

// A lattice's counts, whose rates are independent and about 1 / 500.
static const char *lattice_data(Arena *arena, double (*draw_rate)(gsl_rng *), double *counts) {
  gsl_rng *rng = random_new(arena, 1, 0);
  char *text = NEW(arena, char, (size_t)32 * SITES), *end = text + sprintf(text, "row,col,y\n");
  for (int i = 0; i < SITES; i++) {
    counts[i] = gsl_ran_poisson(rng, EXPOSURE * draw_rate(rng) / 500);
    end += sprintf(end, "%d,%d,%.0f\n", i / SIDE, i % SIDE, counts[i]);
  }
  return text;
}

static double gamma_rate(gsl_rng *rng) {
  return gsl_ran_gamma(rng, 2, 0.5);
}

// Far heavier in its tail than any gamma.
static double inverse_gamma_rate(gsl_rng *rng) {
  return 1 / gsl_ran_gamma(rng, 1.2, 1);
}

static const Plan *plan_of(Arena *arena, const char *statements, const char *data) {
  const char *model =
      arena_format(arena, "data { W = lattice(row, col) } model { y ~ poisson(%d * r); %s }",
                   EXPOSURE, statements);
  return plan_new(arena, compile_problem(arena, &(Problem){model, data, NULL})->model, NULL, 0);
}

static Chain *after_sweeps(Arena *arena, const Plan *plan, ChainOptions options, size_t sweeps) {
  options.seed = 1, options.warmup = plan->warmup;
  Chain *chain = chain_new(arena, plan, &options);
  assert_true(chain_start(chain, &(StartFailure){0}));
  while (sweeps-- > 0)
    chain_sweep(chain);
  return chain;
}

TEST(the_mass_of_independent_gamma_rates_is_that_of_negative_binomial_counts) {
  double counts[SITES], exact = 0;
  const Plan *plan = plan_of(arena, "r ~ tgmrf(gamma(2, 1000), car(W, 0))",
                             lattice_data(arena, gamma_rate, counts));
  for (int i = 0; i < SITES; i++)
    exact += log(gsl_ran_negative_binomial_pdf((unsigned)counts[i], 1000.0 / (1000 + EXPOSURE), 2));
  Mass *mass = mass_new(arena, plan);
  const double estimate = mass_about(mass, after_sweeps(arena, plan, (ChainOptions){.id = 1}, 60));
  assert_near(estimate + SITES * log(2 * M_PI) / 2, exact, mass_margin(mass) / 2);
}

static const char *const free_field =
    "r ~ tgmrf(gamma_scale(exp(a), nu), car(W, rho)); a ~ normal(0, 10); nu ~ gamma(1, 1);"
    "rho ~ uniform(0, 1)";

static Index variable_named(const Model *model, const char *name) {
  Index v = 0;
  while (strcmp(model->variables.items[v].name, name) != 0)
    v++;
  return v;
}

// 1 - rho, soon after the search, of a chain that starts with rho at `start`.
static double gap_from(Arena *arena, const Plan *plan, uint64_t id, double start) {
  const Index rho = variable_named(plan->model, "rho");
  const double **initial = NEW(arena, const double *, plan->model->variables.count);
  initial[rho] = &start;
  Chain *chain = after_sweeps(arena, plan, (ChainOptions){.id = id, .initial = initial}, 60);
  return 1 - *state_value(chain_state(chain), plan->model->variables.items[rho].value);
}

TEST(data_from_the_margin_bring_a_chain_back_from_a_correlation_near_1) {
  double counts[SITES];
  const Plan *plan = plan_of(arena, free_field, lattice_data(arena, gamma_rate, counts));
  for (uint64_t id = 1; id <= CHAINS; id++)
    assert_true(gap_from(arena, plan, id, 1 - 1e-6) > 0.3);
}

// `compare --bayes-factors`, on runs with rho's prior cut at 0.999, puts the far mode ahead by
// about 85 in log mass.
TEST(a_tail_too_heavy_for_the_margin_takes_a_chain_to_the_far_mode) {
  double counts[SITES];
  const char *data = lattice_data(arena, inverse_gamma_rate, counts);
  const Plan *plan = plan_of(arena, free_field, data);
  for (uint64_t id = 1; id <= CHAINS; id++)
    assert_true(gap_from(arena, plan, id, 0.5) < 1e-4);
}

TEST(an_observed_field_has_the_same_two_modes) {
  gsl_rng *rng = random_new(arena, 1, 0);
  char *data = NEW(arena, char, (size_t)32 * SITES), *end = data + sprintf(data, "row,col,r\n");
  for (int i = 0; i < SITES; i++)
    end += sprintf(end, "%d,%d,%g\n", i / SIDE, i % SIDE, gamma_rate(rng));
  const char *model =
      arena_format(arena, "data { W = lattice(row, col) } model { %s }", free_field);
  const Plan *plan =
      plan_new(arena, compile_problem(arena, &(Problem){model, data, NULL})->model, NULL, 0);
  assert_true(gap_from(arena, plan, 2, 1 - 1e-6) > 0.3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_mass_of_independent_gamma_rates_is_that_of_negative_binomial_counts),
      cmocka_unit_test(data_from_the_margin_bring_a_chain_back_from_a_correlation_near_1),
      cmocka_unit_test(a_tail_too_heavy_for_the_margin_takes_a_chain_to_the_far_mode),
      cmocka_unit_test(an_observed_field_has_the_same_two_modes),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
