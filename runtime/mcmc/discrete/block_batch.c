// Writes out every entry of a block's tables, with the members' shifted values as inputs.
#include "runtime/mcmc/discrete/block_batch.h"

#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/mcmc/discrete/transcriber.h"

// Below this mean length, calling the nodes costs more than gathering their arguments does.
enum { SHORT_NODE = 6, MOST_ENTRIES = 1 << 18 };

typedef struct Batcher {
  Transcriber transcriber;
  const DiscreteBlock *block;
  NodeId inputs;
  size_t first_input[ELIMINATION_MOST_AXES]; // by colour
  IndexList entries;
} Batcher;

static void set_source(Batcher *self, DiscreteElement element, size_t input) {
  if (element.unknown == NO_NODE) return;
  self->transcriber
      .sources[self->transcriber.subgraph->offset[element.unknown] + element.position] =
      gate_element(self->transcriber.circuit, (NodeElement){self->inputs, input});
}

static void shift_colour(Batcher *self, size_t c, size_t shift) {
  const IndexList *members = &self->block->colours[c].members;
  for (size_t k = 0; k < members->count; k++) {
    const BlockMember *member = &self->block->members.items[members->items[k]];
    const size_t input = self->first_input[c] + 2 * (shift * members->count + k);
    set_source(self, member->own, input);
    set_source(self, member->partner, input + 1);
  }
}

static void add_row(Batcher *self, const FactorGroup *group) {
  Transcriber *transcriber = &self->transcriber;
  Arena *scratch = arena_child(transcriber->arena);
  GateOperandList *summands = NEW(scratch, GateOperandList, group->count);
  for (size_t r = 0; r < group->readings.count; r++) {
    const TermReading *reading = &group->readings.items[r];
    for (size_t k = 0; k < reading->elements.count; k++)
      PUSH(scratch, summands[reading->factors.items[k]],
           {transcribe(transcriber, (NodeElement){reading->term, reading->elements.items[k]}),
            transcriber->subgraph->target->weight[reading->term]});
  }
  for (size_t f = 0; f < group->count; f++)
    PUSH(transcriber->arena, self->entries,
         gate_sum(transcriber->circuit, summands[f].items, summands[f].count));
  arena_free(scratch);
}

// The shifts count upwards like the digits of a number, until the row's number overflows them.
static void add_group(Batcher *self, const FactorGroup *group) {
  for (size_t row = 0;; row++) {
    size_t rest = row;
    for (size_t c = 0; c < self->block->colour_count; c++) {
      if (!(group->colours >> c & 1)) continue;
      shift_colour(self, c, rest % self->block->colours[c].size);
      rest /= self->block->colours[c].size;
    }
    if (rest > 0) return;
    add_row(self, group);
  }
}

// Lists the sources, so that each coordinate is the input of its own number, and then the passive
// nodes. Returns the count of their values.
static size_t list_copied(Arena *arena, const Subgraph *subgraph, IndexList *copied,
                          NodeElement *places) {
  size_t count = 0;
  for (size_t i = 0; i < subgraph->sources.count + subgraph->passive.count; i++) {
    const NodeId id = i < subgraph->sources.count
                          ? subgraph->sources.items[i]
                          : subgraph->passive.items[i - subgraph->sources.count];
    if (places[id].node != NO_NODE) continue;
    places[id] = (NodeElement){id, count};
    count += node_length(subgraph->target->model, id);
    PUSH(arena, *copied, id);
  }
  return count;
}

const BlockBatch *block_batch_new(Arena *arena, const Subgraph *subgraph,
                                  const DiscreteBlock *block) {
  if (subgraph->adjoint_size > SHORT_NODE * subgraph->nodes.count ||
      block->elimination.table_size > MOST_ENTRIES)
    return NULL;
  Arena *scratch = arena_child(arena);
  Model *model = model_new(arena);
  BlockBatch batch = {.model = model};
  NodeElement *places = NEW(scratch, NodeElement, subgraph->target->model->nodes.count);
  Batcher self = {{scratch, subgraph, circuit_new(scratch, model),
                   NEW(scratch, Gate, subgraph->dimension), .passive = places},
                  .block = block};
  size_t length = list_copied(arena, subgraph, &batch.copied, places);
  for (size_t c = 0; c < block->colour_count; c++) {
    self.first_input[c] = length;
    length += 2 * block->colours[c].size * block->colours[c].members.count;
  }
  batch.inputs = self.inputs = intern_node(model, (Node){NODE_UNKNOWN, .length = length});
  for (size_t i = 0; i < batch.copied.count; i++)
    places[batch.copied.items[i]].node = batch.inputs;
  for (size_t i = 0; i < subgraph->dimension; i++)
    self.transcriber.sources[i] =
        gate_element(self.transcriber.circuit, (NodeElement){batch.inputs, i});
  for (size_t g = 0; g < block->groups.count; g++)
    add_group(&self, &block->groups.items[g]);
  batch.count = self.entries.count;
  add_row(&self, &block->unread);
  const bool written = !self.transcriber.failed;
  if (written) {
    Index *found = NEW(arena, Index, self.entries.count);
    batch.entries =
        circuit_build(self.transcriber.circuit, self.entries.items, self.entries.count, found);
    batch.places = found;
  }
  arena_free(scratch);
  return written ? COPY(arena, BlockBatch, &batch, 1) : NULL;
}
