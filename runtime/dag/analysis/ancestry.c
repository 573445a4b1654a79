// Marks ancestors or descendants in one pass, since a node's inputs come before it.
#include "runtime/dag/analysis/ancestry.h"

#include "runtime/dag/analysis/law_queries.h"

static void mark_upwards(const Model *model, bool through_laws, bool *marked) {
  for (NodeId id = (NodeId)model->nodes.count; id-- > 1;) {
    const Node *node = model_node(model, id);
    for (size_t k = 0; marked[id] && k < node->input_count; k++)
      marked[node->inputs[k]] = true;
    if (!through_laws || !marked[id] || node->kind != NODE_UNKNOWN) continue;
    for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
      marked[law_input_at(&model->variables.items[node->variable].law, k)] = true;
  }
}

void mark_ancestors(const Model *model, bool *marked) {
  mark_upwards(model, false, marked);
}

void mark_lineage(const Model *model, bool *marked) {
  mark_upwards(model, true, marked);
}

void mark_descendants(const Model *model, bool *marked) {
  for (NodeId id = 1; id < model->nodes.count; id++)
    for (size_t k = 0; k < model_node(model, id)->input_count; k++)
      marked[id] = marked[id] || marked[model_node(model, id)->inputs[k]];
}
