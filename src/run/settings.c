// Reads named values from a list, from JSON or from CSV.
#include "src/run/settings.h"

#include "src/data/table.h"
#include "src/run/array_settings.h"
#include "src/store/json.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

bool settings_parse(Inputs *inputs, const char *option, const char *text, Settings *settings) {
  Arena *arena = inputs->arena;
  TextList items = {0};
  text_list_split(arena, &items, text);
  for (size_t i = 0; i < items.count; i++) {
    const char *item = items.items[i], *number = item;
    const size_t name_length = text_span_to(item, '=');
    if (item[name_length] == '=') {
      PUSH(arena, *settings, {.name = text_trimmed(arena, item, name_length)});
      number = text_trimmed(arena, item + name_length + 1, strlen(item + name_length + 1));
    }
    double value = NAN;
    if (settings->count == 0 || (strcmp(number, "NA") != 0 && !number_parse(number, &value))) {
      report_error(inputs->messages, (Span){0},
                   "%s: cannot read `%s`; write names and numbers, as in nu=2,b=1,0.7", option,
                   item);
      return false;
    }
    PUSH(arena, settings->items[settings->count - 1].values, value);
  }
  return true;
}

static bool flatten(Arena *arena, const json_t *value, Setting *setting) {
  if (json_is_number(value) || json_is_null(value)) {
    PUSH(arena, setting->values, json_is_null(value) ? NAN : json_number_value(value));
    return true;
  }
  for (size_t i = 0; i < json_array_size(value); i++)
    if (!flatten(arena, json_array_get(value, i), setting)) return false;
  return json_is_array(value);
}

static bool read_object(Inputs *inputs, Span span, json_t *object, SettingsByChain *chains) {
  if (!json_is_object(object)) {
    report_error(inputs->messages, span,
                 "expected an object such as {\"nu\": 2, \"b\": [1, 0.7]}, or an array with one "
                 "for each chain");
    return false;
  }
  Settings settings = {0};
  const char *name;
  json_t *value;
  json_object_foreach(object, name, value) {
    Setting setting = {.name = name, .span = span};
    if (!flatten(inputs->arena, value, &setting)) {
      report_error(inputs->messages, span, "`%s` must be a number or an array of numbers", name);
      return false;
    }
    PUSH(inputs->arena, settings, setting);
  }
  PUSH(inputs->arena, *chains, settings);
  return true;
}

static bool read_json(Inputs *inputs, const Source *source, SettingsByChain *chains) {
  json_error_t error;
  const Bytes bytes = {(const unsigned char *)source->text, source->length};
  json_t *root = json_parse(inputs->arena, bytes, &error);
  if (!root) {
    report_error(inputs->messages, span_in_file(source->path, (size_t)error.line),
                 "this is not valid JSON: %s", error.text);
    return false;
  }
  const Span span = span_in_file(source->path, 0);
  if (json_array_size(root) == 0) return read_object(inputs, span, root, chains);
  for (size_t i = 0; i < json_array_size(root); i++)
    if (!read_object(inputs, span, json_array_get(root, i), chains)) return false;
  return true;
}

static const Column *column_called(const Table *table, const char *name) {
  for (size_t c = 0; c < table->column_count; c++)
    if (strcasecmp(table->columns[c].name, name) == 0) return &table->columns[c];
  return NULL;
}

static bool read_cell(Inputs *inputs, const Table *table, const Column *column, size_t row,
                      Setting *setting) {
  double value = column->number ? column->number[row] : NAN;
  if (!column->number && column->text[row] && !number_parse(column->text[row], &value)) {
    report_error(inputs->messages, span_in_file(table->path, table->line[row]),
                 "`%s` in the column `%s` is not a number; give a column for each name, or the "
                 "columns `parameter` and `value`",
                 column->text[row], column->name);
    return false;
  }
  PUSH(inputs->arena, setting->values, value);
  return true;
}

static bool read_rows(Inputs *inputs, const Table *table, const Column *names, const Column *values,
                      Settings *settings) {
  for (size_t row = 0; row < table->row_count; row++) {
    Setting setting = {.name = names->text[row] ? names->text[row] : "",
                       .span = span_in_file(table->path, table->line[row]),
                       .optional = strcasecmp(values->name, "value") != 0};
    if (!read_cell(inputs, table, values, row, &setting)) return false;
    PUSH(inputs->arena, *settings, setting);
  }
  return true;
}

// A short column ends in empty cells.
static bool read_columns(Inputs *inputs, const Table *table, Settings *settings) {
  for (size_t c = 0; c < table->column_count; c++) {
    const Column *column = &table->columns[c];
    Setting setting = {.name = column->name, .span = span_in_file(table->path, 0)};
    size_t rows = table->row_count;
    while (rows > 1 && !column->text[rows - 1])
      rows--;
    for (size_t row = 0; row < rows; row++)
      if (!read_cell(inputs, table, column, row, &setting)) return false;
    PUSH(inputs->arena, *settings, setting);
  }
  return true;
}

static bool is_json(const InputFile *file) {
  const char *extension = strrchr(file->name, '.');
  size_t at = file->size >= 3 && memcmp(file->bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
  while (at < file->size && file->bytes[at] <= ' ')
    at++;
  return (extension && strcmp(extension, ".json") == 0) ||
         (at < file->size && (file->bytes[at] == '{' || file->bytes[at] == '['));
}

bool settings_read(Inputs *inputs, const InputFile *file, SettingsByChain *chains) {
  if (is_json(file)) {
    const Source *source = inputs_text(inputs, file);
    return source && read_json(inputs, source, chains);
  }
  if (file_holds_arrays(file)) return settings_from_arrays(inputs, file, chains);
  const Table *table = table_read(inputs, file);
  if (!table) return false;
  const Column *names = column_called(table, "parameter"), *values = column_called(table, "value");
  if (!values) values = column_called(table, "median");
  Settings settings = {0};
  const bool read = names && values ? read_rows(inputs, table, names, values, &settings)
                                    : read_columns(inputs, table, &settings);
  PUSH(inputs->arena, *chains, settings);
  return read;
}
