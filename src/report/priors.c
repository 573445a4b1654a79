// A prior is exact where it can be, and otherwise simulated.
#include "src/report/priors.h"

#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "src/compile/sites.h"
#include "src/predict/ancestry.h"

enum { PRIOR_DRAWS = 10000, LEAST_DRAWS = 1000, DRAWN_VALUES = 500000 };

static double constant_at(const Model *model, NodeId node, size_t i) {
  return node_constant(model, node)[node_length(model, node) > 1 ? i : 0];
}

static void read_law(const Model *model, const Law *law, size_t i, Prior *prior) {
  const Distribution *distribution = prior->distribution = law->distribution;
  for (size_t k = 0; k < distribution->parameter_count; k++)
    prior->parameters[k] = constant_at(model, law->arguments[k], i);
  Range *support = &prior->support;
  support->low = distribution_edge(distribution, prior->parameters, TAIL_LOWER);
  support->high = distribution_edge(distribution, prior->parameters, TAIL_UPPER);
  if (law->lower) support->low = fmax(support->low, constant_at(model, law->lower, i));
  if (law->upper) support->high = fmin(support->high, constant_at(model, law->upper, i));
}

static bool find_law(const Compiled *compiled, const Quantity *quantity, Index element,
                     Prior *prior) {
  const Model *model = compiled->model;
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Variable *variable = &model->variables.items[quantity->variables.items[k]];
    if (variable->law.kind != LAW_UNIVARIATE || variable->discrete ||
        variable->law.distribution->improper || !law_is_constant(model, &variable->law))
      continue;
    for (size_t i = 0; i < node_length(model, variable->value); i++) {
      if (variable_position(compiled, variable, i) != element) continue;
      read_law(model, &variable->law, i, prior);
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
                     size_t count, Prior *priors) {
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

const Prior *priors_of(Arena *arena, const Compiled *compiled, const Quantity *quantity,
                       const Index *elements, size_t count) {
  Prior *priors = NEW(arena, Prior, count);
  bool exact = true;
  for (size_t i = 0; i < count; i++) {
    priors[i].support = (Range){-INFINITY, INFINITY};
    exact = find_law(compiled, quantity, elements[i], &priors[i]) && exact;
  }
  if (!exact) simulate(arena, compiled->model, quantity->node, elements, count, priors);
  return priors;
}

// From the tail in which the difference keeps its digits.
static double mass_between(const Prior *prior, double low, double high) {
  double (*log_cdf)(double, const double *, Tail) = prior->distribution->log_cdf;
  low = fmax(low, prior->support.low);
  high = fmin(high, prior->support.high);
  if (low >= high) return 0;
  const Tail tail = log_cdf(low, prior->parameters, TAIL_LOWER) > -M_LN2 ? TAIL_UPPER : TAIL_LOWER;
  return fabs(exp(log_cdf(high, prior->parameters, tail)) -
              exp(log_cdf(low, prior->parameters, tail)));
}

double prior_quantile(const Prior *prior, double probability) {
  const Distribution *law = prior->distribution;
  if (!law)
    return prior->draws.count == prior->made ? sample_quantile(prior->draws, probability) : NAN;
  const double below = exp(law->log_cdf(prior->support.low, prior->parameters, TAIL_LOWER));
  const double within = probability * mass_between(prior, -INFINITY, INFINITY);
  return law->quantile(log(below + within), prior->parameters, TAIL_LOWER);
}

const double *prior_heights(Arena *arena, const Prior *prior, Range range, size_t bins) {
  if (!prior->distribution)
    return prior->draws.count > 0 ? histogram_of(arena, prior->draws, range, bins, prior->made)
                                  : NULL;
  double *heights = NEW(arena, double, bins);
  const double width = (range.high - range.low) / (double)bins;
  const double total = mass_between(prior, -INFINITY, INFINITY);
  for (size_t b = 0; b < bins; b++) {
    const double low = range.low + width * (double)b;
    heights[b] = mass_between(prior, low, low + width) / (total * width);
  }
  return heights;
}
