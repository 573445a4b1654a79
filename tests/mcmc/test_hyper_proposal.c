// Holds the screened proposals for hyperparameters to a skewed, bent density with known moments:
// exp(x) ~ gamma(2, 1), and y ~ normal(x^2 / 2, 1).
#include "runtime/base/random.h"
#include "runtime/mcmc/adapt/hyper_proposal.h"
#include "tests/support/check.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_psi.h>

enum { WARMUP = 500, TRIALS = 40000 };

static double log_density(const double *point) {
  return 2 * point[0] - exp(point[0]) - pow(point[1] - point[0] * point[0] / 2, 2) / 2;
}

static void draw_exactly(gsl_rng *rng, double *point) {
  point[0] = log(gsl_ran_gamma(rng, 2, 1));
  point[1] = point[0] * point[0] / 2 + random_normal(rng);
}

// The surrogate is told `distortion` times each log ratio, or nothing if that is NaN.
static bool step(HyperProposal *proposal, const Sweep *sweep, double distortion, double *point) {
  double to[2];
  const double back = hyper_proposal_draw(proposal, sweep, point, to);
  const double log_ratio = log_density(to) - log_density(point);
  hyper_proposal_observe(proposal, sweep->stage, point, to, distortion * log_ratio);
  const double acceptance = acceptance_probability(log_ratio + back);
  hyper_proposal_learn(proposal, sweep->stage, acceptance);
  if (random_uniform(sweep->rng) >= acceptance) return false;
  point[0] = to[0], point[1] = to[1];
  return true;
}

// Warms up, and then moves exact draws, which must stay exact. Returns the acceptance rate of the
// independent proposals.
static double check_balance(Arena *arena, double distortion) {
  HyperProposal *proposal = hyper_proposal_new(arena, 2);
  Sweep sweep = {.rng = random_new(arena, 1, 0)};
  double point[2] = {0}, mean[2];
  for (size_t t = 0; t < WARMUP; t++) {
    sweep.stage = warmup_stage(t, WARMUP);
    for (int k = 0; k < 2; k++) {
      (void)step(proposal, &sweep, distortion, point);
      if (stage_in_window(sweep.stage)) hyper_proposal_remember(proposal, point);
    }
    if (stage_closes_window(sweep.stage)) (void)hyper_proposal_refit(proposal, sweep.stage, mean);
  }
  sweep.stage = warmup_stage(WARMUP, WARMUP);
  double x = 0, squared_residual = 0, in_tail = 0, tried = 0, accepted = 0;
  for (int t = 0; t < TRIALS; t++) {
    draw_exactly(sweep.rng, point);
    const bool moved = step(proposal, &sweep, distortion, point);
    if (hyper_proposal_was_independent(proposal)) tried++, accepted += moved;
    x += point[0] / TRIALS;
    squared_residual += pow(point[1] - point[0] * point[0] / 2, 2) / TRIALS;
    in_tail += (double)(point[0] < -1) / TRIALS;
  }
  const double tail = 1 - exp(-exp(-1)) * (1 + exp(-1));
  assert_near(x, gsl_sf_psi(2), 4 * sqrt(gsl_sf_psi_1(2) / TRIALS));
  assert_near(squared_residual, 1, 4 * sqrt(2.0 / TRIALS));
  assert_near(in_tail, tail, 4 * sqrt(tail / TRIALS));
  return accepted / tried;
}

TEST(screening_wastes_fewer_proposals) {
  const double unscreened = check_balance(arena, NAN), screened = check_balance(arena, 1);
  assert_true(1 - screened < (1 - unscreened) / 2);
}

TEST(a_wrong_surrogate_costs_no_accuracy) {
  assert_true(check_balance(arena, 3) > 0);
  assert_true(check_balance(arena, -1) > 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(screening_wastes_fewer_proposals),
      cmocka_unit_test(a_wrong_surrogate_costs_no_accuracy),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
