// Finds the values whose order the density cannot see.
#include "runtime/dag/analysis/sorting.h"

#include <string.h>

bool node_is_sort(const Node *node) {
  return node->kind == NODE_ARRAY_FUNCTION && strcmp(node->block.function->name, "sort") == 0;
}

// A variable's own prior does not count. Other terms may read its unknown in place of its value.
bool is_read_only_by_sort(Arena *arena, const Model *model, NodeId source) {
  Arena *scratch = arena_child(arena);
  bool *read = NEW(scratch, bool, model->nodes.count);
  NodeId unknown = source;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->value == source) unknown = variable->unknown;
    for (size_t t = 0; variable->value != source && t < variable->term_count; t++)
      read[variable->terms[t]] = true;
  }
  for (size_t id = model->nodes.count; id-- > 1;) {
    const Node *node = model_node(model, (NodeId)id);
    for (size_t k = 0; read[id] && !node_is_sort(node) && k < node->input_count; k++)
      read[node->inputs[k]] = true;
  }
  const bool only_by_sort = !read[source] && !read[unknown];
  arena_free(scratch);
  return only_by_sort;
}
