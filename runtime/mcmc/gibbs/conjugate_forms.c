// One pass down the DAG. A node of any kind that is not named here has no useful form.
#include "runtime/mcmc/gibbs/conjugate_forms.h"

#include "runtime/dag/slot.h"

// What is known of a node apart from x.
typedef struct Background {
  bool whole;   // it holds whole numbers
  bool foreign; // it depends on another continuous unknown
} Background;

static const Reliance formless = {.reached = true, .power = NAN};

static bool is_rearrangement(const Node *node) {
  return node->kind == NODE_GATHER || node->kind == NODE_CONCAT || node->kind == NODE_SELECT;
}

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
  if (node->kind == NODE_CONSTANT || is_rearrangement(node) || node_is_arithmetic(node))
    return result;
  const Function function = node->kind == NODE_MAP ? node->map.function : FN_COUNT;
  result.whole = (function >= FN_EQUAL && function <= FN_NOT) || function == FN_STEP;
  return result;
}

// What holds of the elements of both.
static Reliance either(Reliance a, Reliance b) {
  if (!a.reached || !b.reached) return a.reached ? a : b;
  return (Reliance){.reached = true,
                    .copy = a.copy && b.copy,
                    .affine = a.affine && b.affine,
                    .whole_slope = a.whole_slope && b.whole_slope,
                    .sole = a.sole && b.sole,
                    .power = a.power == b.power ? a.power : NAN,
                    .unmixed = a.unmixed && b.unmixed,
                    .switched = a.switched || b.switched};
}

static Reliance raised(Reliance form, double power) {
  form.affine = form.whole_slope = false;
  form.power *= power;
  return form;
}

static Reliance of_function(const Forms *forms, const Node *node, const Background *background) {
  if (node->input_count > 2) return formless;
  const NodeId left = node->inputs[0], right = node->input_count > 1 ? node->inputs[1] : NO_NODE;
  const bool on_left = forms->by_node[left].reached, on_right = forms->by_node[right].reached;
  const Background other = background[on_left ? right : left];
  Reliance form = either(forms->by_node[left], forms->by_node[right]);
  form.copy = false;
  form.unmixed &= !other.foreign;
  const Function function = node->map.function;
  if (function == FN_ADD || function == FN_SUBTRACT) {
    form.sole &= on_left != on_right || node_length(forms->model, forms->value) == 1;
    form.power = NAN;
    return form;
  }
  if (on_left && on_right) return formless;
  form.whole_slope &= function == FN_MULTIPLY && other.whole;
  switch (function) {
  case FN_MULTIPLY:
    return form;
  case FN_DIVIDE:
    return on_left ? form : raised(form, -1);
  case FN_SQRT:
    return raised(form, 0.5);
  case FN_SQUARE:
    return raised(form, 2);
  case FN_POW: {
    const double *power = node_constant(forms->model, right);
    return power && node_length(forms->model, right) == 1 ? raised(form, *power) : formless;
  }
  default:
    return formless;
  }
}

static Reliance reliance_of(const Forms *forms, NodeId id, const Background *background) {
  const Node *node = model_node(forms->model, id);
  Reliance form = {0};
  for (size_t k = 0; k < node->input_count; k++)
    form = either(form, forms->by_node[node->inputs[k]]);
  if (!form.reached || node->kind == NODE_GATHER || node->kind == NODE_CONCAT) return form;
  if (node->kind == NODE_MAP) return of_function(forms, node, background);
  if (node->kind == NODE_SELECT && !forms->by_node[node->inputs[1]].reached) {
    form.switched = true;
    return form;
  }
  if (node->kind != NODE_LINEAR) return formless;
  return (Reliance){
      .reached = true, .affine = form.affine, .power = NAN, .unmixed = !background[id].foreign};
}

Forms forms_new(Arena *arena, const Model *model, const Variable *variable) {
  Reliance *by_node = NEW(arena, Reliance, model->nodes.count);
  const Forms forms = {model, variable->value, by_node};
  Arena *scratch = arena_child(arena);
  Background *background = NEW(scratch, Background, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    background[id] = background_of(model, id, variable->unknown, background);
    if (id == variable->value)
      by_node[id] = (Reliance){.reached = true,
                               .copy = true,
                               .affine = true,
                               .whole_slope = true,
                               .sole = true,
                               .power = 1,
                               .unmixed = true};
    else
      by_node[id] = id == variable->unknown ? formless : reliance_of(&forms, id, background);
  }
  arena_free(scratch);
  return forms;
}

Index forms_owner(const Forms *forms, State *state, NodeId node, size_t element) {
  const Model *model = forms->model;
  const Reliance *form = forms->by_node;
  for (;;) {
    const NodeElement source = node_source(model, node, element);
    if (source.node == forms->value) return (Index)source.element;
    if (!form[source.node].reached) return NO_INDEX;
    const Node *at = model_node(model, source.node);
    if (at->kind == NODE_SELECT) {
      node = at->inputs[0];
      element = selected_element(state_value(state, at->inputs[1])[source.element],
                                 node_length(model, node));
      if (element == NO_INDEX) return NO_INDEX;
      continue;
    }
    const bool on_left = form[at->inputs[0]].reached;
    // Both sides of a `sole` sum read x only if it is one number.
    if (on_left && at->input_count > 1 && form[at->inputs[1]].reached) return 0;
    node = at->inputs[!on_left];
    element = node_length(model, node) > 1 ? source.element : 0;
  }
}
