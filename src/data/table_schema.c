// Reads {"schema": {"fields": [...]}, "data": [...]}, a column at a time.
#include "src/data/table_schema.h"

#include "src/data/dates.h"
#include "src/data/json_source.h"
#include "src/data/labels.h"
#include "src/data/typed_table.h"

#include <math.h>
#include <string.h>

typedef struct SchemaType {
  const char *name;
  ColumnType type;
  const char *rule; // what a cell must be
} SchemaType;

static const SchemaType schema_types[] = {
    {"string", COLUMN_LABELS, "text"},
    {"any", COLUMN_LABELS, "text or a number"},
    {"number", COLUMN_NUMBERS, "a number"},
    {"integer", COLUMN_NUMBERS, "a number"},
    {"year", COLUMN_NUMBERS, "a number"},
    {"boolean", COLUMN_NUMBERS, "true or false"},
    {"date", COLUMN_DAYS, "a date such as \"2024-01-31\""},
    {"datetime", COLUMN_DAYS, "a time such as \"2024-01-31T14:30:00Z\""},
    {"yearmonth", COLUMN_MONTHS, "a month such as \"2024-01\""}};

typedef struct SchemaReader {
  Inputs *inputs;
  Span span;
  const json_t *fields, *data;
  size_t first_row; // 1 if the rows are arrays, of which the first has the names
  size_t rows;
} SchemaReader;

#define SCHEMA_ERROR(reader, ...)                                                                  \
  (report_error((reader)->inputs->messages, (reader)->span, __VA_ARGS__), false)

bool file_has_table_schema(const InputFile *file) {
  char start[1024];
  inputs_peek(file, start, sizeof start);
  return starts_as_json_object(start) && json_text_has(start, "\"schema\"", ":{");
}

static const char *text_member(const json_t *object, const char *key) {
  return json_string_value(json_object_get(object, key));
}

// NULL for null, a list or an object.
static const char *spelling_of(Arena *arena, const json_t *value) {
  if (json_is_string(value))
    return arena_text(arena, json_string_value(value), json_string_length(value));
  if (json_is_integer(value))
    return arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
  if (json_is_real(value)) return number_spelling(arena, json_real_value(value));
  return json_is_true(value) ? "true" : json_is_false(value) ? "false" : NULL;
}

// NaN if the cell is not of the type. JSON has no numeral for infinity.
static double number_of(const json_t *cell, ColumnType type) {
  const char *text = json_string_value(cell);
  Date date;
  if (type != COLUMN_NUMBERS)
    return text && date_parse(text, DAY_FIRST, &date) && (date.day == 0) == (type == COLUMN_MONTHS)
               ? date_number(date)
               : NAN;
  if (text)
    return strcmp(text, "Inf") == 0 ? INFINITY : strcmp(text, "-Inf") == 0 ? -INFINITY : NAN;
  return json_is_boolean(cell)  ? json_is_true(cell)
         : json_is_number(cell) ? json_number_value(cell)
                                : NAN;
}

// A double cannot hold every digit of a larger id.
static bool needs_spelling(const json_t *cell) {
  return json_is_boolean(cell) ||
         (json_is_integer(cell) && fabs(json_number_value(cell)) >= 0x1p53);
}

static bool read_cells(const SchemaReader *reader, size_t position, const SchemaType *type,
                       TypedColumn *column) {
  Arena *arena = reader->inputs->arena;
  const char **text = NEW(arena, const char *, reader->rows);
  double *number = type->type == COLUMN_LABELS ? NULL : NEW(arena, double, reader->rows);
  column->text = text, column->number = number;
  for (size_t i = 0; i < reader->rows; i++) {
    const json_t *row = json_array_get(reader->data, reader->first_row + i);
    const json_t *cell =
        reader->first_row ? json_array_get(row, position) : json_object_get(row, column->name);
    if (number) number[i] = number_of(cell, type->type);
    if (!cell || json_is_null(cell) || (json_is_string(cell) && json_string_length(cell) == 0))
      continue;
    if (!number || needs_spelling(cell)) text[i] = spelling_of(arena, cell);
    if (number ? !isnan(number[i]) : text[i] != NULL) continue;
    const char *found = spelling_of(arena, cell);
    report_error(reader->inputs->messages, span_in_file(reader->span.path, i + 1),
                 "`%s` is of type %s, so this row must have %s or null, and not %s", column->name,
                 type->name, type->rule, found ? found : "a list");
    return false;
  }
  return true;
}

// Labels always get their levels, so that none is taken for a date.
static bool read_levels(const SchemaReader *reader, const json_t *field, TypedColumn *column) {
  Arena *arena = reader->inputs->arena;
  const json_t *stated = json_object_get(json_object_get(field, "constraints"), "enum");
  const size_t count = stated ? json_array_size(stated) : reader->rows;
  LIST(const char *) levels = {0};
  for (size_t k = 0; k < count; k++) {
    const char *level = label_trimmed(arena, stated ? spelling_of(arena, json_array_get(stated, k))
                                                    : column->text[k]);
    if (level) PUSH(arena, levels, level);
  }
  const Labels distinct = labels_of(arena, levels.items, levels.count, NULL);
  column->levels = stated ? levels.items : distinct.text;
  column->level_count = distinct.count;
  return !stated || distinct.count == levels.count ||
         SCHEMA_ERROR(reader,
                      "two levels of `%s` are the same, or differ only in the spaces around them; "
                      "merge or rename them",
                      column->name);
}

static bool read_column(const SchemaReader *reader, size_t position, TypedColumn *column) {
  const json_t *field = json_array_get(reader->fields, position);
  const char *name = spelling_of(reader->inputs->arena, json_object_get(field, "name"));
  const char *type = text_member(field, "type") ? text_member(field, "type") : "string";
  if (!name) return SCHEMA_ERROR(reader, "field %zu of the schema needs a `name`", position + 1);
  const char *heading =
      json_string_value(json_array_get(json_array_get(reader->data, 0), position));
  if (reader->first_row && (!heading || strcmp(heading, name) != 0))
    return SCHEMA_ERROR(reader,
                        "the first row of `data` must list the schema's fields in order, but `%s` "
                        "is not at position %zu",
                        name, position + 1);
  for (const SchemaType *known = schema_types; known < schema_types + COUNT_OF(schema_types);
       known++) {
    if (strcmp(known->name, type) != 0) continue;
    *column = (TypedColumn){.name = name, .type = known->type};
    return read_cells(reader, position, known, column) &&
           (known->type != COLUMN_LABELS || read_levels(reader, field, column));
  }
  return SCHEMA_ERROR(
      reader, "`%s` is of type %s; drop it, or make it a number, a string or a date", name, type);
}

static bool rows_are_whole(const SchemaReader *reader) {
  const size_t width = json_array_size(reader->fields);
  for (size_t i = 0; i < reader->rows; i++) {
    const json_t *row = json_array_get(reader->data, reader->first_row + i);
    if (reader->first_row ? json_array_size(row) == width : json_is_object(row)) continue;
    report_error(reader->inputs->messages, span_in_file(reader->span.path, i + 1),
                 "the rows must all be objects, or all be lists of %zu cells; write null for a "
                 "missing cell",
                 width);
    return false;
  }
  return true;
}

static const Table *read_root(Inputs *inputs, const char *path, const json_t *root) {
  SchemaReader reader = {inputs, span_in_file(path, 0),
                         json_object_get(json_object_get(root, "schema"), "fields"),
                         .data = json_object_get(root, "data")};
  if (!json_is_array(reader.fields) || !json_is_array(reader.data)) {
    (void)SCHEMA_ERROR(&reader, "a table in JSON needs a list of `fields` in its `schema`, and a "
                                "list of rows in `data`");
    return NULL;
  }
  reader.first_row = json_is_array(json_array_get(reader.data, 0));
  reader.rows = json_array_size(reader.data) - reader.first_row;
  const size_t width = json_array_size(reader.fields);
  if (!table_size_allowed(inputs->messages, path, width, reader.rows) || !rows_are_whole(&reader))
    return NULL;
  TypedColumn *columns = NEW(inputs->arena, TypedColumn, width);
  for (size_t j = 0; j < width; j++)
    if (!read_column(&reader, j, &columns[j])) return NULL;
  return table_of_columns(inputs, path, columns, width, reader.rows);
}

const Table *schema_table_read(Inputs *inputs, const InputFile *file) {
  const Source *source = inputs_text(inputs, file);
  if (!source) return NULL;
  Arena *scratch = arena_child(inputs->arena);
  const json_t *root = json_from_source(scratch, inputs->messages, source, JSON_REJECT_DUPLICATES);
  const Table *table = root ? read_root(inputs, file->path, root) : NULL;
  arena_free(scratch);
  return table;
}
