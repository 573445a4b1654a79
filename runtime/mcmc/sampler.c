// The registry of samplers, and the acceptance rule that they share.
#include "runtime/mcmc/sampler.h"

#include "runtime/base/random.h"

#define SAMPLERS(X)                                                                                \
  X(marginal_sampler)                                                                              \
  X(summed_out_sampler)                                                                            \
  X(forward_backward_sampler)                                                                      \
  X(joint_enumeration_sampler)                                                                     \
  X(enumeration_sampler)                                                                           \
  X(transfer_sampler)                                                                              \
  X(linear_sampler)                                                                                \
  X(conjugate_sampler)                                                                             \
  X(component_sampler)                                                                             \
  X(integrated_layer_sampler)                                                                      \
  X(copula_block_sampler)                                                                          \
  X(noncentred_sampler)                                                                            \
  X(gaussian_sampler)                                                                              \
  X(separable_sampler)                                                                             \
  X(arms_sampler)                                                                                  \
  X(langevin_sampler)                                                                              \
  X(mala_sampler)                                                                                  \
  X(slice_sampler)                                                                                 \
  X(prior_proposal_sampler)                                                                        \
  X(transport_sampler)                                                                             \
  X(interweave_sampler)                                                                            \
  X(ridge_sampler)                                                                                 \
  X(leap_sampler)                                                                                  \
  X(predictive_sampler)

#define DECLARE(name) extern const Sampler name;
#define ADDRESS(name) &(name),
SAMPLERS(DECLARE)
static const Sampler *const samplers[] = {SAMPLERS(ADDRESS)};

size_t sampler_count(void) {
  return COUNT_OF(samplers);
}

const Sampler *sampler_at(size_t position) {
  return samplers[position];
}

double acceptance_probability(double log_ratio) {
  return isfinite(log_ratio) ? exp(fmin(log_ratio, 0)) : 0;
}

bool sweep_accepts(const Sweep *sweep, double log_ratio) {
  const bool accepted = random_uniform(sweep->rng) < acceptance_probability(log_ratio);
  sweep->tally->proposals++;
  sweep->tally->accepted += accepted;
  if (!isfinite(log_ratio)) sweep->tally->non_finite++;
  return accepted;
}

void add_auxiliary_by_variable(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                               StepFor *step_for, StepList *steps) {
  for (Index v = 0; v < analysis->model->variables.count; v++) {
    const Step step = reserved[v] ? (Step){0} : step_for(arena, analysis, v, reserved);
    if (step.setup || step.moves.count > 0) PUSH(arena, *steps, step);
  }
}
