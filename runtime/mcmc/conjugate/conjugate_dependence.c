// Adds to the linearity of each node what conjugacy needs besides: which elements of x it reads,
// to what power, and what else enters. One pass down the DAG.
#include "runtime/mcmc/conjugate/conjugate_dependence.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"

// What is known of a node apart from x.
typedef struct Background {
  bool whole;   // it holds whole numbers
  bool foreign; // it depends on another continuous unknown
} Background;

static const Dependence arbitrary = {.reached = true, .power = NAN};

static Background background_of(const Model *model, NodeId id, NodeId own, const Background *all) {
  const Node *node = model_node(model, id);
  Background result = {.whole = true};
  if (node->kind == NODE_UNKNOWN) {
    result.whole = model->variables.items[node->variable].discrete;
    result.foreign = !result.whole && id != own;
    return result;
  }
  for (size_t i = 0; node->kind == NODE_CONSTANT && result.whole && i < node->length; i++)
    result.whole = !(node->constant[i] > floor(node->constant[i])); // an array's gaps are NaN
  for (size_t k = 0; k < node->input_count; k++) {
    result.whole &= all[node->inputs[k]].whole;
    result.foreign |= all[node->inputs[k]].foreign;
  }
  const Properties *properties = node_properties(node);
  if (!properties->keeps_whole && node->kind != NODE_CONSTANT)
    result.whole = properties->gives_whole;
  return result;
}

// What holds of the elements of both.
static Dependence either(Dependence a, Dependence b) {
  if (!a.reached || !b.reached) return a.reached ? a : b;
  return (Dependence){.reached = true,
                      .copy = a.copy && b.copy,
                      .whole_slope = a.whole_slope && b.whole_slope,
                      .sole = a.sole && b.sole,
                      .power = a.power == b.power ? a.power : NAN,
                      .unmixed = a.unmixed && b.unmixed,
                      .switched = a.switched || b.switched};
}

static Dependence raised(Dependence dependence, double power) {
  dependence.whole_slope = false;
  dependence.power *= power;
  return dependence;
}

static Dependence of_function(const DependenceMap *map, const Node *node,
                              const Background *background) {
  if (node->input_count > 2) return arbitrary;
  const NodeId left = node->inputs[0], right = node->input_count > 1 ? node->inputs[1] : NO_NODE;
  const bool on_left = map->by_node[left].reached, on_right = map->by_node[right].reached;
  const Background other = background[on_left ? right : left];
  Dependence dependence = either(map->by_node[left], map->by_node[right]);
  dependence.copy = false;
  dependence.unmixed &= !other.foreign;
  const Function function = node->map.function;
  const Algebra algebra = node_properties(node)->algebra;
  if (algebra == ALGEBRA_SUM) {
    dependence.sole &= on_left != on_right || node_length(map->model, map->value) == 1;
    dependence.power = NAN;
    return dependence;
  }
  if (on_left && on_right)
    return algebra == ALGEBRA_PRODUCT && left == right ? raised(dependence, 2) : arbitrary;
  dependence.whole_slope &= algebra == ALGEBRA_PRODUCT && other.whole;
  if (algebra != ALGEBRA_NONE)
    return on_left || algebra == ALGEBRA_PRODUCT ? dependence : raised(dependence, -1);
  if (function == FN_SQRT || function == FN_SQUARE)
    return raised(dependence, function == FN_SQRT ? 0.5 : 2);
  const double *power = function == FN_POW ? node_constant(map->model, right) : NULL;
  return power && node_length(map->model, right) == 1 ? raised(dependence, *power) : arbitrary;
}

static Dependence dependence_of(const DependenceMap *map, NodeId id, const Background *background) {
  const Node *node = model_node(map->model, id);
  Dependence dependence = {0};
  for (size_t k = 0; k < node->input_count; k++)
    dependence = either(dependence, map->by_node[node->inputs[k]]);
  const Properties *properties = node_properties(node);
  if (!dependence.reached || properties->rearranges) return dependence;
  if (properties->algebra == ALGEBRA_SWITCH) {
    dependence.switched = true;
    return map->by_node[node->inputs[properties->selector]].reached ? arbitrary : dependence;
  }
  if (node->kind == NODE_MAP) return of_function(map, node, background);
  return (Dependence){.reached = true, .power = NAN, .unmixed = !background[id].foreign};
}

DependenceMap dependence_map_new(Arena *arena, const Model *model, const Variable *variable) {
  Dependence *by_node = NEW(arena, Dependence, model->nodes.count);
  const DependenceMap map = {model, variable->value, by_node};
  Arena *scratch = arena_child(arena);
  Background *background = NEW(scratch, Background, model->nodes.count);
  Linearity *linearity = NEW(scratch, Linearity, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    background[id] = background_of(model, id, variable->unknown, background);
    if (id == variable->value)
      by_node[id] = (Dependence){.reached = true,
                                 .copy = true,
                                 .whole_slope = true,
                                 .sole = true,
                                 .power = 1,
                                 .unmixed = true};
    else
      by_node[id] = id == variable->unknown ? arbitrary : dependence_of(&map, id, background);
    // Rewriting may have left a node that reads x's unknown, such as log x, and not x itself.
    linearity[id] = id == variable->value     ? LINEARITY_AFFINE
                    : id == variable->unknown ? LINEARITY_NONE
                                              : node_linearity(model_node(model, id), linearity);
    by_node[id].affine = linearity[id] != LINEARITY_NONE;
  }
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (model_node(model, id)->kind == NODE_SELECT)
      dependence_list_owners(arena, &map, model_node(model, id)->inputs[0]);
  arena_free(scratch);
  return map;
}

void dependence_list_owners(Arena *arena, const DependenceMap *map, NodeId node) {
  Dependence *dependence = &map->by_node[node];
  if (!dependence->sole || dependence->switched || dependence->owners) return;
  const size_t length = node_length(map->model, node);
  Index *owners = NEW(arena, Index, length);
  for (size_t i = 0; i < length; i++)
    owners[i] = dependence_owner(map, NULL, node, i);
  dependence->owners = owners;
}

Index dependence_owner(const DependenceMap *map, State *state, NodeId node, size_t element) {
  const Model *model = map->model;
  const Dependence *dependence = map->by_node;
  for (;;) {
    if (dependence[node].owners) return dependence[node].owners[element];
    const NodeElement source = node_source(model, node, element);
    if (source.node == map->value) return (Index)source.element;
    if (!dependence[source.node].reached) return NO_INDEX;
    const Node *at = model_node(model, source.node);
    if (at->kind == NODE_SELECT) {
      node = at->inputs[0];
      element = selected_element(state_value(state, at->inputs[1])[source.element],
                                 node_length(model, node));
      if (element == NO_INDEX) return NO_INDEX;
      continue;
    }
    size_t k = !dependence[at->inputs[0]].reached;
    if (node_function(at) == FN_IFELSE)
      k = state_element(state, at->inputs[0], source.element, NAN) != 0 ? 1 : 2;
    // Both sides of a `sole` sum read x only if it is one number.
    else if (k == 0 && node_properties(at)->algebra == ALGEBRA_SUM &&
             dependence[at->inputs[1]].reached)
      return 0;
    node = at->inputs[k];
    element = broadcast_index(model, node, source.element);
  }
}
