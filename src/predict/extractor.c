// Reads predictions from a submodel. A response's rows are grouped by the variable that holds them.
#include "src/predict/extractor.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/build.h"
#include "runtime/dag/variable_values.h"
#include "runtime/dist/truncated.h"

#include <math.h>
#include <string.h>

// The rows that one variable holds.
typedef struct RowGroup {
  const Variable *whole;
  IndexList rows, elements;
  Variable reduced;
  NodeId link;           // NO_NODE if it is a function of the mean
  const Parameter *mean; // the parameter that is the mean, or NULL
  NodeId log_density;    // NO_NODE if they are not observed
  double *values;
} RowGroup;

struct Extractor {
  Submodel *submodel;
  const RowTarget *target;
  size_t count;
  bool scored;
  IndexList elements; // of a node that has no law for each row
  NodeId node;
  LIST(RowGroup) groups;
};

static Extractor *extractor_new(Submodel *submodel, const RowTarget *target, size_t first,
                                size_t count, bool scored) {
  Arena *arena = submodel->arena;
  Extractor *extractor = NEW(arena, Extractor, 1);
  *extractor = (Extractor){submodel, target, count, .scored = scored};
  Index *group_of = NEW(arena, Index, submodel->whole->variables.count); // plus one
  for (Index i = 0; i < count; i++) {
    if (!target->members) {
      submodel_need(submodel, target->node, target->element[first + i]);
      PUSH(arena, extractor->elements, target->element[first + i]);
      continue;
    }
    const Member member = target->members[first + i];
    if (member.variable == NO_INDEX) continue;
    if (!group_of[member.variable]) {
      PUSH(arena, extractor->groups, {.whole = &submodel->whole->variables.items[member.variable]});
      group_of[member.variable] = (Index)extractor->groups.count;
    }
    RowGroup *group = &extractor->groups.items[group_of[member.variable] - 1];
    PUSH(arena, group->rows, i);
    PUSH(arena, group->elements, member.index);
    submodel_need_law(submodel, group->whole, member.index);
    if (scored) submodel_need(submodel, group->whole->pointwise, member.index);
  }
  return extractor;
}

// The scale that a probability was made on, which is the logit unless the model says otherwise.
static NodeId link_of_probability(Model *model, NodeId p) {
  const Node node = *model_node(model, p);
  if (node.kind == NODE_GATHER)
    return build_gather(model, link_of_probability(model, node.inputs[0]), node.index, node.length);
  if (node.kind == NODE_MAP &&
      (node.map.function == FN_INV_PROBIT || node.map.function == FN_INV_CLOGLOG))
    return node.inputs[0];
  return build_unary(model, FN_LOGIT, p);
}

static NodeId link_node(Model *model, const Law *law) {
  const Distribution *distribution = law->distribution;
  for (size_t k = 0; law->kind == LAW_UNIVARIATE && k < distribution->parameter_count; k++) {
    const Parameter *parameter = &distribution->parameters[k];
    if (strcmp(parameter->name, "p") == 0) return link_of_probability(model, law->arguments[k]);
    if (parameter->role == ROLE_LOCATION || strcmp(parameter->name, "meanlog") == 0)
      return law->arguments[k];
    if (strcmp(parameter->name, "mean") == 0) return build_unary(model, FN_LOG, law->arguments[k]);
  }
  return NO_NODE;
}

// Found by trial, at values that all differ from each other and from 1. Any other argument must be
// shared with the fitted rows, which shows that it is valid.
static const Parameter *mean_parameter(const Model *whole, const Law *law) {
  const Distribution *distribution = law->distribution;
  if (law->kind != LAW_UNIVARIATE || law->lower != NO_NODE || law->upper != NO_NODE ||
      distribution->check_count == 0)
    return NULL;
  double values[MAX_PARAMETERS];
  for (size_t k = 0; k < distribution->parameter_count; k++)
    values[k] = distribution->checks[0].parameters[k] * (1 - 0.0123 * (double)(k + 1)) + 1e-4;
  const double mean = distribution->mean(values);
  const Parameter *found = NULL;
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    if (values[k] == mean)
      found = &distribution->parameters[k];
    else if (node_length(whole, law->arguments[k]) > 1)
      return NULL;
  }
  return found;
}

static void extractor_bind(Extractor *extractor) {
  Submodel *submodel = extractor->submodel;
  if (!extractor->target->members)
    extractor->node = submodel_take(submodel, extractor->target->node, &extractor->elements);
  for (size_t s = 0; s < extractor->groups.count; s++) {
    RowGroup *group = &extractor->groups.items[s];
    group->reduced = submodel_variable(submodel, group->whole, &group->elements, NO_NODE);
    group->link = link_node(submodel->model, &group->reduced.law);
    group->mean = mean_parameter(submodel->whole, &group->whole->law);
    if (extractor->scored)
      group->log_density = submodel_take(submodel, group->whole->pointwise, &group->elements);
    group->values =
        NEW(submodel->arena, double, node_length(submodel->model, group->reduced.value));
  }
}

Extractor **extractors_new(Submodel *submodel, RowTargetList targets, size_t first, size_t count,
                           bool scored) {
  Extractor **extractors = NEW(submodel->arena, Extractor *, targets.count);
  for (size_t t = 0; t < targets.count; t++)
    extractors[t] = extractor_new(submodel, &targets.items[t], first, count, scored);
  submodel_build(submodel);
  for (size_t t = 0; t < targets.count; t++)
    extractor_bind(extractors[t]);
  return extractors;
}

bool extractor_mixes(const Extractor *extractor) {
  for (size_t s = 0; s < extractor->groups.count; s++) {
    const RowGroup *group = &extractor->groups.items[s];
    for (size_t i = 0; i < group->elements.count; i++)
      if (submodel_law_mixes(extractor->submodel, group->whole, group->elements.items[i]))
        return true;
  }
  return false;
}

static bool is_plain_normal(const Law *law) {
  return law->kind == LAW_UNIVARIATE && law_is(law, "normal") && law->lower == NO_NODE &&
         law->upper == NO_NODE;
}

bool extractor_is_affine(const Extractor *extractor, PredictionType type,
                         const Linearity *by_node) {
  for (size_t s = 0; s < extractor->groups.count; s++) {
    const RowGroup *group = &extractor->groups.items[s];
    const Law *law = &group->reduced.law;
    if (group->link == NO_NODE || by_node[group->link] > LINEARITY_AFFINE ||
        (type != PREDICT_LINK &&
         !(is_plain_normal(law) && by_node[law->arguments[1]] == LINEARITY_CONSTANT)))
      return false;
  }
  return by_node[extractor->node] <= LINEARITY_AFFINE;
}

static double quantile_at(State *state, const Law *law, size_t i, double score) {
  double parameters[MAX_PARAMETERS];
  const Truncated margin = law_margin_at(state, law, i, parameters);
  return truncated_from_score(&margin, score);
}

void extractor_quantiles(const Extractor *extractor, State *state, double score, double *out) {
  for (size_t s = 0; s < extractor->groups.count; s++) {
    const RowGroup *group = &extractor->groups.items[s];
    const Law *law = &group->reduced.law;
    for (size_t i = 0; i < group->rows.count; i++)
      out[group->rows.items[i]] = quantile_at(state, law, i, score);
  }
}

static double link_of_mean(Domain support, double mean) {
  if (support == DOMAIN_REAL) return mean;
  return domain_upper(support) == 1 ? log(mean) - log1p(-mean) : log(mean);
}

static void read_mean_parameter(const RowGroup *group, State *state, double *out) {
  const Law *law = &group->reduced.law;
  const NodeId node = law->arguments[group->mean - law->distribution->parameters];
  const Strided means = state_strided(state, node, &(const double){NAN});
  const double lower = domain_lower(group->mean->domain), upper = domain_upper(group->mean->domain);
  for (size_t i = 0; i < group->rows.count; i++) {
    const double mean = strided_at(means, i);
    out[group->rows.items[i]] = mean >= lower && mean <= upper ? mean : NAN;
  }
}

static void read_group(const RowGroup *group, State *state, PredictionType type, gsl_rng *rng,
                       double *out) {
  const Variable *variable = &group->reduced;
  const NodeId node = type == PREDICT_LINK          ? group->link
                      : type == PREDICT_LOG_DENSITY ? group->log_density
                                                    : NO_NODE;
  if (node != NO_NODE || type == PREDICT_LOG_DENSITY) {
    const Strided values = state_strided(state, node, &(const double){0});
    for (size_t i = 0; i < group->rows.count; i++)
      out[group->rows.items[i]] = strided_at(values, i);
    return;
  }
  if (type == PREDICT_EXPECTED && group->mean) {
    read_mean_parameter(group, state, out);
    return;
  }
  if (type == PREDICT_VALUE)
    (void)variable_replicate(state, variable, rng, group->values);
  else
    variable_expectation(state, variable, group->values);
  for (size_t i = 0; i < group->rows.count; i++) {
    const double x =
        group->values[variable->law.kind == LAW_MULTIVARIATE ? group->elements.items[i] : i];
    out[group->rows.items[i]] =
        type == PREDICT_LINK ? link_of_mean(variable->law.distribution->support, x) : x;
  }
}

void extractor_read(const Extractor *extractor, State *state, PredictionType type, gsl_rng *rng,
                    double *out) {
  const bool has = extractor->target->prediction.has[type];
  const double absent = type == PREDICT_LOG_DENSITY ? 0 : NAN;
  const Strided values = state_strided(state, has ? extractor->node : NO_NODE, &absent);
  for (size_t i = 0; i < extractor->count; i++)
    out[i] = strided_at(values, i);
  for (size_t s = 0; has && s < extractor->groups.count; s++)
    read_group(&extractor->groups.items[s], state, type, rng, out);
}
