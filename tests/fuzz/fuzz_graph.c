// Graphs in every text format, GeoJSON included.
#include "src/graph/graph.h"
#include "tests/fuzz/harness.h"

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  const Labels ids = labels_of(inputs->arena, (const char *[]){"1", "2", "3"}, 3, NULL);
  const GraphRequest request = {.name = file->name,
                                .data_ids = file->size % 3 == 0 ? &ids : NULL,
                                .contiguity = file->size % 2 ? CONTIGUITY_QUEEN : CONTIGUITY_ROOK};
  const Graph *graph = graph_read(inputs, &request);
  return graph && graph_describe(inputs->arena, graph);
}
