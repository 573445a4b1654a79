// Leaves terms out of a compiled model's log density, as a careless derivation would.
#include "runtime/dag/build.h"
#include "tests/validate/scenario.h"

static bool drop_term(Variable *variable, NodeId term) {
  for (size_t t = 0; t < variable->term_count; t++)
    if (variable->terms[t] == term) {
      variable->terms[t] = variable->terms[--variable->term_count];
      return true;
    }
  return false;
}

// A positive variable is exp(u), and the log of its Jacobian is u itself.
bool drop_jacobians(Model *model) {
  bool dropped = false;
  for (size_t v = 0; v < model->variables.count; v++)
    dropped |= drop_term(&model->variables.items[v], model->variables.items[v].unknown);
  return dropped;
}

// The marginal sds, which carry an observed copula's scores to its Gaussian field.
bool drop_copula_jacobian(Model *model) {
  bool dropped = false;
  for (size_t v = 0; v < model->variables.count; v++)
    dropped |= drop_term(&model->variables.items[v], model->variables.items[v].log_sd);
  return dropped;
}

// The determinant shares a term with the constants, so it is cancelled by a term of its own.
bool drop_log_determinant(Model *model) {
  NodeId log_det = NO_NODE;
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (model_node(model, id)->kind == NODE_LOG_DET) log_det = id;
  for (size_t v = 0; log_det != NO_NODE && v < model->variables.count; v++) {
    Variable *variable = &model->variables.items[v];
    if (!variable->law.field || variable->term_count == MAX_TERMS) continue;
    variable->terms[variable->term_count++] =
        build_binary(model, FN_MULTIPLY, build_number(model, -0.5), log_det);
    return true;
  }
  return false;
}

// The "posterior" is then the prior, under which every parameter's rank is still uniform.
bool drop_likelihood(Model *model) {
  bool dropped = false;
  for (size_t v = 0; v < model->variables.count; v++)
    dropped |= drop_term(&model->variables.items[v], model->variables.items[v].pointwise);
  return dropped;
}
