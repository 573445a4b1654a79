// Follows each Gaussian unknown through sums, products and indexing, and takes as hyperparameters
// whatever multiplies it on the way. So `phi ~ gmrf(Q, sd)` and `sd * u` split alike.
#include "runtime/mcmc/latent/latent_split.h"

#include "runtime/dag/slot.h"

// How a node stands to the block's Gaussian unknowns.
typedef enum Tie {
  TIE_NONE,
  TIE_STANDARD, // affine in normals of fixed scale: an effect, unless a design matrix reads it
  TIE_EFFECT,   // affine in a field, or in normals whose scale is unknown
} Tie;

static Tie own_tie(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  if (law->field) return TIE_EFFECT;
  if (law->kind != LAW_UNIVARIATE || law->distribution != distribution_named("normal") ||
      variable->value != variable->unknown)
    return TIE_NONE;
  if (!node_constant(model, law->arguments[1])) return TIE_EFFECT;
  return node_length(model, variable->unknown) > 2 ? TIE_STANDARD : TIE_NONE;
}

// Marks in `scales` what multiplies an effect, and returns the node's own tie.
static Tie follow(const Node *node, const Tie *tie, const bool *touches_effect, bool *scales) {
  Tie strongest = TIE_NONE;
  for (size_t k = 0; k < node->input_count; k++)
    if (tie[node->inputs[k]] > strongest) strongest = tie[node->inputs[k]];
  if (node->kind == NODE_ENERGY && strongest != TIE_NONE) scales[node->inputs[1]] = true;
  if (node->kind == NODE_LINEAR) return strongest == TIE_EFFECT ? TIE_EFFECT : TIE_NONE;
  if (node->kind == NODE_GATHER || node->kind == NODE_CONCAT) return strongest;
  if (!node_is_arithmetic(node)) return TIE_NONE;
  if (node->map.function != FN_MULTIPLY || strongest == TIE_NONE) return strongest;
  const NodeId factor = node->inputs[tie[node->inputs[0]] == strongest];
  if (touches_effect[factor] || tie[factor] == strongest) return TIE_NONE;
  scales[factor] = true;
  return strongest;
}

LatentSplit latent_split(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  const Model *model = analysis->model;
  Arena *scratch = arena_child(arena);
  Tie *tie = NEW(scratch, Tie, model->nodes.count);
  bool *touches_effect = NEW(scratch, bool, model->nodes.count);
  bool *scales = NEW(scratch, bool, model->nodes.count);
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = analysis_variable(analysis, variables->items[i]);
    tie[variable->unknown] = own_tie(model, variable);
    touches_effect[variable->unknown] = tie[variable->unknown] == TIE_EFFECT;
  }
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    if (!analysis->target->live[id] || node->kind == NODE_UNKNOWN) continue;
    tie[id] = follow(node, tie, touches_effect, scales);
    for (size_t k = 0; k < node->input_count; k++)
      touches_effect[id] = touches_effect[id] || touches_effect[node->inputs[k]];
  }
  mark_ancestors(model, scales);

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
      split.has_copula = split.has_copula || variable->law.kind == LAW_COPULA;
    }
  }
  arena_free(scratch);
  return split;
}
