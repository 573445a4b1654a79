// Tells whether a model has the form in which its process can be integrated out.
#include "runtime/lgm/marginal_model.h"

#include "runtime/dag/affine.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/linearity.h"
#include "runtime/field/process.h"

static const char *find_response(const Model *model, MarginalModel *parts) {
  for (Index v = 0; v < model->variables.count; v++) {
    if (model->variables.items[v].unknown != NO_NODE) continue;
    if (parts->response != NO_INDEX) return "the model has several responses";
    parts->response = v;
  }
  if (parts->response == NO_INDEX) return "nothing is observed";
  const Variable *response = &model->variables.items[parts->response];
  const Law *law = &response->law;
  const bool is_normal =
      law->kind == LAW_UNIVARIATE && law_is(law, "normal") && !response->implicit;
  return is_normal && !law->lower && !law->upper ? NULL : "the response is not plainly normal";
}

// Whether each observation reads at most one of its values, and some do.
static bool is_looked_up(Arena *arena, const Model *model, NodeId mean, NodeId process) {
  const Target *target = target_new(arena, model, &(IndexList){&mean, 1, 1});
  const Affine *affine =
      affine_new(arena, subgraph_new(arena, target, &(IndexList){&process, 1, 1}));
  for (size_t i = 0; affine && i < affine->pattern.rows; i++)
    if (affine->pattern.start[i + 1] - affine->pattern.start[i] > 1) return false;
  return affine && pattern_entries(&affine->pattern) > 0;
}

static const char *sort_variables(Arena *arena, Arena *scratch, const Model *model,
                                  MarginalModel *parts) {
  const Variable *process = &model->variables.items[parts->process];
  const Variable *response = &model->variables.items[parts->response];
  const NodeId mean = response->law.arguments[0];
  bool *in_mean = NEW(scratch, bool, model->nodes.count);
  bool *in_spread = NEW(scratch, bool, model->nodes.count);
  in_mean[mean] = true;
  in_spread[response->law.arguments[1]] = true;
  in_spread[process->law.theta] = in_spread[process->law.sd] = true;
  in_spread[NO_NODE] = false;
  mark_ancestors(model, in_mean);
  mark_ancestors(model, in_spread);
  IndexList affine = {0};
  PUSH(scratch, affine, process->unknown);
  if (process->implicit || process->element || in_spread[process->unknown] ||
      node_length(model, mean) != node_length(model, response->value) ||
      linearity_in(scratch, model, &affine)[mean] != LINEARITY_AFFINE ||
      !is_looked_up(scratch, model, mean, process->unknown))
    return "it is not simply added to the mean of the response";

  size_t coefficients = 0, parameters = 0;
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    const NodeId unknown = variable->unknown;
    if (variable == process || unknown == NO_NODE) continue;
    if (variable->implicit) return "the model has a potential, a recurrence or a mean for a field";
    if (!in_mean[unknown] && !in_spread[unknown]) continue;
    if (variable->law.kind != LAW_UNIVARIATE || variable_has_atoms(variable) ||
        !variable_has_fixed_prior(model, variable))
      return "the response has other random effects";
    PUSH(scratch, affine, unknown);
    if (!in_spread[unknown] && linearity_in(scratch, model, &affine)[mean] == LINEARITY_AFFINE) {
      PUSH(arena, parts->coefficients, v);
      coefficients += node_length(model, unknown);
    } else {
      affine.count--;
      PUSH(arena, parts->parameters, v);
      parameters += node_length(model, unknown);
    }
  }
  return coefficients > MARGINAL_MOST_COEFFICIENTS || parameters > MARGINAL_MOST_PARAMETERS
             ? "the model has too many coefficients or parameters"
             : NULL;
}

MarginalModel marginal_model_of(Arena *arena, const Model *model) {
  MarginalModel parts = {.process = NO_INDEX, .response = NO_INDEX};
  for (Index v = 0; v < model->variables.count && parts.process == NO_INDEX; v++) {
    const Variable *variable = &model->variables.items[v];
    const Field *field = variable->law.field;
    if (field && field->process && field->process->treatment != TREATMENT_LATENT) parts.process = v;
  }
  if (parts.process == NO_INDEX) return parts;
  const Variable *process = &model->variables.items[parts.process];
  parts.chosen = process->law.field->process->treatment == TREATMENT_MARGINAL;
  parts.obstacle = process->law.kind != LAW_FIELD ? "it is a copula"
                   : process->unknown == NO_NODE  ? "it is observed"
                                                  : find_response(model, &parts);
  Arena *scratch = arena_child(arena);
  if (!parts.obstacle) parts.obstacle = sort_variables(arena, scratch, model, &parts);
  arena_free(scratch);
  return parts;
}
