// Finds the predictive variables, and the nodes in which the target is discontinuous or costly.
#include "runtime/mcmc/model_analysis.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/variable_values.h"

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

static bool factorises(const Node *node) {
  return (node->kind == NODE_LOG_DET && node->field->costly_log_det) ||
         (node->kind == NODE_LOG_SD && node->field->costly_log_sd);
}

const char *analysis_gradient_obstacle(const ModelAnalysis *analysis, const Variable *variable) {
  if (variable->discrete) return "it is discrete";
  if (variable_has_atoms(variable)) return "it has both a density and a mass at zero";
  if (analysis->no_gradient[variable->unknown]) return "it meets an extern that has no gradient";
  return analysis->discontinuous[variable->unknown] ? "the density jumps as it changes" : NULL;
}

static const bool *find_isolated(Arena *arena, const ModelAnalysis *analysis) {
  const size_t count = analysis->model->variables.count;
  bool *isolated = NEW(arena, bool, count);
  for (Index v = 0; v < count; v++)
    isolated[v] = analysis_variable(analysis, v)->unknown != NO_NODE && !analysis->predictive[v] &&
                  !analysis_gradient_obstacle(analysis, analysis_variable(analysis, v));
  const Index *group = analysis_groups(arena, analysis, isolated);
  for (Index v = 0; v < count; v++)
    if (group[v] != NO_INDEX && group[v] != v) isolated[v] = isolated[group[v]] = false;
  return isolated;
}

// The node whose elements, in order, are the only terms of the observed variables from `first` on;
// or NO_NODE. Vectors that are evaluated together have such terms.
static NodeId joined_term(const Model *model, size_t first) {
  NodeId whole = NO_NODE;
  for (size_t v = first; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    const Node *term = model_node(model, variable->terms[0]);
    if (variable->unknown != NO_NODE || variable->term_count != 1 || term->kind != NODE_GATHER ||
        term->length != 1 || term->index[0] != v - first || (v > first && term->inputs[0] != whole))
      break;
    whole = term->inputs[0];
    if (v + 1 - first == node_length(model, whole)) return whole;
  }
  return NO_NODE;
}

static IndexList list_terms(Arena *arena, const Model *model, const bool *predictive) {
  IndexList terms = {0};
  for (size_t v = 0; v < model->variables.count; v++) {
    const NodeId joined = joined_term(model, v);
    if (joined != NO_NODE) {
      PUSH(arena, terms, joined);
      v += node_length(model, joined) - 1;
      continue;
    }
    for (size_t t = 0; !predictive[v] && t < model->variables.items[v].term_count; t++)
      PUSH(arena, terms, model->variables.items[v].terms[t]);
  }
  return terms;
}

const ModelAnalysis *analysis_new(Arena *arena, const Model *model, const bool *retained) {
  bool *predictive = NEW(arena, bool, model->variables.count);
  bool *kept = COPY(arena, bool, retained, model->variables.count);
  do
    find_predictive(arena, model, kept, predictive);
  while (retain_fields(arena, model, predictive, kept));

  const IndexList terms = list_terms(arena, model, predictive);
  const Target *target = target_new(arena, model, &terms);

  bool *discontinuous = NEW(arena, bool, model->nodes.count),
       *no_gradient = NEW(arena, bool, model->nodes.count),
       *costly = NEW(arena, bool, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    for (size_t k = 0; target->live[id] && k < node->input_count; k++) {
      if (node_jumps_in(node, k)) discontinuous[node->inputs[k]] = true;
      if (node->kind == NODE_MAP && node->map.lacks_gradient)
        discontinuous[node->inputs[k]] = no_gradient[node->inputs[k]] = true;
      if (factorises(node)) costly[node->inputs[k]] = true;
    }
  }
  mark_ancestors(model, discontinuous);
  mark_ancestors(model, no_gradient);
  mark_ancestors(model, costly);
  ModelAnalysis *analysis = NEW(arena, ModelAnalysis, 1);
  *analysis = (ModelAnalysis){model,
                              predictive,
                              target,
                              discontinuous,
                              no_gradient,
                              costly,
                              NULL,
                              COPY(arena, bool, retained, model->variables.count),
                              .marginal = marginal_model_of(arena, model)};
  analysis->isolated = find_isolated(arena, analysis);
  return analysis;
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

const Index *analysis_groups(Arena *arena, const ModelAnalysis *analysis, const bool *chosen) {
  const Model *model = analysis->model;
  Index *group = NEW(arena, Index, model->variables.count);
  Index *under = NEW(arena, Index, model->nodes.count); // a chosen variable that it depends on
  for (Index v = 0; v < model->variables.count; v++)
    group[v] = chosen[v] ? v : NO_INDEX;
  for (NodeId id = 0; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    under[id] = node->kind == NODE_UNKNOWN && chosen[node->variable] ? node->variable : NO_INDEX;
    for (size_t k = 0; analysis->target->live[id] && k < node->input_count; k++) {
      const Index other = under[node->inputs[k]];
      if (other != NO_INDEX)
        under[id] = under[id] == NO_INDEX ? other : join(group, under[id], other);
    }
  }
  for (Index v = 0; v < model->variables.count; v++)
    if (chosen[v]) group[v] = root_of(group, v);
  return group;
}

const IndexList *analysis_group_members(Arena *arena, const ModelAnalysis *analysis,
                                        const bool *chosen) {
  const Index *group = analysis_groups(arena, analysis, chosen);
  IndexList *members = NEW(arena, IndexList, analysis->model->variables.count);
  for (Index v = 0; v < analysis->model->variables.count; v++)
    if (chosen[v]) PUSH(arena, members[group[v]], v);
  return members;
}

IndexList analysis_tied_to(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Model *model = analysis->model;
  Arena *scratch = arena_child(arena);
  const IndexList unknowns = analysis_unknowns(scratch, analysis, variables);
  const IndexList below = target_downstream(scratch, analysis->target, &unknowns);
  bool *read = NEW(scratch, bool, model->nodes.count);
  for (size_t i = 0; i < below.count; i++)
    read[below.items[i]] = true;
  mark_ancestors(model, read);
  for (size_t i = 0; i < unknowns.count; i++)
    read[unknowns.items[i]] = false;
  IndexList tied = {0};
  for (Index v = 0; v < model->variables.count; v++)
    if (read[model->variables.items[v].unknown]) PUSH(arena, tied, v);
  arena_free(scratch);
  return tied;
}

bool *analysis_cheap_to_move(Arena *arena, const ModelAnalysis *analysis, const bool *reserved) {
  bool *cheap = NEW(arena, bool, analysis->model->variables.count);
  for (Index v = 0; v < analysis->model->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    cheap[v] = variable->unknown != NO_NODE && !analysis->predictive[v] && !reserved[v] &&
               !analysis->costly[variable->unknown] &&
               !analysis_gradient_obstacle(analysis, variable);
  }
  return cheap;
}

IndexList analysis_unknowns(Arena *arena, const ModelAnalysis *analysis,
                            const IndexList *variables) {
  IndexList unknowns = {0};
  for (size_t i = 0; i < variables->count; i++)
    PUSH(arena, unknowns, analysis_variable(analysis, variables->items[i])->unknown);
  return unknowns;
}

bool analysis_has_one_unknown(const ModelAnalysis *analysis) {
  size_t count = 0;
  for (Index v = 0; v < analysis->model->variables.count && count < 2; v++)
    if (!analysis->predictive[v])
      count += node_length(analysis->model, analysis_variable(analysis, v)->unknown);
  return count == 1;
}

double analysis_log_density(const ModelAnalysis *analysis, State *state) {
  double total = 0;
  for (Index v = 0; v < analysis->model->variables.count; v++)
    if (!analysis->predictive[v])
      total += variable_log_density(state, analysis_variable(analysis, v));
  return total;
}
