// ArcGIS's spatial weights matrix (.swm). A line of text is followed by little-endian numbers: the
// count of features and a flag; then for each feature its id, its count of neighbours and, if there
// are any, their ids, their weights as doubles, and the sum of those.
#include "src/graph/neighbour_pairs.h"

#include <stdint.h>
#include <string.h>

typedef struct SwmCursor {
  const unsigned char *at, *end;
  bool failed;
} SwmCursor;

static uint64_t take(SwmCursor *cursor, size_t size) {
  cursor->failed |= (size_t)(cursor->end - cursor->at) < size;
  uint64_t value = 0;
  for (size_t i = 0; !cursor->failed && i < size; i++)
    value |= (uint64_t)*cursor->at++ << 8 * i;
  return value;
}

static const char *take_id(const PairReader *reader, SwmCursor *cursor) {
  return arena_format(reader->inputs->arena, "%d", (int32_t)take(cursor, 4));
}

// Returns whether the weights differ. `fixed` ones are stored once.
static bool take_feature(PairReader *reader, SwmCursor *cursor, bool fixed) {
  const char *id = take_id(reader, cursor);
  const uint64_t count = take(cursor, 4);
  add_pair(reader, id, NULL, 0);
  for (uint64_t k = 0; k < count && !cursor->failed; k++)
    add_pair(reader, id, take_id(reader, cursor), 0);
  if (count == 0) return false;
  const uint64_t first = take(cursor, sizeof(double));
  bool differ = false;
  for (uint64_t k = 1; !fixed && k < count && !cursor->failed; k++)
    differ |= take(cursor, sizeof(double)) != first;
  take(cursor, sizeof(double));
  return differ;
}

ReadStatus read_swm(PairReader *reader, const InputFile *file) {
  if (!name_ends_with(file->name, ".swm") && !file_starts_with(file, "VERSION@", 8))
    return READ_OTHER_FORMAT;
  const unsigned char *line_end = memchr(file->bytes, '\n', file->size),
                      *end = file->bytes + file->size;
  SwmCursor cursor = {line_end ? line_end + 1 : end, end, false};
  const char *header =
      arena_text(reader->scratch, (const char *)file->bytes, (size_t)(cursor.at - file->bytes));
  const bool fixed = strstr(header, "FIXEDWEIGHTS@True") || strstr(header, "FIXEDWEIGHTS@TRUE");
  const uint64_t count = take(&cursor, 4);
  take(&cursor, 4); // whether the rows are standardised
  bool weighted = false;
  for (uint64_t i = 0; i < count && !cursor.failed; i++)
    weighted |= take_feature(reader, &cursor, fixed);
  if (cursor.failed || cursor.at < end) {
    READER_ERROR(
        reader, 0,
        "this .swm file is damaged or cut short; copy it again, or export it with ArcGIS's "
        "Convert Spatial Weights Matrix to Table");
    return READ_FAILED;
  }
  if (weighted)
    READER_WARNING(reader, 0, "the weights are ignored: all neighbours have the same weight");
  return READ_DONE;
}
