// Reverse-mode differentiation over the part of the DAG that depends on the sources.
#include "runtime/dag/subgraph.h"

#include "runtime/dag/reverse_pass.h"
#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

static void lay_out(Arena *arena, Subgraph *subgraph, Index *offset, const IndexList *nodes) {
  for (size_t i = 0; i < nodes->count; i++) {
    const NodeId id = nodes->items[i];
    offset[id] = (Index)subgraph->adjoint_size;
    subgraph->adjoint_size += node_length(subgraph->target->model, id);
    if (subgraph->target->weight[id] > 0) PUSH(arena, subgraph->terms, id);
  }
}

const Subgraph *subgraph_new(Arena *arena, const Target *target, const IndexList *sources) {
  const Model *model = target->model;
  Subgraph *subgraph = NEW(arena, Subgraph, 1);
  Index *offset = NEW(arena, Index, model->nodes.count);
  for (size_t id = 0; id < model->nodes.count; id++)
    offset[id] = NO_INDEX;
  *subgraph = (Subgraph){.target = target,
                         .sources = *sources,
                         .nodes = target_downstream(arena, target, sources),
                         .offset = offset};
  lay_out(arena, subgraph, offset, sources);
  subgraph->dimension = subgraph->adjoint_size;
  lay_out(arena, subgraph, offset, &subgraph->nodes);
  for (size_t i = 0; i < subgraph->nodes.count; i++) {
    const Node *node = model_node(model, subgraph->nodes.items[i]);
    for (size_t k = 0; k < node->input_count; k++)
      if (offset[node->inputs[k]] == NO_INDEX && !node_constant(model, node->inputs[k]))
        PUSH(arena, subgraph->passive, node->inputs[k]);
  }
  return subgraph;
}

struct Tape {
  const Subgraph *subgraph;
  State *state;
  ReversePass *reverse;
  uint64_t seen;    // the state's clock, for as long as no one else has edited it
  uint64_t written; // the clock when it last wrote the sources, if it has not evaluated since
  bool allocated;
};

Tape *tape_new(const Subgraph *subgraph, State *state) {
  Tape *tape = NEW(state->arena, Tape, 1);
  *tape = (Tape){.subgraph = subgraph, .state = state};
  return tape;
}

void tape_read(Tape *tape, double *x) {
  const Subgraph *subgraph = tape->subgraph;
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    vector_copy(node_length(tape->state->model, id), state_value(tape->state, id),
                x + subgraph->offset[id]);
  }
}

void tape_write(Tape *tape, const double *x) {
  const Subgraph *subgraph = tape->subgraph;
  State *state = tape->state;
  const bool undisturbed = tape->seen == state->clock;
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    vector_copy(node_length(state->model, id), x + subgraph->offset[id], state_edit(state, id));
  }
  if (undisturbed) tape->seen = state->clock;
  tape->written = state->clock;
}

bool tape_disturbed(const Tape *tape) {
  return tape->seen != tape->state->clock;
}

void tape_archive(Tape *tape, Archive *archive) {
  ARCHIVE(archive, tape->seen);
  ARCHIVE(archive, tape->written);
}

static double forward(Tape *tape, bool taped) {
  const Subgraph *subgraph = tape->subgraph;
  State *state = tape->state;
  for (size_t i = 0; tape_disturbed(tape) && i < subgraph->passive.count; i++)
    (void)state_value(state, subgraph->passive.items[i]);
  tape->seen = state->clock;
  // The first use takes the same path as any other, so that a resumed chain counts the same work.
  for (size_t i = 0; !tape->allocated && i < subgraph->nodes.count; i++)
    if (!state->slots[subgraph->nodes.items[i]].value)
      node_allocate(state, subgraph->nodes.items[i]);
  if (tape->written == state->clock)
    state_recompute(state, subgraph->nodes.items, subgraph->nodes.count, taped);
  else
    state_update(state, subgraph->nodes.items, subgraph->nodes.count, taped);
  tape->written = 0;
  tape->allocated = true;
  double total = 0;
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId id = subgraph->terms.items[t];
    const size_t length = node_length(state->model, id);
    const double *values = state->slots[id].value;
    total += subgraph->target->weight[id] * (length == 1 ? *values : vector_sum(length, values));
  }
  return total;
}

double tape_value(Tape *tape) {
  return forward(tape, false);
}

double tape_record(Tape *tape) {
  return forward(tape, true);
}

void tape_pull_back(Tape *tape, const double *weights, double *gradient) {
  if (!tape->reverse)
    tape->reverse = reverse_pass_new(tape->subgraph, tape->state, weights != NULL);
  reverse_pass_run(tape->reverse, weights, gradient);
}

double tape_gradient(Tape *tape, double *gradient) {
  const double value = tape_record(tape);
  if (isfinite(value)) tape_pull_back(tape, NULL, gradient);
  return value;
}
