// Lists the scenarios, by walking the registries.
#include "tests/validate/scenario.h"

#include "runtime/mcmc/plan.h"
#include "tests/validate/discrete.h"
#include "tests/validate/geostatistics.h"

// With the planner's own choice of samplers.
static const Scenario models[] = {
    {"model/regression", .simulate = simulate_regression},
    {"model/hierarchy", .simulate = simulate_hierarchy},
    {"model/vague_dispersion", .simulate = simulate_vague_dispersion},
    {"model/vague_field", .simulate = simulate_vague_field},
    {"model/car", .simulate = simulate_car},
    {"model/bym", .simulate = simulate_bym},
    {"model/bym2", .simulate = simulate_bym2},
    {"model/gamma_field", .simulate = simulate_gamma_field},
    {"model/beta_field", .simulate = simulate_beta_field},
    {"model/truncated_field", .simulate = simulate_truncated_field},
    {"model/mixture", .simulate = simulate_mixture},
    {"model/small_mixture", .simulate = simulate_small_mixture},
    {"model/abundance", .simulate = simulate_abundance},
    {"model/latent_catch", .simulate = simulate_latent_catch},
    {"model/threshold", .simulate = simulate_threshold},
    {"discrete/hidden_markov", .simulate = simulate_hidden_markov},
    {"discrete/occupancy", .simulate = simulate_occupancy},
    {"discrete/recruits", .simulate = simulate_recruits},
    {"discrete/change_point", .simulate = simulate_change_point},
    {"effects/student_t", .simulate = simulate_student_effects},
    {"effects/laplace", .simulate = simulate_laplace_effects},
    {"vague/vanishing_sd", .simulate = simulate_vanishing_sd, .as_by_default = true},
    {"vague/wishart", .simulate = simulate_wishart_effects, .as_by_default = true},
    {"vague/units", .simulate = simulate_any_units, .as_by_default = true},
    {"vague/two_roots", .simulate = simulate_two_roots, .as_by_default = true},
    {"mesh/gp", .simulate = simulate_mesh_field},
    {"mesh/tgmrf", .simulate = simulate_mesh_copula},
    {"mesh/kron", .simulate = simulate_mesh_product},
    {"marginal/normal", .simulate = simulate_marginal_process},
    {"counts/total", .simulate = simulate_shared_total},
    {"counts/chain", .simulate = simulate_count_chain},
    {"conjugate/mixture", .simulate = simulate_conjugate_mixture},
    {"conjugate/diagnosis", .simulate = simulate_diagnosis},
    {"conjugate/vectors", .simulate = simulate_normal_vectors},
    {"conjugate/components", .simulate = simulate_variance_components},
    {"conjugate/beta_binomial", .simulate = simulate_beta_binomial},
};

// For each sampler that a user can ask for.
static const Scenario requested[] = {
    {"regression", .simulate = simulate_regression},
    {"car", .simulate = simulate_car},
    {"gamma_field", .simulate = simulate_gamma_field},
};

static void add(Arena *arena, ScenarioList *list, const char *family, const char *member,
                Scenario scenario) {
  scenario.name = arena_format(arena, "%s/%s", family, member);
  PUSH(arena, *list, scenario);
}

static void add_samplers(Arena *arena, ScenarioList *list) {
  for (size_t s = 0; s < plan_sampler_count(); s++)
    for (size_t k = 0; k < COUNT_OF(requested); k++)
      add(arena, list, plan_sampler_name(s), requested[k].name,
          (Scenario){.simulate = requested[k].simulate, .sampler = plan_sampler_name(s)});
}

static void add_structures(Arena *arena, ScenarioList *list) {
  for (size_t s = 0; s < structure_count(); s++) {
    const Structure *structure = structure_at(s);
    add(arena, list, "gmrf", structure->name,
        (Scenario){.simulate = simulate_gaussian_field, .structure = structure});
    if (!structure->null_space)
      add(arena, list, "tgmrf", structure->name,
          (Scenario){.simulate = simulate_copula_field, .structure = structure});
  }
}

// Each mix of proper and intrinsic factors, and a multivariate field.
static void add_products(Arena *arena, ScenarioList *list) {
  static const char *const pairs[][2] = {
      {"leroux", "rw1"}, {"icar", "iid"},   {"icar", "rw1"},         {"icar", "rw2"},
      {"icar", "ar1"},   {"leroux", "ar1"}, {"leroux", "correlated"}};
  add(arena, list, "separable", "plain",
      (Scenario){.simulate = simulate_gaussian_field,
                 .structure = structure_named("icar"),
                 .second = structure_named("rw1"),
                 .sampler = "separable"});
  for (size_t k = 0; k < COUNT_OF(pairs); k++) {
    Scenario scenario = {.simulate = simulate_gaussian_field,
                         .structure = structure_named(pairs[k][0]),
                         .second = structure_named(pairs[k][1])};
    const char *name = arena_format(arena, "kron_%s_%s", pairs[k][0], pairs[k][1]);
    add(arena, list, "gmrf", name, scenario);
    add(arena, list, "separable", name,
        (Scenario){.simulate = simulate_interaction,
                   .structure = scenario.structure,
                   .second = scenario.second,
                   .sampler = "separable"});
    if (scenario.structure->null_space || scenario.second->null_space) continue;
    scenario.simulate = simulate_copula_field;
    add(arena, list, "tgmrf", name, scenario);
    scenario.sampler = "separable";
    add(arena, list, "separable", arena_format(arena, "copula_%s", name), scenario);
  }
}

static void add_covariances(Arena *arena, ScenarioList *list) {
  for (size_t c = 0; c < covariance_count(); c++) {
    const Covariance *covariance = covariance_at(c);
    add(arena, list, "gp", covariance->name,
        (Scenario){.simulate = simulate_gaussian_field, .covariance = covariance});
    add(arena, list, "tgmrf", covariance->name,
        (Scenario){.simulate = simulate_copula_field, .covariance = covariance});
  }
  Scenario variant = {.simulate = simulate_gaussian_field,
                      .covariance = covariance_named("exp_cov")};
  variant.form = PROCESS_BY_NEIGHBOURS;
  add(arena, list, "gp", "neighbours", variant);
  variant.form = PROCESS_ANISOTROPIC;
  add(arena, list, "gp", "anisotropy", variant);
}

static void add_distributions(Arena *arena, ScenarioList *list) {
  for (size_t d = 0; d < distribution_count(); d++) {
    const Distribution *law = distribution_at(d);
    if (law->improper) continue;
    add(arena, list, "response", law->name,
        (Scenario){.simulate = simulate_response, .distribution = law});
    // Any other margin would solve for each quantile, and take hours.
    if (!law->from_score.kernel) continue;
    add(arena, list, "margin", law->name,
        (Scenario){.simulate = simulate_latent_margin, .distribution = law});
    add(arena, list, "observed", law->name,
        (Scenario){.simulate = simulate_observed_margin, .distribution = law});
  }
}

static void add_controls(Arena *arena, ScenarioList *list) {
  const Scenario controls[] = {
      {"jacobian", simulate_hierarchy, .fault = drop_jacobians},
      {"gmrf_log_det", simulate_gaussian_field, structure_named("leroux"),
       .fault = drop_log_determinant},
      {"tgmrf_log_det", simulate_gamma_field, .fault = drop_log_determinant},
      {"copula_jacobian", simulate_observed_margin, .distribution = distribution_named("lognormal"),
       .fault = drop_copula_jacobian},
      {"likelihood", simulate_regression, .fault = drop_likelihood},
  };
  for (size_t k = 0; k < COUNT_OF(controls); k++)
    add(arena, list, "control", controls[k].name, controls[k]);
}

ScenarioList all_scenarios(Arena *arena) {
  ScenarioList list = {0};
  for (size_t k = 0; k < COUNT_OF(models); k++)
    PUSH(arena, list, models[k]);
  add_terms(arena, &list);
  add_samplers(arena, &list);
  add_structures(arena, &list);
  add_products(arena, &list);
  add_covariances(arena, &list);
  add_distributions(arena, &list);
  add_controls(arena, &list);
  return list;
}
