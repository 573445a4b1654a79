// Finds priors that give weight to values which a law that uses them does not accept. Those values
// are rejected in sampling, so the prior is not the one that was written.
#include "src/lint/checks.h"

#include <math.h>

enum { MOST_DEPTH = 8 };
static const double negligible_mass = 0.01;

// The range that an argument must lie in.
typedef struct Requirement {
  double lower, upper;
  const char *argument, *owner;
} Requirement;

typedef struct Auditor {
  const Lint *lint;
  Index *owner; // by node: one more than the variable with a fixed prior whose value it is
  Requirement **requirements; // by variable, then element: the tightest so far; or NULL
} Auditor;

static void record_requirement(const Auditor *auditor, NodeElement at, Requirement requirement) {
  Requirement **requirements = &auditor->requirements[auditor->owner[at.node] - 1];
  if (!*requirements)
    *requirements =
        NEW(auditor->lint->arena, Requirement, node_length(auditor->lint->model, at.node));
  Requirement *known = &(*requirements)[at.element];
  if (!known->argument || (requirement.lower >= known->lower && requirement.upper <= known->upper))
    *known = requirement;
}

// Follows a requirement down to a variable, through the functions that keep a sign.
static void impose(const Auditor *auditor, NodeElement at, Requirement requirement) {
  const Model *model = auditor->lint->model;
  for (int depth = 0; depth < MOST_DEPTH; depth++) {
    at = node_source(model, at.node, at.element);
    if (auditor->owner[at.node]) record_requirement(auditor, at, requirement);
    const Node *node = model_node(model, at.node);
    if (auditor->owner[at.node] || node->kind != NODE_MAP) return;
    const Function function = node->map.function;
    const bool product = function == FN_MULTIPLY || function == FN_DIVIDE;
    if (function != FN_SQRT && !(product && requirement.lower == 0)) return;
    const bool first_positive = product && model_node(model, node->inputs[0])->positive;
    if (product && !first_positive && !model_node(model, node->inputs[1])->positive) return;
    at = element_operand(model, at, first_positive);
    requirement.lower = 0;
    requirement.upper = INFINITY;
  }
}

// The field's parameters start at element `first` of theta, and a structure's scalars come first.
static void impose_field(const Auditor *auditor, const Field *field, NodeId theta, size_t first) {
  const Structure *structure = field->structure;
  if (structure && structure->layout == NODES_PRODUCT) {
    impose_field(auditor, field->factors[0], theta, first);
    impose_field(auditor, field->factors[1], theta, first + field->factors[0]->theta_count);
  }
  for (size_t k = 0; structure && k < structure->parameter_count; k++) {
    const StructureParameter *parameter = &structure->parameters[k];
    if (parameter->rank != RANK_SCALAR) break;
    impose(auditor, (NodeElement){theta, first + k},
           (Requirement){parameter->lower, parameter->upper, parameter->name, structure->name});
  }
}

static void impose_law(const Auditor *auditor, const Law *law) {
  const Model *model = auditor->lint->model;
  const bool has_margin = law->kind == LAW_UNIVARIATE || law->kind == LAW_COPULA;
  for (size_t k = 0; has_margin && k < law->distribution->parameter_count; k++) {
    const Parameter *parameter = &law->distribution->parameters[k];
    if (parameter->domain == DOMAIN_REAL || node_constant(model, law->arguments[k])) continue;
    const Requirement requirement = {domain_lower(parameter->domain),
                                     domain_upper(parameter->domain), parameter->name,
                                     law->distribution->name};
    for (size_t i = 0; i < node_length(model, law->arguments[k]); i++)
      impose(auditor, (NodeElement){law->arguments[k], i}, requirement);
  }
  for (size_t i = 0; law->sd != NO_NODE && i < node_length(model, law->sd); i++)
    impose(auditor, (NodeElement){law->sd, i}, (Requirement){0, INFINITY, "sd", "a field"});
  if (law->field) impose_field(auditor, law->field, law->theta, 0);
}

static double mass_outside(const Truncated *prior, Requirement requirement) {
  Truncated allowed = *prior;
  allowed.lower = fmax(prior->lower, requirement.lower);
  allowed.upper = fmin(prior->upper, requirement.upper);
  if (allowed.lower == prior->lower && allowed.upper == prior->upper) return 0;
  if (allowed.lower >= allowed.upper) return 1;
  return -expm1(truncated_log_mass(&allowed) - truncated_log_mass(prior));
}

static const char *bound_text(Arena *arena, double bound) {
  return isinf(bound) ? "" : arena_format(arena, "%g", bound);
}

static const char *rule_text(Arena *arena, Requirement requirement) {
  if (isinf(requirement.upper)) return arena_format(arena, "above %g", requirement.lower);
  if (isinf(requirement.lower)) return arena_format(arena, "below %g", requirement.upper);
  return arena_format(arena, "between %g and %g", requirement.lower, requirement.upper);
}

static void audit(const Lint *lint, const Variable *variable, const Requirement *requirements) {
  for (size_t i = 0; i < node_length(lint->model, variable->value); i++) {
    if (!requirements[i].argument) continue;
    double parameters[MAX_PARAMETERS];
    const Truncated prior = law_constant_margin_at(lint->model, &variable->law, i, parameters);
    const double mass = mass_outside(&prior, requirements[i]);
    if (!(mass > negligible_mass)) continue;
    report_warning(lint->messages, variable_site(lint->compiled, variable)->span,
                   "`%s` must be %s to give the `%s` of %s, but %.0f%% of this prior lies outside "
                   "that, and will be cut off; choose a prior for that range, or add T(%s, %s)",
                   variable_value_name(lint, variable, i), rule_text(lint->arena, requirements[i]),
                   requirements[i].argument, requirements[i].owner, 100 * mass,
                   bound_text(lint->arena, requirements[i].lower),
                   bound_text(lint->arena, requirements[i].upper));
    return;
  }
}

void warn_of_wide_supports(const Lint *lint) {
  const Model *model = lint->model;
  const Auditor auditor = {lint, NEW(lint->arena, Index, model->nodes.count),
                           NEW(lint->arena, Requirement *, model->variables.count)};
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    // Cutting an improper prior takes no share of it.
    if (variable->law.kind == LAW_UNIVARIATE && !variable->discrete &&
        !variable->law.distribution->atom_at_zero && !variable->law.distribution->improper &&
        variable_has_fixed_prior(model, variable))
      auditor.owner[variable->value] = v + 1;
  }
  for (size_t v = 0; v < model->variables.count; v++)
    impose_law(&auditor, &model->variables.items[v].law);
  for (size_t v = 0; v < model->variables.count; v++)
    if (auditor.requirements[v]) audit(lint, &model->variables.items[v], auditor.requirements[v]);
}
