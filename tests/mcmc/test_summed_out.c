// Summing discrete states out: the sum, its gradient and its draws against a visit to every joint
// value, and the whole sampler against closed forms.
#include "runtime/base/random.h"
#include "runtime/mcmc/discrete/summation.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

enum { MOST = 16, DRAWS = 4000 };

static const char *const models[] = {
    // Occupancy: some sites are alike, and at some the data leave one value.
    "psi ~ beta(2, 2); p ~ beta(2, 2); z[1:7] ~ bernoulli(psi); y = c(0, 2, 0, 0, 1, 2, 0)\n"
    "y ~ binomial(3, z * p)",
    // A chain with an impossible move, and rows of probabilities that a state selects.
    "a ~ beta(2, 2); P[1, 1:3] = c(a, 1 - a, 0); P[2, 1:3] = c(1, 6, a); P[3, 1:3] = c(2, 1, 7)\n"
    "z[1] ~ categorical(c(3, 1, 1)); for (t in 2:6) { z[t] ~ categorical(P[z[t - 1], ]) }\n"
    "m ~ normal(0, 1); y = c(1.2, 2.9, 2.2, 0.8, 3.1, 1.9); y ~ normal(z + m, 0.8)",
    // A cycle, sums of states, and a state that is known.
    "b ~ normal(0, 1); z[1:6] ~ bernoulli(inv_logit(b)); y = c(1, 0, 2, 1, 1, 2, 1)\n"
    "y ~ poisson(c(z + exp(b) * z[c(2:6, 1)], 1) + 0.1); w = 1; w ~ normal(sum(z[1:3]) - z[4], 1)",
    // Values that are impossible, or undefined, only at some values of the parameter.
    "b ~ normal(0, 1); z[1:4] ~ bernoulli(0.5); y = c(1, 0, 1, 0); x = c(-1, -0.5, 0.5, 1)\n"
    "y ~ bernoulli(ifelse(z, max(inv_logit(b + x) - 0.5, 0), 0.3))\n"
    "v = c(0, 1, 0, 2); v ~ normal(sqrt(1 + z * b * x), 1)",
    // Zero times what is undefined is undefined.
    "b ~ normal(0, 1); z[1:3] ~ bernoulli(0.5); y = c(0, 1, 2); y ~ normal(z * sqrt(b), 1)",
    // Counts with different bounds, and each state read by all the later ones.
    "q ~ beta(2, 2); k[1:3] ~ binomial(c(2, 5, 3), q); y = c(1, 2, 3)\n"
    "y ~ poisson(c(k[1], k[1] * k[2], k[1] * k[2] + k[3]) + q)"};

typedef struct SumCase {
  State *state;
  Tape *terms, *sum; // as functions of the states, and of the parameters
  const Summation *summation;
  BlockMemberList members;
  size_t dimension;
} SumCase;

static SumCase sum_case(Arena *arena, const char *statements) {
  const Problem problem = {arena_format(arena, "model { %s }", statements), NULL, NULL};
  Model *model = COPY(arena, Model, compile_problem(arena, &problem)->model, 1);
  const Target *target =
      analysis_new(arena, model, NEW(arena, bool, model->variables.count))->target;
  IndexList states = {0}, parameters = {0};
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE)
      PUSH(arena, *(variable->discrete ? &states : &parameters), variable->unknown);
  }
  const Subgraph *terms = subgraph_new(arena, target, &states);
  const Summation *summation = summation_new(arena, model, target, &states);
  assert_non_null(summation);
  const IndexList log_sum = {COPY(arena, Index, &summation->log_sum, 1), 1, 1};
  const Subgraph *sum = subgraph_new(arena, target_new(arena, model, &log_sum), &parameters);
  State *state = state_new(arena, model);
  return (SumCase){state,
                   tape_new(terms, state),
                   tape_new(sum, state),
                   summation,
                   block_members(arena, model, &states, MOST, 0),
                   sum->dimension};
}

// Adds up the density, and its products with each state and the next.
static double visit_all(const SumCase *each, double *moments) {
  const size_t count = each->members.count;
  const BlockMember *members = each->members.items;
  double z[MOST] = {0}, total = 0;
  for (size_t m = 0; m < count; m++)
    z[m] = members[m].own.lower;
  for (size_t m = 0; m < count;) {
    tape_write(each->terms, z);
    const double weight = exp(tape_value(each->terms));
    for (m = 0; weight > 0 && m < count; m++)
      moments[m] += weight * (z[m] + 1) * z[(m + 1) % count];
    total += weight > 0 ? weight : 0;
    for (m = 0; m < count && ++z[m] > members[m].own.upper; m++)
      z[m] = members[m].own.lower;
  }
  return total;
}

static void check_gradient(const SumCase *each, double *x) {
  double gradient[MOST];
  (void)tape_gradient(each->sum, gradient);
  for (size_t i = 0; i < each->dimension; i++) {
    const double centre = x[i], step = 1e-6;
    double values[2];
    for (int side = 0; side < 2; side++) {
      x[i] = centre + (side ? step : -step);
      tape_write(each->sum, x);
      values[side] = tape_value(each->sum);
    }
    x[i] = centre;
    assert_true(fabs((values[1] - values[0]) / (2 * step) - gradient[i]) < 1e-5);
  }
  tape_write(each->sum, x);
}

static void check_draws(const SumCase *each, gsl_rng *rng, const double *moments, double total) {
  const size_t count = each->members.count;
  double z[MOST], sums[MOST] = {0}, squares[MOST] = {0};
  for (int draw = 0; draw < DRAWS; draw++) {
    summation_draw(each->summation, each->state, rng, (Index[MOST]){0});
    assert_true(isfinite(tape_value(each->terms)));
    tape_read(each->terms, z);
    for (size_t m = 0; m < count; m++) {
      const double gap = (z[m] + 1) * z[(m + 1) % count] - moments[m] / total;
      sums[m] += gap, squares[m] += gap * gap;
    }
  }
  for (size_t m = 0; m < count; m++) // the 8 allows for a value too rare to have been drawn
    assert_true(fabs(sums[m]) < 4.5 * sqrt(squares[m]) + 8);
}

TEST(the_sum_is_that_over_every_value) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const SumCase each = sum_case(arena, models[k]);
    for (int point = 0; point < 6; point++) {
      double x[MOST], moments[MOST] = {0};
      for (size_t i = 0; i < each.dimension; i++)
        x[i] = (point % 2 ? 1.5 : -1.5) * fabs(random_normal(rng));
      tape_write(each.sum, x);
      const double total = visit_all(&each, moments), summed = tape_value(each.sum);
      if (total == 0) {
        assert_true(!isfinite(summed));
        continue;
      }
      assert_true(fabs(summed - log(total)) < 1e-10);
      check_gradient(&each, x);
      check_draws(&each, rng, moments, total);
    }
  }
}

TEST(rows_that_are_alike_are_computed_once) {
  const SumCase each = sum_case(arena, "psi ~ beta(1, 1); p ~ beta(1, 1); y = mod(1:900, 3)\n"
                                       "z[1:900] ~ bernoulli(psi); y ~ binomial(2, z * p)");
  assert_int_equal(node_length(state_model(each.state), each.summation->log_sum), 3);
}

// A case is recorded with chance s = psi p, and 6 of 20 are. Under these priors s is beta(2, 3), so
// given the data it is beta(8, 17). And psi = s + (1 - s) u for a u that is beta(1, 2) whatever s
// is, and that is the chance of a case where none is recorded.
TEST(parameters_and_states_have_their_posterior) {
  const Problem problem = {"model { psi ~ beta(3, 2); p ~ beta(2, 1); z[1:20] ~ bernoulli(psi)\n"
                           "y = 1:20 <= 6; y ~ bernoulli(z * p); s = psi * p\n"
                           "f = c(s, s^2, psi, z[20], z[19] * z[20], z[20] * psi) }",
                           NULL, NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, 2000);
  assert_string_equal(sampler_of(posterior.plan, "z"), "summed out");
  const double s = 8.0 / 25, u = 1.0 / 3, u2 = 1.0 / 6;
  const double means[] = {s, s * 9 / 26, s + (1 - s) * u, u, u2, s * u + (1 - s) * u2};
  for (size_t i = 0; i < COUNT_OF(means); i++)
    assert_posterior_mean(arena, &posterior, "f", i, means[i]);
}

TEST(what_is_not_summed_out) {
  static const char *const others[] = {
      "m[1:2] ~ normal(0, 9); z[1:20] ~ categorical(c(1, 1)); y ~ normal(m[z], 1)",
      "z[1:20] ~ bernoulli(0.5); b[1:20] ~ normal(0, 0.01 + z); y ~ normal(b, 1)",
      "r ~ gamma(2, 1); z[1:20] ~ poisson(r); y ~ normal(z, 1)",
      "r ~ beta(2, 1); z[1:20] ~ bernoulli(r); y ~ normal(sum(z), 9)",
      "r ~ beta(2, 1); n ~ poisson(3); z[1:20] ~ bernoulli(r); y ~ normal(z * n, 9)"};
  for (size_t k = 0; k < COUNT_OF(others); k++) {
    const Problem problem = {arena_format(arena, "model { y = 1:20; %s }", others[k]), NULL, NULL};
    const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
    assert_string_not_equal(sampler_of(plan, "z"), "summed out");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_sum_is_that_over_every_value),
                                     cmocka_unit_test(rows_that_are_alike_are_computed_once),
                                     cmocka_unit_test(parameters_and_states_have_their_posterior),
                                     cmocka_unit_test(what_is_not_summed_out)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
