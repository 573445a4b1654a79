// Writes the thinned subset as records in which every series has its columns, recomputed or not.
#include "src/export/export.h"

static DrawLayout full_layout(Arena *arena, const DrawLayout *layout) {
  Series *all = COPY(arena, Series, layout->series.items, layout->series.count);
  for (size_t s = 0; s < layout->series.count; s++)
    all[s].recomputed = false;
  return layout_of(arena, all, layout->series.count);
}

static void write_index(const Export *export, FILE *stream) {
  Arena *scratch = arena_child(export->folder.arena);
  const DrawLayout full = full_layout(scratch, &export->run->layout);
  const Bytes bytes = layout_encode(scratch, &full);
  (void)fwrite(bytes.data, 1, bytes.size, stream);
  arena_free(scratch);
}

static int write_chain(const Export *export, size_t chain, FILE *stream) {
  const DrawLayout *layout = &export->run->layout;
  const RunOptions *options = &export->run->manifest.options;
  const RecordFile file = {.chain = chain + 1, .width = export->columns};
  Arena *scratch = arena_child(export->folder.arena);
  double *values = NEW(scratch, double, file.width);
  double *record = NEW(scratch, double, record_words(&file));
  int error = 0;
  for (size_t d = 0; d < export->draws.length && !error; d++) {
    const Window window = {chain * export->draws.length + d, 1, 0, file.width};
    error = draw_reader_read(export->reader, window, values, 0, 1);
    for (size_t s = 0, at = 1; s < layout->series.count; s++)
      for (size_t i = 0; i < layout->series.items[s].count; i++)
        record[at++] = values[layout->series.items[s].column[SET_SUBSET] + i];
    record_seal(&file, subset_draw_number(options, d), record);
    (void)fwrite(record, sizeof *record, record_words(&file), stream);
  }
  arena_free(scratch);
  return error;
}

const Format records_format = {"records",     "chain_",    ".bin",
                               "series.json", write_index, write_chain};
