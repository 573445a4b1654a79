// Likelihoods with a latent value integrated out, against closed forms and exact leave-one-out.
#include "runtime/assess/integrated.h"
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/stats/criteria.h"
#include "src/compare/fresh_draws.h"
#include "tests/compare/models.h"

static OwnLatentList latents_of(Arena *arena, const Model *model) {
  const Variable *observed = model->variables.items;
  while (observed->unknown != NO_NODE)
    observed++;
  return own_latents(arena, analysis_new(arena, model, NEW(arena, bool, model->variables.count)),
                     observed);
}

// At a draw from the prior, which is a poor start for each integral.
static const double *integrate(Arena *arena, const char *statements) {
  const Model *model = compile_model(arena, statements)->model;
  const OwnLatentList found = latents_of(arena, model);
  assert_int_equal(found.count, 1);
  assert_null(found.items[0].obstacle);
  State *state = state_new(arena, model);
  assert_true(variable_redraw(state, found.items[0].latent, random_new(arena, 1, 1)));
  const double before = variable_log_density(state, found.items[0].observed);
  double *out = NEW(arena, double, AREAS);
  assert_int_equal(integrated_log_lik(integration_new(found.items, state), out), 0);
  assert_near(variable_log_density(state, found.items[0].observed), before, 0);
  return out;
}

TEST(a_gamma_rate_gives_the_negative_binomial) {
  const char *const laws[] = {"gamma(%g, 0.5)", "tgmrf(gamma(%g, 0.5), iid(area))"};
  const double shapes[] = {0.05, 1, 30};
  for (size_t k = 0; k < 2 * COUNT_OF(shapes); k++) {
    const double a = shapes[k / 2];
    const double *out = integrate(arena, arena_format(arena, "count ~ poisson(mu[area]); mu ~ %s",
                                                      arena_format(arena, laws[k % 2], a)));
    for (int i = 0; i < AREAS; i++) {
      const double y = count_at(i);
      assert_near(out[i],
                  lgamma(y + a) - lgamma(a) - lgamma(y + 1) + a * log(0.5) - (y + a) * log(1.5),
                  1e-3);
    }
  }
}

TEST(a_beta_field_gives_its_mean_even_when_it_is_nearly_a_step) {
  const double sizes[] = {0.01, 0.3, 50};
  for (size_t k = 0; k < COUNT_OF(sizes); k++) {
    const double *out = integrate(
        arena, arena_format(arena, "found ~ bernoulli(p); p ~ tgmrf(beta(%g, %g), iid(area))",
                            sizes[k], 3 * sizes[k]));
    for (int i = 0; i < AREAS; i++)
      assert_near(out[i], log(i % 3 > 0 ? 0.25 : 0.75), 2e-3);
  }
}

TEST(a_likelihood_far_narrower_than_the_prior) {
  const double *out = integrate(arena, "y ~ normal(u, 0.0001); u ~ gmrf(iid(area), 10)");
  for (int i = 0; i < AREAS; i++)
    assert_near(out[i], log_normal(y_at(i), 0, 100 + 1e-8), 1e-4);
}

TEST(an_indicator_is_summed_out) {
  const double *out = integrate(arena, "y ~ normal(2 * z[area], 1); z ~ bernoulli(0.3)");
  for (int i = 0; i < AREAS; i++)
    assert_near(exp(out[i]),
                0.7 * exp(log_normal(y_at(i), 0, 1)) + 0.3 * exp(log_normal(y_at(i), 2, 1)), 1e-12);
}

TEST(only_values_that_belong_to_one_observation_count) {
  const struct {
    const char *statements;
    size_t count;
    bool possible;
  } cases[] = {{"y ~ normal(b, 1); b ~ normal(0, 1)", 0, false},
               {"y ~ normal(u, 1); u ~ gmrf(iid(pair))", 0, false},
               {"y ~ normal(u - mean(u), 1); u ~ gmrf(iid(area))", 0, false},
               {"y ~ normal(u, 1); count ~ poisson(exp(u)); u ~ gmrf(iid(area))", 0, false},
               {"y ~ normal(v, 1); v ~ normal(u, 1); u ~ gmrf(car(W, 0.5))", 1, true},
               {"y ~ normal(u, 1); u ~ bym(W, 1, 1)", 2, true},
               {"y ~ normal(u, 1); u ~ gmrf(rw2(area))", 1, false},
               {"y ~ normal(n[area], 1); n ~ poisson(3)", 1, false}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const OwnLatentList found = latents_of(arena, compile_model(arena, cases[k].statements)->model);
    assert_int_equal(found.count, cases[k].count);
    for (size_t j = 0; j < found.count; j++)
      assert_int_equal(!found.items[j].obstacle, cases[k].possible);
  }
}

// Along the line that moves value i alone, but for a shift of its component, the density is normal,
// with and without y_i. So the ratio of the two integrals follows from three points of each.
static double log_line_integral(State *state, const OwnLatent *own, int i, bool with_own) {
  double *u = state_edit(state, own->latent->unknown), saved[AREAS], f[3];
  vector_copy(AREAS, u, saved);
  for (int t = -1; t <= 1; t++) {
    u = state_edit(state, own->latent->unknown);
    for (int j = 0; j < AREAS; j++)
      u[j] = saved[j] +
             t * ((i == j) - (component(i) == component(j) && i < 23) / (i < 20 ? 20.0 : 3.0));
    f[t + 1] = variable_log_density(state, own->latent) +
               variable_log_density(state, own->observed) -
               (with_own ? 0 : state_value(state, own->observed->pointwise)[i]);
  }
  vector_copy(AREAS, saved, state_edit(state, own->latent->unknown));
  const double curvature = 2 * f[1] - f[0] - f[2], slope = (f[2] - f[0]) / 2;
  return f[1] + slope * slope / (2 * curvature) - log(curvature) / 2;
}

TEST(the_rest_of_a_sum_to_zero_field_makes_room) {
  const Model *model =
      compile_model(arena, "y ~ normal(1 + u, 0.7); u ~ gmrf(icar(W), 0.8)")->model;
  const OwnLatent *own = latents_of(arena, model).items;
  State *state = state_new(arena, model);
  assert_true(variable_redraw(state, own->latent, random_new(arena, 1, 1)));
  double out[AREAS];
  assert_int_equal(integrated_log_lik(integration_new(own, state), out), 0);
  for (int i = 0; i < AREAS; i++)
    assert_near(out[i],
                log_line_integral(state, own, i, true) - log_line_integral(state, own, i, false),
                1e-4);
}

// For normal data with precision K, y_i given the rest has mean y_i - (K y)_i / K_ii and precision
// K_ii. Each log CPO must be within 4 of its own standard errors of that.
static void check_leave_one_out(Arena *arena, const char *field, double rho, double noise) {
  enum { DRAWS = 1500 };
  const Model *model =
      compile_model(
          arena,
          arena_format(arena, "y ~ normal(level + u, %g); level ~ normal(0, 2); u ~ gmrf(%s, 1.5)",
                       noise, field))
          ->model;
  PosteriorSample posterior;
  assert_true(fresh_draws(arena, model, (ChainLengths){1, 200, DRAWS, 2}, (SeedAndThreads){1, 1},
                          &posterior));
  State *state = state_new(arena, model);
  Tape *tape = tape_new(posterior.joint, state);
  Integration *integration = integration_new(latents_of(arena, model).items, state);
  double *log_lik = NEW(arena, double, (size_t)AREAS *DRAWS), out[AREAS], y[AREAS];
  for (size_t s = 0; s < DRAWS; s++) {
    tape_write(tape, posterior_point(&posterior, s));
    assert_int_equal(integrated_log_lik(integration, out), 0);
    for (size_t i = 0; i < AREAS; i++)
      log_lik[i * DRAWS + s] = out[i];
  }
  double unit[CELLS], covariance[CELLS], k[CELLS];
  assert_true(field_covariance(rho, unit));
  data_covariance(unit, 1.5, noise, covariance);
  assert_true(invert(covariance, k));
  for (int i = 0; i < AREAS; i++)
    y[i] = y_at(i);
  PointScorer *scorer = point_scorer_new(arena, 1, DRAWS);
  for (size_t i = 0; i < AREAS; i++) {
    const double own = k[i * AREAS + i];
    const PointScores scores = score_point(scorer, log_lik + i * DRAWS);
    assert_near(scores.elpd_loo, log_normal(vector_dot(AREAS, k + i * AREAS, y) / own, 0, 1 / own),
                4 * sqrt(expm1(scores.p_waic) / DRAWS) + 1e-3);
  }
}

TEST(exact_leave_one_out_in_gaussian_models) {
  check_leave_one_out(arena, "car(W, 0.9)", 0.9, 0.02);
  check_leave_one_out(arena, "icar(W)", 1, 0.5);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_gamma_rate_gives_the_negative_binomial),
      cmocka_unit_test(a_beta_field_gives_its_mean_even_when_it_is_nearly_a_step),
      cmocka_unit_test(a_likelihood_far_narrower_than_the_prior),
      cmocka_unit_test(an_indicator_is_summed_out),
      cmocka_unit_test(only_values_that_belong_to_one_observation_count),
      cmocka_unit_test(the_rest_of_a_sum_to_zero_field_makes_room),
      cmocka_unit_test(exact_leave_one_out_in_gaussian_models)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
