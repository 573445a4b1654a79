// One sweep from the last node to the first, as a node's inputs come before it.
#include "src/predict/ancestry.h"

LawNodes law_inputs(const Law *law) {
  LawNodes nodes = {{law->lower, law->upper, law->theta, law->sd, law->mean}};
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    nodes.items[LAW_NODE_COUNT - MAX_PARAMETERS + k] = law->arguments[k];
  return nodes;
}

bool law_is_constant(const Model *model, const Law *law) {
  const LawNodes inputs = law_inputs(law);
  for (size_t k = 0; k < LAW_NODE_COUNT; k++)
    if (inputs.items[k] != NO_NODE && !node_constant(model, inputs.items[k])) return false;
  return true;
}

void mark_lineage(const Model *model, bool *marked) {
  for (NodeId id = (NodeId)model->nodes.count; id-- > 1;) {
    if (!marked[id]) continue;
    const Node *node = model_node(model, id);
    for (size_t k = 0; k < node->input_count; k++)
      marked[node->inputs[k]] = true;
    if (node->kind != NODE_UNKNOWN) continue;
    const LawNodes inputs = law_inputs(&model->variables.items[node->variable].law);
    for (size_t k = 0; k < LAW_NODE_COUNT; k++)
      marked[inputs.items[k]] = true;
  }
}

size_t concatenated_part(const Node *node, Index element) {
  size_t low = 0, high = node->input_count;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    if (node->index[middle] <= element)
      low = middle;
    else
      high = middle;
  }
  return low;
}
