// Shapefiles. The input is the .shx and the .dbf, each padded to PART_SIZE bytes, then the .shp.
#include "src/graph/graph.h"
#include "tests/fuzz/harness.h"

enum { PART_SIZE = 128 };

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  static const char *const names[] = {"m.shx", "m.dbf", "m.shp"};
  for (size_t i = 0; i < COUNT_OF(names) && file->size > i * PART_SIZE + PART_SIZE; i++) {
    const size_t size = i < 2 ? PART_SIZE : file->size - i * PART_SIZE;
    const InputFile part = {names[i], names[i], file->bytes + i * PART_SIZE, size};
    PUSH(inputs->arena, inputs->files, COPY(inputs->arena, InputFile, &part, 1));
  }
  return graph_read(inputs, &(GraphRequest){.name = "m.shp", .contiguity = CONTIGUITY_ROOK});
}
