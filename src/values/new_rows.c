// Appends the rows to be predicted, in the fitted columns' spellings, and finds what only they
// have.
#include "src/values/new_rows.h"

#include "src/text/number.h"
#include "src/values/labelling.h"

#include <math.h>
#include <string.h>

// The column that stands for a fitted one, or NULL.
static const Column *counterpart(const Rows *fitted, const Table *table, const DataColumn *column) {
  const Column *found = NULL;
  for (size_t j = 0; j < table->column_count; j++) {
    if (rows_column(fitted, table->columns[j].name) != column) continue;
    if (!found || strcmp(table->columns[j].name, column->cells->name) == 0)
      found = &table->columns[j];
  }
  return found;
}

// The new rows alone, with the fitted rows' columns in their order.
static const Rows *joined_like(CompileContext *ctx, const Rows *fitted, const Table *table) {
  Arena *arena = ctx->session->arena;
  Table *first = COPY(arena, Table, table, 1);
  first->column_count = fitted->columns[0].file->column_count;
  Column *columns = NEW(arena, Column, first->column_count);
  const char **blank = NEW(arena, const char *, table->row_count);
  for (size_t j = 0; j < first->column_count; j++) {
    const Column *given = counterpart(fitted, table, &fitted->columns[j]);
    columns[j] = given ? *given : (Column){.text = blank, .stray_row = SIZE_MAX};
    columns[j].name = fitted->columns[j].cells->name;
  }
  first->columns = columns;
  const Table **tables = NEW(arena, const Table *, fitted->joins.count + 1);
  tables[0] = first;
  for (size_t k = 0; k < fitted->joins.count; k++)
    tables[k + 1] = fitted->joins.items[k].file;
  return rows_join(ctx, tables, fitted->joins.count + 1);
}

// The levels of a fitted column, each with the first row that has it.
typedef struct Vocabulary {
  const Column *column;
  Labels labels;
  Index *row;
} Vocabulary;

static Vocabulary vocabulary_of(Arena *arena, const Column *column, size_t count) {
  Index *code = NEW(arena, Index, count);
  Vocabulary vocabulary = {column, labels_of(arena, column->text, count, code),
                           NEW(arena, Index, count)};
  for (Index i = (Index)count; i-- > 0;)
    if (code[i] != NO_INDEX) vocabulary.row[code[i]] = i;
  return vocabulary;
}

// A fitted row whose cell means the same, as 6037 does 06037 and TRUE does yes; or NO_INDEX.
static Index row_alike(const Vocabulary *vocabulary, const Column *given, size_t i) {
  const Index found = labels_find(&vocabulary->labels, given->text[i]);
  if (found != NO_INDEX) return vocabulary->row[found];
  const Column *column = vocabulary->column;
  const bool truth = column->number && !column->is_date && vocabulary->labels.count <= 2;
  for (size_t k = 0; truth && given->number && k < vocabulary->labels.count; k++)
    if (column->number[vocabulary->row[k]] == given->number[i]) return vocabulary->row[k];
  return NO_INDEX;
}

// NaN if the cell is not of the fitted column's kind. Days and months count differently.
static double number_of(const Vocabulary *vocabulary, const Column *given, size_t i) {
  if (vocabulary->column->is_date)
    return given->is_date && vocabulary->labels.count > 0 &&
                   strlen(given->text[i]) == strlen(vocabulary->labels.text[0])
               ? given->number[i]
               : NAN;
  double number = NAN;
  if (given->number && !given->is_date) return given->number[i];
  return number_parse(given->text[i], &number) ? number : NAN;
}

static Column appended(const CompileContext *ctx, const Rows *rows, const Column *fitted,
                       const Column *given, bool own_levels) {
  Arena *arena = ctx->session->arena;
  const size_t first = rows->fitted_count, count = rows->table.row_count;
  const char **text = NEW(arena, const char *, count);
  double *number = NEW(arena, double, count);
  Column column = *fitted;
  const Vocabulary vocabulary = vocabulary_of(ctx->arena, fitted, first);
  for (size_t i = 0; i < count; i++) {
    const bool has_cell = i >= first && given->text[i - first];
    const size_t alike = i < first  ? i
                         : has_cell ? row_alike(&vocabulary, given, i - first)
                                    : NO_INDEX;
    number[i] = NAN;
    if (alike != NO_INDEX) {
      text[i] = fitted->text[alike];
      if (fitted->number) number[i] = fitted->number[alike];
    } else if (has_cell) {
      text[i] = given->text[i - first];
      number[i] = number_of(&vocabulary, given, i - first);
      if (column.number && isnan(number[i])) column.number = NULL, column.stray_row = i;
    } else if (own_levels) {
      text[i] = arena_format(arena, "(new %zu)", i - first + 1);
    }
  }
  column.text = text;
  if (column.number) column.number = number;
  return column;
}

static const Index *concatenated(Arena *arena, const Index *first, const Index *second,
                                 const Rows *rows) {
  Index *all = NEW(arena, Index, rows->table.row_count);
  for (size_t i = 0; i < rows->table.row_count; i++)
    all[i] = i < rows->fitted_count ? first[i] : second ? second[i - rows->fitted_count] : NO_INDEX;
  return all;
}

Rows *rows_append(CompileContext *ctx, const Rows *fitted, const Table *table,
                  const char *const *groups, size_t group_count) {
  Arena *arena = ctx->session->arena;
  const Rows *added = joined_like(ctx, fitted, table);
  if (!added) return NULL;
  const size_t first = fitted->table.row_count, width = fitted->table.column_count;
  Column *cells = NEW(arena, Column, width);
  size_t *line = NEW(arena, size_t, first + table->row_count);
  memcpy(line, fitted->table.line, first * sizeof *line);
  memcpy(line + first, table->line, table->row_count * sizeof *line);
  Rows *rows = rows_new(
      ctx, &(Table){fitted->table.path, first + table->row_count, width, cells, line}, width);
  rows->fitted_count = first;
  rows->new_path = table->path;
  rows->joins = fitted->joins;
  for (size_t j = 0; j < width; j++) {
    const DataColumn *before = &fitted->columns[j];
    const Column *given = counterpart(fitted, table, before);
    const bool joined = !given && before->file != fitted->columns[0].file;
    DataColumn *column = &rows->columns[j];
    *column =
        (DataColumn){.cells = &cells[j],
                     .file = before->file,
                     .file_row = concatenated(arena, before->file_row,
                                              joined ? added->columns[j].file_row : NULL, rows),
                     .absent = !given};
    for (size_t i = 0; joined && i < table->row_count; i++)
      column->absent &= added->columns[j].file_row[i] == NO_INDEX;
    for (size_t k = 0; column->absent && k < group_count; k++)
      column->own_levels |= strcmp(groups[k], before->cells->name) == 0;
    cells[j] = appended(ctx, rows, before->cells, given ? given : added->columns[j].cells,
                        column->own_levels);
    if (column->own_levels)
      note(ctx, span_in_file(table->path, 0),
           "there is no column `%s`, so each row has a new level of it", cells[j].name);
  }
  return rows;
}

// A graph's nodes are all fitted, whether or not a fitted row looks them up.
static const bool *new_positions(const CompileContext *ctx, const Dimension *axis) {
  bool *is_new = NEW(ctx->arena, bool, axis->length);
  for (size_t i = ctx->rows->table.row_count; axis->at_row && !axis->graph && i-- > 0;)
    is_new[axis->at_row[i]] = i >= ctx->rows->fitted_count;
  return is_new;
}

const bool *new_elements(const CompileContext *ctx, const Value *value) {
  if (!ctx->rows || !ctx->rows->new_path) return NULL;
  const size_t length = value_length(value);
  bool *is_new = NEW(ctx->arena, bool, length);
  for (size_t e = 0; value->row && e < length; e++)
    is_new[e] = value->row[e] >= ctx->rows->fitted_count;
  size_t run = shape_size(&value->shape);
  for (size_t k = 0; k < value->shape.rank; k++) {
    const Dimension *axis = value->shape.axes[k];
    run /= axis->length;
    const bool *along = axis->at_row ? new_positions(ctx, axis) : NULL;
    for (size_t e = 0; along && e < length; e++)
      is_new[e] |= along[e / run % axis->length];
  }
  return is_new;
}

bool check_levels_fitted(CompileContext *ctx, const Value *factor) {
  const Rows *rows = ctx->rows;
  if (!rows || !rows->new_path) return true;
  if (factor->column && factor->column->absent)
    return refuse_absent(ctx, factor->span, factor->column);
  const Index *code = label_codes(ctx, factor);
  const Dimension *levels = factor->levels;
  bool *seen = NEW(ctx->arena, bool, levels->length);
  size_t row = 0;
  for (; row < rows->table.row_count && (row < rows->fitted_count || seen[code[row]]); row++)
    seen[code[row]] = true;
  if (row == rows->table.row_count) return true;
  LIST(const char *) known = {0};
  for (size_t level = 0; level < levels->length; level++)
    if (seen[level]) PUSH(ctx->arena, known, levels->labels[level]);
  error_null(
      ctx, factor->span,
      "`%s` has the level \"%s\", which was not fitted, so no fixed effect is known for it: the "
      "levels are %s",
      value_quote(ctx, factor), levels->labels[code[row]], listing(ctx, known.items, known.count));
  note(ctx, row_span(rows, factor->column, row), "%s is here: correct it, or drop the row",
       levels->labels[code[row]]);
  return false;
}

bool refuse_absent(CompileContext *ctx, Span use, const DataColumn *column) {
  const bool further = column->file != ctx->rows->columns[0].file;
  return error_false(
      ctx, use, "%s has no column `%s`, which this needs%s: add it", ctx->rows->new_path,
      column->cells->name,
      further ? arena_format(ctx->arena, ", and its rows match none of %s", column->file->path)
              : "");
}
