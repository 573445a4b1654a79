// Which nodes of a DAG some others are computed or drawn from.
#ifndef TGM_PREDICT_ANCESTRY_H
#define TGM_PREDICT_ANCESTRY_H

#include "runtime/dag/model.h"

enum { LAW_NODE_COUNT = MAX_PARAMETERS + 5 };

// Every node that a law reads; NO_NODE for those that it lacks.
typedef struct LawNodes {
  NodeId items[LAW_NODE_COUNT];
} LawNodes;

LawNodes law_inputs(const Law *law);
bool law_is_constant(const Model *model, const Law *law);

static inline bool is_normal(const Law *law) {
  return law->kind == LAW_UNIVARIATE && law->distribution == distribution_named("normal");
}

static inline bool has_independent_nodes(const Field *field) {
  return field->structure && field->structure->layout == LAYOUT_GROUPS;
}

// The input of a concatenation that an element comes from.
size_t concatenated_part(const Node *node, Index element);

// Marks the inputs of each marked node, and the arguments of each marked unknown's law.
void mark_lineage(const Model *model, bool *marked);

#endif
