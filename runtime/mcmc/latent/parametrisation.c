// The Jacobian of a prior's CDF is that prior's density, so the variable's own terms supply it.
#include "runtime/mcmc/latent/parametrisation.h"

#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"

static bool is_fixed(const Model *model, NodeId id) {
  return id == NO_NODE || node_constant(model, id);
}

// The variable behind an unknown, if the chart takes its quantiles; or NULL.
static const Variable *charted(Parametrisation parametrisation, const Model *model,
                               NodeId unknown) {
  const Variable *variable = &model->variables.items[model_node(model, unknown)->variable];
  const Law *law = &variable->law;
  if (parametrisation != ON_PRIOR_QUANTILES || law->kind != LAW_UNIVARIATE ||
      law->distribution->improper || law->distribution->lacks_cdf)
    return NULL;
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    if (!is_fixed(model, law->arguments[k])) return NULL;
  return is_fixed(model, law->lower) && is_fixed(model, law->upper) ? variable : NULL;
}

double parametrisation_read(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                            double *point) {
  const Model *model = state_model(state);
  double log_jacobian = 0;
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    const Variable *variable = charted(parametrisation, model, id);
    if (variable) {
      variable_get_quantiles(state, variable, point + subgraph->offset[id]);
      log_jacobian += variable_log_density(state, variable);
    } else {
      vector_copy(node_length(model, id), state_value(state, id), point + subgraph->offset[id]);
    }
  }
  return log_jacobian;
}

bool parametrisation_write(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                           const double *point) {
  const Model *model = state_model(state);
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    const Variable *variable = charted(parametrisation, model, id);
    if (!variable)
      vector_copy(node_length(model, id), point + subgraph->offset[id], state_edit(state, id));
    else if (!variable_set_quantiles(state, variable, point + subgraph->offset[id]))
      return false;
  }
  return true;
}
