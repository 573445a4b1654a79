// Collects the variables and value labels that ReadStat finds in a file held in memory.
#include "src/data/statistics.h"

#include "src/text/names.h"

#include <math.h>
#include <readstat.h>
#include <stdlib.h>
#include <string.h>

typedef readstat_error_t ParseFunction(readstat_parser_t *parser, const char *path, void *context);

static const struct {
  const char *name;
  ParseFunction *parse;
} formats[] = {[STATA] = {"Stata", readstat_parse_dta},
               [SPSS] = {"SPSS", readstat_parse_sav},
               [SPSS_PORTABLE] = {"SPSS portable", readstat_parse_por},
               [SAS] = {"SAS", readstat_parse_sas7bdat},
               [SAS_TRANSPORT] = {"SAS transport", readstat_parse_xport}};

typedef struct DataSet {
  Inputs *inputs;
  const InputFile *file; // being parsed
  size_t offset;
  LIST(StoredVariable) variables;
  LIST(ValueLabels) label_sets;
  NameTable label_set_names;
  int stata_release; // 0 for the other formats
  bool too_large;
} DataSet;

static int open_memory(const char *path __attribute__((unused)), void *context) {
  ((DataSet *)context)->offset = 0;
  return 0;
}

static int close_memory(void *context __attribute__((unused))) {
  return 0;
}

static readstat_off_t seek_memory(readstat_off_t offset, readstat_io_flags_t origin,
                                  void *context) {
  DataSet *set = context;
  const size_t size = set->file->size;
  const size_t target = (size_t)offset + (origin == READSTAT_SEEK_CUR   ? set->offset
                                          : origin == READSTAT_SEEK_END ? size
                                                                        : 0);
  return target > size ? -1 : (readstat_off_t)(set->offset = target);
}

static ssize_t read_memory(void *buffer, size_t size, void *context) {
  DataSet *set = context;
  if (size > set->file->size - set->offset) size = set->file->size - set->offset;
  if (size > 0) memcpy(buffer, set->file->bytes + set->offset, size);
  set->offset += size;
  return (ssize_t)size;
}

static readstat_error_t skip_progress(long size __attribute__((unused)),
                                      readstat_progress_handler handler __attribute__((unused)),
                                      void *user __attribute__((unused)),
                                      void *context __attribute__((unused))) {
  return READSTAT_OK;
}

// Transport files state no encoding, and ReadStat hands their bytes on.
static const char *kept_text(const DataSet *set, const char *text) {
  return text_as_utf8(set->inputs->arena, text ? text : "");
}

// ReadStat points into Stata's field for the name, which a damaged file may not end with a zero.
static const char *label_set_name(const DataSet *set, const char *name) {
  if (!name || set->stata_release == 0) return kept_text(set, name);
  const size_t longest = set->stata_release < 110 ? 8 : set->stata_release < 118 ? 32 : 128;
  return arena_text(set->inputs->arena, name, strnlen(name, longest));
}

static int check_size(DataSet *set, size_t column_count, size_t row_count) {
  set->too_large =
      !table_size_allowed(set->inputs->messages, set->file->path, column_count, row_count);
  return set->too_large ? READSTAT_HANDLER_ABORT : READSTAT_HANDLER_OK;
}

static int on_metadata(readstat_metadata_t *metadata, void *context) {
  const int columns = readstat_get_var_count(metadata), rows = readstat_get_row_count(metadata);
  DataSet *set = context;
  if (statistics_format(set->file) == STATA)
    set->stata_release = readstat_get_file_format_version(metadata);
  return check_size(set, columns > 0 ? (size_t)columns : 0, rows > 0 ? (size_t)rows : 0);
}

static int on_variable(int index, readstat_variable_t *variable, const char *labels,
                       void *context) {
  DataSet *set = context;
  if ((size_t)index != set->variables.count) return READSTAT_HANDLER_ABORT;
  PUSH(set->inputs->arena, set->variables,
       (StoredVariable){.name = kept_text(set, readstat_variable_get_name(variable)),
                        .format = kept_text(set, readstat_variable_get_format(variable)),
                        .label_set = label_set_name(set, labels),
                        .is_string = readstat_variable_get_type_class(variable) ==
                                     READSTAT_TYPE_CLASS_STRING});
  return check_size(set, set->variables.count, 0);
}

static int on_weight(readstat_variable_t *variable, void *context) {
  const DataSet *set = context;
  report_warning(set->inputs->messages, span_in_file(set->file->path, 0),
                 "this file weights its cases by `%s`, but each row is read as one observation",
                 kept_text(set, readstat_variable_get_name(variable)));
  return READSTAT_HANDLER_OK;
}

// A float is taken for the shortest decimal that rounds to it, so that 0.1 stays 0.1.
static double number_of(readstat_value_t value) {
  const double exact = readstat_double_value(value);
  if (readstat_value_type(value) != READSTAT_TYPE_FLOAT || !(exact != floor(exact))) return exact;
  for (int digits = 6; digits <= 9; digits++) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.*g", digits, exact);
    if (strtof(text, NULL) == (float)exact) return strtod(text, NULL);
  }
  return exact;
}

static int on_value(int row, readstat_variable_t *variable, readstat_value_t value, void *context) {
  DataSet *set = context;
  Arena *arena = set->inputs->arena;
  const size_t index = (size_t)readstat_variable_get_index(variable);
  if (index >= set->variables.count) return READSTAT_HANDLER_ABORT;
  StoredVariable *stored = &set->variables.items[index];
  const bool missing = readstat_value_is_missing(value, variable);
  if (!stored->missing_code && readstat_value_is_defined_missing(value, variable)) {
    stored->missing_code = stored->is_string ? kept_text(set, readstat_string_value(value))
                                             : number_spelling(arena, number_of(value));
    stored->missing_code_row = (size_t)row;
  }
  if (stored->is_string)
    PUSH(arena, stored->strings, missing ? NULL : kept_text(set, readstat_string_value(value)));
  else
    PUSH(arena, stored->numbers, missing ? NAN : number_of(value));
  return check_size(set, set->variables.count, stored->strings.count + stored->numbers.count);
}

static int on_label(const char *name, readstat_value_t value, const char *label, void *context) {
  DataSet *set = context;
  Arena *arena = set->inputs->arena;
  const bool is_string = readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING;
  const double number = is_string ? 0 : number_of(value);
  if (readstat_value_is_missing(value, NULL) || isnan(number)) return READSTAT_HANDLER_OK;
  name = label_set_name(set, name);
  if (names_find(&set->label_set_names, name) == NO_INDEX) {
    names_set(arena, &set->label_set_names, name, set->label_sets.count);
    PUSH(arena, set->label_sets, (ValueLabels){0});
  }
  PUSH(arena, set->label_sets.items[names_find(&set->label_set_names, name)],
       (ValueLabel){number, is_string ? kept_text(set, readstat_string_value(value)) : "",
                    kept_text(set, label)});
  return READSTAT_HANDLER_OK;
}

static void release_parser(void *parser) {
  readstat_parser_free(parser);
}

static bool parse(DataSet *set, const InputFile *file, ParseFunction *function, const char *kind) {
  readstat_parser_t *parser = readstat_parser_init();
  if (!parser) arena_exhausted(set->inputs->arena);
  arena_defer(set->inputs->arena, release_parser, parser);
  readstat_set_io_ctx(parser, set);
  readstat_set_open_handler(parser, open_memory);
  readstat_set_close_handler(parser, close_memory);
  readstat_set_seek_handler(parser, seek_memory);
  readstat_set_read_handler(parser, read_memory);
  readstat_set_update_handler(parser, skip_progress);
  readstat_set_metadata_handler(parser, on_metadata);
  readstat_set_variable_handler(parser, on_variable);
  readstat_set_fweight_handler(parser, on_weight);
  readstat_set_value_handler(parser, on_value);
  readstat_set_value_label_handler(parser, on_label);
  set->file = file;
  const readstat_error_t status = function(parser, file->path, set);
  if (status != READSTAT_OK && !set->too_large)
    report_error(set->inputs->messages, span_in_file(file->path, 0),
                 "this %s file cannot be read (%s); copy it again, or save it as CSV", kind,
                 status == READSTAT_ERROR_USER_ABORT ? "its variables are out of order"
                                                     : readstat_error_message(status));
  return status == READSTAT_OK;
}

// A transport file is made of 80-byte records, and does not count its rows. ReadStat would take a
// short one for whole, and a second data set for rows of the first.
static bool is_one_whole_member(Inputs *inputs, const InputFile *file) {
  enum { RECORD = 80 };
  static const char header[] = "HEADER RECORD*******MEMB";
  size_t members = 0;
  for (size_t at = 0; at + RECORD <= file->size; at += RECORD)
    members += memcmp(file->bytes + at, header, strlen(header)) == 0;
  if (members <= 1 && file->size % RECORD == 0) return true;
  report_error(inputs->messages, span_in_file(file->path, 0), "this SAS transport file %s",
               members > 1 ? "holds several data sets; export the one that you need by itself"
                           : "is cut short; copy it again");
  return false;
}

// SAS keeps value labels apart from the data, in a catalog of the same name or else in `formats`.
static bool parse_catalog(DataSet *set, const InputFile *file) {
  const char *slash = strrchr(file->name, '/'), *base = slash ? slash + 1 : file->name;
  const char *dot = strrchr(base, '.');
  const int length = (int)(dot ? (size_t)(dot - base) : strlen(base));
  const char *const names[] = {arena_format(set->inputs->arena, "%.*s.sas7bcat", length, base),
                               "formats.sas7bcat"};
  for (size_t k = 0; k < COUNT_OF(names); k++) {
    if (!inputs_exist(set->inputs, names[k], &file->path, 1)) continue;
    const InputFile *catalog = inputs_read(set->inputs, names[k], &file->path, 1, (Span){0});
    return catalog && parse(set, catalog, readstat_parse_sas7bcat, "SAS catalog");
  }
  return true;
}

// Where a SAS variable names its labels, a width may follow: SEX8 for the set SEX.
static const ValueLabels *labels_of_variable(const DataSet *set, StatisticsFormat format,
                                             const StoredVariable *variable) {
  size_t length = strlen(variable->label_set);
  while (format == SAS && length > 0 && strchr("0123456789.", variable->label_set[length - 1]))
    length--;
  const Index found = names_find(&set->label_set_names,
                                 arena_text(set->inputs->arena, variable->label_set, length));
  return length == 0 || found == NO_INDEX ? NULL : &set->label_sets.items[found];
}

const Table *statistics_table_read(Inputs *inputs, const InputFile *file) {
  const StatisticsFormat format = statistics_format(file);
  DataSet set = {.inputs = inputs};
  if ((format == SAS_TRANSPORT && !is_one_whole_member(inputs, file)) ||
      !parse(&set, file, formats[format].parse, formats[format].name) ||
      (format == SAS && !parse_catalog(&set, file)))
    return NULL;
  for (size_t k = 0; k < set.label_sets.count; k++)
    qsort(set.label_sets.items[k].items, set.label_sets.items[k].count, sizeof(ValueLabel),
          value_label_order);
  TypedColumn *columns = NEW(inputs->arena, TypedColumn, set.variables.count);
  size_t row_count = 0;
  for (size_t j = 0; j < set.variables.count; j++) {
    const StoredVariable *variable = &set.variables.items[j];
    const size_t count = variable->numbers.count + variable->strings.count;
    if (j > 0 && count != row_count) {
      report_error(inputs->messages, span_in_file(file->path, 0),
                   "this file ends within a row; copy it again");
      return NULL;
    }
    row_count = count;
    columns[j] = variable_as_column(inputs->arena, file->path, format, variable,
                                    labels_of_variable(&set, format, variable));
  }
  return table_of_columns(inputs, file->path, columns, set.variables.count, row_count);
}
