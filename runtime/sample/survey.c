// Finds the predictive variables, and the nodes in which the target is rough or costly.
#include "runtime/sample/survey.h"

#include "runtime/dist/truncated.h"

#include "runtime/dag/variable_values.h"

// By node: whether it depends on a marked one.
static void mark_descendants(const Model *model, bool *marked) {
  for (NodeId id = 1; id < model->nodes.count; id++)
    for (size_t k = 0; k < model_node(model, id)->input_count; k++)
      marked[id] = marked[id] || marked[model_node(model, id)->inputs[k]];
}

// Children come after parents, so one pass from the last variable settles every one.
static void find_predictive(Arena *arena, const Model *model, const bool *retained,
                            bool *predictive) {
  bool *needed = NEW(arena, bool, model->nodes.count);
  IndexList pending = {0};
  for (size_t v = model->variables.count; v-- > 0;) {
    const Variable *variable = &model->variables.items[v];
    predictive[v] = variable->unknown != NO_NODE && !needed[variable->unknown] && !retained[v] &&
                    variable_can_draw(variable);
    for (size_t t = 0; !predictive[v] && t < variable->term_count; t++)
      PUSH(arena, pending, variable->terms[t]);
    while (pending.count > 0) {
      const NodeId id = pending.items[--pending.count];
      for (size_t k = 0; !needed[id] && k < model_node(model, id)->input_count; k++)
        PUSH(arena, pending, model_node(model, id)->inputs[k]);
      needed[id] = true;
    }
  }
}

// A field has density zero where its precision is indefinite, which bears on its parameters even
// if nothing depends on the field. True if that makes another field part of the target.
static bool retain_fields(Arena *arena, const Model *model, const bool *predictive,
                          bool *retained) {
  bool *sampled = NEW(arena, bool, model->nodes.count), changed = false;
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown != NO_NODE && !predictive[v])
      sampled[model->variables.items[v].unknown] = true;
  mark_descendants(model, sampled);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Law *law = &model->variables.items[v].law;
    if (predictive[v] && law->field && sampled[law->theta]) retained[v] = changed = true;
  }
  return changed;
}

static bool jumps_in(const Node *node, size_t k) {
  return (node->kind == NODE_MAP && node->map.jumps >> k & 1) ||
         (node->kind == NODE_SELECT && k == 1);
}

static bool factorises(const Node *node) {
  return (node->kind == NODE_LOG_DET && node->field->costly_log_det) ||
         (node->kind == NODE_LOG_SD && node->field->costly_log_sd);
}

const char *survey_gradient_obstacle(const Survey *survey, const Variable *variable) {
  if (variable->discrete) return "it is discrete";
  if (variable_has_atoms(variable)) return "it has both a density and a mass at zero";
  if (survey->opaque[variable->unknown]) return "it meets an extern that has no gradient";
  return survey->rough[variable->unknown] ? "the density jumps as it changes" : NULL;
}

static const bool *find_solitary(Arena *arena, const Survey *survey) {
  const size_t count = survey->model->variables.count;
  bool *solitary = NEW(arena, bool, count);
  for (Index v = 0; v < count; v++)
    solitary[v] = survey_variable(survey, v)->unknown != NO_NODE && !survey->predictive[v] &&
                  !survey_gradient_obstacle(survey, survey_variable(survey, v));
  const Index *group = survey_groups(arena, survey, solitary);
  for (Index v = 0; v < count; v++)
    if (group[v] != NO_INDEX && group[v] != v) solitary[v] = solitary[group[v]] = false;
  return solitary;
}

const Survey *survey_new(Arena *arena, const Model *model, const bool *retained) {
  bool *predictive = NEW(arena, bool, model->variables.count);
  bool *kept = COPY(arena, bool, retained, model->variables.count);
  do
    find_predictive(arena, model, kept, predictive);
  while (retain_fields(arena, model, predictive, kept));

  IndexList terms = {0};
  for (size_t v = 0; v < model->variables.count; v++)
    for (size_t t = 0; !predictive[v] && t < model->variables.items[v].term_count; t++)
      PUSH(arena, terms, model->variables.items[v].terms[t]);
  const Target *target = target_new(arena, model, &terms);

  bool *rough = NEW(arena, bool, model->nodes.count),
       *opaque = NEW(arena, bool, model->nodes.count),
       *costly = NEW(arena, bool, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    for (size_t k = 0; target->live[id] && k < node->input_count; k++) {
      if (jumps_in(node, k)) rough[node->inputs[k]] = true;
      if (node->kind == NODE_MAP && node->map.lacks_gradient)
        rough[node->inputs[k]] = opaque[node->inputs[k]] = true;
      if (factorises(node)) costly[node->inputs[k]] = true;
    }
  }
  mark_ancestors(model, rough);
  mark_ancestors(model, opaque);
  mark_ancestors(model, costly);
  Survey *survey = NEW(arena, Survey, 1);
  *survey = (Survey){model, predictive, target, rough, opaque, costly, NULL};
  survey->solitary = find_solitary(arena, survey);
  return survey;
}

static Index root_of(Index *group, Index v) {
  while (group[v] != v)
    v = group[v] = group[group[v]];
  return v;
}

static Index join(Index *group, Index a, Index b) {
  a = root_of(group, a);
  b = root_of(group, b);
  return group[a] = group[b] = a < b ? a : b;
}

const Index *survey_groups(Arena *arena, const Survey *survey, const bool *chosen) {
  const Model *model = survey->model;
  Index *group = NEW(arena, Index, model->variables.count);
  Index *under = NEW(arena, Index, model->nodes.count); // a chosen variable that it depends on
  for (Index v = 0; v < model->variables.count; v++)
    group[v] = chosen[v] ? v : NO_INDEX;
  for (NodeId id = 0; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    under[id] = node->kind == NODE_UNKNOWN && chosen[node->variable] ? node->variable : NO_INDEX;
    for (size_t k = 0; survey->target->live[id] && k < node->input_count; k++) {
      const Index other = under[node->inputs[k]];
      if (other != NO_INDEX)
        under[id] = under[id] == NO_INDEX ? other : join(group, under[id], other);
    }
  }
  for (Index v = 0; v < model->variables.count; v++)
    if (chosen[v]) group[v] = root_of(group, v);
  return group;
}

bool *survey_cheap_to_move(Arena *arena, const Survey *survey, const bool *reserved) {
  bool *cheap = NEW(arena, bool, survey->model->variables.count);
  for (Index v = 0; v < survey->model->variables.count; v++) {
    const Variable *variable = survey_variable(survey, v);
    cheap[v] = variable->unknown != NO_NODE && !survey->predictive[v] && !reserved[v] &&
               !survey->costly[variable->unknown] && !survey_gradient_obstacle(survey, variable);
  }
  return cheap;
}

IndexList survey_unknowns(Arena *arena, const Survey *survey, const IndexList *variables) {
  IndexList unknowns = {0};
  for (size_t i = 0; i < variables->count; i++)
    PUSH(arena, unknowns, survey_variable(survey, variables->items[i])->unknown);
  return unknowns;
}

const Sparse *variable_constraints(const Variable *variable) {
  const Field *field = variable->law.field;
  return field && field->constraints.pattern.rows > 0 ? &field->constraints : NULL;
}

bool variable_has_atoms(const Variable *variable) {
  return variable->discrete ||
         (variable->law.kind == LAW_UNIVARIATE && variable->law.distribution->atom_at_zero);
}

bool variable_is_vague(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  if (law->kind != LAW_UNIVARIATE || node_length(model, variable->unknown) > 1 ||
      law->distribution->support != DOMAIN_POSITIVE || law->distribution->lacks_cdf ||
      law->distribution->improper || law->lower != NO_NODE || law->upper != NO_NODE)
    return false;
  double parameters[MAX_PARAMETERS];
  for (size_t k = 0; k < law->distribution->parameter_count; k++) {
    if (!node_constant(model, law->arguments[k])) return false;
    parameters[k] = *node_constant(model, law->arguments[k]);
  }
  const Truncated prior = {law->distribution, parameters, -INFINITY, INFINITY};
  const double low = truncated_from_score(&prior, -1.645),
               high = truncated_from_score(&prior, 1.645);
  return !(high < low * exp(20));
}
