// Lists, for each element of an unknown, the runs of elements that must be recomputed with it.
#include "runtime/dag/markov_blanket.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/slot.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

typedef struct Run {
  NodeId node;
  Index first, count;
} Run;

struct MarkovBlanket {
  const Target *target;
  NodeId unknown;
  IndexList nodes;
  Index *start; // by element, into `runs`
  LIST(Run) runs;
};

// The elements of a node that each element of the unknown reaches: all of them where `whole` says
// so.
typedef struct Reach {
  Pattern some;
  bool *whole;
} Reach;

// How a change in one input spreads to the node's elements.
typedef struct Spread {
  const Reach *from;
  bool total;      // any change reaches every element
  Pattern readers; // otherwise: by element of the input
} Spread;

static bool reaches_any(const Reach *reach, size_t source) {
  return reach->whole[source] || reach->some.start[source + 1] > reach->some.start[source];
}

// Adds the elements that one element of the unknown reaches through one input; true if that is all
// of them.
static bool spread_source(const Spread *spread, size_t source, bool partial,
                          PatternBuilder *builder) {
  const Reach *from = spread->from;
  if (!reaches_any(from, source)) return false;
  if (spread->total || (from->whole[source] && !partial)) return true;
  for (size_t j = 0; from->whole[source] && j < spread->readers.rows; j++)
    builder_add_row(builder, &spread->readers, j);
  for (Index e = from->some.start[source]; e < from->some.start[source + 1]; e++)
    builder_add_row(builder, &spread->readers, from->some.column[e]);
  return false;
}

static Reach reach_of(Arena *arena, const Model *model, NodeId id, const Reach *by_node,
                      size_t sources) {
  const Node *node = model_node(model, id);
  Arena *scratch = arena_child(arena);
  LIST(Spread) spreads = {0};
  for (size_t k = 0; k < node->input_count; k++) {
    Spread spread = {.from = &by_node[node->inputs[k]]};
    if (!spread.from->whole) continue;
    Pattern reads;
    spread.total = !node_reads(scratch, model, id, k, &reads);
    if (!spread.total) spread.readers = pattern_transpose(scratch, &reads, NULL);
    PUSH(scratch, spreads, spread);
  }
  PatternBuilder builder = builder_new(arena, node->length);
  bool *whole = NEW(arena, bool, sources);
  for (size_t source = 0; source < sources; source++) {
    const size_t before = builder.column.count;
    for (size_t k = 0; k < spreads.count && !whole[source]; k++)
      whole[source] = spread_source(&spreads.items[k], source, node->kind == NODE_CONCAT, &builder);
    // Past a half, one vectorised pass over everything is faster than picking elements out.
    whole[source] = whole[source] || 2 * (builder.column.count - before) > node->length;
    if (whole[source]) builder.column.count = before;
    builder_end_row(&builder);
  }
  arena_free(scratch);
  return (Reach){builder_pattern(&builder), whole};
}

static void add_runs(Arena *arena, MarkovBlanket *blanket, NodeId id, const Reach *reach,
                     size_t source) {
  if (reach->whole[source]) PUSH(arena, blanket->runs, {id, 0, (Index)reach->some.columns});
  const Index *element = reach->some.column;
  const Index end = reach->some.start[source + 1];
  for (Index e = reach->some.start[source], count; e < end; e += count) {
    for (count = 1; e + count < end && element[e + count] == element[e] + count;)
      count++;
    PUSH(arena, blanket->runs, {id, element[e], count});
  }
}

const MarkovBlanket *blanket_new(Arena *arena, const Target *target, NodeId unknown) {
  const Model *model = target->model;
  const size_t sources = node_length(model, unknown);
  MarkovBlanket *blanket = NEW(arena, MarkovBlanket, 1);
  *blanket =
      (MarkovBlanket){.target = target,
                      .unknown = unknown,
                      .nodes = target_downstream(arena, target, &(IndexList){&unknown, 1, 1}),
                      .start = NEW(arena, Index, sources + 1)};
  Arena *scratch = arena_child(arena);
  Reach *by_node = NEW(scratch, Reach, model->nodes.count);
  by_node[unknown] = (Reach){pattern_identity(scratch, sources), NEW(scratch, bool, sources)};
  for (size_t i = 0; i < blanket->nodes.count; i++)
    by_node[blanket->nodes.items[i]] =
        reach_of(scratch, model, blanket->nodes.items[i], by_node, sources);
  for (size_t source = 0; source < sources; source++) {
    add_runs(arena, blanket, unknown, &by_node[unknown], source);
    for (size_t i = 0; i < blanket->nodes.count; i++)
      add_runs(arena, blanket, blanket->nodes.items[i], &by_node[blanket->nodes.items[i]], source);
    blanket->start[source + 1] = (Index)blanket->runs.count;
  }
  arena_free(scratch);
  return blanket;
}

void blanket_open(const MarkovBlanket *blanket, State *state) {
  for (size_t i = 0; i < blanket->nodes.count; i++)
    (void)state_value(state, blanket->nodes.items[i]);
}

// The values are already right, but tapes, and nodes outside the target, are not.
void blanket_close(const MarkovBlanket *blanket, State *state) {
  (void)state_edit(state, blanket->unknown);
}

double blanket_value(const MarkovBlanket *blanket, const State *state, size_t element) {
  return state->slots[blanket->unknown].value[element];
}

double blanket_log_density(const MarkovBlanket *blanket, const State *state, size_t element) {
  double total = 0;
  for (Index r = blanket->start[element]; r < blanket->start[element + 1]; r++) {
    const Run run = blanket->runs.items[r];
    const Index weight = blanket->target->weight[run.node];
    const double *values = state->slots[run.node].value + run.first;
    if (weight > 0) total += weight * (run.count == 1 ? *values : vector_sum(run.count, values));
  }
  return total;
}

size_t blanket_fault_count(const MarkovBlanket *blanket, const State *state, size_t element) {
  size_t count = 0;
  for (Index r = blanket->start[element]; r < blanket->start[element + 1]; r++) {
    const Run run = blanket->runs.items[r];
    for (Index i = 0; blanket->target->weight[run.node] > 0 && i < run.count; i++)
      if (!isfinite(state->slots[run.node].value[run.first + i])) count++;
  }
  return count;
}

double blanket_move(const MarkovBlanket *blanket, State *state, size_t element, double value) {
  state->slots[blanket->unknown].storage[element] = value;
  for (Index r = blanket->start[element] + 1; r < blanket->start[element + 1]; r++) {
    const Run run = blanket->runs.items[r];
    node_forward(state, run.node, run.first, run.count, false);
  }
  return blanket_log_density(blanket, state, element);
}
