// Buffered appends, and reads in tiles that fit the cache.
#include "src/store/records.h"

#include "os/files.h"
#include "src/store/files.h"

#include <errno.h>
#include <string.h>
#include <xxhash.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records are little-endian");

// Sizes are in 8-byte words.
enum { FRAME = 2, BUFFER_WORDS = 1 << 13, WORTH_SKIPPING = 1024 };

typedef struct Handle {
  OpenFile file;
  int error; // the first
  double *memory;
} Handle;

struct RecordWriter {
  RecordFile *file;
  Handle *handle;
  double *buffer;
  size_t pending, capacity; // records
};

size_t record_words(const RecordFile *file) {
  return file->width + FRAME;
}

static size_t buffer_rows(size_t words) {
  return BUFFER_WORDS / words + 1;
}

static uint64_t checksum(const RecordFile *file, const double *record) {
  return XXH3_64bits_withSeed(record, (file->width + 1) * sizeof *record, file->chain);
}

static void close_handle(void *resource) {
  Handle *handle = resource;
  os_close(&handle->file);
}

static Handle *open_handle(Arena *arena, const RecordFile *file, OpenMode mode) {
  Handle *handle = NEW(arena, Handle, 1);
  *handle = (Handle){.file = {-1}, .memory = file->memory};
  if (file->memory) return handle;
  arena_defer(arena, close_handle, handle);
  handle->error = os_open(file->path, mode, &handle->file);
  return handle;
}

static bool read_words(Handle *handle, size_t offset, size_t count, double *out) {
  const size_t size = count * sizeof *out;
  if (handle->memory)
    memcpy(out, handle->memory + offset, size);
  else if (!handle->error)
    handle->error = os_read_at(handle->file, (uint64_t)offset * sizeof *out, out, size);
  return !handle->error;
}

void records_reserve(Arena *arena, RecordFile *file, size_t count) {
  file->memory = arena_reserve(arena, file->memory, &file->capacity, count * record_words(file),
                               sizeof(double));
}

RecordWriter *record_writer_new(Arena *arena, RecordFile *file) {
  RecordWriter *writer = NEW(arena, RecordWriter, 1);
  writer->file = file;
  writer->capacity = buffer_rows(record_words(file));
  writer->buffer = NEW(arena, double, writer->capacity *record_words(file));
  Handle *handle = writer->handle = open_handle(arena, file, OPEN_TO_APPEND);
  const uint64_t kept = (uint64_t)file->count * record_words(file) * sizeof(double);
  uint64_t size = 0;
  if (!file->memory && !handle->error && !os_size(handle->file, &size) && size > kept)
    handle->error = os_truncate(handle->file, kept);
  return writer;
}

double *record_values(RecordWriter *writer) {
  return writer->buffer + writer->pending * record_words(writer->file) + 1;
}

void record_seal(const RecordFile *file, size_t draw, double *record) {
  record[0] = (double)draw;
  const uint64_t sum = checksum(file, record);
  memcpy(record + file->width + 1, &sum, sizeof sum);
}

int record_replace(Arena *arena, const RecordFile *file, size_t draw, double *record) {
  record_seal(file, draw, record);
  const Bytes bytes = {(const unsigned char *)record, record_words(file) * sizeof *record};
  return file_replace(arena, file->path, bytes, CACHED);
}

void record_append(RecordWriter *writer, size_t draw) {
  record_seal(writer->file, draw, record_values(writer) - 1);
  if (++writer->pending == writer->capacity) (void)record_writer_flush(writer);
}

int record_writer_flush(RecordWriter *writer) {
  Handle *handle = writer->handle;
  const size_t record_size = record_words(writer->file) * sizeof(double);
  const size_t size = writer->pending * record_size;
  size_t done = handle->memory ? size : 0;
  if (handle->memory)
    memcpy(handle->memory + writer->file->count * record_words(writer->file), writer->buffer, size);
  else if (!handle->error)
    handle->error = os_append(handle->file, writer->buffer, size, &done);
  writer->file->count += done / record_size;
  writer->pending = 0;
  return handle->error;
}

static size_t count_sound(Arena *arena, const RecordFile *file, Handle *handle) {
  const size_t words = record_words(file), rows = buffer_rows(words);
  uint64_t size = 0;
  if (handle->error || os_size(handle->file, &size)) return 0;
  const size_t whole = (size_t)(size / sizeof(double) / words);
  if (whole == 0) return 0;
  double *buffer = NEW(arena, double, rows *words);
  for (size_t i = 0; i < whole; i++) {
    const size_t batch = whole - i < rows ? whole - i : rows;
    if (i % rows == 0 && !read_words(handle, i * words, batch * words, buffer)) return i;
    const double *record = buffer + i % rows * words;
    uint64_t stored;
    memcpy(&stored, record + words - 1, sizeof stored);
    if (stored != checksum(file, record)) return i;
  }
  return whole;
}

int records_count_sound(Arena *arena, const RecordFile *file, size_t *count) {
  Arena *scratch = arena_child(arena);
  Handle *handle = open_handle(scratch, file, OPEN_TO_READ);
  *count = count_sound(scratch, file, handle);
  const int error = handle->error;
  arena_free(scratch);
  return error;
}

int records_read(Arena *arena, const RecordFile *file, Window window, double *out,
                 size_t record_step, size_t column_step) {
  if (window.columns == 0) return 0;
  if (window.first_column + window.columns > file->width) return EINVAL;
  Arena *scratch = arena_child(arena);
  Handle *handle = open_handle(scratch, file, OPEN_TO_READ);
  // Reading past the other columns is cheaper than a call for each record, unless they are many.
  const size_t words = record_words(file);
  const size_t pitch = words - window.columns < WORTH_SKIPPING ? words : window.columns;
  const size_t most = buffer_rows(pitch), tile_rows = most < window.records ? most : window.records;
  double *tile = NEW(scratch, double, tile_rows *pitch);
  for (size_t first = 0; first < window.records && !handle->error; first += tile_rows) {
    const size_t rows = window.records - first < tile_rows ? window.records - first : tile_rows;
    const size_t corner = (window.first_record + first) * words + 1 + window.first_column;
    if (pitch == words)
      (void)read_words(handle, corner, (rows - 1) * words + window.columns, tile);
    else
      for (size_t row = 0; row < rows; row++)
        (void)read_words(handle, corner + row * words, pitch, tile + row * pitch);
    double *to = out + first * record_step;
    if (column_step == 1)
      for (size_t row = 0; row < rows; row++)
        memcpy(to + row * record_step, tile + row * pitch, window.columns * sizeof *to);
    else
      for (size_t column = 0; column < window.columns; column++)
        for (size_t row = 0; row < rows; row++)
          to[row * record_step + column * column_step] = tile[row * pitch + column];
  }
  const int error = handle->error;
  arena_free(scratch);
  return error;
}

int records_copy(Arena *arena, const RecordFile *from, RecordFile *to) {
  Arena *scratch = arena_child(arena);
  Handle *source = open_handle(scratch, from, OPEN_TO_READ);
  RecordWriter *writer = record_writer_new(scratch, to);
  const size_t words = record_words(from);
  int error = writer->handle->error;
  while (!error && to->count < from->count) {
    const size_t left = from->count - to->count;
    writer->pending = left < writer->capacity ? left : writer->capacity;
    error = read_words(source, to->count * words, writer->pending * words, writer->buffer)
                ? record_writer_flush(writer)
                : source->error;
  }
  arena_free(scratch);
  return error;
}

static bool is_taken(double draw, size_t takes, size_t of) {
  return (uint64_t)draw * takes / of > ((uint64_t)draw - 1) * takes / of;
}

// In memory `to` may be `from`, since no record moves to a later place.
static int copy_thinned(Arena *arena, const RecordFile *from, RecordFile *to, size_t takes,
                        size_t of) {
  Handle *source = open_handle(arena, from, OPEN_TO_READ);
  RecordWriter *writer = record_writer_new(arena, to);
  for (size_t i = 0, words = record_words(from); i < from->count; i++) {
    double *record = record_values(writer) - 1;
    if (!read_words(source, i * words, words, record)) return source->error;
    if (is_taken(*record, takes, of)) record_append(writer, (size_t)*record);
  }
  return record_writer_flush(writer);
}

int records_thin(Arena *arena, RecordFile *file, size_t takes, size_t of, Durability durability) {
  RecordFile thinned = *file;
  thinned.path = arena_format(arena, "%s" PARTIAL_SUFFIX, file->path);
  thinned.count = 0;
  // Any further thinning drops the first record, so that one tells whether it has been done.
  Arena *scratch = arena_child(arena);
  double first = 0;
  const bool due = file->count > 0 &&
                   read_words(open_handle(scratch, file, OPEN_TO_READ), 0, 1, &first) &&
                   !is_taken(first, takes, of);
  int error = due ? copy_thinned(scratch, file, &thinned, takes, of) : 0;
  arena_free(scratch); // closes both files, since Windows cannot replace one that is open
  if (!due) return 0;
  if (!error && !file->memory) error = file_rename(thinned.path, file->path, durability);
  if (!error) file->count = thinned.count;
  return error;
}
