// Follows one element of a node back to where its value is made.
#include "runtime/dag/model.h"

NodeElement node_source(const Model *model, NodeId node, size_t element) {
  for (;;) {
    const Node *at = model_node(model, node);
    size_t part = 0;
    if (at->kind == NODE_GATHER) {
      element = at->index[element];
    } else if (at->kind == NODE_CONCAT) {
      for (size_t end = at->input_count; end - part > 1;) {
        const size_t middle = (part + end) / 2;
        *(at->index[middle] <= element ? &part : &end) = middle;
      }
      element -= at->index[part];
    } else {
      return (NodeElement){node, element};
    }
    node = at->inputs[part];
  }
}
