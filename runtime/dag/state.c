// Tracks which nodes are out of date, by stamping each with the latest edit that reached it.
#include "runtime/dag/slot.h"

#include <string.h>

State *state_new(Arena *arena, const Model *model) {
  State *state = NEW(arena, State, 1);
  *state = (State){.arena = arena, .model = model, .clock = 1};
  state->slots = NEW(arena, Slot, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    Slot *slot = &state->slots[id];
    if (node->kind == NODE_CONSTANT) slot->value = node->constant;
    if (node->kind == NODE_UNKNOWN) slot->value = slot->storage = arena_lines(arena, node->length);
    if (slot->value) slot->stamp = 1;
  }
  return state;
}

const Model *state_model(const State *state) {
  return state->model;
}

void state_add_work(State *state, double work) {
  state->work += (uint64_t)work;
}

uint64_t state_work(const State *state) {
  return state->work;
}

Arena *state_arena(State *state) {
  return state->arena;
}

FieldWork *state_field_work(State *state, const Field *field) {
  for (size_t i = 0; i < state->fields.count; i++)
    if (state->fields.items[i].field == field) return state->fields.items[i].work;
  FieldWork *work = field_work_new(state->arena, field);
  PUSH(state->arena, state->fields, {field, work});
  return work;
}

// Storage waits for a node's first use, since rewriting leaves some nodes unread.
static void update_node(State *state, NodeId id, bool taped) {
  const Node *node = model_node(state->model, id);
  Slot *slot = &state->slots[id];
  uint64_t latest = slot->stamp > 0 ? slot->stamp : 1;
  for (size_t k = 0; k < node->input_count; k++)
    if (state->slots[node->inputs[k]].stamp > latest) latest = state->slots[node->inputs[k]].stamp;
  slot->checked = state->clock;
  if (latest == slot->stamp && !(taped && slot->tape && slot->taped != latest)) return;
  if (!slot->value) node_allocate(state, id);
  node_forward(state, id, 0, node->length, taped);
  slot->stamp = latest;
  if (taped) slot->taped = latest;
}

void state_update(State *state, const NodeId *nodes, size_t count, bool taped) {
  for (size_t i = 0; i < count; i++)
    update_node(state, nodes[i], taped);
}

static bool is_current(const State *state, NodeId id) {
  return state->slots[id].checked == state->clock || state->slots[id].held ||
         node_is_leaf(model_node(state->model, id));
}

// Depth first with a stack of our own: a recursion over time can be a million nodes deep.
const double *state_value(State *state, NodeId node) {
  IndexList *pending = &state->pending;
  if (!is_current(state, node)) PUSH(state->arena, *pending, node);
  while (pending->count > 0) {
    const size_t depth = pending->count;
    const NodeId id = pending->items[depth - 1];
    const Node *top = model_node(state->model, id);
    for (size_t k = 0; k < top->input_count; k++)
      if (!is_current(state, top->inputs[k])) PUSH(state->arena, *pending, top->inputs[k]);
    if (pending->count > depth) continue;
    update_node(state, id, false);
    pending->count--;
  }
  return state->slots[node].value;
}

double *state_edit(State *state, NodeId unknown) {
  state->slots[unknown].stamp = ++state->clock;
  return state->slots[unknown].storage;
}

// A node that is let go is recomputed if its inputs are newer than it. Either way, the clock moves
// on, so that nothing is taken to be current unchecked.
void state_hold(State *state, NodeId node, bool held) {
  if (held) (void)state_value(state, node);
  state->slots[node].held = held;
  state->clock++;
}

struct Snapshot {
  State *state;
  IndexList nodes;
  double *values;
};

Snapshot *snapshot_new(State *state, const IndexList *nodes) {
  size_t total = 0;
  for (size_t i = 0; i < nodes->count; i++)
    total += node_length(state->model, nodes->items[i]);
  Snapshot *snapshot = NEW(state->arena, Snapshot, 1);
  *snapshot = (Snapshot){state, *nodes, NEW(state->arena, double, total)};
  return snapshot;
}

void snapshot_save(Snapshot *snapshot) {
  double *to = snapshot->values;
  for (size_t i = 0; i < snapshot->nodes.count; i++) {
    const NodeId id = snapshot->nodes.items[i];
    const size_t length = node_length(snapshot->state->model, id);
    memcpy(to, state_value(snapshot->state, id), length * sizeof *to);
    to += length;
  }
}

// One new stamp for them all: they agree with each other, and whatever else reads them is stale.
void snapshot_restore(const Snapshot *snapshot) {
  State *state = snapshot->state;
  const double *from = snapshot->values;
  state->clock++;
  for (size_t i = 0; i < snapshot->nodes.count; i++) {
    const NodeId id = snapshot->nodes.items[i];
    const size_t length = node_length(state->model, id);
    memcpy(state->slots[id].storage, from, length * sizeof *from);
    state->slots[id].stamp = state->clock;
    from += length;
  }
}

void state_copy(State *from, const IndexList *unknowns, State *to) {
  for (size_t i = 0; i < unknowns->count; i++) {
    const NodeId unknown = unknowns->items[i];
    const double *values = state_value(from, unknown);
    memcpy(state_edit(to, unknown), values, node_length(state_model(to), unknown) * sizeof *values);
  }
}
