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

// The elements of a node that each site reaches: all of them where `whole` says so.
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

static bool reaches_any(const Reach *reach, size_t site) {
  return reach->whole[site] || reach->some.start[site + 1] > reach->some.start[site];
}

// Adds the elements that one site reaches through one input; true if that is all of them.
static bool spread_site(const Spread *spread, size_t site, bool partial, PatternBuilder *builder) {
  const Reach *from = spread->from;
  if (!reaches_any(from, site)) return false;
  if (spread->total || (from->whole[site] && !partial)) return true;
  for (size_t j = 0; from->whole[site] && j < spread->readers.rows; j++)
    builder_add_row(builder, &spread->readers, j);
  for (Index e = from->some.start[site]; e < from->some.start[site + 1]; e++)
    builder_add_row(builder, &spread->readers, from->some.column[e]);
  return false;
}

static Reach reach_of(Arena *arena, const Model *model, NodeId id, const Reach *by_node,
                      size_t sites) {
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
  bool *whole = NEW(arena, bool, sites);
  for (size_t site = 0; site < sites; site++) {
    const size_t before = builder.column.count;
    for (size_t k = 0; k < spreads.count && !whole[site]; k++)
      whole[site] = spread_site(&spreads.items[k], site, node->kind == NODE_CONCAT, &builder);
    // Past a half, one vectorised pass over everything is faster than picking elements out.
    whole[site] = whole[site] || 2 * (builder.column.count - before) > node->length;
    if (whole[site]) builder.column.count = before;
    builder_end_row(&builder);
  }
  arena_free(scratch);
  return (Reach){builder_pattern(&builder), whole};
}

static void add_runs(Arena *arena, MarkovBlanket *map, NodeId id, const Reach *reach, size_t site) {
  if (reach->whole[site]) PUSH(arena, map->runs, {id, 0, (Index)reach->some.columns});
  const Index *element = reach->some.column;
  const Index end = reach->some.start[site + 1];
  for (Index e = reach->some.start[site], count; e < end; e += count) {
    for (count = 1; e + count < end && element[e + count] == element[e] + count;)
      count++;
    PUSH(arena, map->runs, {id, element[e], count});
  }
}

const MarkovBlanket *blanket_new(Arena *arena, const Target *target, NodeId unknown) {
  const Model *model = target->model;
  const size_t sites = node_length(model, unknown);
  MarkovBlanket *map = NEW(arena, MarkovBlanket, 1);
  *map = (MarkovBlanket){.target = target,
                         .unknown = unknown,
                         .nodes = target_downstream(arena, target, &(IndexList){&unknown, 1, 1}),
                         .start = NEW(arena, Index, sites + 1)};
  Arena *scratch = arena_child(arena);
  Reach *by_node = NEW(scratch, Reach, model->nodes.count);
  by_node[unknown] = (Reach){pattern_identity(scratch, sites), NEW(scratch, bool, sites)};
  for (size_t i = 0; i < map->nodes.count; i++)
    by_node[map->nodes.items[i]] = reach_of(scratch, model, map->nodes.items[i], by_node, sites);
  for (size_t site = 0; site < sites; site++) {
    add_runs(arena, map, unknown, &by_node[unknown], site);
    for (size_t i = 0; i < map->nodes.count; i++)
      add_runs(arena, map, map->nodes.items[i], &by_node[map->nodes.items[i]], site);
    map->start[site + 1] = (Index)map->runs.count;
  }
  arena_free(scratch);
  return map;
}

void blanket_open(const MarkovBlanket *map, State *state) {
  for (size_t i = 0; i < map->nodes.count; i++)
    (void)state_value(state, map->nodes.items[i]);
}

// The values are already right, but tapes, and nodes outside the target, are not.
void blanket_close(const MarkovBlanket *map, State *state) {
  (void)state_edit(state, map->unknown);
}

double blanket_value(const MarkovBlanket *map, const State *state, size_t element) {
  return state->slots[map->unknown].value[element];
}

double blanket_log_density(const MarkovBlanket *map, const State *state, size_t element) {
  double total = 0;
  for (Index r = map->start[element]; r < map->start[element + 1]; r++) {
    const Run run = map->runs.items[r];
    const Index weight = map->target->weight[run.node];
    const double *values = state->slots[run.node].value + run.first;
    if (weight > 0) total += weight * (run.count == 1 ? *values : vector_sum(run.count, values));
  }
  return total;
}

size_t blanket_fault_count(const MarkovBlanket *map, const State *state, size_t element) {
  size_t count = 0;
  for (Index r = map->start[element]; r < map->start[element + 1]; r++) {
    const Run run = map->runs.items[r];
    for (Index i = 0; map->target->weight[run.node] > 0 && i < run.count; i++)
      if (!isfinite(state->slots[run.node].value[run.first + i])) count++;
  }
  return count;
}

double blanket_move(const MarkovBlanket *map, State *state, size_t element, double value) {
  state->slots[map->unknown].storage[element] = value;
  for (Index r = map->start[element] + 1; r < map->start[element + 1]; r++) {
    const Run run = map->runs.items[r];
    node_forward(state, run.node, run.first, run.count, false);
  }
  return blanket_log_density(map, state, element);
}
