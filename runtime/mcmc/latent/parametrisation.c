// Maps hyperparameters to their priors' quantiles and back. The Jacobian of a prior's CDF is that
// prior's density, so the variable's own terms supply it.
#include "runtime/mcmc/latent/parametrisation.h"

#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/model_analysis.h"

// The variable behind an unknown, if it is parametrised by its quantiles; or NULL.
static const Variable *by_quantiles(Parametrisation parametrisation, const Model *model,
                                    NodeId unknown) {
  const Variable *variable = unknown_variable(model, unknown);
  const Law *law = &variable->law;
  return parametrisation == ON_PRIOR_QUANTILES && law->kind == LAW_UNIVARIATE &&
                 !law->distribution->improper && !law->distribution->lacks_cdf &&
                 law_is_constant(model, law)
             ? variable
             : NULL;
}

double parametrisation_read(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                            double *point) {
  const Model *model = state_model(state);
  double log_jacobian = 0;
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    const Variable *variable = by_quantiles(parametrisation, model, id);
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
    const Variable *variable = by_quantiles(parametrisation, model, id);
    if (!variable)
      vector_copy(node_length(model, id), point + subgraph->offset[id], state_edit(state, id));
    else if (!variable_set_quantiles(state, variable, point + subgraph->offset[id]))
      return false;
  }
  return true;
}
