// Finds priors that give weight to values which a law that uses them does not accept. Those values
// are rejected in sampling, so the prior is not the one that was written.
#include "src/lint/review.h"

#include <math.h>

enum { MOST_DEPTH = 8 };
static const double negligible_mass = 0.01;

// The range that an argument must lie in.
typedef struct Demand {
  double lower, upper;
  const char *argument, *owner;
} Demand;

typedef struct Auditor {
  const Review *review;
  Index *owner;     // by node: one more than the variable with a fixed prior whose value it is
  Demand **demands; // by variable, then element: the tightest so far; or NULL
} Auditor;

static void record_demand(const Auditor *auditor, NodeElement at, Demand demand) {
  Demand **demands = &auditor->demands[auditor->owner[at.node] - 1];
  if (!*demands)
    *demands = NEW(auditor->review->arena, Demand, node_length(auditor->review->model, at.node));
  Demand *known = &(*demands)[at.element];
  if (!known->argument || (demand.lower >= known->lower && demand.upper <= known->upper))
    *known = demand;
}

// Follows a demand down to a variable, through the functions that keep a sign.
static void impose(const Auditor *auditor, NodeElement at, Demand demand) {
  const Model *model = auditor->review->model;
  for (int depth = 0; depth < MOST_DEPTH; depth++) {
    at = node_source(model, at.node, at.element);
    if (auditor->owner[at.node]) record_demand(auditor, at, demand);
    const Node *node = model_node(model, at.node);
    if (auditor->owner[at.node] || node->kind != NODE_MAP) return;
    const Function function = node->map.function;
    const bool product = function == FN_MULTIPLY || function == FN_DIVIDE;
    if (function != FN_SQRT && !(product && demand.lower == 0)) return;
    const bool first_positive = product && model_node(model, node->inputs[0])->positive;
    if (product && !first_positive && !model_node(model, node->inputs[1])->positive) return;
    at = element_operand(model, at, first_positive);
    demand.lower = 0;
    demand.upper = INFINITY;
  }
}

static void impose_law(const Auditor *auditor, const Law *law) {
  const Model *model = auditor->review->model;
  const bool has_margin = law->kind == LAW_UNIVARIATE || law->kind == LAW_COPULA;
  for (size_t k = 0; has_margin && k < law->distribution->parameter_count; k++) {
    const Parameter *parameter = &law->distribution->parameters[k];
    if (parameter->domain == DOMAIN_REAL || node_constant(model, law->arguments[k])) continue;
    const Demand demand = {domain_lower(parameter->domain), domain_upper(parameter->domain),
                           parameter->name, law->distribution->name};
    for (size_t i = 0; i < node_length(model, law->arguments[k]); i++)
      impose(auditor, (NodeElement){law->arguments[k], i}, demand);
  }
  for (size_t i = 0; law->sd != NO_NODE && i < node_length(model, law->sd); i++)
    impose(auditor, (NodeElement){law->sd, i}, (Demand){0, INFINITY, "sd", "a field"});
  // A structure's scalars come first.
  const Structure *structure = law->field ? law->field->structure : NULL;
  for (size_t k = 0; structure && k < structure->parameter_count; k++) {
    const StructureParameter *parameter = &structure->parameters[k];
    if (parameter->rank != RANK_SCALAR) break;
    impose(auditor, (NodeElement){law->theta, k},
           (Demand){parameter->lower, parameter->upper, parameter->name, structure->name});
  }
}

static double mass_outside(const Truncated *prior, Demand demand) {
  Truncated allowed = *prior;
  allowed.lower = fmax(prior->lower, demand.lower);
  allowed.upper = fmin(prior->upper, demand.upper);
  if (allowed.lower == prior->lower && allowed.upper == prior->upper) return 0;
  if (allowed.lower >= allowed.upper) return 1;
  return -expm1(truncated_log_mass(&allowed) - truncated_log_mass(prior));
}

static const char *bound_text(Arena *arena, double bound) {
  return isinf(bound) ? "" : arena_format(arena, "%g", bound);
}

static const char *rule_text(Arena *arena, Demand demand) {
  if (isinf(demand.upper)) return arena_format(arena, "above %g", demand.lower);
  if (isinf(demand.lower)) return arena_format(arena, "below %g", demand.upper);
  return arena_format(arena, "between %g and %g", demand.lower, demand.upper);
}

static void audit(const Review *review, const Variable *variable, const Demand *demands) {
  for (size_t i = 0; i < node_length(review->model, variable->value); i++) {
    if (!demands[i].argument) continue;
    double parameters[MAX_PARAMETERS];
    const Truncated prior = law_constant_margin_at(review->model, &variable->law, i, parameters);
    const double mass = mass_outside(&prior, demands[i]);
    if (!(mass > negligible_mass)) continue;
    report_warning(review->messages, variable_site(review->compiled, variable)->span,
                   "`%s` must be %s to give the `%s` of %s, but %.0f%% of this prior lies outside "
                   "that, and will be cut off; choose a prior for that range, or add T(%s, %s)",
                   variable_value_name(review, variable, i), rule_text(review->arena, demands[i]),
                   demands[i].argument, demands[i].owner, 100 * mass,
                   bound_text(review->arena, demands[i].lower),
                   bound_text(review->arena, demands[i].upper));
    return;
  }
}

void warn_of_wide_supports(const Review *review) {
  const Model *model = review->model;
  const Auditor auditor = {review, NEW(review->arena, Index, model->nodes.count),
                           NEW(review->arena, Demand *, model->variables.count)};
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
    if (auditor.demands[v]) audit(review, &model->variables.items[v], auditor.demands[v]);
}
