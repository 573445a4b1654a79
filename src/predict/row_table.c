// Adds columns to new rows, repeats them, and groups them.
#include "src/predict/row_table.h"

#include "src/data/labels.h"
#include "src/data/typed_table.h"
#include "src/text/listing.h"
#include "src/values/rows.h"

#include <stdlib.h>
#include <string.h>

typedef LIST(Column) ColumnList;

const Column *table_column_like(const Table *table, const char *name) {
  const Column *found = NULL;
  for (size_t j = table->column_count; j-- > 0;) {
    if (strcmp(table->columns[j].name, name) == 0) return &table->columns[j];
    if (names_match_loosely(table->columns[j].name, name)) found = &table->columns[j];
  }
  return found;
}

const Column *require_column(Arena *arena, Messages *messages, const Table *rows,
                             const char *option, const char *name) {
  const Column *column = table_column_like(rows, name);
  TextList names = {0};
  for (size_t j = 0; j < rows->column_count; j++)
    PUSH(arena, names, rows->columns[j].name);
  if (!column)
    report_error(messages, span_in_file(rows->path, 0),
                 "%s names `%s`, but there is no such column; there are %s", option, name,
                 text_list_join(arena, names));
  return column;
}

static bool has_name_like(TextList names, const char *name) {
  for (size_t k = 0; k < names.count; k++)
    if (names_match_loosely(names.items[k], name)) return true;
  return false;
}

// Those of every table but the first, keys included.
static TextList joined_columns(const Posterior *posterior) {
  Inputs inputs = *posterior->inputs;
  inputs.messages = messages_new(inputs.arena); // a file of arrays is no table, and no fault
  const size_t files = posterior->options.data_count;
  TextList names = {0};
  for (size_t k = 0, tables = 0; files > 1 && k < files; k++) {
    const InputFile *file =
        inputs_read(&inputs, posterior->options.data_paths[k], NULL, 0, (Span){0});
    const Table *table = file ? table_read(&inputs, file) : NULL;
    if (!table || tables++ == 0) continue;
    for (size_t j = 0; j < table->column_count; j++)
      PUSH(inputs.arena, names, table->columns[j].name);
  }
  return names;
}

bool is_joined_column(const Posterior *posterior, const char *name) {
  return has_name_like(joined_columns(posterior), name);
}

static const Table *with_columns(Arena *arena, Table table, ColumnList columns) {
  table.columns = columns.items, table.column_count = columns.count;
  return COPY(arena, Table, &table, 1);
}

// The first with the fewest missing cells.
static Index fullest_row(const Table *rows) {
  Index best = 0;
  for (size_t i = 0, fewest = SIZE_MAX; i < rows->row_count && fewest > 0; i++) {
    size_t missing = 0;
    for (size_t j = 0; j < rows->column_count; j++)
      missing += !rows->columns[j].text[i];
    if (missing < fewest) fewest = missing, best = (Index)i;
  }
  return best;
}

const Table *rows_with_unread_columns(const Posterior *posterior, const ModelText *text,
                                      const Table *rows, TextList wanted) {
  Arena *arena = posterior->inputs->arena;
  const Compiled *fitted = posterior->compiled;
  TextList observed = {0};
  for (size_t q = 0; q < fitted->quantities.count; q++)
    if (fitted->quantities.items[q].data) PUSH(arena, observed, fitted->quantities.items[q].name);
  const TextList read = names_read(text, wanted), responses = names_read_as_data(text, observed),
                 joined = joined_columns(posterior);
  Index *source = NEW(arena, Index, rows->row_count);
  for (size_t i = 0; i < rows->row_count; i++)
    source[i] = i == 0 ? fullest_row(fitted->rows) : source[0];
  ColumnList columns = {0};
  for (size_t j = 0; j < rows->column_count; j++)
    PUSH(arena, columns, rows->columns[j]);
  for (size_t j = 0; j < fitted->rows->column_count; j++) {
    const Column *column = &fitted->rows->columns[j];
    if (!table_column_like(rows, column->name) && !has_name_like(read, column->name) &&
        !has_name_like(responses, column->name) && !has_name_like(joined, column->name))
      PUSH(arena, columns, column_at_rows(arena, column, source, rows->row_count));
  }
  return with_columns(arena, *rows, columns);
}

const Table *rows_repeated_by(const Posterior *posterior, const Table *rows, TextList columns) {
  Arena *arena = posterior->inputs->arena;
  const Table *fitted = posterior->compiled->rows;
  const TextList joined = joined_columns(posterior);
  ColumnList lacking = {0}, all = {0};
  Listing names = {0};
  for (size_t k = 0; fitted && k < columns.count; k++) {
    const Column *column = table_column_like(fitted, columns.items[k]);
    if (!column || table_column_like(rows, column->name) || has_name_like(joined, column->name))
      continue;
    PUSH(arena, lacking, *column);
    listing_add(arena, &names, "`%s`", column->name);
  }
  if (lacking.count == 0) return rows;
  const Table *levels = group_rows(arena, fitted, lacking.items, lacking.count).labels;
  const size_t count = levels->row_count * rows->row_count;
  if (!table_size_allowed(posterior->inputs->messages, rows->path,
                          rows->column_count + lacking.count, count))
    return NULL;
  Index *level = NEW(arena, Index, count), *row = NEW(arena, Index, count);
  size_t *line = NEW(arena, size_t, count);
  for (size_t i = 0; i < count; i++) {
    level[i] = (Index)(i / rows->row_count), row[i] = (Index)(i % rows->row_count);
    line[i] = rows->line[row[i]];
  }
  for (size_t j = 0; j < lacking.count; j++)
    PUSH(arena, all, column_at_rows(arena, &levels->columns[j], level, count));
  for (size_t j = 0; j < rows->column_count; j++)
    PUSH(arena, all, column_at_rows(arena, &rows->columns[j], row, count));
  report_note(posterior->inputs->messages, span_in_file(rows->path, 0),
              "these rows lack %s, so they are taken once for each of the %zu fitted values",
              listing_text(arena, &names), levels->row_count);
  return with_columns(arena, (Table){rows->path, count, .line = line}, all);
}

typedef struct KeyedRow {
  Index group, label, row;
} KeyedRow;

static int compare_keys(const void *left, const void *right) {
  const KeyedRow *a = left, *b = right;
  if (a->group != b->group) return a->group < b->group ? -1 : 1;
  return (a->label > b->label) - (a->label < b->label);
}

// Divides each group by the column's labels, and returns how many there then are.
static size_t divide_groups(Arena *arena, const Column *column, size_t rows, Index *group) {
  Arena *scratch = arena_child(arena);
  Index *label = NEW(scratch, Index, rows);
  (void)labels_of(scratch, column->text, rows, label);
  KeyedRow *keys = NEW(scratch, KeyedRow, rows);
  for (Index i = 0; i < rows; i++)
    keys[i] = (KeyedRow){group[i], label[i], i};
  qsort(keys, rows, sizeof *keys, compare_keys);
  size_t count = 0;
  for (size_t i = 0; i < rows; i++) {
    count += i == 0 || compare_keys(&keys[i - 1], &keys[i]) != 0;
    group[keys[i].row] = (Index)count - 1;
  }
  arena_free(scratch);
  return count;
}

RowGroups group_rows(Arena *arena, const Table *rows, const Column *columns, size_t column_count) {
  Index *group = NEW(arena, Index, rows->row_count);
  size_t count = 1;
  for (size_t j = 0; j < column_count; j++)
    count = divide_groups(arena, &columns[j], rows->row_count, group);
  Index *first = NEW(arena, Index, count);
  size_t *line = NEW(arena, size_t, count);
  for (Index i = (Index)rows->row_count; i-- > 0;)
    first[group[i]] = i, line[group[i]] = rows->line[i];
  ColumnList labels = {0};
  for (size_t j = 0; j < column_count; j++)
    PUSH(arena, labels, column_at_rows(arena, &columns[j], first, count));
  return (RowGroups){with_columns(arena, (Table){rows->path, count, .line = line}, labels), group};
}
