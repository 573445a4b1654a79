// One sweep from the first node to the last. A new element is an effect too, if it is Gaussian with
// a settled sd.
#include "src/predict/degrees.h"

#include "src/predict/ancestry.h"

typedef struct Sweep {
  const Extension *extension;
  const Model *model;
  const Laplace *fit;
  Degree *degree;
} Sweep;

static Degree degree_of_new(const Sweep *sweep, Index v) {
  const Law *law = &sweep->model->variables.items[v].law;
  const FieldExtension *field = sweep->extension->fields[v];
  if (law->kind == LAW_FIELD)
    return sweep->degree[law->sd] == SETTLED && sweep->degree[law->theta] == SETTLED &&
                   field->fitted->unknown != NO_NODE
               ? LINEAR
               : NONLINEAR;
  return law_is(law, "normal") && sweep->degree[law->arguments[0]] <= LINEAR &&
                 sweep->degree[law->arguments[1]] == SETTLED
             ? LINEAR
             : NONLINEAR;
}

static Degree degree_of_unknown(const Sweep *sweep, const Node *node) {
  const Variable *variable = &sweep->model->variables.items[node->variable];
  const bool *is_new = sweep->extension->is_new[node->variable];
  bool parameter = !is_new, effect = variable->value == variable->unknown;
  for (size_t i = 0; i < node->length; i++) {
    if (is_new && is_new[i]) continue;
    const Part part = sweep->fit->parts[sweep->extension->stored[node->variable][i].variable];
    parameter &= part == PART_PARAMETER;
    effect &= part == PART_FIXED_EFFECT || part == PART_RANDOM_EFFECT;
  }
  if (parameter) return SETTLED;
  return !effect ? NONLINEAR : is_new ? degree_of_new(sweep, node->variable) : LINEAR;
}

static Degree degree_of(const Sweep *sweep, const Node *node) {
  if (node->kind == NODE_UNKNOWN) return degree_of_unknown(sweep, node);
  const Linearity linearity = node_linearity(node, sweep->degree);
  return linearity == LINEARITY_SWITCHED ? NONLINEAR : linearity;
}

const Degree *degrees_of(Arena *arena, const Extension *extension, const Laplace *fit) {
  const Model *model = extension->extended->model;
  const Sweep sweep = {extension, model, fit, NEW(arena, Degree, model->nodes.count)};
  for (NodeId id = 1; id < model->nodes.count; id++)
    sweep.degree[id] = degree_of(&sweep, model_node(model, id));
  return sweep.degree;
}
