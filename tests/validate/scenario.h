// The models that are calibrated, and the faults that are planted in some of them.
#ifndef TGM_VALIDATE_SCENARIO_H
#define TGM_VALIDATE_SCENARIO_H

#include "runtime/dag/model.h"
#include "tests/validate/process.h"

typedef struct Scenario Scenario;

// False if the parameters fell where the prior is zero. The trial is then begun again.
typedef bool Simulator(Trial *trial, const Scenario *scenario);

// Spoils a compiled model. False if the model lacks the term that is to go.
typedef bool Fault(Model *model);

struct Scenario {
  const char *name;
  Simulator *simulate;
  const Structure *structure;       // for the simulators that take one
  const Structure *second;          // unless NULL, the field is kron(structure, second)
  const Distribution *distribution; // likewise
  const Covariance *covariance;     // in place of a structure
  ProcessForm form;
  bool as_by_default;  // it has a default run's warm-up and search for modes
  const char *sampler; // requested for every node, or NULL for the planner's choice
  Fault *fault;        // of a negative control, which must fail
};

typedef LIST(Scenario) ScenarioList;

ScenarioList all_scenarios(Arena *arena);

// generic.c: models for any entry of a registry.
Simulator simulate_gaussian_field, simulate_copula_field, simulate_latent_margin,
    simulate_observed_margin, simulate_response;

// products.c
Simulator simulate_interaction;

// models.c: models as users write them.
Simulator simulate_regression, simulate_hierarchy, simulate_car, simulate_bym, simulate_bym2,
    simulate_gamma_field, simulate_beta_field, simulate_truncated_field, simulate_mixture,
    simulate_small_mixture, simulate_abundance, simulate_latent_catch, simulate_threshold,
    simulate_vague_dispersion, simulate_vague_field;

// conjugate.c: models for the conjugate sampler.
Simulator simulate_conjugate_mixture, simulate_diagnosis, simulate_normal_vectors,
    simulate_variance_components, simulate_beta_binomial;

// counts.c: models with latent counts.
Simulator simulate_shared_total, simulate_count_chain;

// effects.c: random effects in centred form, and vague priors.
Simulator simulate_student_effects, simulate_laplace_effects, simulate_vanishing_sd,
    simulate_wishart_effects, simulate_any_units, simulate_two_roots;

// terms.c: PC priors, smooths, walks, weights, censored and ordinal responses, and potentials.
void add_terms(Arena *arena, ScenarioList *list);

// faults.c
Fault drop_jacobians, drop_log_determinant, drop_copula_jacobian, drop_likelihood;

#endif
