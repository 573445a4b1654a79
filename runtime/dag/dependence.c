// Propagates sets of coordinates down the DAG, element by element.
#include "runtime/dag/dependence.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/math/pattern_builder.h"

#include <string.h>

// Past these counts of steps, sparsity is not worth finding.
enum { DEPENDENCE_BUDGET = 100000000, INTERACTION_BUDGET = 400000000 };

// One row: every coordinate that any element depends on.
static Pattern merged_rows(Arena *arena, const Pattern *pattern) {
  PatternBuilder builder = builder_new(arena, pattern->columns);
  for (size_t i = 0; i < pattern->rows; i++)
    builder_add_row(&builder, pattern, i);
  builder_end_row(&builder);
  return builder_pattern(&builder);
}

typedef struct Walk {
  const Subgraph *subgraph;
  Pattern *by_node;
  Index *last_row; // shared by every builder, and left zeroed
  size_t work;
} Walk;

static PatternBuilder walk_builder(Arena *arena, const Walk *walk) {
  PatternBuilder builder = {
      .arena = arena, .columns = walk->subgraph->dimension, .last_row = walk->last_row};
  PUSH(arena, builder.start, 0);
  return builder;
}

static Pattern walk_finish(Walk *walk, const PatternBuilder *builder) {
  for (size_t e = 0; e < builder->column.count; e++)
    walk->last_row[builder->column.items[e]] = 0;
  walk->work += builder->work;
  return builder_pattern(builder);
}

static bool over_budget(const Walk *walk, const PatternBuilder *builder) {
  return walk->work + builder->work > DEPENDENCE_BUDGET;
}

static Pattern concatenated(Arena *arena, Walk *walk, const Node *node) {
  PatternBuilder builder = walk_builder(arena, walk);
  for (size_t k = 0; k < node->input_count; k++)
    for (Index i = 0; i < node->index[k + 1] - node->index[k]; i++) {
      if (walk->by_node[node->inputs[k]].start)
        builder_add_row(&builder, &walk->by_node[node->inputs[k]], i);
      builder_end_row(&builder);
    }
  return walk_finish(walk, &builder);
}

static Pattern propagated(Arena *arena, Walk *walk, NodeId id) {
  const Model *model = walk->subgraph->target->model;
  const Node *node = model_node(model, id);
  if (node->kind == NODE_CONCAT) return concatenated(arena, walk, node);
  Arena *scratch = arena_child(arena);
  Pattern reads[KERNEL_MAX_INPUTS], from[KERNEL_MAX_INPUTS];
  size_t count = 0;
  for (size_t k = 0; k < node->input_count; k++) {
    from[count] = walk->by_node[node->inputs[k]];
    if (!from[count].start) continue;
    if (!node_reads(scratch, model, id, k, &reads[count])) {
      from[count] = merged_rows(scratch, &from[count]);
      reads[count] = pattern_identity(scratch, node->length);
      reads[count].column = NEW(scratch, Index, node->length);
    }
    count++;
  }
  PatternBuilder builder = walk_builder(arena, walk);
  for (size_t i = 0; i < node->length && !over_budget(walk, &builder); i++) {
    for (size_t k = 0; k < count; k++)
      for (Index e = reads[k].start[i]; e < reads[k].start[i + 1]; e++)
        builder_add_row(&builder, &from[k], reads[k].column[e]);
    builder_end_row(&builder);
  }
  arena_free(scratch);
  return walk_finish(walk, &builder);
}

const Pattern *subgraph_dependence(Arena *arena, const Subgraph *subgraph, const bool *wanted) {
  const Model *model = subgraph->target->model;
  Walk walk = {subgraph, NEW(arena, Pattern, model->nodes.count),
               NEW(arena, Index, subgraph->dimension), 0};
  const Pattern identity = pattern_identity(arena, subgraph->dimension);
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    walk.by_node[id] = (Pattern){node_length(model, id), subgraph->dimension, identity.start,
                                 identity.column + subgraph->offset[id]};
  }
  for (size_t i = 0; i < subgraph->nodes.count; i++) {
    const NodeId id = subgraph->nodes.items[i];
    if (!wanted || wanted[id]) walk.by_node[id] = propagated(arena, &walk, id);
    if (walk.work > DEPENDENCE_BUDGET) return NULL;
  }
  return walk.by_node;
}

static bool repeats_previous_row(const Pattern *pattern, size_t row) {
  if (row == 0) return false;
  const Index *start = pattern->start + row, length = start[1] - start[0];
  return length == start[0] - start[-1] &&
         (length == 0 || memcmp(pattern->column + start[0], pattern->column + start[-1],
                                length * sizeof(Index)) == 0);
}

// A quadratic form joins pairs of neighbours, where its elements would join whole neighbourhoods.
static void add_energy_cliques(Arena *arena, PatternBuilder *cliques, const Node *energy,
                               const Pattern *by_node) {
  const Pattern *x = &by_node[energy->inputs[0]], *q = &energy->field->pattern;
  const Pattern *coefficients = &by_node[energy->inputs[1]];
  const Pattern shared = coefficients->start ? merged_rows(arena, coefficients) : (Pattern){0};
  for (size_t i = 0; i < q->rows && cliques->work <= DEPENDENCE_BUDGET; i++)
    for (Index e = q->start[i]; e < q->start[i + 1] && q->column[e] <= i; e++) {
      if (x->start) builder_add_row(cliques, x, i);
      if (x->start) builder_add_row(cliques, x, q->column[e]);
      if (shared.start) builder_add_row(cliques, &shared, 0);
      builder_end_row(cliques);
    }
}

static bool find_interactions(Arena *arena, const Subgraph *subgraph, Pattern *interactions) {
  const Model *model = subgraph->target->model;
  bool *wanted = NEW(arena, bool, model->nodes.count);
  for (size_t i = 0; i < subgraph->nodes.count; i++)
    wanted[subgraph->nodes.items[i]] =
        model_node(model, subgraph->nodes.items[i])->kind != NODE_ENERGY;
  const Pattern *by_node = subgraph_dependence(arena, subgraph, wanted);
  if (!by_node) return false;
  PatternBuilder cliques = builder_new(arena, subgraph->dimension);
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId id = subgraph->terms.items[t];
    if (model_node(model, id)->kind == NODE_ENERGY) {
      add_energy_cliques(arena, &cliques, model_node(model, id), by_node);
      continue;
    }
    for (size_t i = 0; i < by_node[id].rows; i++) {
      if (repeats_previous_row(&by_node[id], i)) continue;
      builder_add_row(&cliques, &by_node[id], i);
      builder_end_row(&cliques);
    }
  }
  const Pattern members = builder_pattern(&cliques);
  return cliques.work <= DEPENDENCE_BUDGET &&
         pattern_congruence(arena, &members, NULL, INTERACTION_BUDGET, interactions);
}

bool subgraph_interactions(Arena *arena, const Subgraph *subgraph, Pattern *interactions) {
  Arena *scratch = arena_child(arena);
  Pattern found;
  const bool sparse = find_interactions(scratch, subgraph, &found);
  if (sparse) *interactions = pattern_copy(arena, found);
  arena_free(scratch);
  return sparse;
}
