// Takes as a block's hyperparameters whatever scales its Gaussian effects.
#include "runtime/mcmc/latent/latent_split.h"

#include "runtime/lgm/effects.h"

LatentSplit latent_split(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  const Model *model = analysis->model;
  Arena *scratch = arena_child(arena);
  const bool *scales =
      effect_scales(scratch, model, analysis->target->live, variables, KNOWN_SD_MAY_BE_EFFECT);
  LatentSplit split = {0};
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = analysis_variable(analysis, variables->items[i]);
    const NodeId unknown = variable->unknown;
    if (scales[unknown] && !variable_constraints(variable)) {
      PUSH(arena, split.hyper, unknown);
      split.hyper_size += node_length(model, unknown);
      split.costly = split.costly || analysis->costly[unknown];
    } else {
      PUSH(arena, split.latent, unknown);
      split.latent_size += node_length(model, unknown);
    }
  }
  arena_free(scratch);
  return split;
}
