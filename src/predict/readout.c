// The rows of a response are shared out among the variables that hold them.
#include "src/predict/readout.h"

#include "runtime/dag/build.h"
#include "runtime/dag/variable_values.h"
#include "runtime/dist/truncated.h"
#include "src/predict/ancestry.h"

#include <math.h>
#include <string.h>

// The rows that one variable holds.
typedef struct Share {
  const Variable *whole;
  IndexList rows, elements;
  Variable sliced;
  NodeId link;        // NO_NODE if it is a function of the mean
  NodeId log_density; // NO_NODE if they are not observed
  double *values;
} Share;

struct Readout {
  Submodel *submodel;
  const RowTarget *target;
  size_t count;
  bool scored;
  IndexList elements; // of a node that has no law for each row
  NodeId node;
  LIST(Share) shares;
};

static Readout *readout_new(Submodel *submodel, const RowTarget *target, size_t first, size_t count,
                            bool scored) {
  Arena *arena = submodel->arena;
  Readout *readout = NEW(arena, Readout, 1);
  *readout = (Readout){submodel, target, count, .scored = scored};
  Index *share_of = NEW(arena, Index, submodel->whole->variables.count); // plus one
  for (Index i = 0; i < count; i++) {
    if (!target->members) {
      submodel_need(submodel, target->node, target->element[first + i]);
      PUSH(arena, readout->elements, target->element[first + i]);
      continue;
    }
    const Member member = target->members[first + i];
    if (member.variable == NO_INDEX) continue;
    if (!share_of[member.variable]) {
      PUSH(arena, readout->shares, {.whole = &submodel->whole->variables.items[member.variable]});
      share_of[member.variable] = (Index)readout->shares.count;
    }
    Share *share = &readout->shares.items[share_of[member.variable] - 1];
    PUSH(arena, share->rows, i);
    PUSH(arena, share->elements, member.index);
    submodel_need_law(submodel, share->whole, member.index);
    if (scored) submodel_need(submodel, share->whole->pointwise, member.index);
  }
  return readout;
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

static void readout_bind(Readout *readout) {
  Submodel *submodel = readout->submodel;
  if (!readout->target->members)
    readout->node = submodel_take(submodel, readout->target->node, &readout->elements);
  for (size_t s = 0; s < readout->shares.count; s++) {
    Share *share = &readout->shares.items[s];
    share->sliced = submodel_variable(submodel, share->whole, &share->elements, NO_NODE);
    share->link = link_node(submodel->model, &share->sliced.law);
    if (readout->scored)
      share->log_density = submodel_take(submodel, share->whole->pointwise, &share->elements);
    share->values = NEW(submodel->arena, double, node_length(submodel->model, share->sliced.value));
  }
}

Readout **readouts_new(Submodel *submodel, RowTargetList targets, size_t first, size_t count,
                       bool scored) {
  Readout **readouts = NEW(submodel->arena, Readout *, targets.count);
  for (size_t t = 0; t < targets.count; t++)
    readouts[t] = readout_new(submodel, &targets.items[t], first, count, scored);
  submodel_build(submodel);
  for (size_t t = 0; t < targets.count; t++)
    readout_bind(readouts[t]);
  return readouts;
}

bool readout_mixes(const Readout *readout) {
  for (size_t s = 0; s < readout->shares.count; s++) {
    const Share *share = &readout->shares.items[s];
    for (size_t i = 0; i < share->elements.count; i++)
      if (submodel_law_mixes(readout->submodel, share->whole, share->elements.items[i]))
        return true;
  }
  return false;
}

bool readout_has_quick_quantiles(const Readout *readout) {
  for (size_t s = 0; s < readout->shares.count; s++)
    if (!law_is(&readout->shares.items[s].whole->law, "normal")) return false;
  return true;
}

static double quantile_at(State *state, const Law *law, size_t i, double score) {
  double parameters[MAX_PARAMETERS];
  const Truncated margin = law_margin_at(state, law, i, parameters);
  return truncated_from_score(&margin, score);
}

static double normal_quantile_at(State *state, const Law *law, size_t i, double score) {
  const double sd = element_or(state, law->arguments[1], i, NAN);
  return sd > 0 ? element_or(state, law->arguments[0], i, NAN) + sd * score : NAN;
}

void readout_quantiles(const Readout *readout, State *state, double score, double *out) {
  for (size_t s = 0; s < readout->shares.count; s++) {
    const Share *share = &readout->shares.items[s];
    const Law *law = &share->sliced.law;
    const bool plain = law_is(law, "normal") && law->lower == NO_NODE && law->upper == NO_NODE;
    for (size_t i = 0; i < share->rows.count; i++)
      out[share->rows.items[i]] = (plain ? normal_quantile_at : quantile_at)(state, law, i, score);
  }
}

static double link_of_mean(Domain support, double mean) {
  if (support == DOMAIN_REAL) return mean;
  return domain_upper(support) == 1 ? log(mean) - log1p(-mean) : log(mean);
}

static void read_share(const Share *share, State *state, PredictionType type, gsl_rng *rng,
                       double *out) {
  const Variable *variable = &share->sliced;
  const NodeId node = type == PREDICT_LINK          ? share->link
                      : type == PREDICT_LOG_DENSITY ? share->log_density
                                                    : NO_NODE;
  if (node != NO_NODE || type == PREDICT_LOG_DENSITY) {
    for (size_t i = 0; i < share->rows.count; i++)
      out[share->rows.items[i]] = element_or(state, node, i, 0);
    return;
  }
  if (type == PREDICT_VALUE)
    (void)variable_replicate(state, variable, rng, share->values);
  else
    variable_expectation(state, variable, share->values);
  for (size_t i = 0; i < share->rows.count; i++) {
    const double x =
        share->values[variable->law.kind == LAW_MULTIVARIATE ? share->elements.items[i] : i];
    out[share->rows.items[i]] =
        type == PREDICT_LINK ? link_of_mean(variable->law.distribution->support, x) : x;
  }
}

void readout_read(const Readout *readout, State *state, PredictionType type, gsl_rng *rng,
                  double *out) {
  const bool has = readout->target->prediction.has[type];
  for (size_t i = 0; i < readout->count; i++)
    out[i] =
        element_or(state, has ? readout->node : NO_NODE, i, type == PREDICT_LOG_DENSITY ? 0 : NAN);
  for (size_t s = 0; has && s < readout->shares.count; s++)
    read_share(&readout->shares.items[s], state, type, rng, out);
}
