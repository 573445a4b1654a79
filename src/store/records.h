// Files of draws, which grow at the end or are replaced whole.
//
// A record is the draw's number and `width` values, as little-endian doubles, then the 64-bit XXH3
// of those bytes, seeded with the chain's id. So whatever a kill or a full disk leaves can be told
// from sound draws. Any thread may use these functions; a failure is returned as an errno.
#ifndef TGM_STORE_RECORDS_H
#define TGM_STORE_RECORDS_H

#include "src/store/files.h"

#include <stdint.h>

typedef struct RecordFile {
  const char *path;
  uint64_t chain;
  size_t width;
  size_t count;
  double *memory;  // that holds the records in place of a file, or NULL
  size_t capacity; // of that, in words
} RecordFile;

// A record's length, in doubles.
size_t record_words(const RecordFile *file);
// Puts the draw's number and the checksum around the values, which start at record[1].
void record_seal(const RecordFile *file, size_t draw, double *record);

// Holds the records in memory, with room for `count` of them in all.
void records_reserve(Arena *arena, RecordFile *file, size_t count);

typedef struct RecordWriter RecordWriter;

// Continues after the file's first `count` records, and keeps `count` at the number on disk. After
// a failure, writing does nothing and record_writer_flush returns the error.
RecordWriter *record_writer_new(Arena *arena, RecordFile *file);
double *record_values(RecordWriter *writer); // to be filled before each append
void record_append(RecordWriter *writer, size_t draw);
int record_writer_flush(RecordWriter *writer);

// Seals the record, and makes it the file's only one, whole or not at all.
int record_replace(Arena *arena, const RecordFile *file, size_t draw, double *record);

// Counts the sound records at the start of the file.
int records_count_sound(Arena *arena, const RecordFile *file, size_t *count);

// A rectangle of a file's values.
typedef struct Window {
  size_t first_record, records;
  size_t first_column, columns;
} Window;

// out[record * record_step + column * column_step], counting from the window's corner.
int records_read(Arena *arena, const RecordFile *file, Window window, double *out,
                 size_t record_step, size_t column_step);

int records_copy(Arena *arena, const RecordFile *from, RecordFile *to);

// Leaves just the draws d at which floor(d takes / of) grows, whole or not at all. The file must be
// so thinned already, or by `of` / k for a whole number k.
int records_thin(Arena *arena, RecordFile *file, size_t takes, size_t of, Durability durability);

#endif
