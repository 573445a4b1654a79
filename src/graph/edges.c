// Builds a graph's pattern from its edges, and describes a graph in a line.
#include "src/graph/edges.h"

#include "src/graph/graph.h"
#include "src/text/listing.h"

Pattern edges_pattern(Arena *arena, size_t node_count, const EdgeList *edges) {
  Arena *scratch = arena_child(arena);
  Triplet *triplets = NEW(scratch, Triplet, 2 * edges->count);
  size_t count = 0;
  for (size_t e = 0; e < edges->count; e++) {
    const Edge edge = edges->items[e];
    if (edge.from == edge.to) continue;
    triplets[count++] = (Triplet){edge.from, edge.to, 1};
    triplets[count++] = (Triplet){edge.to, edge.from, 1};
  }
  Pattern pattern = sparse_from_triplets(scratch, node_count, node_count, triplets, count).pattern;
  pattern.column = COPY(arena, Index, pattern.column, pattern_entries(&pattern));
  pattern.start = COPY(arena, Index, pattern.start, node_count + 1);
  arena_free(scratch);
  return pattern;
}

const char *graph_describe(Arena *arena, const Graph *graph) {
  const Pattern *adjacency = &graph->adjacency;
  const size_t components =
      pattern_components(arena, adjacency, NEW(arena, Index, adjacency->rows));
  const char *sizes = arena_format(arena, "%s, %s, %s", counted(arena, adjacency->rows, "node"),
                                   counted(arena, pattern_entries(adjacency) / 2, "edge"),
                                   counted(arena, components, "component"));
  Listing islands = {0};
  for (size_t i = 0; i < adjacency->rows; i++)
    if (adjacency->start[i] == adjacency->start[i + 1])
      listing_add(arena, &islands, "%s", graph->ids.text[i]);
  if (islands.count == 0) return sizes;
  return arena_format(arena, "%s; %s: %s", sizes, counted(arena, islands.count, "island"),
                      listing_text(arena, &islands));
}
