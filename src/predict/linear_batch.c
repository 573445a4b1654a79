// Builds a batch of a fit's new rows by cutting the model at its last affine nodes, which become
// the unknowns of a submodel.
#include "src/predict/linear_batch.h"

typedef struct GaussianNode {
  NodeId node; // of the submodel
  double *mean, *sd;
} GaussianNode;

static bool fill_parameter(Effects *effects, const SubmodelUnknown *unknown, State *state) {
  const double *values = effects_settled(effects, unknown->node);
  for (size_t i = 0; values && i < unknown->copied.count; i++)
    state_edit(state, unknown->copied_node)[i] = values[unknown->copied.items[i]];
  return values != NULL;
}

static bool add_sum(Arena *arena, LinearBatch *batch, Effects *effects,
                    const SubmodelUnknown *unknown) {
  const size_t count = unknown->copied.count;
  const GaussianNode sum = {unknown->copied_node, NEW(arena, double, count),
                            NEW(arena, double, count)};
  PUSH(arena, batch->sums, sum);
  return effects_moments(effects, unknown->node, &unknown->copied, sum.mean, sum.sd);
}

const LinearBatch *linear_batch_new(Arena *arena, const Predictor *predictor, Effects *effects,
                                    size_t first, size_t count) {
  const Extension *extension = predictor->extension;
  Submodel *submodel = submodel_new(arena, extension->extended->model, extension->is_new);
  submodel->is_cut = effects_linear_nodes(effects);
  LinearBatch *batch = NEW(arena, LinearBatch, 1);
  batch->extractors = extractors_new(submodel, predictor->targets,
                                     extension->extended->fitted_rows + first, count, false);
  if (submodel_mixes(submodel, NULL)) return NULL;
  for (size_t t = 0; t < predictor->targets.count; t++)
    if (extractor_mixes(batch->extractors[t])) return NULL;
  batch->state = state_new(arena, submodel->model);
  for (size_t u = 0; u < submodel->unknowns.count; u++) {
    const SubmodelUnknown *unknown = &submodel->unknowns.items[u];
    if (submodel->is_cut[unknown->node] ? !add_sum(arena, batch, effects, unknown)
                                        : !fill_parameter(effects, unknown, batch->state))
      return NULL;
  }
  IndexList sums = {0};
  for (size_t k = 0; k < batch->sums.count; k++)
    PUSH(arena, sums, batch->sums.items[k].node);
  batch->linearity = linearity_in(arena, submodel->model, &sums);
  return batch;
}

void linear_batch_move(const LinearBatch *batch, double score) {
  for (size_t k = 0; k < batch->sums.count; k++) {
    const GaussianNode *sum = &batch->sums.items[k];
    double *values = state_edit(batch->state, sum->node);
    for (size_t i = 0; i < node_length(state_model(batch->state), sum->node); i++)
      values[i] = sum->mean[i] + score * sum->sd[i];
  }
}
