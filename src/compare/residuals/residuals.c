// Takes each observed variable's residuals by the kind of its law.
#include "src/compare/residuals/residuals.h"

#include "runtime/assess/joint_normal.h"
#include "runtime/assess/margin.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"
#include "src/compile/sites.h"

// A residual beyond this says no more than one at it.
static const double largest_residual = 10;

typedef struct ObservedPart {
  const Variable *variable;
  const CensoringWindow *window; // or NULL
  JointNormal *joint;            // or NULL
  size_t first;                  // among the response's observations
} ObservedPart;
typedef LIST(ObservedPart) ObservedPartList;

static double value_residual(State *state, const ObservedPart *part, size_t i, gsl_rng *rng) {
  const CensoringWindow *window = part->window;
  const Law *law = window ? &window->law : &part->variable->law;
  const double x = state_value(state, part->variable->value)[i];
  if (law->kind == LAW_CATEGORICAL) {
    const bool own = node_length(state_model(state), law->arguments[0]) > law->order;
    return categorical_residual(state_value(state, law->arguments[0]) + (own ? i * law->order : 0),
                                law->order, x, rng);
  }
  double parameters[MAX_PARAMETERS];
  const Truncated margin = law_margin_at(state, law, i, parameters);
  if (!window) return margin_residual(&margin, x, x, rng);
  return margin_residual(&margin, state_element(state, window->lower, i, -INFINITY),
                         state_element(state, window->upper, i, INFINITY), rng);
}

// False if a law is invalid at this draw, or has no CDF.
static bool take_set(State *state, ObservedPartList parts, size_t count, gsl_rng *rng,
                     double *out) {
  for (const ObservedPart *part = parts.items; part < parts.items + parts.count; part++) {
    if (part->joint && !joint_normal_residuals(part->joint, rng, out + part->first)) return false;
    for (size_t i = 0; !part->joint && i < node_length(state_model(state), part->variable->value);
         i++)
      out[part->first + i] = value_residual(state, part, i, rng);
  }
  for (size_t i = 0; i < count; i++) {
    if (isnan(out[i])) return false;
    out[i] = fmax(-largest_residual, fmin(out[i], largest_residual));
  }
  return true;
}

Residuals residuals_of(Arena *arena, const ResidualDraws *draws, const Quantity *response,
                       gsl_rng *rng) {
  const Compiled *compiled = draws->compiled;
  State *state = state_new(arena, compiled->model);
  ObservedPartList parts = {0};
  IndexList positions = {0};
  for (size_t k = 0; k < response->variables.count; k++) {
    const Variable *variable = &compiled->model->variables.items[response->variables.items[k]];
    if (variable->unknown != NO_NODE) continue;
    ObservedPart part = {variable, variable_site(compiled, variable)->window, NULL,
                         positions.count};
    if (has_joint_normal(variable))
      part.joint = joint_normal_new(state, variable, NULL);
    else if (variable->law.kind == LAW_MULTIVARIATE || (variable->implicit && !part.window))
      return (Residuals){0};
    PUSH(arena, parts, part);
    for (size_t i = 0; i < node_length(compiled->model, variable->value); i++)
      PUSH(arena, positions, variable_position(compiled, variable, i));
  }
  double *values = NEW(arena, double, (RESIDUAL_SETS * positions.count));
  Residuals residuals = {positions.count, 0, positions.items, values};
  for (size_t s = 0; positions.count > 0 && s < RESIDUAL_SETS; s++)
    if (residual_draw_restore(draws, s, rng, state) &&
        take_set(state, parts, positions.count, rng, values + residuals.sets * positions.count))
      residuals.sets++;
  return residuals;
}
