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
  double *record = NEW(scratch, double, record_words(file));
  record[1] = (double)moments->running.count;
  vector_copy(file->width - 1, moments->rows, record + 2);
  const int error = record_replace(scratch, file, moments->running.count, record);
  arena_free(scratch);
  return error;
}

bool moments_are_sound(Arena *arena, const RecordFile *file, size_t draws) {
  size_t records = 0;
  double count = 0;
  return !records_count_sound(arena, file, &records) && records == 1 &&
         !records_read(arena, file, (Window){0, 1, 0, 1}, &count, 0, 1) && count == (double)draws;
}

int moments_read_part(Arena *arena, const RecordFile *file, size_t draws, size_t first,
                      BatchMoments *moments) {
  const size_t stored = (file->width - 1) / MOMENT_ROWS, size = moments->running.size;
  // If all the columns are wanted, the rows are end to end here as they are there.
  const size_t pieces = size == stored ? 1 : MOMENT_ROWS;
  int error = 0;
  for (size_t k = 0; k < pieces && !error; k++)
    error = records_read(arena, file,
                         (Window){0, 1, 1 + k * stored + first, size * MOMENT_ROWS / pieces},
                         moments->rows + k * size, 0, 1);
  if (!error) moments->running.count = draws;
  return error;
}

bool moments_read(Arena *arena, const RecordFile *file, size_t draws, BatchMoments *moments) {
  return moments_are_sound(arena, file, draws) &&
         !moments_read_part(arena, file, draws, 0, moments);
}
