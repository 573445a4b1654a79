// Reads a graph, and compares its edges and the messages with what is expected.
#ifndef TGM_TESTS_GRAPH_CHECKS_H
#define TGM_TESTS_GRAPH_CHECKS_H

#include "src/graph/graph.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <string.h>

// Edges as a-b and islands as a, in order.
static inline const char *spelled(Arena *arena, const Graph *graph) {
  if (!graph) return "refused";
  const Pattern *pattern = &graph->adjacency;
  const char *text = "", *const *id = graph->ids.text;
  for (size_t i = 0; i < pattern->rows; i++) {
    if (pattern->start[i] == pattern->start[i + 1])
      text = arena_format(arena, "%s %s", text, id[i]);
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      if (pattern->column[e] > i)
        text = arena_format(arena, "%s %s-%s", text, id[i], id[pattern->column[e]]);
  }
  return *text ? text + 1 : text;
}

static inline const Graph *check_read(Inputs *inputs, GraphRequest request, const char *context,
                                      const char *edges, const char *said) {
  const Graph *graph = graph_read(inputs, &request);
  assert_said(inputs, said, context);
  const char *found = spelled(inputs->arena, graph);
  if (strcmp(found, edges ? edges : "refused") != 0) fail_msg("%s\ngave: %s", context, found);
  return graph;
}

static inline void check_with(Arena *arena, GraphRequest request, const char *file,
                              const char *edges, const char *said) {
  Inputs *inputs = memory_inputs(arena);
  request.name = add_text(inputs, "f", file)->name;
  check_read(inputs, request, file, edges, said);
}

static inline void check(Arena *arena, const char *file, const char *edges, const char *said) {
  check_with(arena, (GraphRequest){0}, file, edges, said);
}

static inline GraphRequest for_data(Arena *arena, const char *column, const char *a,
                                    const char *b) {
  const Labels ids = labels_of(arena, (const char *[]){a, b}, 2, NULL);
  return (GraphRequest){.id_column = column, .data_ids = COPY(arena, Labels, &ids, 1)};
}

#endif
