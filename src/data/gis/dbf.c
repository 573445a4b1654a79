// dBASE tables, through shapelib: their typed fields, and text in the code page that they declare.
#include "src/data/gis/code_page.h"
#include "src/data/gis/map_readers.h"
#include "src/data/gis/shapelib_hooks.h"
#include "src/text/listing.h"
#include "src/text/number.h"

#include <string.h>

static void release_dbf(void *dbf) {
  DBFClose(dbf);
}

static FieldType type_of(char letter) {
  if (letter == 'N' || letter == 'F') return FIELD_NUMBERS;
  return letter == 'L' ? FIELD_TRUTH : letter == 'D' ? FIELD_DATES : FIELD_TEXT;
}

// A numeric field pads 37009 to 37009.000000, and is all asterisks where it is missing.
static const char *number_text(char *text) {
  char *point = strpbrk(text, ".,");
  double value;
  if (!text[strspn(text, "*")]) return NULL;
  if (!point) return text;
  const char mark = *point;
  *point = '.';
  if (!number_parse(text, &value))
    *point = mark;
  else if (point > text && !point[1 + strspn(point + 1, "0")])
    *point = '\0';
  return text;
}

// Text is left as the file's own bytes.
static const char *value_text(Arena *arena, FieldType type, const char *stored) {
  if (!stored || !*stored) return NULL;
  if (type == FIELD_TRUTH)
    return strchr("TtYy", *stored) ? "true" : strchr("FfNn", *stored) ? "false" : NULL;
  if (type == FIELD_DATES && !stored[strspn(stored, "0")]) return NULL;
  if (type == FIELD_DATES && strlen(stored) == 8)
    return arena_format(arena, "%.4s-%.2s-%.2s", stored, stored + 4, stored + 6);
  char *text = arena_text(arena, stored, strlen(stored));
  return type == FIELD_NUMBERS ? number_text(text) : text;
}

static bool mark_records(const GisFile *source, DBFHandle dbf, RecordMarks *kept, size_t *count) {
  for (int record = 0; record < DBFGetRecordCount(dbf); record++) {
    if (!DBFReadTuple(dbf, record))
      return GIS_ERROR(source,
                       "row %d of the .dbf is damaged or cut short; copy or export it again",
                       record + 1);
    PUSH(source->inputs->arena, *kept, !DBFIsRecordDeleted(dbf, record));
    *count += kept->items[record];
  }
  if (*count < kept->count)
    report_note(source->inputs->messages, span_in_file(source->file->path, 0),
                "left out: %s that the .dbf marks as deleted",
                counted(source->inputs->arena, kept->count - *count, "row"));
  return true;
}

static bool read_records(const GisFile *source, DBFHandle dbf, size_t size, Features *features,
                         RecordMarks *kept) {
  Arena *arena = features->inputs->arena;
  const int field_count = DBFGetFieldCount(dbf);
  size_t count = 0;
  if ((size_t)DBFGetRecordCount(dbf) * (size_t)field_count > size)
    return GIS_ERROR(source, "the .dbf is damaged or cut short; copy or export it again");
  if (!mark_records(source, dbf, kept, &count) ||
      !features_reserve(features, count, (size_t)field_count))
    return false;
  for (int f = 0; f < field_count; f++) {
    char name[XBASE_FLDNAME_LEN_READ + 1];
    DBFGetFieldInfo(dbf, f, name, NULL, NULL);
    const char letter = DBFGetNativeFieldType(dbf, f);
    Attribute *field = features_add_field(features, "", type_of(letter));
    field->name = arena_text(arena, name, strlen(name));
    field->unreadable = field->type == FIELD_TEXT && letter != 'C';
  }
  for (size_t record = 0, feature = 0; record < kept->count; feature += kept->items[record++])
    for (int f = 0; kept->items[record] && f < field_count; f++) {
      const Attribute *field = &features->fields.items[f];
      if (!field->unreadable)
        field->values[feature] =
            value_text(arena, field->type, DBFReadStringAttribute(dbf, (int)record, f));
    }
  return true;
}

bool read_dbf(const GisFile *source, const InputFile *file, Features *features, RecordMarks *kept) {
  enum { LANGUAGE_DRIVER_OFFSET = 29 };
  SAHooks hooks = shapelib_hooks(file, NULL);
  DBFHandle dbf = DBFOpenLL("map.dbf", "rb", &hooks);
  if (!dbf) return GIS_ERROR(source, "the .dbf is damaged or cut short; copy or export it again");
  Arena *scratch = arena_child(features->inputs->arena);
  arena_defer(scratch, release_dbf, dbf);
  const bool read = read_records(source, dbf, file->size, features, kept);
  arena_free(scratch);
  return read && decode_fields(source, file->bytes[LANGUAGE_DRIVER_OFFSET], features);
}
