// The sampler of normal linear models, against quadrature and against the DAG's own density.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/conjugate/linear_posterior.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

enum { GROUPS = 4, EACH = 2, ROWS = GROUPS * EACH };
static const double y[ROWS] = {0, 10, 60, 30, 5, 40, 70, 45};

static const char *table(Arena *arena, double level) {
  const char *text = "y,g,x,gaps\n";
  for (int i = 0; i < ROWS; i++)
    text = arena_format(arena, "%s%.0f,%d,%d,%s\n", text, level + y[i], i / EACH + 1, i % 3 + 1,
                        i % 4 ? "2" : "NA");
  return text;
}

static void scatter_unknowns(State *state, const IndexList *unknowns, gsl_rng *rng) {
  for (size_t u = 0; u < unknowns->count; u++) {
    double *values = state_edit(state, unknowns->items[u]);
    for (size_t i = 0; i < node_length(state_model(state), unknowns->items[u]); i++)
      values[i] = random_normal(rng);
  }
}

// The DAG's density less that of the statistics and the hyperparameters' priors.
static double discrepancy(const Plan *plan, const LinearModel *linear, LinearPosterior *posterior,
                          State *state, double *weights) {
  double gap = plan_log_density(plan, state) - linear_model_weights(linear, state, weights);
  for (size_t h = 0; h < linear->hyperparameters.count; h++)
    gap -= variable_log_density(
        state, analysis_variable(plan->analysis, linear->hyperparameters.items[h]));
  linear_posterior_read(posterior);
  for (size_t g = 0; g < linear->weight_count; g++)
    gap += weights[g] * linear_posterior_squares(posterior, g) / 2;
  return gap;
}

TEST(the_statistics_give_the_density_however_it_is_spelled) {
  static const struct {
    const char *statements;
    size_t weights;
  } cases[] = {
      {"y ~ normal(a + b * x / 3, s); b ~ flat()", 2},
      {"y ~ normal(a - u[g], 2 * s * s / sqrt(x)); u[1:4] ~ dnorm(a / 2, 3 * t)", 3},
      {"y ~ dnorm(a, t^2 / x); z = y + 1; z ~ dlnorm(2 * a, 1 / t)", 3},
      {"y ~ normal(a, exp(s - t * x))", 1 + ROWS},
      {"y ~ normal(u[g], x); u[1] ~ normal(a, 2); for (k in 2:4) { u[k] ~ dnorm(u[k - 1], t) }", 2},
      {"y ~ normal(u[1] + u[2] * x, s); u[1:2] ~ dmnorm(c(a, 1), identity(2) + 1)", 2},
      {"P[1:2, 1:2] ~ wishart(identity(2), 3); for (k in 1:4) { u[k, 1:2] ~ dmnorm(c(a, 1), P) }\n"
       "for (i in 1:8) { y[i] ~ normal(u[g[i], 1] + u[g[i], 2] * x[i], s) }",
       6},
      {"v = cbind(y, x); v ~ multi_normal(c(a, 2 * a), identity(2) * s + t)", 5},
      {"gaps[1:8] ~ multi_normal(a * x, identity(8) * s + t)", 1 + ROWS * ROWS}};
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const char *model =
        arena_format(arena, "model { %s\na ~ normal(1, 5); s ~ uniform(0, 9); t ~ gamma(2, 2) }",
                     cases[k].statements);
    const Problem problem = {model, table(arena, 0), NULL};
    const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
    const IndexList *block = &plan->steps.items->variables;
    const LinearModel *linear = linear_model_of(arena, plan->analysis, block);
    assert_non_null(linear);
    assert_int_equal(linear->weight_count, cases[k].weights);
    State *state = state_new(arena, plan->model);
    LinearPosterior *posterior = linear_posterior_new(linear_design_new(arena, linear), state);
    double *weights = NEW(arena, double, linear->weight_count);
    const double constant = discrepancy(plan, linear, posterior, state, weights);
    for (int trial = 0; trial < 5; trial++) {
      scatter_unknowns(state, &plan->unknowns, rng);
      const double gap = discrepancy(plan, linear, posterior, state, weights) - constant;
      if (!(fabs(gap) < 1e-10 * fabs(plan_log_density(plan, state))))
        fail_msg("%s: off by %g", cases[k].statements, gap);
    }
  }
}

// Of the two variances, with the effects and a flat mean integrated out.
static double one_way_likelihood(double within, double between) {
  const double of_means = between + within / EACH, grand = vector_sum(ROWS, y) / ROWS;
  double inner = 0, outer = 0;
  for (size_t g = 0; g < GROUPS; g++) {
    const double mean = vector_sum(EACH, y + g * EACH) / EACH;
    outer += pow(mean - grand, 2);
    for (size_t i = 0; i < EACH; i++)
      inner += pow(y[g * EACH + i] - mean, 2);
  }
  return exp(-inner / within / 2 - outer / of_means / 2) * pow(within, (GROUPS - ROWS) / 2.0) *
         pow(of_means, (1 - GROUPS) / 2.0);
}

// Much of the posterior is in the funnel's neck, where Gibbs steps stick. Data near 1e10 would lose
// every digit of their spread in a plain sum of squares.
TEST(a_vague_variance_component_by_quadrature) {
  double mass = 0, neck = 0, log_within = 0, log_between = 0;
  for (int i = 0; i < 200; i++)
    for (int j = 0; j < 500; j++) {
      const double a = -15 + (i + 0.5) / 10, b = -35 + (j + 0.5) / 10; // the logs of the precisions
      const double weight =
          one_way_likelihood(exp(-a), exp(-b)) * exp(0.001 * (a + b - exp(a) - exp(b)));
      mass += weight, neck += weight * (b > 0), log_within += weight * a, log_between += weight * b;
    }
  for (int far = 0; far < 2; far++) {
    const Problem problem = {
        arena_format(arena,
                     "model { y ~ dnorm(%s, w); u[1:4] ~ dnorm(0, t); m ~ flat()\n"
                     "w ~ gamma(0.001, 0.001); t ~ gamma(0.001, 0.001)\n"
                     "a = log(w); b = log(t); neck = t > 1 }",
                     far ? "m - u[g]" : "m + u[g]"),
        table(arena, far ? 1e10 : 0), NULL};
    const Posterior posterior = sample_problem(arena, &problem, NULL, 6000);
    assert_string_equal(sampler_of(posterior.plan, "t"), "conjugate");
    assert_posterior_mean(arena, &posterior, "a", 0, log_within / mass);
    assert_posterior_mean(arena, &posterior, "b", 0, log_between / mass);
    assert_posterior_mean(arena, &posterior, "neck", 0, neck / mass);
  }
}

// In the neck the effects' precision is huge, and multiplies their distance from 0.
TEST(a_funnel_far_from_zero) {
  double mass = 0, first = 0;
  for (int i = 0; i < 20000; i++) {
    const double tau = (i + 0.5) / 200, variance = 1 + tau * tau;
    const double weight = exp(-1 / variance) / variance;
    mass += weight, first += weight * log(tau);
  }
  const Problem problem = {"model { y ~ normal(u, 1); u[1:3] ~ normal(m, tau); m ~ flat()\n"
                           "tau ~ uniform(0, 100); t = log(tau) }",
                           "y\n499\n500\n501\n", NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, 5000);
  assert_posterior_mean(arena, &posterior, "t", 0, first / mass);
}

// With a flat mean, an sd has the likelihood s^-(n - 1) exp(-squares / 2 s^2), which peaks at 26.
TEST(a_uniform_prior_on_any_power_and_however_tight) {
  static const struct {
    const char *law;
    double power, lower, upper;
  } cases[] = {{"normal(m, v)", 1, 0, 100},
               {"dnorm(m, 1 / (v * v))", 1, 0, 5},
               {"normal(m, v)", 1, 200, 300},
               {"dnorm(m, 1 / v)", 0.5, 10, 900},
               {"dnorm(m, v)", -0.5, 0, 0.001}};
  const double squares = vector_dot(ROWS, y, y) - pow(vector_sum(ROWS, y), 2) / ROWS;
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    double mass = 0, first = 0;
    for (int i = 0; i < 20000; i++) {
      const double v = cases[k].lower + (cases[k].upper - cases[k].lower) * (i + 0.5) / 20000;
      const double s = pow(v, cases[k].power),
                   weight = pow(s, 1 - ROWS) * exp(-squares / s / s / 2);
      mass += weight, first += weight * v;
    }
    const Problem problem = {arena_format(arena,
                                          "model { y ~ %s; m ~ flat(); v ~ uniform(%g, %g) }",
                                          cases[k].law, cases[k].lower, cases[k].upper),
                             table(arena, 0), NULL};
    const Posterior posterior = sample_problem(arena, &problem, NULL, 2000);
    assert_true(posterior.tally.accepted == posterior.tally.proposals);
    assert_posterior_mean(arena, &posterior, "v", 0, first / mass);
  }
}

TEST(other_models_are_left_alone) {
  static const char *const models[] = {
      "y ~ normal(a * b * x, 1); b ~ normal(0, 1)",
      "y ~ normal(a + b * x, 1); b ~ uniform(0, 1)",
      "y ~ normal(a + b * x, exp(b)); b ~ normal(0, 1)",
      "y ~ normal(a + b * x, 1) T(-1, ); b ~ normal(0, 1)",
      "y ~ student_t(4, a + b * x, 1); b ~ normal(0, 1)",
      "y ~ normal(a + b * x, 1); x ~ poisson(exp(b)); b ~ normal(0, 1)",
      "y ~ normal(a + u[g], 1); u[1:4] ~ dnorm(0, t); t ~ gamma(2, r); r ~ gamma(1, 1)",
      "y ~ normal(u[g], 1); u[1:4] ~ normal(a, s); s ~ gamma(0.05, 1)",
      "y ~ normal(a + b + u[g], 1); u[1:4] ~ normal(0, 1e8); b ~ normal(0, 1e8)"};
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const Problem problem = {arena_format(arena, "model { %s; a ~ normal(0, 5) }", models[k]),
                             table(arena, 0), NULL};
    const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
    assert_string_not_equal(sampler_of(plan, "a"), "conjugate");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_statistics_give_the_density_however_it_is_spelled),
      cmocka_unit_test(a_vague_variance_component_by_quadrature),
      cmocka_unit_test(a_uniform_prior_on_any_power_and_however_tight),
      cmocka_unit_test(a_funnel_far_from_zero), cmocka_unit_test(other_models_are_left_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
