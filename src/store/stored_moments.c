// Keeps the moments as one record: their count of draws, and then their rows.
#include "src/store/stored_moments.h"

#include "runtime/math/vector.h"

size_t moments_size(const DrawLayout *layout) {
  size_t size = 0;
  for (size_t s = 0; s < layout->series.count; s++)
    if (series_has_moments(&layout->series.items[s])) size += layout->series.items[s].count;
  return size;
}

size_t moments_width(const DrawLayout *layout) {
  return 1 + MOMENT_ROWS * moments_size(layout);
}

int moments_write(Arena *arena, const RecordFile *file, const BatchMoments *moments) {
  Arena *scratch = arena_child(arena);
  double *values = NEW(scratch, double, file->width);
  values[0] = (double)moments->running.count;
  vector_copy(file->width - 1, moments->rows, values + 1);
  const int error = record_replace(scratch, file, moments->running.count, values);
  arena_free(scratch);
  return error;
}

bool moments_read(Arena *arena, const RecordFile *file, size_t draws, BatchMoments *moments) {
  Arena *scratch = arena_child(arena);
  double *values = NEW(scratch, double, file->width);
  size_t records = 0;
  const bool found = !records_count_sound(scratch, file, &records) && records == 1 &&
                     !records_read(scratch, file, (Window){0, 1, 0, file->width}, values, 1, 1) &&
                     values[0] == (double)draws;
  if (found) {
    moments->running.count = draws;
    vector_copy(file->width - 1, values + 1, moments->rows);
  }
  arena_free(scratch);
  return found;
}
