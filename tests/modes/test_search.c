// The search for modes, their masses and the jump between them, against sums and closed forms.
#include "runtime/base/random.h"
#include "runtime/modes/laplace_mass.h"
#include "runtime/modes/region.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_randist.h>
#include <stdio.h>

enum { WARMUP = 500, DRAWS = 6000 };

static const Modes *modes_of(Arena *arena, const char *model, const char *data) {
  const Compiled *compiled = compile_problem(arena, &(Problem){model, data, NULL});
  const Plan *plan = plan_new(arena, compiled->model, NULL, 0);
  return find_modes(arena, plan, &(ModeSearchOptions){.seed = 1, .warmup = WARMUP});
}

// Of one chain's draws, in the mode that the search put first.
static double share_of_first(Arena *arena, const Modes *modes) {
  Chain *chain = chain_new(arena, plan_with_jumps(arena, modes),
                           &(ChainOptions){.seed = 1, .id = 1, .warmup = WARMUP});
  assert_true(chain_start_in_mode(chain, 1, modes));
  double count = 0;
  for (size_t s = 0; s < WARMUP + DRAWS; s++) {
    chain_sweep(chain);
    count += s >= WARMUP && nearest_mode(modes, chain_state(chain)) == 0;
  }
  return count / DRAWS;
}

// 4.5 errors, if a quarter of the draws are effective.
static double share_tolerance(double share) {
  return 4.5 * sqrt(4 * share * (1 - share) / DRAWS);
}

static const char *const two_roots = "model { y ~ normal(m^2, 0.5); m ~ normal(2, 5) }";

static double mass_of_root(double sign) {
  double mass = 0;
  for (int k = 0; k < 20000; k++) {
    const double m = sign * k / 1000;
    mass += gsl_ran_gaussian_pdf(m - 2, 5) * gsl_ran_gaussian_pdf(100 - m * m, 0.5) / 1000;
  }
  return mass;
}

TEST(two_narrow_modes_have_the_masses_of_a_grid) {
  const Modes *modes = modes_of(arena, two_roots, "y\n100\n");
  assert_int_equal(modes->major, 2);
  for (size_t m = 0; m < 2; m++) {
    const PosteriorMode *mode = &modes->found.items[m];
    assert_near(mode->region.mean[0], m == 0 ? 10 : -10, 0.05);
    assert_near(mode->log_mass, log(mass_of_root(m == 0 ? 1 : -1)), mode->log_mass_error);
    assert_true(mode->log_mass_error < 1);
  }
}

TEST(wrong_estimates_of_the_masses_do_not_weight_the_draws) {
  const Modes *modes = modes_of(arena, two_roots, "y\n100\n");
  const double exact = mass_of_root(1) / (mass_of_root(1) + mass_of_root(-1));
  assert_near(share_of_first(arena, modes), exact, share_tolerance(exact));
  modes->found.items[0].share = 0.2, modes->found.items[1].share = 0.8;
  assert_near(share_of_first(arena, modes), exact, share_tolerance(exact));
}

// Both are proposed from all over the other's part of the space, which the jump must refuse.
TEST(a_jump_between_two_halves_of_one_hill_leaves_it_alone) {
  Modes *modes =
      COPY(arena, Modes, modes_of(arena, "model { y ~ normal(m, 1); m ~ flat() }", "y\n0\n"), 1);
  PosteriorMode halves[2] = {modes->found.items[0], modes->found.items[0]};
  for (size_t m = 0; m < 2; m++) {
    halves[m].region.mean = COPY(arena, double, (&(double){m == 0 ? 0 : 2}), 1);
    halves[m].proposal =
        fitted_proposal_design_new(arena, &halves[m].draws, halves[m].draws.length);
    halves[m].share = m == 0 ? 0.1 : 0.9;
  }
  modes->found.items = halves;
  modes->found.count = modes->kept = modes->major = 2;
  const double below_one = 0.8413447;
  assert_near(share_of_first(arena, modes), below_one, share_tolerance(below_one));
}

// With known sds the means integrate out, which leaves a sum over the labels.
TEST(a_mixture_s_labellings_get_the_shares_of_an_exact_sum) {
  const double y[] = {-5.2, -4.6, -5.1, -4.9, 5.3, 4.8};
  double mass[2] = {0, 0};
  for (unsigned labels = 0; labels < 1U << COUNT_OF(y); labels++) {
    double weight = 1, mean[2] = {0, 0}, variance[2] = {100, 100};
    for (size_t i = 0; i < COUNT_OF(y); i++) {
      const unsigned k = labels >> i & 1;
      weight *= (k ? 0.35 : 0.65) * gsl_ran_gaussian_pdf(y[i] - mean[k], sqrt(variance[k] + 0.25));
      mean[k] += variance[k] / (variance[k] + 0.25) * (y[i] - mean[k]);
      variance[k] *= 0.25 / (variance[k] + 0.25);
    }
    mass[labels & 1] += weight;
  }
  const Modes *modes =
      modes_of(arena,
               "model { for (i in 1:6) { z[i] ~ bernoulli(0.35); y[i] ~ normal(m[z[i] + 1], "
               "0.5) }; m[1:2] ~ normal(0, 10) }",
               "y\n-5.2\n-4.6\n-5.1\n-4.9\n5.3\n4.8\n");
  assert_int_equal(modes->major, 2);
  assert_near(modes->found.items[0].log_mass, log(mass[0]), modes->found.items[0].log_mass_error);
  const double exact = mass[0] / (mass[0] + mass[1]);
  assert_near(share_of_first(arena, modes), exact, share_tolerance(exact));
}

// A mean whose square is seen through 30 effects, whose sd may be near 0. Given the mean and the sd
// the data are normal, which leaves a grid over those two.
TEST(modes_are_weighed_and_crossed_with_the_effects_integrated_out) {
  enum { GROUPS = 30 };
  gsl_rng *rng = random_new(arena, 1, 0);
  double y[GROUPS], mass[2] = {0, 0};
  const char *data = "y\n";
  for (size_t i = 0; i < GROUPS; i++)
    data = arena_format(arena, "%s%.17g\n", data, y[i] = 25 + 1.1 * random_normal(rng));
  for (int a = 0; a < 2000; a++)
    for (int b = 0; b < 150; b++) {
      const double m = (a < 1000 ? 4.5 : -6.5) + (a + 0.5) / 1000, tau = (b + 0.5) / 50;
      double weight = gsl_ran_gaussian_pdf(m - 2, 4) * 2 * gsl_ran_ugaussian_pdf(tau) / 50000;
      for (size_t i = 0; i < GROUPS; i++)
        weight *= gsl_ran_gaussian_pdf(y[i] - m * m, hypot(1, tau));
      mass[a >= 1000] += weight;
    }
  const Modes *modes = modes_of(arena,
                                "model { y ~ normal(m^2 + u, 1); u[1:30] ~ normal(0, tau);"
                                "tau ~ half_normal(1); m ~ normal(2, 4) }",
                                data);
  double work = 0;
  assert_near(laplace_log_mass(arena, &modes->found.items[0].draws, rng, &work), log(mass[0]), 1.5);
  Chain *chain = chain_new(arena, plan_with_jumps(arena, modes),
                           &(ChainOptions){.seed = 1, .id = 1, .warmup = WARMUP});
  assert_true(chain_start_in_mode(chain, 1, modes));
  NodeId root = NO_NODE;
  for (size_t k = 0; k < modes->features.count; k++)
    if (fabs(fabs(modes->found.items[0].region.mean[k]) - 5) < 0.1)
      root = modes->features.items[k].node;
  double positive = 0;
  for (size_t s = 0; s < WARMUP + DRAWS; s++) {
    chain_sweep(chain);
    positive += s >= WARMUP && *state_value(chain_state(chain), root) > 0;
  }
  const double exact = mass[0] / (mass[0] + mass[1]);
  assert_near(positive / DRAWS, exact, share_tolerance(exact));
}

TEST(a_scan_s_probabilities_add_to_1_and_are_those_of_its_draws) {
  const Model *model =
      compile_problem(arena, &(Problem){"model { a ~ binomial(2, 0.4); b ~ poisson(60);"
                                        "y ~ normal(b + 10 * a, 8) }",
                                        "y\n70\n", NULL})
          ->model;
  const Plan *plan = plan_new(arena, model, NULL, 0);
  DiscreteScan scan = discrete_scan_new(arena, plan->target, &plan->unknowns);
  scan.spread = (double[]){6, 6}; // so that the count's bins are three wide
  State *state = state_new(arena, model);
  Tape *tape = tape_new(scan.subgraph, state);
  // The position of b, which has no upper bound.
  const size_t count = unknown_variable(model, plan->unknowns.items[0])->upper != NO_NODE;
  double origin[2], outcome[2], total = 0, mean = 0, drawn = 0;
  origin[count] = 60, origin[!count] = 1;
  for (int k = 0; k < 3 * 200; k++) {
    outcome[count] = floor(k / 3.0), outcome[!count] = k % 3;
    tape_write(tape, origin);
    const double probability = exp(discrete_scan_force(&scan, state, outcome));
    total += probability, mean += probability * outcome[count];
  }
  assert_near(total, 1, 1e-12);
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t d = 0; d < DRAWS; d++) {
    tape_write(tape, origin);
    const double log_probability = discrete_scan_draw(&scan, state, rng);
    tape_read(tape, outcome);
    tape_write(tape, origin);
    assert_near(discrete_scan_force(&scan, state, outcome), log_probability, 1e-12);
    drawn += outcome[count] / DRAWS;
  }
  assert_near(drawn, mean, 4.5 * 8 / sqrt(DRAWS));
}

enum { SIDE = 24, SITES = SIDE * SIDE, EXPOSURE = 5000 };

// Holds 1 - rho in every mode of a gamma field that chains would start in, given counts whose rates
// are independent.
static void assert_gap_below_one(Arena *arena, double shape, double power, double least,
                                 double most) {
  gsl_rng *rng = random_new(arena, 1, 0);
  char *text = NEW(arena, char, (size_t)32 * SITES), *end = text + sprintf(text, "row,col,y\n");
  for (int i = 0; i < SITES; i++) {
    const double rate = pow(gsl_ran_gamma(rng, shape, power > 0 ? 0.5 : 1), power) / 500;
    end += sprintf(end, "%d,%d,%u\n", i / SIDE, i % SIDE, gsl_ran_poisson(rng, EXPOSURE * rate));
  }
  const Modes *modes = modes_of(
      arena,
      "data { W = lattice(row, col) } model { y ~ poisson(5000 * r); a ~ normal(0, 10);"
      "nu ~ gamma(1, 1); rho ~ uniform(0, 1); r ~ tgmrf(gamma_scale(exp(a), nu), car(W, rho)) }",
      text);
  const Model *model = modes->plan->model;
  size_t k = 0;
  while (unknown_variable(model, modes->features.items[k].node)->upper == NO_NODE)
    k++;
  for (size_t m = 0; m < modes->major; m++) {
    const double gap = 1 / (1 + exp(modes->found.items[m].region.mean[k]));
    assert_true(gap > least && gap < most);
  }
}

// With inverse gamma rates, `compare --bayes-factors` on runs with rho's prior cut at 0.999 puts
// the far mode ahead by about 85 in log mass.
TEST(a_copula_takes_its_far_mode_only_if_the_margin_does_not_fit) {
  assert_gap_below_one(arena, 2, 1, 0.3, 1);
  assert_gap_below_one(arena, 1.2, -1, 0, 1e-4);
}

static bool stop_soon(void *calls, double share) {
  (void)share;
  return ++*(size_t *)calls < 150;
}

TEST(a_search_can_be_abandoned) {
  const Plan *plan = modes_of(arena, two_roots, "y\n100\n")->plan;
  size_t calls = 0;
  const Modes *modes = find_modes(arena, plan, &(ModeSearchOptions){1, WARMUP, stop_soon, &calls});
  assert_true(modes->abandoned && modes->found.count == 0 && calls == 150);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(two_narrow_modes_have_the_masses_of_a_grid),
      cmocka_unit_test(wrong_estimates_of_the_masses_do_not_weight_the_draws),
      cmocka_unit_test(a_jump_between_two_halves_of_one_hill_leaves_it_alone),
      cmocka_unit_test(a_mixture_s_labellings_get_the_shares_of_an_exact_sum),
      cmocka_unit_test(modes_are_weighed_and_crossed_with_the_effects_integrated_out),
      cmocka_unit_test(a_scan_s_probabilities_add_to_1_and_are_those_of_its_draws),
      cmocka_unit_test(a_copula_takes_its_far_mode_only_if_the_margin_does_not_fit),
      cmocka_unit_test(a_search_can_be_abandoned),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
