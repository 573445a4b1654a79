// Tells parameters from effects, which are the variables whose laws have unknown arguments.
#include "runtime/modes/hierarchy.h"

#include "runtime/mcmc/noncentring.h"

// A location that several vectors share is no match for their elements one for one.
NodeId variable_location(const Model *model, const Variable *variable) {
  const NodeId location = variable_location_scale(variable).location;
  if (location == NO_NODE || variable->law.kind == LAW_UNIVARIATE) return location;
  return node_length(model, location) == node_length(model, variable->unknown) ? location : NO_NODE;
}

bool variable_is_parameter(const Model *model, const Variable *variable) {
  return !variable->law.field && variable_has_fixed_prior(model, variable) &&
         node_length(model, variable->unknown) <= (variable->discrete ? 2 : SHORT_VARIABLE);
}

static bool varies(const Model *model, NodeId node) {
  return node != NO_NODE && !node_constant(model, node);
}

// Marks what the law reads, but for a location and a copula's margins, which carry the values with
// them.
static void mark_spread(const Model *model, const Variable *variable, bool *spread) {
  const NodeId location = variable_location(model, variable);
  for (size_t k = 0; variable->law.kind != LAW_COPULA && k < LAW_INPUT_COUNT; k++) {
    const NodeId input = law_input_at(&variable->law, k);
    if (varies(model, input) && input != location) spread[input] = true;
  }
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
    mark_spread(model, variable, spread);
    if (variable_is_parameter(model, variable))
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
