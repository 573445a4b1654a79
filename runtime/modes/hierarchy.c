// Tells parameters from effects, which are the variables whose laws have unknown arguments.
#include "runtime/modes/hierarchy.h"

NodeId variable_location(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  if (variable->value != variable->unknown || variable->discrete || variable->implicit)
    return NO_NODE;
  if (law->kind == LAW_MULTIVARIATE)
    return node_length(model, law->arguments[0]) == node_length(model, variable->unknown)
               ? law->arguments[0]
               : NO_NODE;
  for (size_t k = 0; law->kind == LAW_UNIVARIATE && k < law->distribution->parameter_count; k++)
    if (law->distribution->parameters[k].role == ROLE_LOCATION) return law->arguments[k];
  return NO_NODE;
}

static bool varies(const Model *model, NodeId node) {
  return node != NO_NODE && !node_constant(model, node);
}

// Marks what the law reads, but for a location and a copula's margins, which carry the values with
// them. Returns whether it reads any unknown.
static bool mark_spread(const Model *model, const Variable *variable, bool *spread) {
  const Law *law = &variable->law;
  const NodeId location = variable_location(model, variable);
  bool is_effect = law->field;
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++) {
    const NodeId input = law_input_at(law, k);
    if (!varies(model, input)) continue;
    is_effect = true;
    if (input != location && law->kind != LAW_COPULA) spread[input] = true;
  }
  return is_effect;
}

Hierarchy hierarchy_of(Arena *arena, const ModelAnalysis *analysis) {
  const Model *model = analysis->model;
  bool *spread = NEW(arena, bool, model->nodes.count);
  bool *structural = NEW(arena, bool, model->nodes.count);
  Hierarchy hierarchy = {0};
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    if (analysis->predictive[v]) continue;
    structural[variable->law.theta] = true;
    if (variable->unknown == NO_NODE) continue;
    if (!mark_spread(model, variable, spread) &&
        node_length(model, variable->unknown) <= (variable->discrete ? 2 : SHORT_VARIABLE))
      PUSH(arena, hierarchy.parameters, v);
    else if (variable->discrete)
      PUSH(arena, hierarchy.labels, variable->unknown);
    else if (varies(model, variable_location(model, variable)))
      PUSH(arena, hierarchy.located, v);
  }
  mark_ancestors(model, spread);
  mark_ancestors(model, structural);
  for (size_t i = 0; i < hierarchy.parameters.count; i++) {
    const Index v = hierarchy.parameters.items[i];
    const Variable *variable = analysis_variable(analysis, v);
    if (variable_has_atoms(variable)) continue;
    if (structural[variable->unknown])
      PUSH(arena, hierarchy.structural, v);
    else if (!spread[variable->unknown])
      PUSH(arena, hierarchy.climbable, v);
  }
  return hierarchy;
}
