// Traces the observations back in one pass from the last node to the first, as reverse
// differentiation does.
#include "src/lint/influence.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/linearity.h"
#include "runtime/dag/analysis/reads.h"

enum { WORK_PER_VALUE = 8, LEAST_WORK = 2000000, MOST_WORK = 40000000 };

typedef enum Need { NEED_NONE, NEED_SUMMAND, NEED_PREDICTOR } Need;

// What has reached a node from those after it.
typedef struct Pending {
  unsigned char *need; // by element; or NULL
  Arena *arena;        // of the weights, until they are passed on
  TripletList weights;
  bool by_matrix, by_effect;
  Index variable; // whose value it is, or NO_INDEX
} Pending;

typedef struct Tracer {
  Arena *arena;
  const Model *model;
  Influences *influences;
  Pending *pending_by_node;
  Linearity *linearity; // by node: each that is not a constant counts as affine, in itself
  SummandList summands; // of the element in hand
  size_t work_left;
} Tracer;

static void mark(Tracer *tracer, NodeElement at, Need need) {
  if (at.node == NO_NODE || node_constant(tracer->model, at.node)) return;
  Pending *pending = &tracer->pending_by_node[at.node];
  if (!pending->need)
    pending->need = NEW(tracer->arena, unsigned char, node_length(tracer->model, at.node));
  if (pending->need[at.element] < need) pending->need[at.element] = (unsigned char)need;
}

static void mark_whole(Tracer *tracer, NodeId id) {
  for (size_t i = 0; i < node_length(tracer->model, id); i++)
    mark(tracer, (NodeElement){id, i}, NEED_PREDICTOR);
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
  return node_linearity(model_node(tracer->model, id), tracer->linearity) == LINEARITY_AFFINE;
}

// The random summands of a linear node, or of an unknown that has a location.
static void find_summands(Tracer *tracer, NodeElement at) {
  const Model *model = tracer->model;
  const Node *node = model_node(model, at.node);
  SummandList *summands = &tracer->summands;
  if (node->kind == NODE_UNKNOWN) {
    const Variable *variable = &model->variables.items[node->variable];
    const NodeId location = law_input_at(&variable->law, location_of(variable));
    summands->count = 0;
    PUSH(tracer->arena, *summands, {{location, broadcast_index(model, location, at.element)}, 1});
  } else {
    element_summands(tracer->arena, model, NULL, tracer->linearity, at, summands);
  }
  size_t kept = 0;
  for (size_t s = 0; s < summands->count; s++)
    if (summands->items[s].weight != 0 && !node_constant(model, summands->items[s].of.node))
      summands->items[kept++] = summands->items[s];
  summands->count = kept;
}

static void post(Tracer *tracer, NodeElement at, Index predictor, double weight) {
  Pending *pending = &tracer->pending_by_node[at.node];
  if (pending->variable == NO_INDEX && !is_linear(tracer, at.node)) return;
  if (tracer->work_left == 0) return;
  tracer->work_left--;
  if (!pending->arena) pending->arena = arena_child(tracer->arena);
  PUSH(pending->arena, pending->weights, {predictor, (Index)at.element, weight});
}

static void pass_on(Tracer *tracer, NodeId id) {
  const Pending *pending = &tracer->pending_by_node[id];
  const Node *node = model_node(tracer->model, id);
  for (size_t i = 0; i < node->length; i++) {
    if (!pending->need[i]) continue;
    find_summands(tracer, (NodeElement){id, i});
    for (size_t s = 0; s < tracer->summands.count; s++) {
      const NodeElement at = tracer->summands.items[s].of;
      mark(tracer, at, NEED_SUMMAND);
      tracer->pending_by_node[at.node].by_matrix |= pending->by_matrix || node->kind == NODE_LINEAR;
      tracer->pending_by_node[at.node].by_effect |=
          pending->by_effect || node->kind == NODE_UNKNOWN;
    }
  }
  for (size_t w = 0; tracer->work_left > 0 && w < pending->weights.count; w++) {
    const Triplet weight = pending->weights.items[w];
    find_summands(tracer, (NodeElement){id, weight.column});
    for (size_t s = 0; s < tracer->summands.count; s++)
      post(tracer, tracer->summands.items[s].of, weight.row,
           weight.value * tracer->summands.items[s].weight);
  }
}

static void mark_inputs(Tracer *tracer, NodeId id) {
  const Node *node = model_node(tracer->model, id);
  for (size_t k = 0; k < node->input_count; k++) {
    if (node->kind != NODE_MAP) mark_whole(tracer, node->inputs[k]);
    for (size_t i = 0; node->kind == NODE_MAP && i < node->length; i++)
      if (tracer->pending_by_node[id].need[i])
        mark(tracer, element_operand(tracer->model, (NodeElement){id, i}, k), NEED_PREDICTOR);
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
        mark(tracer, (NodeElement){input, broadcast_index(tracer->model, input, i)},
             NEED_PREDICTOR);
  }
}

// The node is a variable's value; or its unknown, which rewriting may have left bare.
static void inform(Tracer *tracer, Index v, NodeId id) {
  const Variable *variable = &tracer->model->variables.items[v];
  const Pending *pending = &tracer->pending_by_node[id];
  Influence *influence = &tracer->influences->by_variable[v];
  const size_t length = node_length(tracer->model, variable->value);
  if (!influence->informed) influence->informed = NEW(tracer->arena, bool, length);
  const bool aligned = id == variable->value || variable->law.kind == LAW_UNIVARIATE;
  for (size_t i = 0; i < length; i++)
    influence->informed[i] |= !aligned || pending->need[i];
  if (id == variable->value)
    *influence = (Influence){influence->informed, pending->weights, false, pending->by_matrix,
                             pending->by_effect};
  else
    influence->opaque = true;
}

static void visit(Tracer *tracer, NodeId id) {
  const Node *node = model_node(tracer->model, id);
  const Pending *pending = &tracer->pending_by_node[id];
  const bool summed = pending->variable != NO_INDEX || is_linear(tracer, id);
  for (size_t i = 0; summed && i < node->length; i++)
    if (pending->need[i] == NEED_PREDICTOR)
      post(tracer, (NodeElement){id, i}, (Index)tracer->influences->predictors++, 1);
  if (pending->variable != NO_INDEX) {
    inform(tracer, pending->variable, id);
  } else if (node->kind == NODE_UNKNOWN) {
    inform(tracer, node->variable, id);
  } else if (summed) {
    pass_on(tracer, id);
    if (pending->arena) arena_free(pending->arena);
  } else {
    mark_inputs(tracer, id);
  }
}

// Whether its law reads its own earlier values. Such a law is built after its unknown.
static bool is_series(const Variable *variable) {
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
    if (law_input_at(&variable->law, k) > variable->unknown) return true;
  return false;
}

static void visit_law(Tracer *tracer, const Node *unknown) {
  const Variable *variable = &tracer->model->variables.items[unknown->variable];
  const bool *informed = tracer->influences->by_variable[unknown->variable].informed;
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

const Influences *influences_new(Arena *arena, const Model *model) {
  Influences *influences = NEW(arena, Influences, 1);
  influences->by_variable = NEW(arena, Influence, model->variables.count);
  Tracer tracer = {arena,
                   model,
                   influences,
                   NEW(arena, Pending, model->nodes.count),
                   NEW(arena, Linearity, model->nodes.count),
                   .work_left = affordable_work(model)};
  for (NodeId id = 0; id < model->nodes.count; id++) {
    tracer.pending_by_node[id].variable = NO_INDEX;
    tracer.linearity[id] = node_constant(model, id) ? LINEARITY_CONSTANT : LINEARITY_AFFINE;
  }
  bool observes = false;
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) {
      observes = true;
      mark_law(&tracer, variable, NULL);
      continue;
    }
    tracer.pending_by_node[variable->value].variable = v;
    for (size_t k = 0; is_series(variable) && k < LAW_INPUT_COUNT; k++)
      if (law_input_at(&variable->law, k) != NO_NODE)
        mark_whole(&tracer, law_input_at(&variable->law, k));
    // The missing part of a joint law is tied to its observed part.
    if (variable->term_count == 0) mark_whole(&tracer, variable->value);
  }
  if (!observes) return NULL;
  for (NodeId id = (NodeId)model->nodes.count - 1; id > 0; id--) {
    if (tracer.pending_by_node[id].need) visit(&tracer, id);
    if (model_node(model, id)->kind == NODE_UNKNOWN) visit_law(&tracer, model_node(model, id));
  }
  influences->weighed = tracer.work_left > 0;
  return influences;
}
