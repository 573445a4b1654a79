// Says which unknowns are a fit's effects, and leaves the other nodes to the rules of linearity. A
// new element is an effect too, if it is Gaussian with an sd that is free of the effects.
#include "src/predict/effect_linearity.h"

#include "runtime/dag/analysis/law_queries.h"

typedef struct LinearityPass {
  const Extension *extension;
  const Model *model;
  const Laplace *fit;
  Linearity *linearity;
} LinearityPass;

static Linearity linearity_of_new(const LinearityPass *pass, Index v) {
  const Law *law = &pass->model->variables.items[v].law;
  const FieldExtension *field = pass->extension->fields[v];
  if (law->kind == LAW_FIELD)
    return pass->linearity[law->sd] == LINEARITY_CONSTANT &&
                   pass->linearity[law->theta] == LINEARITY_CONSTANT &&
                   field->fitted->unknown != NO_NODE
               ? LINEARITY_AFFINE
               : LINEARITY_NONE;
  return law_is(law, "normal") && pass->linearity[law->arguments[0]] <= LINEARITY_AFFINE &&
                 pass->linearity[law->arguments[1]] == LINEARITY_CONSTANT
             ? LINEARITY_AFFINE
             : LINEARITY_NONE;
}

static Linearity linearity_of_unknown(const LinearityPass *pass, const Node *node) {
  const Variable *variable = &pass->model->variables.items[node->variable];
  const bool *is_new = pass->extension->is_new[node->variable];
  bool parameter = !is_new, effect = variable->value == variable->unknown;
  for (size_t i = 0; i < node->length; i++) {
    if (is_new && is_new[i]) continue;
    const Part part = pass->fit->parts[pass->extension->stored[node->variable][i].variable];
    parameter &= part == PART_PARAMETER;
    effect &= part == PART_FIXED_EFFECT || part == PART_RANDOM_EFFECT;
  }
  if (parameter) return LINEARITY_CONSTANT;
  return !effect  ? LINEARITY_NONE
         : is_new ? linearity_of_new(pass, node->variable)
                  : LINEARITY_AFFINE;
}

const Linearity *linearity_in_effects(Arena *arena, const Extension *extension,
                                      const Laplace *fit) {
  const Model *model = extension->extended->model;
  const LinearityPass pass = {extension, model, fit, NEW(arena, Linearity, model->nodes.count)};
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    pass.linearity[id] = node->kind == NODE_UNKNOWN ? linearity_of_unknown(&pass, node)
                                                    : node_linearity(node, pass.linearity);
  }
  return pass.linearity;
}
