// Makes the rows, and finds their columns, levels and missing cells.
#include "src/values/rows.h"

#include "src/text/utf8.h"

#include <string.h>

// A quiet NaN with one more bit set; the column is in bits 32 to 49, and the row below them.
static const uint64_t MISSING_MARK = 0x7FFC000000000000U, COLUMN_MASK = 0x3FFFFU;

Rows *rows_new(const CompileContext *ctx, const Table *table, size_t column_room) {
  Arena *arena = ctx->session->arena;
  Index *every = NEW(arena, Index, table->row_count);
  for (size_t i = 0; i < table->row_count; i++)
    every[i] = (Index)i;
  Dimension *dimension = dimension_positions(ctx, table->row_count);
  dimension->kind = DIMENSION_ROWS;
  dimension->at_row = every;
  Rows *rows = NEW(arena, Rows, 1);
  *rows = (Rows){.table = *table,
                 .columns = NEW(arena, DataColumn, column_room),
                 .dimension = dimension,
                 .every = every,
                 .fitted_count = table->row_count};
  return rows;
}

static const Index *indices_at(Arena *arena, const Index *source, const IndexList *kept) {
  Index *result = NEW(arena, Index, kept->count);
  for (size_t i = 0; i < kept->count; i++)
    result[i] = source[kept->items[i]];
  return result;
}

Rows *rows_subset(CompileContext *ctx, const Rows *rows, const IndexList *kept) {
  Arena *arena = ctx->session->arena;
  const size_t width = rows->table.column_count;
  Column *cells = NEW(arena, Column, width);
  size_t *line = NEW(arena, size_t, kept->count);
  for (size_t i = 0; i < kept->count; i++)
    line[i] = rows->table.line[kept->items[i]];
  Table table = rows->table;
  table.row_count = kept->count, table.columns = cells, table.line = line;

  Rows *subset = rows_new(ctx, &table, width);
  for (size_t j = 0; j < width; j++) {
    const DataColumn *column = &rows->columns[j];
    cells[j] = column_at_rows(arena, column->cells, kept->items, kept->count);
    subset->columns[j] = (DataColumn){.cells = &cells[j],
                                      .file = column->file,
                                      .file_row = indices_at(arena, column->file_row, kept),
                                      .is_used = column->is_used};
  }
  for (size_t k = 0; k < rows->joins.count; k++) {
    Join join = rows->joins.items[k];
    join.file_row = indices_at(arena, join.file_row, kept);
    PUSH(arena, subset->joins, join);
  }
  return subset;
}

static uint32_t next_letter(const char **text) {
  *text += strspn(*text, " \t");
  return utf8_take_lower(text);
}

bool names_match_loosely(const char *a, const char *b) {
  for (;;) {
    const uint32_t letter = next_letter(&a);
    if (letter != next_letter(&b)) return false;
    if (letter == 0) return true;
  }
}

DataColumn *rows_column(const Rows *rows, const char *name) {
  DataColumn *loose = NULL;
  size_t matches = 0;
  for (size_t j = 0; rows && j < rows->table.column_count; j++) {
    DataColumn *column = &rows->columns[j];
    if (!names_match_loosely(column->cells->name, name)) continue;
    if (strcmp(column->cells->name, name) == 0) return column;
    loose = column, matches++;
  }
  return matches == 1 ? loose : NULL;
}

const Dimension *column_levels(const CompileContext *ctx, DataColumn *column) {
  if (column->levels) return column->levels;
  const size_t count = ctx->rows->table.row_count;
  Index *code = NEW(ctx->session->arena, Index, count);
  const Column *cells = column->cells;
  Dimension *levels = dimension_of_cells(ctx, cells->name, cells->text, count, code);
  if (cells->levels) {
    size_t level_count = count;
    const char *const *labels = column_ordered_labels(ctx->arena, cells, &level_count);
    levels = dimension_ordered(ctx, cells->name, labels, level_count);
    for (size_t i = 0; i < count; i++)
      code[i] = dimension_find(levels, cells->text[i]);
  }
  dimension_tie(ctx, levels, code);
  column->code = code;
  return column->levels = levels;
}

const Dimension *column_unit(const CompileContext *ctx, const DataColumn *column) {
  const Rows *rows = ctx->rows;
  const Join *join = NULL;
  for (size_t k = 0; k < rows->joins.count; k++)
    if (rows->joins.items[k].file == column->file) join = &rows->joins.items[k];
  if (!join) return rows->dimension;

  const size_t count = rows->table.row_count;
  const Column *first = rows->columns[join->keys.items[0]].cells;
  const char *name = first->name;
  const char **cells = COPY(ctx->arena, const char *, first->text, count);
  for (size_t k = 1; k < join->keys.count; k++) {
    const Column *key = rows->columns[join->keys.items[k]].cells;
    name = arena_format(ctx->arena, "%s,%s", name, key->name);
    for (size_t i = 0; i < count; i++)
      if (cells[i] && key->text[i])
        cells[i] = arena_format(ctx->arena, "%s,%s", cells[i], key->text[i]);
  }
  Index *code = NEW(ctx->arena, Index, count);
  Dimension *unit = dimension_of_cells(ctx, name, cells, count, code);
  dimension_tie(ctx, unit, code);
  return unit->length < count && unit->at_row ? unit : rows->dimension;
}

static uint64_t bits_of(double x) {
  uint64_t bits = 0;
  memcpy(&bits, &x, sizeof bits);
  return bits;
}

static double marked(uint64_t position, uint64_t row) {
  const uint64_t bits = MISSING_MARK | position << 32 | row;
  double x = 0;
  memcpy(&x, &bits, sizeof x);
  return x;
}

double missing_cell(const Rows *rows, const DataColumn *column, size_t row) {
  return marked((uint64_t)(column - rows->columns) & COLUMN_MASK, row);
}

double missing_in_array(Index array) {
  return marked(COLUMN_MASK, array);
}

bool is_missing(double x) {
  return (bits_of(x) & MISSING_MARK) == MISSING_MARK;
}

const DataColumn *missing_origin(const Rows *rows, double x, size_t *row) {
  *row = (uint32_t)bits_of(x);
  const uint64_t position = bits_of(x) >> 32 & COLUMN_MASK;
  return position == COLUMN_MASK ? NULL : &rows->columns[position];
}

Span row_span(const Rows *rows, const DataColumn *column, size_t row) {
  if (!column || column->file_row[row] == NO_INDEX)
    return span_in_file(row < rows->fitted_count ? rows->table.path : rows->new_path,
                        rows->table.line[row]);
  return span_in_file(column->file->path, column->file->line[column->file_row[row]]);
}

const char *row_id(const CompileContext *ctx, size_t row) {
  const DataColumn *id = ctx->rows->id;
  if (!id || !id->cells->text[row]) return "";
  return arena_format(ctx->arena, " (%s %s)", id->cells->name, id->cells->text[row]);
}

const char *column_listing(const CompileContext *ctx, const char *like) {
  LIST(const char *) names = {0};
  const Table *table = &ctx->rows->table;
  for (size_t j = 0; j < table->column_count; j++)
    if (!like || names_match_loosely(table->columns[j].name, like))
      PUSH(ctx->arena, names, table->columns[j].name);
  return names.count > 0 ? listing(ctx, names.items, names.count) : NULL;
}
