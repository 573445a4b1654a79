// Maps hyperparameters to their priors' quantiles, or along rays, and back. The Jacobian of a
// prior's CDF is that prior's density, so the variable's own terms supply it.
#include "runtime/mcmc/latent/parametrisation.h"

#include "runtime/dag/variable_values.h"
#include "runtime/field/coupling.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/adapt/hyper_proposal.h"
#include "runtime/mcmc/model_analysis.h"

static bool has_fixed_law(const Model *model, const Variable *variable) {
  return variable->law.kind == LAW_UNIVARIATE && law_is_constant(model, &variable->law);
}

// The variable behind an unknown, if it is parametrised by its quantiles; or NULL.
static const Variable *by_quantiles(Parametrisation parametrisation, const Model *model,
                                    NodeId unknown) {
  const Variable *variable = unknown_variable(model, unknown);
  return parametrisation == ON_PRIOR_QUANTILES && has_fixed_law(model, variable) &&
                 !variable->law.distribution->improper && !variable->law.distribution->lacks_cdf
             ? variable
             : NULL;
}

// The parameters theta of a field that only its coupling c bounds. Their coordinates are
// theta (-log(1 - c) / c), which takes the edge c = 1 to infinity along each ray from 0.
typedef struct Rays {
  const Field *field;                         // or NULL, if there is none
  Index coordinate[STRUCTURE_MAX_PARAMETERS]; // of each parameter; NO_INDEX if it is fixed at 0
  NodeId unknown[STRUCTURE_MAX_PARAMETERS];
} Rays;

// False unless each parameter is 0 or a source's own value, so that theta scales as those do.
static bool find_coordinates(const Subgraph *subgraph, NodeId theta, Rays *rays) {
  const Model *model = subgraph->target->model;
  for (size_t k = 0; k < rays->field->theta_count; k++) {
    const NodeElement at = node_source(model, theta, k);
    rays->coordinate[k] = NO_INDEX;
    for (size_t s = 0; s < subgraph->sources.count; s++) {
      const NodeId id = subgraph->sources.items[s];
      const Variable *variable = unknown_variable(model, id);
      if (variable->value != at.node || !has_fixed_law(model, variable)) continue;
      rays->coordinate[k] = subgraph->offset[id] + (Index)at.element;
      rays->unknown[k] = id;
    }
    const double *constant = node_constant(model, at.node);
    if (rays->coordinate[k] == NO_INDEX && !(constant && constant[at.element] == 0)) return false;
  }
  return true;
}

static Rays rays_of(Parametrisation parametrisation, const Subgraph *subgraph) {
  for (size_t i = 0; parametrisation == ON_PRIOR_QUANTILES && i < subgraph->nodes.count; i++) {
    const Node *node = model_node(subgraph->target->model, subgraph->nodes.items[i]);
    if (node->kind != NODE_LOG_DET || !field_is_bounded_by_coupling(node->field)) continue;
    Rays rays = {.field = node->field};
    if (find_coordinates(subgraph, node->inputs[0], &rays)) return rays;
  }
  return (Rays){0};
}

static bool is_on_rays(const Rays *rays, NodeId unknown) {
  for (size_t k = 0; k < STRUCTURE_MAX_PARAMETERS; k++)
    if (rays->unknown[k] == unknown) return true;
  return false;
}

static double coupling_at(const Rays *rays, State *state, const double *point) {
  double theta[STRUCTURE_MAX_PARAMETERS];
  for (size_t k = 0; k < rays->field->theta_count; k++)
    theta[k] = rays->coordinate[k] == NO_INDEX ? 0 : point[rays->coordinate[k]];
  return field_coupling(state_arena(state), rays->field, theta);
}

// Moves the point along its ray, from one coupling to another, and returns the log of the factor
// by which that stretches the directions across the ray.
static double move_along_ray(const Rays *rays, double from, double to, double *point) {
  const double factor = from == 0 ? 1 : to / from;
  bool moved[MOST_HYPERPARAMETERS] = {0}; // two parameters may be one variable
  double count = 0;
  for (size_t k = 0; k < rays->field->theta_count; k++) {
    const Index i = rays->coordinate[k];
    if (i == NO_INDEX || moved[i]) continue;
    point[i] *= factor;
    moved[i] = true;
    count++;
  }
  return (count - 1) * log(factor);
}

// log |d value / d unknown|, which is the first term of a variable that has bounds.
static double bounds_jacobian(State *state, const Variable *variable) {
  if (variable->value == variable->unknown) return 0;
  return vector_sum(node_length(state_model(state), variable->terms[0]),
                    state_value(state, variable->terms[0]));
}

double parametrisation_read(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                            double *point) {
  const Model *model = state_model(state);
  const Rays rays = rays_of(parametrisation, subgraph);
  double log_jacobian = 0;
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    const Variable *variable = by_quantiles(parametrisation, model, id);
    double *own = point + subgraph->offset[id];
    if (is_on_rays(&rays, id)) {
      variable = unknown_variable(model, id);
      vector_copy(node_length(model, id), state_value(state, variable->value), own);
      log_jacobian += bounds_jacobian(state, variable);
    } else if (variable) {
      variable_get_quantiles(state, variable, own);
      log_jacobian += variable_log_density(state, variable);
    } else {
      vector_copy(node_length(model, id), state_value(state, id), own);
    }
  }
  if (!rays.field) return log_jacobian;
  const double coupling = coupling_at(&rays, state, point), stretched = -log1p(-coupling);
  return log_jacobian + stretched + move_along_ray(&rays, coupling, stretched, point);
}

bool parametrisation_write(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                           const double *point) {
  const Model *model = state_model(state);
  const Rays rays = rays_of(parametrisation, subgraph);
  double values[MOST_HYPERPARAMETERS];
  vector_copy(subgraph->dimension, point, values);
  if (rays.field) {
    const double stretched = coupling_at(&rays, state, point);
    (void)move_along_ray(&rays, stretched, -expm1(-stretched), values);
  }
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    const Variable *variable = by_quantiles(parametrisation, model, id);
    const double *own = values + subgraph->offset[id];
    if (is_on_rays(&rays, id)) {
      if (!variable_set(state, unknown_variable(model, id), own)) return false;
    } else if (!variable) {
      vector_copy(node_length(model, id), own, state_edit(state, id));
    } else if (!variable_set_quantiles(state, variable, own)) {
      return false;
    }
  }
  return true;
}
