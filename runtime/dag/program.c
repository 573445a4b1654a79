// Reverse-mode differentiation over the part of the DAG that depends on the sources.
#include "runtime/dag/program.h"

#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

static void lay_out(Arena *arena, Program *program, Index *offset, const IndexList *nodes) {
  for (size_t i = 0; i < nodes->count; i++) {
    const NodeId id = nodes->items[i];
    offset[id] = (Index)program->adjoint_size;
    program->adjoint_size += node_length(program->target->model, id);
    if (program->target->weight[id] > 0) PUSH(arena, program->terms, id);
  }
}

const Program *program_new(Arena *arena, const Target *target, const IndexList *sources) {
  const Model *model = target->model;
  Program *program = NEW(arena, Program, 1);
  Index *offset = NEW(arena, Index, model->nodes.count);
  for (size_t id = 0; id < model->nodes.count; id++)
    offset[id] = NO_INDEX;
  *program = (Program){.target = target,
                       .sources = *sources,
                       .nodes = target_downstream(arena, target, sources),
                       .offset = offset};
  lay_out(arena, program, offset, sources);
  program->dimension = program->adjoint_size;
  lay_out(arena, program, offset, &program->nodes);
  for (size_t i = 0; i < program->nodes.count; i++) {
    const Node *node = model_node(model, program->nodes.items[i]);
    for (size_t k = 0; k < node->input_count; k++)
      if (offset[node->inputs[k]] == NO_INDEX && !node_constant(model, node->inputs[k]))
        PUSH(arena, program->passive, node->inputs[k]);
  }
  return program;
}

struct Tape {
  const Program *program;
  State *state;
  double *adjoint;
  uint64_t seen; // the state's clock, for as long as no one else has edited it
};

Tape *tape_new(const Program *program, State *state) {
  Tape *tape = NEW(state->arena, Tape, 1);
  *tape = (Tape){.program = program, .state = state};
  return tape;
}

void tape_read(Tape *tape, double *x) {
  const Program *program = tape->program;
  for (size_t s = 0; s < program->sources.count; s++) {
    const NodeId id = program->sources.items[s];
    vector_copy(node_length(tape->state->model, id), state_value(tape->state, id),
                x + program->offset[id]);
  }
}

void tape_write(Tape *tape, const double *x) {
  const Program *program = tape->program;
  State *state = tape->state;
  const bool undisturbed = tape->seen == state->clock;
  for (size_t s = 0; s < program->sources.count; s++) {
    const NodeId id = program->sources.items[s];
    vector_copy(node_length(state->model, id), x + program->offset[id], state_edit(state, id));
  }
  if (undisturbed) tape->seen = state->clock;
}

bool tape_disturbed(const Tape *tape) {
  return tape->seen != tape->state->clock;
}

void tape_archive(Tape *tape, Archive *archive) {
  ARCHIVE(archive, tape->seen);
}

static double forward(Tape *tape, bool taped) {
  const Program *program = tape->program;
  State *state = tape->state;
  for (size_t i = 0; tape_disturbed(tape) && i < program->passive.count; i++)
    (void)state_value(state, program->passive.items[i]);
  tape->seen = state->clock;
  for (size_t i = 0; i < program->nodes.count; i++)
    state_update(state, program->nodes.items[i], taped);
  double total = 0;
  for (size_t t = 0; t < program->terms.count; t++) {
    const NodeId id = program->terms.items[t];
    const size_t length = node_length(state->model, id);
    const double *values = state->slots[id].value;
    total += program->target->weight[id] * (length == 1 ? *values : vector_sum(length, values));
  }
  return total;
}

double tape_value(Tape *tape) {
  return forward(tape, false);
}

double tape_gradient(Tape *tape, double *gradient) {
  const Program *program = tape->program;
  const Model *model = tape->state->model;
  const double value = forward(tape, true);
  if (!isfinite(value)) return value;
  if (!tape->adjoint) tape->adjoint = NEW(tape->state->arena, double, program->adjoint_size);
  double *adjoint = tape->adjoint;
  vector_fill(program->adjoint_size, 0, adjoint);
  for (size_t t = 0; t < program->terms.count; t++) {
    const NodeId id = program->terms.items[t];
    vector_fill(node_length(model, id), program->target->weight[id], adjoint + program->offset[id]);
  }
  for (size_t i = program->nodes.count; i-- > 0;) {
    const NodeId id = program->nodes.items[i];
    const Node *node = model_node(model, id);
    for (size_t k = 0; k < node->input_count; k++) {
      const Index to = program->offset[node->inputs[k]];
      if (to != NO_INDEX)
        node_reverse(tape->state, id, adjoint + program->offset[id], k, adjoint + to);
    }
  }
  vector_copy(program->dimension, adjoint, gradient);
  return value;
}
