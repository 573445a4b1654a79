// Each sampler of runtime/mcmc/gibbs against a sum over every value of a small model's unknowns, or
// a closed form. The models make the conditions for detailed balance matter.
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <string.h>

enum { DRAWS = 3000, MOST_AXES = 12, MOST_MEANS = 12 };

typedef struct GridAxis {
  NodeId unknown;
  size_t element, count, at;
  double first, step;
} GridAxis;

// A count with no constant bound is summed to `most`, and a continuous unknown from -8 to 8.
static size_t lay_grid(const Plan *plan, double most, GridAxis *axes) {
  const Model *model = plan->model;
  size_t count = 0;
  for (size_t u = 0; u < plan->unknowns.count; u++) {
    const NodeId id = plan->unknowns.items[u];
    const Variable *variable = &model->variables.items[model_node(model, id)->variable];
    for (size_t i = 0; i < node_length(model, id); i++) {
      const double lower = constant_element(model, variable->lower, i, 0);
      const double upper = constant_element(model, variable->upper, i, most);
      assert_true(count < MOST_AXES);
      axes[count++] = variable->discrete
                          ? (GridAxis){id, i, (size_t)(upper - lower) + 1, 0, lower, 1}
                          : (GridAxis){id, i, 161, 0, -8, 0.1};
    }
  }
  return count;
}

static void exact_means(Arena *arena, const Plan *plan, double most, NodeId node, double *means) {
  GridAxis axes[MOST_AXES];
  const size_t count = lay_grid(plan, most, axes), length = node_length(plan->model, node);
  State *state = state_new(arena, plan->model);
  double total = 0;
  for (size_t a = 0; a < count;) {
    for (a = 0; a < count; a++)
      state_edit(state, axes[a].unknown)[axes[a].element] =
          axes[a].first + axes[a].step * (double)axes[a].at;
    const double weight = exp(plan_log_density(plan, state));
    if (weight > 0)
      total += weight, vector_add_scaled(length, weight, state_value(state, node), means);
    for (a = 0; a < count && ++axes[a].at == axes[a].count; a++)
      axes[a].at = 0;
  }
  for (size_t i = 0; i < length; i++)
    means[i] /= total;
}

static Posterior sampled_by(Arena *arena, const char *sampler, bool requested,
                            const char *statements) {
  const Problem problem = {arena_format(arena, "model { %s }", statements), NULL, NULL};
  const Posterior posterior = sample_problem(arena, &problem, requested ? sampler : NULL, DRAWS);
  bool used = false;
  for (size_t s = 0; s < posterior.plan->steps.count; s++)
    used = used || strcmp(posterior.plan->steps.items[s].sampler_name, sampler) == 0;
  if (!used) fail_msg("no %s in: %s", sampler, statements);
  return posterior;
}

// Checks the mean of each element of the model's `f`.
static void check_means(Arena *arena, const Posterior *posterior, double most) {
  const NodeId f = quantity_named(posterior->compiled, "f")->node;
  double means[MOST_MEANS] = {0};
  assert_true(node_length(posterior->plan->model, f) <= MOST_MEANS);
  exact_means(arena, posterior->plan, most, f, means);
  for (size_t i = 0; i < node_length(posterior->plan->model, f); i++)
    assert_posterior_mean(arena, posterior, "f", i, means[i]);
}

static void check(Arena *arena, const char *sampler, double most, const char *statements) {
  const Posterior posterior = sampled_by(arena, sampler, false, statements);
  check_means(arena, &posterior, most);
}

TEST(tied_switches_move_together) {
  check(arena, "forward-backward", 0,
        "a ~ bernoulli(0.3); b ~ bernoulli(0.5); y = 1; y ~ normal(a + b, 0.05); f = c(a, b)");
  check(arena, "forward-backward", 0,
        "a[1:5] ~ bernoulli(c(0.2, 0.4, 0.5, 0.7, 0.6)); y = 2; y ~ normal(sum(a), 0.01)\n"
        "f = c(a, a[1] * a[2])");
  check(arena, "forward-backward", 70,
        "a ~ poisson(12); b ~ poisson(20); y = 40; y ~ normal(a + b, 0.05); f = c(a, a^2)");
}

// One transition is impossible, and a switch with fewer values than a state bears on them all.
TEST(a_chain_of_three_states_beside_a_switch) {
  check(arena, "forward-backward", 0,
        "P[1, 1:3] = c(8, 2, 0); P[2, 1:3] = c(1, 6, 3); P[3, 1:3] = c(2, 1, 7)\n"
        "z[1] ~ categorical(c(3, 1, 1)); for (t in 2:6) { z[t] ~ categorical(P[z[t - 1], ]) }\n"
        "on ~ bernoulli(0.4); y = c(1.2, 2.9, 2.2, 0.8, 3.1, 1.9); y ~ normal(z + on / 2, 0.8)\n"
        "f = c(z, on, z[2] * z[5], on * z[3])");
}

// A cycle needs a message on two states, and three chains of four fall into several blocks.
TEST(cycles_and_several_blocks) {
  check(arena, "forward-backward", 0,
        "z[1:8] ~ bernoulli(0.4); y = c(1, 0, 2, 1, 1, 2, 0, 1)\n"
        "y ~ normal(z + 1.3 * z[c(2:8, 1)], 0.7); f = c(z, z[1] * z[8], z[2] * z[6])");
  check(arena, "joint enumeration", 0,
        "z[1:6] ~ categorical(c(1, 2, 3)); y = c(1, 3, 2, 0, 5, 2); y ~ poisson(z); f = z");
}

// Against the forward and backward recursions. A chain this long is one variable.
TEST(long_runs_of_a_hidden_state) {
  enum { T = 40 };
  const Posterior posterior = sampled_by(
      arena, "forward-backward", false,
      "z[1] ~ bernoulli(0.5); for (t in 2:40) { z[t] ~ bernoulli(0.01 + 0.98 * z[t - 1]) }\n"
      "y = 0.5 + sin((1:40) / 6) / 2; y ~ normal(z, 1.5)");
  double emit[T][2], before[T][2] = {{1, 1}}, after[T][2];
  for (int t = 0; t < T; t++)
    for (int k = 0; k < 2; k++)
      emit[t][k] = exp(-pow((0.5 + sin((t + 1) / 6.0) / 2 - k) / 1.5, 2) / 2), after[t][k] = 1;
  for (int t = 1, s = T - 2; t < T; t++, s--)
    for (int k = 0; k < 2; k++) {
      before[t][k] =
          0.99 * before[t - 1][k] * emit[t - 1][k] + 0.01 * before[t - 1][!k] * emit[t - 1][!k];
      after[s][k] =
          0.99 * after[s + 1][k] * emit[s + 1][k] + 0.01 * after[s + 1][!k] * emit[s + 1][!k];
    }
  for (size_t t = 0; t < T; t += 3) {
    const double on = before[t][1] * emit[t][1] * after[t][1];
    assert_posterior_mean(arena, &posterior, "z", t,
                          on / (on + before[t][0] * emit[t][0] * after[t][0]));
    assert_true(posterior_summary(arena, &posterior, "z", t).ess_bulk > 3 * DRAWS);
  }
}

// Some states are known, so some elements of the terms read none, and some paths are possible only
// where `stay` is above a half.
TEST(parameters_move_with_the_states_summed_out) {
  const Problem problem = {
      "model { stay ~ beta(3, 2); z[1] = 1\n"
      "for (t in 2:10) { z[t] ~ bernoulli(z[t - 1] * stay + (1 - z[t - 1]) * max(stay - 0.5, 0)) "
      "}\n"
      "y = c(0, 0, 1, 0, 0, 0, 1, 0, 0, 0, rep(1, 15)); y ~ bernoulli(c(z, rep(1, 15)) * stay)\n"
      "f = c(z[c(2, 5, 9)], stay, stay^2, stay * z[9]) }",
      NULL, NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, DRAWS);
  assert_true(posterior.tally.proposals > posterior.tally.accepted); // as no Gibbs draw is rejected
  check_means(arena, &posterior, 0);
}

// The animals that were missed are Poisson. The first counts lie against their bound of 0.
TEST(windows_of_counts) {
  const Posterior posterior =
      sampled_by(arena, "joint enumeration", false,
                 "n[1:4] ~ poisson(c(1, 4, 30, 400)); y = c(0, 0, 12, 210); y ~ binomial(n, 0.5)\n"
                 "missed = n - y; pairs = missed * (missed - 1)");
  const double means[] = {0.5, 2, 15, 200};
  for (size_t i = 0; i < COUNT_OF(means); i++) {
    assert_posterior_mean(arena, &posterior, "missed", i, means[i]);
    assert_posterior_mean(arena, &posterior, "pairs", i, means[i] * means[i]);
  }
}

// The sums are known. Given p and r, the first of each pair is binomial(y, q) for q = p / (p + r).
// The largest sum needs a window. With two gamma priors of one rate, q is beta(3, 2) whatever y is.
TEST(counts_that_are_added_in_pairs) {
  const Posterior posterior =
      sampled_by(arena, "joint enumeration", false,
                 "p ~ gamma(3, 1); r ~ gamma(2, 1); w = c(1, 1, 2, 8); a[1:4] ~ poisson(p * w); "
                 "b[1:4] ~ poisson(r * w)\n"
                 "y = c(1, 4, 9, 40); y ~ normal(a + b, 0.1); q = p / (p + r); both = a * b");
  const double y[] = {1, 4, 9, 40};
  assert_posterior_mean(arena, &posterior, "q", 0, 0.6);
  assert_posterior_mean(arena, &posterior, "p", 0, 0.6 * (5 + 54) / (1 + 12));
  for (size_t i = 1; i < COUNT_OF(y); i++)
    assert_posterior_mean(arena, &posterior, "both", i, y[i] * (y[i] - 1) / 5);
  // Constant bounds on both sides of each pair.
  check(arena, "joint enumeration", 0,
        "a[1:4] ~ binomial(3, 0.3); b[1:4] ~ bernoulli(0.6); y = c(1, 3, 4, 2); y ~ normal(a + b, "
        "0.6); f = c(a, b)");
}

// Nodes this long are filled by passes, and those of the last two tests by a batch.
TEST(windows_and_pairs_in_long_arrays) {
  const Posterior windows =
      sampled_by(arena, "joint enumeration", false,
                 "n[1:12] ~ poisson(3 * (1:12)); y = 1:12; y ~ binomial(n, 0.5); missed = n - y");
  assert_posterior_mean(arena, &windows, "missed", 0, 1.5);
  assert_posterior_mean(arena, &windows, "missed", 11, 18);
  const Posterior pairs =
      sampled_by(arena, "joint enumeration", false,
                 "p ~ gamma(3, 1); r ~ gamma(2, 1); a[1:24] ~ poisson(p); b[1:24] ~ poisson(r)\n"
                 "y = 1 + mod(1:24, 3); y ~ normal(a + b, 0.1); q = p / (p + r); both = a * b");
  assert_posterior_mean(arena, &pairs, "q", 0, 0.6);
  assert_posterior_mean(arena, &pairs, "both", 1, 1.2);
}

TEST(a_discrete_unknown_carries_its_smooth_ones) {
  check(arena, "transport", 0,
        "k ~ categorical(rep(1, 7)); y = c(1, 0, 7, 9, 8, 1, 2, 0); a ~ gamma(1, 0.3); b ~ "
        "gamma(1, 0.3)\n"
        "y ~ poisson(ifelse(1:8 <= k, a, b)); f = c(k, k == 2, a, b, k * a)");
  check(arena, "transport", 0,
        "g[1:2] ~ bernoulli(0.4); b[1:2] ~ normal(0, 1.5); y = c(3, 1, 6, 0); x = c(1, 0, 2, -1)\n"
        "y ~ poisson(exp(g[1] * b[1] * x + g[2] * b[2])); f = c(g, b, b^2, g[1] * g[2])");
  check(arena, "transport", 150,
        "n ~ neg_binomial(25, 5); p ~ beta(2, 2); y = c(4, 6, 9); y ~ binomial(n, p); f = c(n, p, "
        "n^2)");
}

// Gibbs steps alone would wait thousands of sweeps for b to return from its prior.
TEST(an_indicator_under_a_vague_prior) {
  const Posterior posterior =
      sampled_by(arena, "transport", false,
                 "g ~ bernoulli(0.5); b ~ normal(0, 10000); y = 4.5; y ~ normal(g * b, 1)");
  const double odds = exp(4.5 * 4.5 / 2 * (1 - 1 / (1e8 + 1))) / sqrt(1e8 + 1);
  assert_posterior_mean(arena, &posterior, "g", 0, odds / (1 + odds));
}

TEST(single_whole_numbers) {
  check(arena, "enumeration", 0,
        "k ~ categorical(c(1, 4, 2, 8, 1)); y = 2; y ~ poisson(k); f = c(k, k == 1, k == 4)");
  check(arena, "enumeration", 0,
        "k ~ categorical(1 + mod(1:100, 3)); y = 1; y ~ normal(sin(k / 8), 0.3); f = c(k, mod(k, "
        "3))");
  check(arena, "slice", 60, "k ~ poisson(3); y = 1; y ~ binomial(k, 0.3); f = c(k, k^2, k == 1)");
}

// Stepping out stops in the gaps, so where the first interval is laid matters.
TEST(a_slice_in_many_parts) {
  check(arena, "slice", 30,
        "k ~ poisson(1.5); y = 1; y ~ bernoulli(0.01 + 0.9 * (k == 0 || k == 2)); f = k");
  check(arena, "slice", 60,
        "k ~ poisson(8); y = 1; y ~ bernoulli(0.01 + 0.9 * (mod(k, 4) == 0) + 0.2 * (mod(k, 4) == "
        "1))\n"
        "f = c(k, k^2, mod(k, 4) == 1)");
}

TEST(counts_with_a_fixed_sum) {
  check(arena, "transfer", 9,
        "k[1:3] ~ multinomial(9, c(1, 2, 5)); y = c(2, 0); y ~ poisson(0.5 + k[1:2]); f = c(k, "
        "k^2, k[1:2] == 0)");
}

// Two modes, of different widths: the hull lies under the density, and a slice is in two parts.
TEST(a_density_that_is_not_log_concave) {
  static const char *const samplers[] = {"arms", "slice"};
  for (size_t k = 0; k < COUNT_OF(samplers); k++) {
    const Posterior posterior = sampled_by(
        arena, samplers[k], true,
        "x ~ normal(0, 2); y = 2; y ~ student_t(2, x^2 + exp(x), 0.7); f = c(x, x^2, tanh(3 * x))");
    check_means(arena, &posterior, 0);
  }
}

// With no warm-up, the hull's first points are thousands of sds apart.
TEST(arms_covers_a_density_far_narrower_than_it_expects) {
  for (int k = 0; k < 8; k++) {
    const char *text = arena_format(
        arena, "model { x ~ normal(%g, %g) ; y = 0; y ~ normal(x, 1000) }", 0.7 * k, pow(0.3, k));
    const Model *model = compile_problem(arena, &(Problem){text, NULL, NULL})->model;
    Chain *chain = chain_new(arena, plan_new(arena, model, &(SamplerRequest){NULL, "arms"}, 1),
                             &(ChainOptions){.seed = 1});
    assert_true(chain_start_here(chain));
    for (int sweep = 0; sweep < 50; sweep++)
      chain_sweep(chain);
    assert_int_equal(chain_tally(chain, 0).accepted, 50);
  }
}

// x is a sum of a Poisson count of exponentials, of mean 1 and variance 2, so E exp(-s x) is
// exp(-s / (1 + s)). Seeing no event at the rate x tilts that by exp(-x).
TEST(proposals_from_the_prior) {
  const Posterior posterior = sampled_by(
      arena, "metropolis", false, "x[1:2] ~ lol(1, 1); y = c(0, 0); y ~ poisson(x); f = exp(-x)");
  assert_posterior_mean(arena, &posterior, "f", 1, exp(-2.0 / 3 + 0.5));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(tied_switches_move_together),
      cmocka_unit_test(a_chain_of_three_states_beside_a_switch),
      cmocka_unit_test(cycles_and_several_blocks),
      cmocka_unit_test(long_runs_of_a_hidden_state),
      cmocka_unit_test(parameters_move_with_the_states_summed_out),
      cmocka_unit_test(windows_of_counts),
      cmocka_unit_test(counts_that_are_added_in_pairs),
      cmocka_unit_test(windows_and_pairs_in_long_arrays),
      cmocka_unit_test(a_discrete_unknown_carries_its_smooth_ones),
      cmocka_unit_test(an_indicator_under_a_vague_prior),
      cmocka_unit_test(single_whole_numbers),
      cmocka_unit_test(a_slice_in_many_parts),
      cmocka_unit_test(counts_with_a_fixed_sum),
      cmocka_unit_test(a_density_that_is_not_log_concave),
      cmocka_unit_test(arms_covers_a_density_far_narrower_than_it_expects),
      cmocka_unit_test(proposals_from_the_prior)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
