// The Gaussian-field sampler against importance sampling and quadrature, and the planner's eye for
// such fields.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_linalg.h>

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
  const Posterior posterior = sample_problem(arena, &problem, "gaussian", 3000);
  assert_posterior_mean(arena, &posterior, "tau", 0, first / mass);
  assert_posterior_mean(arena, &posterior, "small", 0, small / mass);
}

enum { AREAS = 24, YEARS = 4, CELLS = AREAS * YEARS };

// The covariance of unit random walks that sum to zero, one for each area. Their precision has the
// eigenvalues 2 - 2 cos(w), for w = pi j / YEARS, and cosines for eigenvectors.
static double walk_covariance(int first, int second) {
  double sum = 0;
  for (int j = 1; first / YEARS == second / YEARS && j < YEARS; j++) {
    const double w = M_PI * j / YEARS;
    sum += cos(w * (first % YEARS + 0.5)) * cos(w * (second % YEARS + 0.5)) / (1 - cos(w)) / YEARS;
  }
  return sum;
}

// Given s, y is normal with covariance V = I + 1 1' + x x' + s^2 K, and so is an effect e with
// covariance k with y: its mean is k' V^-1 y, and its variance falls by k' V^-1 k. Returns the
// density of s, and the means of b, slope, the first cell's d and its square.
static double walks_given(Arena *arena, double s, const double *x, const double *y, double *means) {
  gsl_matrix_view v = gsl_matrix_view_array(NEW(arena, double, (size_t)CELLS *CELLS), CELLS, CELLS);
  double k[CELLS], solved[2][CELLS], density = exp(-s * s / 2);
  for (int i = 0; i < CELLS; i++) {
    k[i] = s * s * walk_covariance(0, i);
    for (int j = 0; j < CELLS; j++)
      v.matrix.data[i * CELLS + j] = (i == j) + 1 + x[i] * x[j] + s * s * walk_covariance(i, j);
  }
  gsl_linalg_cholesky_decomp1(&v.matrix);
  for (size_t side = 0; side < 2; side++) {
    vector_copy(CELLS, side == 0 ? y : k, solved[side]);
    gsl_vector_view view = gsl_vector_view_array(solved[side], CELLS);
    gsl_linalg_cholesky_svx(&v.matrix, &view.vector);
  }
  for (size_t i = 0; i < CELLS; i++)
    density /= gsl_matrix_get(&v.matrix, i, i);
  means[0] = vector_sum(CELLS, solved[0]);
  means[1] = vector_dot(CELLS, x, solved[0]);
  means[2] = vector_dot(CELLS, k, solved[0]);
  means[3] = means[2] * means[2] + k[0] - vector_dot(CELLS, k, solved[1]);
  return density * exp(-vector_dot(CELLS, y, solved[0]) / 2);
}

TEST(many_constraints_by_quadrature) {
  static const char *const names[] = {"b", "slope", "d", "square", "s"};
  gsl_rng *rng = random_new(arena, 3, 0);
  double x[CELLS], y[CELLS], mass = 0, totals[COUNT_OF(names)] = {0};
  const char *data = "area,year,x,y\n";
  for (int i = 0; i < CELLS; i++) {
    x[i] = 1 + random_normal(rng);
    y[i] = 1 + x[i] / 2 + 1.5 * random_normal(rng);
    data = arena_format(arena, "%s%d,%d,%.17g,%.17g\n", data, i / YEARS, i % YEARS, x[i], y[i]);
  }
  for (int i = 0; i < 100; i++) {
    double means[COUNT_OF(names)] = {[4] = (i + 0.5) / 25};
    const double density = walks_given(arena, means[4], x, y, means);
    mass += density;
    vector_add_scaled(COUNT_OF(names), density, means, totals);
  }
  const Problem problem = {"model { y ~ normal(b + slope * x + d, 1); d ~ gmrf(rw1(year, by = "
                           "area), s); square = d * d\n"
                           "b ~ normal(0, 1); slope ~ normal(0, 1); s ~ half_normal(1) }",
                           data, NULL};
  for (int forced = 0; forced < 2; forced++) {
    const Posterior posterior = sample_problem(arena, &problem, forced ? "langevin" : NULL, 3000);
    assert_string_equal(sampler_of(posterior.plan, "d"), forced ? "langevin" : "gaussian");
    for (size_t k = 0; k < COUNT_OF(names); k++)
      assert_posterior_mean(arena, &posterior, names[k], 0, totals[k] / mass);
  }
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
      cmocka_unit_test(many_constraints_by_quadrature),
      cmocka_unit_test(found_however_it_is_spelled),
      cmocka_unit_test(a_request_that_cannot_be_met_is_reported),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
