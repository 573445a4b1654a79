// One sweep from the last node to the first, as a node's inputs come before it.
#include "src/predict/ancestry.h"

LawNodes law_inputs(const Law *law) {
  LawNodes nodes = {{law->lower, law->upper, law->theta, law->sd}};
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    nodes.items[LAW_NODE_COUNT - MAX_PARAMETERS + k] = law->arguments[k];
  return nodes;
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
