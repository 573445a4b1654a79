// Follows each Gaussian unknown through the affine nodes, and marks whatever scales it on the way.
#include "runtime/lgm/effects.h"

#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/linearity.h"

enum { MEAN, SD };

static bool is_unbounded_normal(const Variable *variable) {
  return law_is(&variable->law, "normal") && variable->value == variable->unknown;
}

bool variable_is_effect(const Model *model, const Variable *variable) {
  return variable->law.field ||
         (is_unbounded_normal(variable) && !node_constant(model, variable->law.arguments[SD]));
}

// Whether its value is a location plus a scale times its unknown, as a non-centred model has it.
static bool is_noncentred(const Variable *variable) {
  const Law *law = &variable->law;
  if (variable->value == variable->unknown || variable->discrete) return false;
  if (law->kind == LAW_MULTIVARIATE) return !law->multivariate->transform;
  return law->kind == LAW_UNIVARIATE && variable->lower == NO_NODE && variable->upper == NO_NODE;
}

NodeId effect_mean(const Variable *variable) {
  return law_is(&variable->law, "normal") ? variable->law.arguments[MEAN] : NO_NODE;
}

NodeId effect_sd(const Variable *variable) {
  return law_is(&variable->law, "normal") ? variable->law.arguments[SD] : variable->law.sd;
}

bool *structure_inputs(Arena *arena, const Model *model) {
  bool *read = NEW(arena, bool, model->nodes.count);
  for (size_t v = 0; v < model->variables.count; v++)
    read[model->variables.items[v].law.theta] = true;
  mark_ancestors(model, read);
  return read;
}

typedef struct ScaleSearch {
  const Model *model;
  const bool *live;
  bool *reads_effect, *scales; // by node
} ScaleSearch;

// False if the cofactor reads an effect too, and so is no scale.
static bool mark_cofactor(const ScaleSearch *search, const Node *node, const Linearity *linearity) {
  for (size_t k = 0; k < node->input_count; k++) {
    const NodeId cofactor = node_cofactor(node, k);
    if (linearity[node->inputs[k]] != LINEARITY_AFFINE || cofactor == NO_NODE) continue;
    if (search->reads_effect[cofactor]) return false;
    search->scales[cofactor] = true;
  }
  return true;
}

// A node that is not affine counts as constant from there on, so `exp(log_sd) * z` has a scale even
// if both are vectors of normals.
static void follow(const ScaleSearch *search, Linearity *linearity, bool through_matrices) {
  for (NodeId id = 1; id < search->model->nodes.count; id++) {
    const Node *node = model_node(search->model, id);
    if (!search->live[id] || (node->kind == NODE_LINEAR && !through_matrices)) continue;
    if (node->kind == NODE_ENERGY && linearity[node->inputs[0]] == LINEARITY_AFFINE)
      search->scales[node->inputs[1]] = true;
    if (node_linearity(node, linearity) == LINEARITY_AFFINE &&
        mark_cofactor(search, node, linearity))
      linearity[id] = LINEARITY_AFFINE;
  }
}

bool *effect_scales(Arena *arena, const Model *model, const bool *live, const IndexList *variables,
                    EffectPolicy policy) {
  const size_t count = model->nodes.count;
  Arena *scratch = arena_child(arena);
  const ScaleSearch search = {model, live, NEW(scratch, bool, count), NEW(arena, bool, count)};
  Linearity *in_effects = NEW(scratch, Linearity, count),
            *in_normals = NEW(scratch, Linearity, count);
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = &model->variables.items[variables->items[i]];
    if (variable_is_effect(model, variable) || is_noncentred(variable)) {
      in_effects[variable->unknown] = LINEARITY_AFFINE;
      search.reads_effect[variable->unknown] = true;
      search.scales[effect_sd(variable)] = search.scales[variable->law.theta] = true;
    } else if (is_unbounded_normal(variable) && node_length(model, variable->unknown) > 2) {
      in_normals[variable->unknown] = LINEARITY_AFFINE;
    }
  }
  mark_descendants(model, search.reads_effect);
  follow(&search, in_effects, true);
  if (policy == KNOWN_SD_MAY_BE_EFFECT) follow(&search, in_normals, false);
  mark_ancestors(model, search.scales);
  arena_free(scratch);
  return search.scales;
}
