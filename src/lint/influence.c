// One pass from the last node to the first, like that of reverse differentiation.
#include "src/lint/influence.h"

enum { WORK_PER_VALUE = 8, LEAST_WORK = 2000000, MOST_WORK = 40000000 };

typedef enum Need { NEED_NONE, NEED_SUMMAND, NEED_PREDICTOR } Need;

// What has reached a node from those after it.
typedef struct Inbox {
  unsigned char *need; // by element; or NULL
  Arena *arena;        // of the weights, until they are passed on
  TripletList weights;
  bool by_matrix, by_effect;
  Index variable; // whose value it is, or NO_INDEX
} Inbox;

typedef struct Summand {
  Cell cell;
  double weight;
} Summand;

typedef struct Tracer {
  Arena *arena;
  const Model *model;
  Influence *influence;
  Inbox *inboxes;
  LIST(Summand) summands; // of the element in hand
  size_t work_left;
} Tracer;

static Cell concatenated_cell(const Node *node, size_t element) {
  size_t low = 0, high = node->input_count;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    *(node->index[middle] <= element ? &low : &high) = middle;
  }
  return (Cell){node->inputs[low], element - node->index[low]};
}

Cell cell_source(const Model *model, Cell cell) {
  for (;;) {
    const Node *node = model_node(model, cell.node);
    if (node->kind == NODE_GATHER)
      cell = (Cell){node->inputs[0], node->index[cell.element]};
    else if (node->kind == NODE_CONCAT)
      cell = concatenated_cell(node, cell.element);
    else
      return cell;
  }
}

Cell cell_input(const Model *model, Cell cell, size_t k) {
  const NodeId input = model_node(model, cell.node)->inputs[k];
  return (Cell){input, repeated_element(model, input, cell.element)};
}

static void mark(Tracer *tracer, Cell cell, Need need) {
  if (cell.node == NO_NODE || node_constant(tracer->model, cell.node)) return;
  Inbox *inbox = &tracer->inboxes[cell.node];
  if (!inbox->need)
    inbox->need = NEW(tracer->arena, unsigned char, node_length(tracer->model, cell.node));
  if (inbox->need[cell.element] < need) inbox->need[cell.element] = (unsigned char)need;
}

static void mark_whole(Tracer *tracer, NodeId id) {
  for (size_t i = 0; i < node_length(tracer->model, id); i++)
    mark(tracer, (Cell){id, i}, NEED_PREDICTOR);
}

// The argument that shifts an unobserved variable, or LAW_INPUT_COUNT.
static size_t location_of(const Variable *variable) {
  const Law *law = &variable->law;
  if (law->kind != LAW_UNIVARIATE || variable->value != variable->unknown) return LAW_INPUT_COUNT;
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    if (law->distribution->parameters[k].role == ROLE_LOCATION) return k;
  return LAW_INPUT_COUNT;
}

static bool is_linear(const Tracer *tracer, NodeId id) {
  const Node *node = model_node(tracer->model, id);
  if (node->kind == NODE_GATHER || node->kind == NODE_CONCAT || node->kind == NODE_LINEAR)
    return true;
  if (node->kind != NODE_MAP || node->map.function > FN_DIVIDE) return false;
  return node->map.function <= FN_SUBTRACT || node_constant(tracer->model, node->inputs[1]) ||
         (node->map.function == FN_MULTIPLY && node_constant(tracer->model, node->inputs[0]));
}

static void add_summand(Tracer *tracer, Cell cell, double weight) {
  if (weight != 0 && !node_constant(tracer->model, cell.node))
    PUSH(tracer->arena, tracer->summands, {cell, weight});
}

static void add_operands(Tracer *tracer, Cell cell, Function function) {
  const Cell a = cell_input(tracer->model, cell, 0), b = cell_input(tracer->model, cell, 1);
  const double *left = node_constant(tracer->model, a.node);
  const double *right = node_constant(tracer->model, b.node);
  if (function <= FN_SUBTRACT) {
    add_summand(tracer, a, 1);
    add_summand(tracer, b, function == FN_ADD ? 1 : -1);
  } else if (right) {
    add_summand(tracer, a, function == FN_DIVIDE ? 1 / right[b.element] : right[b.element]);
  } else if (left) {
    add_summand(tracer, b, left[a.element]);
  }
}

// Of a linear node, or of an unknown that has a location.
static void find_summands(Tracer *tracer, Cell cell) {
  const Node *node = model_node(tracer->model, cell.node);
  tracer->summands.count = 0;
  if (node->kind == NODE_MAP) {
    add_operands(tracer, cell, node->map.function);
  } else if (node->kind == NODE_GATHER) {
    add_summand(tracer, (Cell){node->inputs[0], node->index[cell.element]}, 1);
  } else if (node->kind == NODE_CONCAT) {
    add_summand(tracer, concatenated_cell(node, cell.element), 1);
  } else if (node->kind == NODE_LINEAR) {
    const Sparse *a = &node->linear.matrix;
    for (Index e = a->pattern.start[cell.element]; e < a->pattern.start[cell.element + 1]; e++)
      add_summand(tracer, (Cell){node->inputs[0], a->pattern.column[e]}, a->value[e]);
  } else {
    const Variable *variable = &tracer->model->variables.items[node->variable];
    const NodeId location = law_input_at(&variable->law, location_of(variable));
    add_summand(tracer, (Cell){location, repeated_element(tracer->model, location, cell.element)},
                1);
  }
}

static void post(Tracer *tracer, Cell cell, Index predictor, double weight) {
  Inbox *inbox = &tracer->inboxes[cell.node];
  if (inbox->variable == NO_INDEX && !is_linear(tracer, cell.node)) return;
  if (tracer->work_left == 0) return;
  tracer->work_left--;
  if (!inbox->arena) inbox->arena = arena_child(tracer->arena);
  PUSH(inbox->arena, inbox->weights, {predictor, (Index)cell.element, weight});
}

static void pass_on(Tracer *tracer, NodeId id) {
  const Inbox *inbox = &tracer->inboxes[id];
  const Node *node = model_node(tracer->model, id);
  for (size_t i = 0; i < node->length; i++) {
    if (!inbox->need[i]) continue;
    find_summands(tracer, (Cell){id, i});
    for (size_t s = 0; s < tracer->summands.count; s++) {
      const Cell cell = tracer->summands.items[s].cell;
      mark(tracer, cell, NEED_SUMMAND);
      tracer->inboxes[cell.node].by_matrix |= inbox->by_matrix || node->kind == NODE_LINEAR;
      tracer->inboxes[cell.node].by_effect |= inbox->by_effect || node->kind == NODE_UNKNOWN;
    }
  }
  for (size_t w = 0; tracer->work_left > 0 && w < inbox->weights.count; w++) {
    const Triplet weight = inbox->weights.items[w];
    find_summands(tracer, (Cell){id, weight.column});
    for (size_t s = 0; s < tracer->summands.count; s++)
      post(tracer, tracer->summands.items[s].cell, weight.row,
           weight.value * tracer->summands.items[s].weight);
  }
}

static void mark_inputs(Tracer *tracer, NodeId id) {
  const Node *node = model_node(tracer->model, id);
  for (size_t k = 0; k < node->input_count; k++) {
    if (node->kind != NODE_MAP) mark_whole(tracer, node->inputs[k]);
    for (size_t i = 0; node->kind == NODE_MAP && i < node->length; i++)
      if (tracer->inboxes[id].need[i])
        mark(tracer, cell_input(tracer->model, (Cell){id, i}, k), NEED_PREDICTOR);
  }
}

// `informed` is NULL for an observed variable.
static void mark_law(Tracer *tracer, const Variable *variable, const bool *informed) {
  const size_t length = node_length(tracer->model, variable->value);
  const size_t location = location_of(variable);
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++) {
    const NodeId input = law_input_at(&variable->law, k);
    if (input == NO_NODE || k == location) continue;
    if (variable->law.kind != LAW_UNIVARIATE) mark_whole(tracer, input);
    for (size_t i = 0; variable->law.kind == LAW_UNIVARIATE && i < length; i++)
      if (!informed || informed[i])
        mark(tracer, (Cell){input, repeated_element(tracer->model, input, i)}, NEED_PREDICTOR);
  }
}

// The node is a variable's value; or its unknown, which rewriting may have left bare.
static void inform(Tracer *tracer, Index v, NodeId id) {
  const Variable *variable = &tracer->model->variables.items[v];
  const Inbox *inbox = &tracer->inboxes[id];
  Bearing *bearing = &tracer->influence->bearings[v];
  const size_t length = node_length(tracer->model, variable->value);
  if (!bearing->informed) bearing->informed = NEW(tracer->arena, bool, length);
  const bool aligned = id == variable->value || variable->law.kind == LAW_UNIVARIATE;
  for (size_t i = 0; i < length; i++)
    bearing->informed[i] |= !aligned || inbox->need[i];
  if (id == variable->value)
    *bearing =
        (Bearing){bearing->informed, inbox->weights, false, inbox->by_matrix, inbox->by_effect};
  else
    bearing->opaque = true;
}

static void visit(Tracer *tracer, NodeId id) {
  const Node *node = model_node(tracer->model, id);
  const Inbox *inbox = &tracer->inboxes[id];
  const bool summed = inbox->variable != NO_INDEX || is_linear(tracer, id);
  for (size_t i = 0; summed && i < node->length; i++)
    if (inbox->need[i] == NEED_PREDICTOR)
      post(tracer, (Cell){id, i}, (Index)tracer->influence->predictors++, 1);
  if (inbox->variable != NO_INDEX) {
    inform(tracer, inbox->variable, id);
  } else if (node->kind == NODE_UNKNOWN) {
    inform(tracer, node->variable, id);
  } else if (summed) {
    pass_on(tracer, id);
    if (inbox->arena) arena_free(inbox->arena);
  } else {
    mark_inputs(tracer, id);
  }
}

// A series's law is built after its unknown, and so is met first.
static bool is_series(const Variable *variable) {
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
    if (law_input_at(&variable->law, k) > variable->unknown) return true;
  return false;
}

static void visit_law(Tracer *tracer, const Node *unknown) {
  const Variable *variable = &tracer->model->variables.items[unknown->variable];
  const bool *informed = tracer->influence->bearings[unknown->variable].informed;
  if (!informed || is_series(variable)) return;
  mark_law(tracer, variable, informed);
  if (location_of(variable) < LAW_INPUT_COUNT) pass_on(tracer, variable->unknown);
}

static size_t affordable_work(const Model *model) {
  size_t size = 0;
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    size +=
        node->kind == NODE_LINEAR ? pattern_entries(&node->linear.matrix.pattern) : node->length;
  }
  const size_t work = LEAST_WORK + WORK_PER_VALUE * size;
  return work < MOST_WORK ? work : MOST_WORK;
}

const Influence *influence_new(Arena *arena, const Model *model) {
  Influence *influence = NEW(arena, Influence, 1);
  influence->bearings = NEW(arena, Bearing, model->variables.count);
  Tracer tracer = {arena, model, influence, NEW(arena, Inbox, model->nodes.count),
                   .work_left = affordable_work(model)};
  for (size_t id = 0; id < model->nodes.count; id++)
    tracer.inboxes[id].variable = NO_INDEX;
  bool observes = false;
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) {
      observes = true;
      mark_law(&tracer, variable, NULL);
      continue;
    }
    tracer.inboxes[variable->value].variable = v;
    for (size_t k = 0; is_series(variable) && k < LAW_INPUT_COUNT; k++)
      if (law_input_at(&variable->law, k) != NO_NODE)
        mark_whole(&tracer, law_input_at(&variable->law, k));
    // The missing part of a joint law is tied to its observed part.
    if (variable->term_count == 0) mark_whole(&tracer, variable->value);
  }
  if (!observes) return NULL;
  for (NodeId id = (NodeId)model->nodes.count - 1; id > 0; id--) {
    if (tracer.inboxes[id].need) visit(&tracer, id);
    if (model_node(model, id)->kind == NODE_UNKNOWN) visit_law(&tracer, model_node(model, id));
  }
  influence->weighed = tracer.work_left > 0;
  return influence;
}
