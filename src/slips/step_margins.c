// Finds a beta field under presences whose prior lets its precision vanish. Its values are then 0
// or 1, which such data cannot rule out, and the density is a maze of steps.
#include "src/slips/review.h"

#include "runtime/dag/target.h"
#include "runtime/dag/variable_values.h"

static const double least_precision = 0.01;
static const double tenth_score = 1.2816; // of a prior's 90% point

static const bool *read_by(const Review *review, const Law *law) {
  bool *read = NEW(review->arena, bool, review->model->nodes.count);
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    read[law->arguments[k]] = true;
  mark_ancestors(review->model, read);
  return read;
}

static bool gives_presences(const Review *review, const Variable *field) {
  for (size_t v = 0; v < review->model->variables.count; v++) {
    const Variable *child = &review->model->variables.items[v];
    if (child->unknown == NO_NODE && child->law.distribution == distribution_named("bernoulli") &&
        read_by(review, &child->law)[field->unknown])
      return true;
  }
  return false;
}

// With the variable at this score of its prior, and the other unknowns at the origin.
static bool precision_vanishes(const Review *review, const Variable *field,
                               const Variable *variable, double score) {
  double parameters[MAX_PARAMETERS];
  const Truncated prior = fixed_prior_at(review->model, variable, 0, parameters);
  State *state = state_new(review->arena, review->model);
  return variable_set(state, variable, &(double){truncated_from_score(&prior, score)}) &&
         *state_value(state, field->law.arguments[0]) +
                 *state_value(state, field->law.arguments[1]) <
             least_precision;
}

static void audit(const Review *review, const Variable *field) {
  const Model *model = review->model;
  const bool *read = read_by(review, &field->law);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->law.kind != LAW_UNIVARIATE || !has_fixed_prior(model, variable) ||
        !read[variable->unknown] || node_length(model, variable->value) > 1 ||
        variable->law.distribution->improper || variable->law.distribution->lacks_cdf)
      continue;
    if (precision_vanishes(review, field, variable, -tenth_score) ||
        precision_vanishes(review, field, variable, tenth_score))
      report_warning(review->messages, variable_site(review->compiled, variable)->place,
                     "over a tenth of this prior gives `%s` a precision below %g, at which its "
                     "values are all but 0 or 1; presences cannot rule that out, and the chains "
                     "will crawl there; keep the precision above 0.5, or give it gamma(2, 1)",
                     field->name, least_precision);
  }
}

void warn_of_step_margins(const Review *review) {
  for (size_t v = 0; v < review->model->variables.count; v++) {
    const Variable *field = &review->model->variables.items[v];
    if (field->law.kind == LAW_COPULA && field->unknown != NO_NODE &&
        field->law.distribution == distribution_named("beta") && gives_presences(review, field))
      audit(review, field);
  }
}
