// Finds each recomputed column among the model's nodes, and reads a window of them as a slice.
#include "src/store/draw_reader.h"

#include "runtime/dag/slice.h"
#include "src/store/model_series.h"

#include <errno.h>
#include <math.h>

struct Recomputation {
  const Model *model;
  const Replay *replay;
  NodeElement *sources; // by recomputed column
  bool *nodes;          // by node: whether it is among those
};

struct DrawReader {
  Arena *arena;
  Draws draws;
  const Recomputation *recomputation;
  const char *path;
  State *state; // made at its first use, as are the rest
  Restorer *restorer;
  Arena *slice_arena;
  const Slice *slice;
  size_t first, count; // the slice's columns, among the recomputed ones
};

// The model may have the observations in another order than the run does.
static bool find_log_liks(Arena *arena, const Compiled *compiled, const DrawLayout *layout,
                          NodeElement *sources) {
  const Model *model = compiled->model;
  DrawLayout own = {0};
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE) continue;
    if (variable->pointwise == NO_NODE) return false;
    layout_add(arena, &own, log_lik_series(arena, compiled, variable));
  }
  const Index *place = layout_match_points(arena, &own, layout);
  for (size_t v = 0; place && v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    for (size_t i = 0; variable->unknown == NO_NODE && i < log_lik_length(model, variable); i++)
      sources[*place++] = (NodeElement){variable->pointwise, i};
  }
  return place != NULL;
}

static bool find_values(const Compiled *compiled, const Series *series, NodeElement *sources) {
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (!series_is_of(series, quantity)) continue;
    for (size_t i = 0; i < series->count; i++) {
      sources[i] = (NodeElement){quantity->node, series_element(series, i)};
      if (sources[i].element >= node_length(compiled->model, quantity->node)) return false;
    }
    return true;
  }
  return false;
}

const Recomputation *recomputation_new(const Run *run, const Compiled *compiled) {
  Arena *arena = run->folder.arena;
  const DrawLayout *layout = &run->layout;
  const Recomputation made = {compiled->model, replay_new(run, compiled),
                              NEW(arena, NodeElement, layout->recomputed),
                              NEW(arena, bool, compiled->model->nodes.count)};
  bool found = made.replay != NULL;
  Arena *scratch = arena_child(arena);
  for (size_t s = 0; found && s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (!series->recomputed) continue;
    NodeElement *sources = made.sources + series->column[SET_SUBSET] - layout->width[SET_SUBSET];
    if (!series_is_log_lik(series))
      found = find_values(compiled, series, sources);
    else if (series->column[SET_SUBSET] == layout_first_point(layout))
      found = find_log_liks(scratch, compiled, layout, sources);
    if (!found)
      report_error(run->folder.messages, span_in_file(run->folder.path, 0),
                   "this run, by tgmc %s, has `%s` in a form that its model no longer gives; open "
                   "it with that version",
                   run->manifest.version, series->name);
  }
  arena_free(scratch);
  for (size_t i = 0; i < layout->recomputed; i++)
    made.nodes[made.sources[i].node] = true;
  return found ? COPY(arena, Recomputation, &made, 1) : NULL;
}

bool recomputation_serves(const Recomputation *recomputation, Arena *arena, DrawSet set) {
  Arena *scratch = arena_child(arena);
  const bool serves = restorer_new(scratch, recomputation->replay, set, recomputation->nodes);
  arena_free(scratch);
  return serves;
}

DrawReader *draw_reader_new(Arena *arena, const Draws *draws, const Recomputation *recomputation) {
  const DrawReader reader = {arena, *draws, recomputation,
                             .path = draws->chains > 0 ? draws->files->path : NULL};
  return COPY(arena, DrawReader, &reader, 1);
}

static bool prepare_slice(DrawReader *reader, size_t first, size_t count) {
  const Recomputation *from = reader->recomputation;
  if (!from) return false;
  if (!reader->state) {
    reader->state = state_new(reader->arena, from->model);
    reader->restorer = restorer_new(reader->arena, from->replay, reader->draws.set, from->nodes);
  }
  if (!reader->restorer) return false;
  if (reader->slice && reader->first == first && reader->count == count) return true;
  if (reader->slice) arena_free(reader->slice_arena);
  reader->slice_arena = arena_child(reader->arena);
  reader->slice = slice_new(reader->slice_arena, reader->state, from->sources + first, count);
  reader->first = first;
  reader->count = count;
  return true;
}

static int read_recomputed(DrawReader *reader, Window window, double *out, size_t record_step,
                           size_t column_step) {
  if (!prepare_slice(reader, window.first_column - reader->draws.width, window.columns))
    return EINVAL;
  for (size_t d = 0; d < window.records; d++, out += record_step) {
    const size_t draw = window.first_record + d;
    reader->path = reader->draws.files[draw / reader->draws.length].path;
    const int error = restorer_restore(reader->restorer, draw, reader->state);
    if (error && error != EDOM) return error;
    if (!error) slice_read(reader->slice, out, column_step);
    for (size_t i = 0; error && i < window.columns; i++)
      out[i * column_step] = NAN;
  }
  return 0;
}

static int read_stored(DrawReader *reader, Window window, double *out, size_t record_step,
                       size_t column_step) {
  const Draws *draws = &reader->draws;
  int error = 0;
  for (size_t done = 0; done < window.records && !error;) {
    const size_t draw = window.first_record + done, left = window.records - done;
    const RecordFile *file = &draws->files[draw / draws->length];
    Window part = {draw % draws->length, draws->length - draw % draws->length, window.first_column,
                   window.columns};
    if (left < part.records) part.records = left;
    reader->path = file->path;
    error =
        records_read(reader->arena, file, part, out + done * record_step, record_step, column_step);
    done += part.records;
  }
  return error;
}

int draw_reader_read(DrawReader *reader, Window window, double *out, size_t record_step,
                     size_t column_step) {
  const size_t width = reader->draws.width;
  const size_t room = window.first_column < width ? width - window.first_column : 0;
  Window stored = window, rest = window;
  if (room < window.columns) stored.columns = room;
  rest.first_column += stored.columns;
  rest.columns -= stored.columns;
  const int error = read_stored(reader, stored, out, record_step, column_step);
  if (error || rest.columns == 0) return error;
  return read_recomputed(reader, rest, out + stored.columns * column_step, record_step,
                         column_step);
}

const char *draw_reader_path(const DrawReader *reader) {
  return reader->path;
}

size_t draw_reader_effort(DrawReader *reader, size_t first_column, size_t columns) {
  if (!prepare_slice(reader, first_column - reader->draws.width, columns)) return 0;
  return slice_size(reader->slice) + restorer_width(reader->restorer);
}
