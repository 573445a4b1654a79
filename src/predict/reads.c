// Lists what an element of a submodel reads: through a node's inputs, or a drawn unknown's law.
#include "src/predict/reads.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"

static void read_one(const Submodel *submodel, ReadList *reads, NodeId node, size_t element) {
  if (node == NO_NODE) return;
  PUSH(submodel->arena, *reads, {node, broadcast_index(submodel->whole, node, element), 1});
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
  if (law->kind == LAW_FIELD) {
    read_one(submodel, reads, law->sd, variable->element ? variable->element[element] : element);
  } else if (law->kind == LAW_UNIVARIATE) {
    for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
      read_one(submodel, reads, law_input_at(law, k), element);
  } else if (weights_vary(submodel, law)) {
    PUSH(submodel->arena, *reads, {law->arguments[0], element * law->order, law->order});
  } else if (law->kind != LAW_COPULA) {
    for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
      read_all(submodel, reads, law_input_at(law, k));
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
  if (node->kind != NODE_UNKNOWN) return !node_properties(node)->divisible;
  return submodel->whole->variables.items[node->variable].law.kind == LAW_MULTIVARIATE;
}

void find_reads(const Submodel *submodel, const Node *node, Index element, ReadList *reads) {
  reads->count = 0;
  if (node_is_cut(submodel, node)) return;
  if (element_is_drawn(submodel, node, element)) {
    law_reads(submodel, &submodel->whole->variables.items[node->variable], element, reads);
    return;
  }
  const ElementSet inputs = element_inputs(node, element);
  for (size_t k = inputs.first; k < inputs.first + inputs.count; k++) {
    // A random subscript counts from the start of its array, so all of that must stay.
    if (node_is_indivisible(submodel, node) || (node->kind == NODE_SELECT && k == 0)) {
      read_all(submodel, reads, node->inputs[k]);
      continue;
    }
    const ElementSet set = element_reads(submodel->whole, node, k, element);
    for (size_t e = 0; e < set.count; e++)
      read_one(submodel, reads, node->inputs[k], element_set_at(set, e));
    // An empty row of a matrix still needs an input to be built on.
    if (set.count == 0) read_one(submodel, reads, node->inputs[k], 0);
  }
}
