// Gives each variable its part in a fit: a law with constant arguments is a prior, and a Gaussian
// effect is integrated out.
#include "runtime/laplace/parts.h"

#include "runtime/dag/analysis/law_queries.h"

bool *observed_influences(Arena *arena, const Model *model, Reach reach, const bool *cut) {
  bool *marked = NEW(arena, bool, model->nodes.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    for (size_t k = 0; variable->unknown == NO_NODE && k < variable->term_count; k++)
      marked[variable->terms[k]] = true;
  }
  for (NodeId id = (NodeId)model->nodes.count; id-- > 1;) {
    if (!marked[id] || (cut && cut[id])) continue;
    const Node *node = model_node(model, id);
    for (size_t k = 0; k < node->input_count; k++)
      marked[node->inputs[k]] = true;
    if (node->kind != NODE_UNKNOWN) continue;
    const Variable *variable = &model->variables.items[node->variable];
    if (reach & REACH_MEANS) marked[effect_mean(variable)] = true;
    if (reach & REACH_SCALES) marked[effect_sd(variable)] = marked[variable->law.theta] = true;
  }
  return marked;
}

Part *parts_of(Arena *arena, const Model *model, Fault *fault) {
  const bool *live = observed_influences(arena, model, REACH_ALL, NULL);
  Part *parts = NEW(arena, Part, model->variables.count);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) {
      parts[v] = PART_OBSERVED;
    } else if (!live[variable->unknown]) {
      parts[v] = PART_UNUSED;
    } else if (variable_is_effect(model, variable) &&
               (variable->law.kind != LAW_COPULA || variable_has_gap(variable))) {
      parts[v] = PART_RANDOM_EFFECT;
    } else if (variable_has_fixed_prior(model, variable) && !variable->discrete &&
               !variable->law.field) {
      parts[v] = PART_PARAMETER;
    } else {
      *fault = (Fault){FAULT_LATENT, .variable = v};
      return NULL;
    }
  }
  return parts;
}
