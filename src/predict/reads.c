// Follows each kind of node, and each kind of law, back to its inputs.
#include "src/predict/reads.h"

#include "src/predict/ancestry.h"

static void read_one(const Submodel *submodel, ReadList *reads, NodeId node, size_t element) {
  if (node == NO_NODE) return;
  PUSH(submodel->arena, *reads, {node, node_length(submodel->whole, node) > 1 ? element : 0, 1});
}

static void read_all(const Submodel *submodel, ReadList *reads, NodeId node) {
  if (node != NO_NODE) PUSH(submodel->arena, *reads, {node, 0, node_length(submodel->whole, node)});
}

bool weights_vary(const Submodel *submodel, const Law *law) {
  return law->kind == LAW_CATEGORICAL &&
         node_length(submodel->whole, law->arguments[0]) > law->order;
}

void law_reads(const Submodel *submodel, const Variable *variable, Index element, ReadList *reads) {
  const Law *law = &variable->law;
  const LawNodes inputs = law_inputs(law);
  if (law->kind == LAW_FIELD) {
    read_one(submodel, reads, law->sd, variable->element ? variable->element[element] : element);
  } else if (law->kind == LAW_UNIVARIATE) {
    for (size_t k = 0; k < LAW_NODE_COUNT; k++)
      read_one(submodel, reads, inputs.items[k], element);
  } else if (weights_vary(submodel, law)) {
    PUSH(submodel->arena, *reads, {law->arguments[0], element * law->order, law->order});
  } else if (law->kind != LAW_COPULA) {
    for (size_t k = 0; k < LAW_NODE_COUNT; k++)
      read_all(submodel, reads, inputs.items[k]);
  }
  read_one(submodel, reads, variable->lower, element);
  read_one(submodel, reads, variable->upper, element);
}

bool node_is_cut(const Submodel *submodel, const Node *node) {
  return submodel->is_cut && submodel->is_cut[node - submodel->whole->nodes.items];
}

bool element_is_drawn(const Submodel *submodel, const Node *node, Index element) {
  return !node_is_cut(submodel, node) && node->kind == NODE_UNKNOWN &&
         submodel->is_drawn[node->variable] && submodel->is_drawn[node->variable][element];
}

bool node_is_indivisible(const Submodel *submodel, const Node *node) {
  if (node->kind != NODE_UNKNOWN) return node->kind >= NODE_BLOCK;
  return submodel->whole->variables.items[node->variable].law.kind == LAW_MULTIVARIATE;
}

void find_reads(const Submodel *submodel, const Node *node, Index element, ReadList *reads) {
  reads->count = 0;
  if (node_is_cut(submodel, node)) return;
  if (element_is_drawn(submodel, node, element)) {
    law_reads(submodel, &submodel->whole->variables.items[node->variable], element, reads);
  } else if (node->kind == NODE_GATHER) {
    read_one(submodel, reads, node->inputs[0], node->index[element]);
  } else if (node->kind == NODE_CONCAT) {
    const size_t part = concatenated_part(node, element);
    read_one(submodel, reads, node->inputs[part], element - node->index[part]);
  } else if (node->kind == NODE_LINEAR) {
    const Pattern *pattern = &node->linear.matrix.pattern;
    for (Index e = pattern->start[element]; e < pattern->start[element + 1]; e++)
      read_one(submodel, reads, node->inputs[0], pattern->column[e]);
    if (reads->count == 0) read_one(submodel, reads, node->inputs[0], 0);
  } else {
    for (size_t k = 0; k < node->input_count; k++)
      if (node->kind == NODE_MAP || (node->kind == NODE_SELECT && k == 1))
        read_one(submodel, reads, node->inputs[k], element);
      else
        read_all(submodel, reads, node->inputs[k]);
  }
}
