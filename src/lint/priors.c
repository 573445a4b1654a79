// Finds priors that leave the data no say, and those of which the data have nothing to say.
#include "src/lint/checks.h"
#include "src/text/listing.h"

#include <math.h>
#include <string.h>

// BUGS's vague precisions are this or less.
static const double suspect_sd = 0.01;
// A coefficient whose one sd moves a predictor this far is merely on a small scale.
static const double telling_effect = 0.5;

static bool is_spread(const Parameter *parameter) {
  return parameter->role == ROLE_SCALE || strncmp(parameter->name, "sd", 2) == 0;
}

// The scale of a prior that is centred on zero, or else infinity.
static double centred_scale(const Truncated *prior) {
  double scale = INFINITY;
  for (size_t k = 0; k < prior->distribution->parameter_count; k++) {
    const Parameter *parameter = &prior->distribution->parameters[k];
    if (is_spread(parameter)) scale = prior->parameters[k];
    if (parameter->domain == DOMAIN_REAL && prior->parameters[k] != 0) return INFINITY;
  }
  return scale;
}

// The size of the largest observation; counts are taken to be on a scale of 1.
static double scale_of_data(const Lint *lint) {
  double largest = lint->influences ? 0 : INFINITY;
  for (size_t v = 0; v < lint->model->variables.count; v++) {
    const Variable *variable = &lint->model->variables.items[v];
    const double *data = node_constant(lint->model, variable->value);
    for (size_t i = 0; data && i < node_length(lint->model, variable->value); i++)
      largest = fmax(largest, variable->discrete ? INFINITY : fabs(data[i]));
  }
  return largest;
}

// By element: its largest weight in any predictor.
static const double *leverages(const Lint *lint, size_t v) {
  double *largest =
      NEW(lint->arena, double, node_length(lint->model, lint->model->variables.items[v].value));
  const TripletList *weights = lint->influences ? &lint->influences->by_variable[v].weights : NULL;
  for (size_t w = 0; weights && w < weights->count; w++) {
    const Triplet weight = weights->items[w];
    largest[weight.column] = fmax(largest[weight.column], fabs(weight.value));
  }
  return largest;
}

static void warn_if_narrow(const Lint *lint, size_t v, double data_scale) {
  const Variable *variable = &lint->model->variables.items[v];
  const double *leverage = NULL;
  for (size_t i = 0; i < node_length(lint->model, variable->value); i++) {
    double parameters[MAX_PARAMETERS];
    const Truncated prior = law_constant_margin_at(lint->model, &variable->law, i, parameters);
    const double sd = centred_scale(&prior);
    if (sd > suspect_sd || 100 * sd > data_scale) continue;
    if (!leverage) leverage = leverages(lint, v);
    if (sd * leverage[i] > telling_effect) continue;
    report_warning(lint->messages, variable_site(lint->compiled, variable)->span,
                   "this prior has a scale of %g, which all but fixes `%s`; if that number is a "
                   "precision, as in BUGS, write the scale %g in its place",
                   sd, variable_value_name(lint, variable, i), 1 / sqrt(sd));
    return;
  }
}

void warn_of_narrow_priors(const Lint *lint) {
  const double data_scale = scale_of_data(lint);
  for (size_t v = 0; v < lint->model->variables.count; v++) {
    const Variable *variable = &lint->model->variables.items[v];
    const Quantity *quantity = variable_quantity(lint->compiled, variable);
    if (variable->law.kind == LAW_UNIVARIATE && variable_has_fixed_prior(lint->model, variable) &&
        !quantity->data && !quantity->per_row)
      warn_if_narrow(lint, v, data_scale);
  }
}

// What has random parents is a prediction. So are the unobserved rows or nodes of an effect.
static void warn_if_uninformed(const Lint *lint, const Quantity *quantity) {
  Listing idle = {0};
  bool any_informed = false;
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Variable *variable = &lint->model->variables.items[quantity->variables.items[k]];
    const bool *informed = lint->influences->by_variable[quantity->variables.items[k]].informed;
    any_informed = any_informed || informed;
    if (!variable_has_fixed_prior(lint->model, variable) ||
        (informed && variable->law.kind != LAW_UNIVARIATE))
      continue;
    for (size_t i = 0; i < node_length(lint->model, variable->value); i++)
      if (!informed || !informed[i])
        listing_add(lint->arena, &idle, "`%s`",
                    idle.count < LISTING_SHOWN ? variable_value_name(lint, variable, i) : "");
  }
  // A fit refuses a single coefficient that nothing informs.
  if (idle.count == 0 || (lint->held && any_informed)) return;
  if (lint->held)
    report_warning(lint->messages, quantity->span,
                   "no data inform `%s`, so it has no estimate; use it in the law of something "
                   "that is observed, or remove it",
                   quantity->name);
  else if (!any_informed)
    report_warning(
        lint->messages, quantity->span,
        "no data inform `%s`, so its draws will be those of its prior; use it in the law "
        "of something that is observed, or remove it",
        quantity->name);
  else if (!quantity->per_row && !quantity->per_node)
    report_warning(lint->messages, quantity->span,
                   "no data inform %s: in every observed row, the column is 0 or the level is "
                   "absent, so the draws will be those of the prior; drop the term, or pool the "
                   "levels by a prior with a random sd",
                   listing_text(lint->arena, &idle));
}

void warn_of_uninformed(const Lint *lint) {
  for (size_t q = 0; q < lint->compiled->quantities.count; q++) {
    const Quantity *quantity = &lint->compiled->quantities.items[q];
    if (!quantity->data && !quantity->hidden) warn_if_uninformed(lint, quantity);
  }
}
