// A law with constant arguments is a prior. A field is random, as is a normal with an unknown sd.
#include "runtime/laplace/parts.h"

#include <string.h>

enum { MEAN, SD };

static bool is_normal(const Law *law) {
  return law->kind == LAW_UNIVARIATE && strcmp(law->distribution->name, "normal") == 0;
}

NodeId effect_mean(const Variable *variable) {
  return is_normal(&variable->law) ? variable->law.arguments[MEAN] : NO_NODE;
}

NodeId effect_sd(const Variable *variable) {
  return is_normal(&variable->law) ? variable->law.arguments[SD] : variable->law.sd;
}

void mark_influences(const Model *model, Reach reach, const bool *cut, bool *marked) {
  for (NodeId id = (NodeId)model->nodes.count; id-- > 1;) {
    if (!marked[id] || (cut && cut[id])) continue;
    const Node *node = model_node(model, id);
    for (size_t k = 0; k < node->input_count; k++)
      marked[node->inputs[k]] = true;
    if (node->kind != NODE_UNKNOWN) continue;
    const Variable *variable = &model->variables.items[node->variable];
    if (reach & REACH_MEANS) marked[effect_mean(variable)] = true;
    if (reach & REACH_SCALES) marked[effect_sd(variable)] = marked[variable->law.theta] = true;
  }
}

bool *observed_influences(Arena *arena, const Model *model, Reach reach, const bool *cut) {
  bool *marked = NEW(arena, bool, model->nodes.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    for (size_t k = 0; variable->unknown == NO_NODE && k < variable->term_count; k++)
      marked[variable->terms[k]] = true;
  }
  mark_influences(model, reach, cut, marked);
  return marked;
}

static bool is_known(const Model *model, NodeId id) {
  return id == NO_NODE || node_constant(model, id);
}

static bool is_prior(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  bool known = is_known(model, law->lower) && is_known(model, law->upper);
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    known = known && is_known(model, law->arguments[k]);
  return known && !variable->discrete && !law->field;
}

static bool is_random_effect(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  if (law->kind == LAW_FIELD) return !variable->element;
  return is_normal(law) && variable->value == variable->unknown &&
         !is_known(model, law->arguments[SD]);
}

Part *parts_of(Arena *arena, const Model *model, Fault *fault) {
  const bool *live = observed_influences(arena, model, REACH_ALL, NULL);
  Part *parts = NEW(arena, Part, model->variables.count);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) {
      parts[v] = PART_OBSERVED;
    } else if (!live[variable->unknown]) {
      parts[v] = PART_UNUSED;
    } else if (is_random_effect(model, variable)) {
      parts[v] = PART_RANDOM_EFFECT;
    } else if (is_prior(model, variable)) {
      parts[v] = PART_PARAMETER;
    } else {
      *fault = (Fault){FAULT_LATENT, .variable = v};
      return NULL;
    }
  }
  return parts;
}
