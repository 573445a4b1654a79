// Follows each sort's argument back to the stored columns, and sorts those draw by draw.
#include "src/run/sorted_values.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/analysis/sorting.h"
#include "src/run/quantities.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

// How many elementwise functions are looked through, as in sort(exp(x)).
enum { DEEPEST = 6 };

typedef enum Readers { READERS_UNKNOWN, READERS_ONLY_SORT, READERS_OTHERS } Readers;

// A group is the elements that are sorted among themselves.
typedef struct Groups {
  Arena *arena;
  const Model *model;
  Readers *readers; // by node
  Index **group;    // by node: NULL, or by element its group from 1, or 0
  Index count;
} Groups;

static void add_group(Groups *groups, const NodeElement *members, size_t count, int depth) {
  const Model *model = groups->model;
  NodeElement *sources = NEW(groups->arena, NodeElement, count);
  bool one_node = true;
  for (size_t i = 0; i < count; i++) {
    const NodeId id = (sources[i] = node_source(model, members[i].node, members[i].element)).node;
    one_node = one_node && id == sources[0].node;
    if (node_constant(model, id)) continue;
    if (!groups->readers[id])
      groups->readers[id] =
          is_read_only_by_sort(groups->arena, model, id) ? READERS_ONLY_SORT : READERS_OTHERS;
    if (groups->readers[id] == READERS_OTHERS) return;
  }
  groups->count++;
  for (size_t i = 0; i < count; i++) {
    Index **group = &groups->group[sources[i].node];
    if (!*group) *group = NEW(groups->arena, Index, node_length(model, sources[i].node));
    (*group)[sources[i].element] = groups->count;
  }
  const Node *node = model_node(model, sources[0].node);
  for (size_t k = 0; one_node && node->kind == NODE_MAP && depth < DEEPEST && k < node->input_count;
       k++) {
    if (node_length(model, node->inputs[k]) == 1) continue;
    for (size_t i = 0; i < count; i++)
      sources[i].node = node->inputs[k];
    add_group(groups, sources, count, depth + 1);
  }
}

static Groups find_groups(Arena *arena, const Model *model) {
  Groups groups = {arena, model, NEW(arena, Readers, model->nodes.count),
                   NEW(arena, Index *, model->nodes.count), 0};
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    if (!node_is_sort(node)) continue;
    NodeElement *members = NEW(arena, NodeElement, node->length);
    for (size_t i = 0; i < node->length; i++)
      members[i] = (NodeElement){node->inputs[0], i};
    add_group(&groups, members, node->length, 0);
  }
  return groups;
}

typedef LIST(SeriesColumn) Columns;

static void summarise_group(Arena *arena, Analysis *analysis, Columns columns, size_t draws,
                            Summariser *summariser) {
  double **values = NEW(arena, double *, columns.count), *draw = NEW(arena, double, columns.count);
  for (size_t k = 0; k < columns.count; k++) {
    const SeriesColumn column = columns.items[k];
    values[k] = read_column(arena, analysis, column);
    if (!values[k] || analysis->summaries[column.series][column.i].non_finite > 0) return;
  }
  for (size_t d = 0; d < draws; d++) {
    for (size_t k = 0; k < columns.count; k++)
      draw[k] = values[k][d];
    gsl_sort(draw, 1, columns.count);
    for (size_t k = 0; k < columns.count; k++)
      values[k][d] = draw[k];
  }
  for (size_t k = 0; k < columns.count; k++) {
    const size_t s = columns.items[k].series;
    if (!analysis->sorted[s])
      analysis->sorted[s] = COPY(analysis->run->folder.arena, Summary, analysis->summaries[s],
                                 analysis->run->layout.series.items[s].count);
    analysis->sorted[s][columns.items[k].i] = summarise(summariser, values[k]);
  }
}

void summarise_sorted_values(Analysis *analysis, DrawSet set, const RankScores *scores) {
  Arena *arena = arena_child(analysis->run->folder.arena);
  const DrawLayout *layout = &analysis->run->layout;
  const Model *model = analysis->compiled->model;
  const Groups groups = find_groups(arena, model);
  Columns *columns = NEW(arena, Columns, groups.count + 1);
  for (size_t s = 0; groups.count > 0 && s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    const Quantity *quantity = quantity_named(analysis->compiled, series->name);
    if (!quantity || !analysis->summaries[s] || series_set(series) != set) continue;
    for (size_t i = 0;
         i < series->count && series_element(series, i) < node_length(model, quantity->node); i++) {
      const NodeElement source = node_source(model, quantity->node, series_element(series, i));
      if (groups.group[source.node])
        PUSH(arena, columns[groups.group[source.node][source.element]], {s, i});
    }
  }
  for (Index g = 1; g <= groups.count; g++) {
    if (columns[g].count < 2) continue;
    Arena *scratch = arena_child(arena);
    summarise_group(scratch, analysis, columns[g], draws_total(&analysis->draws[set]),
                    summariser_new(scratch, scores));
    arena_free(scratch);
  }
  arena_free(arena);
}
