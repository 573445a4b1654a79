// Gives a parameter's marginal prior: exact where its law is constant, and otherwise simulated.
#include "src/report/priors.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/variable_values.h"
#include "src/compile/sites.h"

#include <gsl/gsl_cdf.h>

enum { PRIOR_DRAWS = 10000, LEAST_DRAWS = 1000, DRAWN_VALUES = 500000 };

static bool find_law(const Compiled *compiled, const Quantity *quantity, Index element,
                     MarginalPrior *prior) {
  const Model *model = compiled->model;
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Variable *variable = &model->variables.items[quantity->variables.items[k]];
    if (variable->law.kind != LAW_UNIVARIATE || variable->discrete ||
        variable->law.distribution->improper || !law_is_constant(model, &variable->law))
      continue;
    for (size_t i = 0; i < node_length(model, variable->value); i++) {
      if (variable_position(compiled, variable, i) != element) continue;
      const Truncated *law = &prior->law;
      prior->law = law_constant_margin_at(model, &variable->law, i, prior->parameters);
      prior->support = (Range){
          fmax(law->lower, distribution_edge(law->distribution, law->parameters, TAIL_LOWER)),
          fmin(law->upper, distribution_edge(law->distribution, law->parameters, TAIL_UPPER))};
      return true;
    }
  }
  return false;
}

// Parents first. Returns how many draws can be afforded: none if one is improper, or a field.
static size_t find_ancestors(Arena *arena, const Model *model, NodeId node, IndexList *ancestors) {
  bool *marked = NEW(arena, bool, model->nodes.count + 1);
  marked[node] = true;
  mark_lineage(model, marked);
  size_t values = node_length(model, node);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE || !marked[variable->unknown]) continue;
    if (!variable_can_draw(variable) || variable->law.field) return 0;
    PUSH(arena, *ancestors, v);
    values += node_length(model, variable->value);
  }
  const size_t draws = DRAWN_VALUES / values;
  return draws < LEAST_DRAWS ? 0 : draws < PRIOR_DRAWS ? draws : PRIOR_DRAWS;
}

static void simulate(Arena *arena, const Model *model, NodeId node, const Index *elements,
                     size_t count, MarginalPrior *priors) {
  Arena *scratch = arena_child(arena);
  IndexList ancestors = {0};
  const size_t draws = find_ancestors(scratch, model, node, &ancestors);
  State *state = state_new(scratch, model);
  gsl_rng *rng = random_new(scratch, 1, node);
  double *values = NEW(scratch, double, count *draws);
  size_t made = 0;
  for (size_t draw = 0; draw < draws; draw++) {
    bool valid = true;
    for (size_t k = 0; valid && k < ancestors.count; k++)
      valid = variable_redraw(state, &model->variables.items[ancestors.items[k]], rng);
    for (size_t i = 0; valid && i < count; i++)
      values[i * draws + made] = state_value(state, node)[elements[i]];
    made += valid;
  }
  // If many draws fail, the rest would look too likely.
  for (size_t i = 0; i < count && 10 * made >= 9 * draws; i++) {
    priors[i].draws = sample_of(arena, values + i * draws, made);
    priors[i].made = made;
  }
  arena_free(scratch);
}

const MarginalPrior *priors_of(Arena *arena, const Compiled *compiled, const Quantity *quantity,
                               const Index *elements, size_t count) {
  MarginalPrior *priors = NEW(arena, MarginalPrior, count);
  bool exact = true;
  for (size_t i = 0; i < count; i++) {
    priors[i].support = (Range){-INFINITY, INFINITY};
    exact = find_law(compiled, quantity, elements[i], &priors[i]) && exact;
  }
  if (!exact) simulate(arena, compiled->model, quantity->node, elements, count, priors);
  return priors;
}

double prior_quantile(const MarginalPrior *prior, double probability) {
  if (prior->law.distribution)
    return truncated_from_score(&prior->law, gsl_cdf_ugaussian_Pinv(probability));
  return prior->draws.count == prior->made ? sample_quantile(prior->draws, probability) : NAN;
}

const double *prior_heights(Arena *arena, const MarginalPrior *prior, Range range, size_t bins) {
  if (!prior->law.distribution)
    return prior->draws.count > 0 ? histogram_of(arena, prior->draws, range, bins, prior->made)
                                  : NULL;
  double *heights = NEW(arena, double, bins);
  const double width = (range.high - range.low) / (double)bins;
  const double log_total = truncated_log_mass(&prior->law);
  for (size_t b = 0; b < bins; b++) {
    Truncated bin = prior->law;
    bin.lower = fmax(bin.lower, range.low + width * (double)b);
    bin.upper = fmin(bin.upper, range.low + width * (double)(b + 1));
    if (bin.lower < bin.upper) heights[b] = exp(truncated_log_mass(&bin) - log_total) / width;
  }
  return heights;
}
