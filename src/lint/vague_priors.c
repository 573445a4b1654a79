// Finds priors such as gamma(0.01, 0.01) whose bulk lies at values that no one means. It tries each
// at its 10% and 90% points, with the other unknowns at the origin.
#include "src/lint/checks.h"

#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/model_analysis.h"

// Below these, a beta's values are all but 0 or 1, and an effect is as good as absent.
static const double least_precision = 0.01, least_sd = 1e-7;
static const double tenth_score = 1.2816;

// Whether some observed bernoulli reads the field.
static bool gives_presences(const Lint *lint, const Variable *field) {
  const Model *model = lint->model;
  bool *read = NEW(lint->arena, bool, model->nodes.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *child = &model->variables.items[v];
    if (child->unknown == NO_NODE && child->law.distribution == distribution_named("bernoulli"))
      read[child->law.arguments[0]] = true;
  }
  mark_ancestors(model, read);
  return read[field->unknown];
}

// The sd of a latent field or of normal effects; or NO_NODE.
static NodeId effect_sd(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  if (law->kind == LAW_FIELD) return law->sd;
  const bool are_effects = law_is(law, "normal") && node_length(model, variable->value) > 1;
  return are_effects ? law->arguments[1] : NO_NODE;
}

// Whether the sum of one or two nodes is below `least` at one end, by the prior's doing.
static bool vanishes(State *const ends[2], NodeId first, NodeId second, double least) {
  double sums[2];
  for (size_t k = 0; k < 2; k++)
    sums[k] = *state_value(ends[k], first) + (second ? *state_value(ends[k], second) : 0);
  return fmin(sums[0], sums[1]) < least && (sums[0] < sums[1] || sums[0] > sums[1]);
}

// True if it gave a warning.
static bool warn_about(const Lint *lint, Span span, State *const ends[2], const Variable *latent) {
  const Law *law = &latent->law;
  const NodeId sd = effect_sd(lint->model, latent);
  if (sd != NO_NODE && vanishes(ends, sd, NO_NODE, least_sd)) {
    report_warning(
        lint->messages, span,
        "over a tenth of this prior gives `%s` an sd below %g, which pulls it towards 0; such a "
        "prior is meant for a precision: give an sd half_normal() or exponential()",
        latent->name, least_sd);
    return true;
  }
  if (law->kind != LAW_COPULA || law->distribution != distribution_named("beta") ||
      !vanishes(ends, law->arguments[0], law->arguments[1], least_precision) ||
      !gives_presences(lint, latent))
    return false;
  report_warning(lint->messages, span,
                 "over a tenth of this prior gives `%s` a precision below %g, at which its "
                 "values are all but 0 or 1; presences cannot rule that out, and the chains "
                 "will crawl there; keep the precision above 0.5, or give it gamma(2, 1)",
                 latent->name, least_precision);
  return true;
}

static void audit(const Lint *lint, State *const ends[2], const Variable *vague) {
  const Model *model = lint->model;
  double parameters[MAX_PARAMETERS];
  const Truncated prior = law_constant_margin_at(model, &vague->law, 0, parameters);
  for (size_t k = 0; k < 2; k++)
    (void)variable_set(ends[k], vague,
                       &(double){truncated_from_score(&prior, k ? tenth_score : -tenth_score)});
  const Span span = variable_site(lint->compiled, vague)->span;
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown != NO_NODE &&
        warn_about(lint, span, ends, &model->variables.items[v]))
      break;
  for (size_t k = 0; k < 2; k++)
    *state_edit(ends[k], vague->unknown) = 0;
}

void warn_of_vague_priors(const Lint *lint) {
  const Model *model = lint->model;
  State *const ends[] = {state_new(lint->arena, model), state_new(lint->arena, model)};
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE && variable_is_vague(model, variable))
      audit(lint, ends, variable);
  }
}
