// The Gaussian-field sampler against importance sampling and quadrature, and the planner's eye for
// such fields.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

// A path, a pair and an island: so two constraints, and a node with neither.
static const char edges[] = "from,to\n1,2\n2,3\n4,5\n6,\n";
static const char rows[] = "id,y,x\n1,0,0.1\n2,1,0.9\n3,6,0.4\n4,3,0.2\n5,0,0.7\n6,4,0.5\n";

static Problem on_graph(Arena *arena, const char *statements) {
  return (Problem){
      arena_format(arena, "data { W = graph(\"edges.csv\", id) }\nmodel { %s }", statements), rows,
      edges};
}

// Importance sampling from the prior shares no code with the sampler but the density of the data.
static void check_against_weighted_prior(Arena *arena, const char *statements,
                                         const char *const *names) {
  enum { PRIOR_DRAWS = 100000, MOST_NAMES = 4 };
  const Problem problem = on_graph(arena, statements);
  const Posterior posterior = sample_problem(arena, &problem, NULL, 3000);
  assert_string_equal(posterior.plan->steps.items[0].sampler_name, "gaussian");
  const Model *model = posterior.compiled->model;
  State *state = state_new(arena, model);
  gsl_rng *rng = random_new(arena, 2, 0);
  double total = 0, squares = 0, first[MOST_NAMES] = {0};
  for (int draw = 0; draw < PRIOR_DRAWS; draw++) {
    double weight = 1;
    for (size_t v = 0; v < model->variables.count; v++) {
      const Variable *variable = &model->variables.items[v];
      if (variable->unknown == NO_NODE)
        weight *= exp(variable_log_density(state, variable));
      else
        assert_true(variable_redraw(state, variable, rng));
    }
    total += weight;
    squares += weight * weight;
    for (size_t k = 0; names[k]; k++)
      first[k] += weight * *state_value(state, quantity_named(posterior.compiled, names[k])->node);
  }
  const double effective = total * total / squares;
  assert_true(effective > 1000);
  for (size_t k = 0; names[k]; k++) {
    const Summary got = posterior_summary(arena, &posterior, names[k], 0);
    assert_true(got.ess_bulk > 1000);
    assert_near(got.mean, first[k] / total, 4.5 * hypot(got.mcse_mean, got.sd / sqrt(effective)));
  }
}

TEST(constrained_field) {
  check_against_weighted_prior(arena,
                               "y ~ poisson(exp(b + phi)); phi ~ gmrf(icar(W), s); b ~ normal(0.5, "
                               "0.5); s ~ half_normal(1.5)",
                               (const char *[]){"b", "s", "phi", NULL});
}

TEST(two_fields_and_a_dispersion) {
  check_against_weighted_prior(
      arena,
      "y ~ neg_binomial(exp(b + phi), size); phi ~ bym2(W, s, mix)\n"
      "b ~ normal(0.5, 0.5); s ~ half_normal(1); mix ~ beta(2, 2); size ~ gamma(4, 1)",
      (const char *[]){"s", "mix", "size", "phi", NULL});
}

TEST(scale_outside_the_field) {
  check_against_weighted_prior(arena,
                               "y ~ poisson(exp(b + s * phi)); phi ~ gmrf(leroux(W, rho))\n"
                               "b ~ normal(0.5, 0.5); s ~ half_normal(1); rho ~ uniform(0, 1)",
                               (const char *[]){"b", "s", "rho", "phi", NULL});
}

// The approximation then depends on an unknown that another sampler moves.
TEST(field_switched_by_a_discrete_unknown) {
  check_against_weighted_prior(
      arena,
      "y ~ poisson(exp(b + on * phi)); phi ~ gmrf(icar(W), s)\n"
      "b ~ normal(0.5, 0.5); s ~ half_normal(1); on = 0.5 + (t > 0); t ~ normal(0, 1)",
      (const char *[]){"s", "on", "phi", NULL});
}

// Given tau, the data are independent normals of variance 4 + tau^2, which leaves one integral.
TEST(a_funnel_by_quadrature) {
  static const double y[] = {0, 1, 6, 3, 0, 4};
  double mass = 0, first = 0, small = 0;
  for (int i = 0; i < 20000; i++) {
    const double tau = (i + 0.5) / 1000, variance = 4 + tau * tau;
    double density = exp(-tau * tau / 18);
    for (size_t j = 0; j < COUNT_OF(y); j++)
      density *= exp(-(y[j] - 2) * (y[j] - 2) / (2 * variance)) / sqrt(variance);
    mass += density;
    first += tau * density;
    small += tau < 0.1 ? density : 0;
  }
  const Problem problem = {"model { y ~ normal(u[group(id)], 2); u ~ normal(2, tau); tau ~ "
                           "half_normal(3); small = tau < 0.1 }",
                           rows, NULL};
  const Posterior posterior = sample_problem(arena, &problem, NULL, 3000);
  assert_posterior_mean(arena, &posterior, "tau", 0, first / mass);
  assert_posterior_mean(arena, &posterior, "small", 0, small / mass);
}

TEST(found_however_it_is_spelled) {
  static const char *const spellings[] = {
      "y ~ poisson(exp(b + phi)); phi ~ gmrf(icar(W), s)",
      "y ~ poisson(m); log(m) = b * x - phi / 2; phi ~ gmrf(icar(W), prec = s)",
      "y ~ poisson(exp(b) * exp(s * phi)); phi ~ gmrf(icar(W))",
      "y ~ poisson(exp(eta)); eta ~ normal(b + phi, 0.3); phi ~ gmrf(car(W, 0.9), s)",
      "for (i in 1:6) { y[i] ~ poisson(m[i]); log(m[i]) <- b + u[i] * s; u[i] ~ normal(0, 1) }",
      "y ~ normal(b + phi + x * slope, 1); phi ~ bym(W, s, s); slope ~ gmrf(icar(W), s)",
  };
  for (size_t k = 0; k < COUNT_OF(spellings); k++) {
    const Problem problem =
        on_graph(arena, arena_format(arena, "%s\nb ~ normal(0, 1); s ~ gamma(2, 2)", spellings[k]));
    const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
    assert_int_equal(plan->steps.count, 1);
    assert_string_equal(sampler_of(plan, "s"), "gaussian");
  }
}

TEST(a_request_that_cannot_be_met_is_reported) {
  const Problem problem =
      on_graph(arena, "y ~ poisson(exp(phi)); phi ~ gmrf(icar(W), s); s ~ gamma(2, 2)");
  const Plan *plan =
      plan_new(arena, compile_problem(arena, &problem)->model, &(SamplerRequest){NULL, "slice"}, 1);
  assert_string_equal(sampler_of(plan, "s"), "slice");
  assert_string_equal(sampler_of(plan, "phi"), "langevin");
  assert_int_equal(plan->refusals.count, 1);
  assert_string_equal(plan->model->variables.items[plan->refusals.items[0].variable].name, "phi");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(constrained_field),
      cmocka_unit_test(two_fields_and_a_dispersion),
      cmocka_unit_test(scale_outside_the_field),
      cmocka_unit_test(field_switched_by_a_discrete_unknown),
      cmocka_unit_test(a_funnel_by_quadrature),
      cmocka_unit_test(found_however_it_is_spelled),
      cmocka_unit_test(a_request_that_cannot_be_met_is_reported),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
