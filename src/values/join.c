// Joins further tables to the first on the columns that they share.
#include "src/values/look_alikes.h"
#include "src/values/rows.h"

#include <math.h>
#include <string.h>

// The ids of one side of a join: each row's levels in the further table's key columns, as one text.
typedef struct Keys {
  const char **ours, **theirs;
  const char *names;
} Keys;

static const char *extend_key(const CompileContext *ctx, const char *key, Index level) {
  return key && level != NO_INDEX ? arena_format(ctx->arena, "%s/%u", key, level) : NULL;
}

static bool add_key(CompileContext *ctx, Keys *keys, const Rows *rows, const Column *ours,
                    const Table *file, const Column *theirs) {
  Index *level = NEW(ctx->arena, Index, file->row_count);
  const Labels labels = labels_of(ctx->arena, theirs->text, file->row_count, level);
  const bool first = !keys->names;
  for (size_t i = 0; i < file->row_count; i++)
    keys->theirs[i] = extend_key(ctx, first ? "" : keys->theirs[i], level[i]);
  bool noted = false;
  for (size_t i = 0; i < rows->table.row_count; i++) {
    const Index found = ours->text[i] ? labels_find(&labels, ours->text[i]) : NO_INDEX;
    keys->ours[i] = extend_key(ctx, first ? "" : keys->ours[i], found);
    if (noted || found == NO_INDEX || strcmp(labels.text[found], ours->text[i]) == 0) continue;
    note(ctx, row_span(rows, NULL, i), "%s %s is taken to be %s in %s, as they are one number",
         ours->name, ours->text[i], labels.text[found], file->path);
    noted = true;
  }
  keys->names = first ? ours->name : arena_format(ctx->arena, "%s and %s", keys->names, ours->name);
  const Labels own = labels_of(ctx->arena, ours->text, rows->table.row_count, NULL);
  Index *match = NEW(ctx->arena, Index, own.count);
  for (size_t k = 0; k < own.count; k++)
    match[k] = labels_find(&labels, own.text[k]);
  return check_pooled_ids(ctx, span_in_file(rows->table.path, 0), own.text, match, own.count,
                          file->path);
}

static const Index *match_rows(CompileContext *ctx, const Keys *keys, size_t count,
                               const Table *file) {
  Index *code = NEW(ctx->arena, Index, file->row_count);
  const Labels distinct = labels_of(ctx->arena, keys->theirs, file->row_count, code);
  Index *owner = NEW(ctx->arena, Index, distinct.count); // a row of `file`, plus one
  for (size_t i = 0; i < file->row_count; i++) {
    if (code[i] == NO_INDEX) continue;
    if (owner[code[i]]) {
      error_null(ctx, span_in_file(file->path, file->line[i]),
                 "this row has the same %s as line %zu, so it cannot be joined: the columns that a "
                 "further table shares with the first must identify its rows",
                 keys->names, file->line[owner[code[i]] - 1]);
      return NULL;
    }
    owner[code[i]] = (Index)i + 1;
  }
  Index *file_row = NEW(ctx->session->arena, Index, count);
  for (size_t i = 0; i < count; i++) {
    const Index found = keys->ours[i] ? labels_find(&distinct, keys->ours[i]) : NO_INDEX;
    file_row[i] = found == NO_INDEX ? NO_INDEX : owner[found] - 1;
  }
  return file_row;
}

// What R, pandas, spreadsheets and GIS programs call the row numbers that they add to a table.
static bool is_row_counter(const Column *column, size_t count) {
  static const char *const names[] = {
      "",      "X",        "X.1",       "X1", "V1",  "...1", "Unnamed: 0", "index",    "row",
      "rowid", "rownames", "row.names", "_n", "obs", "FID",  "OID",        "OBJECTID", "field_1"};
  bool counts = false;
  for (size_t k = 0; k < COUNT_OF(names); k++)
    counts |= column->number && names_match_loosely(column->name, names[k]);
  for (size_t i = 0; counts && i < count; i++)
    counts = column->number[i] == floor(column->number[i]) && column->number[i] >= 0;
  return counts;
}

static bool counts_up(const Column *column, size_t count) {
  bool counts = column->number && (column->number[0] == 0 || column->number[0] == 1);
  for (size_t i = 1; counts && i < count; i++)
    counts = column->number[i] == column->number[i - 1] + 1;
  return counts;
}

// A column of ours that holds just the ids `theirs` does, but pairs the rows differently; or NULL.
static const Column *rival_key(CompileContext *ctx, const Rows *rows, const Join *join,
                               const Column *theirs) {
  const size_t count = join->file->row_count;
  Index *code = NEW(ctx->arena, Index, count);
  const Labels ids = labels_of(ctx->arena, theirs->text, count, code);
  for (size_t j = 0; ids.count == count && count > 2 && j < rows->table.column_count; j++) {
    const Column *ours = &rows->table.columns[j];
    bool all_found = true, differ = false;
    for (size_t i = 0; all_found && i < rows->table.row_count; i++) {
      const Index found = labels_find(&ids, ours->text[i]);
      all_found = found != NO_INDEX;
      differ |= join->file_row[i] != NO_INDEX && found != code[join->file_row[i]];
    }
    if (all_found && differ && !(ids.number && ids.number[count - 1] <= (double)count)) return ours;
  }
  return NULL;
}

// A join on row numbers pairs the rows by their order, which is right only by luck.
static void warn_of_row_counter(CompileContext *ctx, const Rows *rows, const Join *join) {
  const Table *file = join->file;
  const Column *key = &rows->table.columns[join->keys.items[0]];
  const bool ours = counts_up(key, rows->table.row_count),
             theirs = counts_up(join->file_key, file->row_count);
  for (size_t j = 0; ours && theirs && j < file->column_count; j++) {
    const Column *rival = rival_key(ctx, rows, join, &file->columns[j]);
    if (!rival) continue;
    warn(ctx, span_in_file(file->path, 0),
         "this table is joined on `%s`, which only numbers the rows, and its `%s` then disagrees "
         "with `%s` in %s: "
         "to join on those, give them one name and drop `%s`",
         key->name, file->columns[j].name, rival->name, rows->table.path, key->name);
    return;
  }
  if ((ours || theirs) && is_row_counter(key, rows->table.row_count) &&
      labels_of(ctx->arena, key->text, rows->table.row_count, NULL).count == rows->table.row_count)
    warn(ctx, span_in_file(file->path, 0),
         "this table is joined on `%s`, which seems only to number the rows: drop it, and give "
         "the id columns one name; or, if it is the id, rename it",
         key->name);
}

static bool join_table(CompileContext *ctx, Rows *rows, Column *cells, const Table *file) {
  Arena *arena = ctx->session->arena;
  const size_t count = rows->table.row_count;
  Join join = {.file = file};
  Keys keys = {NEW(ctx->arena, const char *, count), NEW(ctx->arena, const char *, file->row_count),
               NULL};
  bool *shared = NEW(ctx->arena, bool, file->column_count);
  for (size_t j = 0; j < file->column_count; j++) {
    DataColumn *ours = rows_column(rows, file->columns[j].name);
    shared[j] = ours != NULL;
    if (!ours) continue;
    ours->is_used = true;
    PUSH(arena, join.keys, (Index)(ours - rows->columns));
    join.file_key = join.keys.count == 1 ? &file->columns[j] : NULL;
    if (!add_key(ctx, &keys, rows, ours->cells, file, &file->columns[j])) return false;
  }
  if (!keys.names)
    return error_false(
        ctx, span_in_file(file->path, 0),
        "this table shares no column with %s, so they cannot be joined: give their id "
        "columns the same name",
        rows->table.path);
  join.file_row = match_rows(ctx, &keys, count, file);
  if (!join.file_row) return false;
  if (join.file_key) warn_of_row_counter(ctx, rows, &join);

  for (size_t j = 0; j < file->column_count; j++) {
    if (shared[j]) continue;
    const size_t at = rows->table.column_count++;
    cells[at] = column_at_rows(arena, &file->columns[j], join.file_row, count);
    rows->columns[at] = (DataColumn){.cells = &cells[at], .file = file, .file_row = join.file_row};
  }
  PUSH(arena, rows->joins, join);
  account_add(ctx, "%s is joined on %s", file->path, keys.names);
  return true;
}

Rows *rows_join(CompileContext *ctx, const Table *const *tables, size_t count) {
  size_t room = 0;
  for (size_t k = 0; k < count; k++)
    room += tables[k]->column_count;
  Rows *rows = rows_new(ctx, tables[0], room);
  Column *cells = NEW(ctx->session->arena, Column, room);
  rows->table.columns = cells;
  for (size_t j = 0; j < tables[0]->column_count; j++) {
    cells[j] = tables[0]->columns[j];
    rows->columns[j] = (DataColumn){.cells = &cells[j], .file = tables[0], .file_row = rows->every};
  }
  for (size_t k = 1; k < count; k++)
    if (!join_table(ctx, rows, cells, tables[k])) return NULL;
  return rows;
}

static const char *key_text(const CompileContext *ctx, const Rows *rows, const Join *join,
                            const Table *table, size_t row) {
  const char *text = "";
  for (size_t k = 0; k < join->keys.count; k++)
    for (size_t j = 0; j < table->column_count; j++) {
      const Column *column = &table->columns[j];
      if (!names_match_loosely(column->name, rows->table.columns[join->keys.items[k]].name))
        continue;
      const char *cell = column->text[row] ? column->text[row] : "(missing)";
      text = arena_format(ctx->arena, "%s%s%s", text, *text ? "/" : "", cell);
    }
  return text;
}

// The distinct keys of the rows of `table` that are not `matched`, as a listing; or NULL.
static const char *unmatched_keys(const CompileContext *ctx, const Rows *rows, const Join *join,
                                  const Table *table, const bool *matched) {
  LIST(const char *) keys = {0};
  for (size_t i = 0; i < table->row_count; i++)
    if (!matched[i]) PUSH(ctx->arena, keys, key_text(ctx, rows, join, table, i));
  if (keys.count == 0) return NULL;
  const Labels distinct = labels_of(ctx->arena, keys.items, keys.count, NULL);
  return listing(ctx, distinct.text, distinct.count);
}

static bool check_join(CompileContext *ctx, const Rows *rows, const Join *join) {
  bool *ours = NEW(ctx->arena, bool, rows->table.row_count);
  bool *theirs = NEW(ctx->arena, bool, join->file->row_count);
  size_t first = 0;
  for (size_t i = rows->table.row_count; i-- > 0;) {
    ours[i] = join->file_row[i] != NO_INDEX;
    if (ours[i])
      theirs[join->file_row[i]] = true;
    else
      first = i;
  }
  const char *lacking = unmatched_keys(ctx, rows, join, &rows->table, ours);
  const char *unused = unmatched_keys(ctx, rows, join, join->file, theirs);
  if (!lacking) {
    if (unused) account_add(ctx, "%s has rows that nothing joins: %s", join->file->path, unused);
    return true;
  }
  const char *names = "";
  for (size_t k = 0; k < join->keys.count; k++)
    names = arena_format(ctx->arena, "%s%s%s", names, k ? "/" : "",
                         rows->table.columns[join->keys.items[k]].name);
  error_null(ctx, row_span(rows, NULL, first),
             "%s has no row with %s %s: add what it lacks, or drop these rows with keep()",
             join->file->path, names, lacking);
  if (unused) note(ctx, span_in_file(join->file->path, 0), "unmatched here: %s", unused);
  for (size_t k = 0; !join->file_key && k < join->keys.count; k++) {
    const Column *key = &rows->table.columns[join->keys.items[k]];
    if (is_row_counter(key, rows->table.row_count))
      note(ctx, (Span){0}, "`%s` may only number the rows: if so, drop it from one table",
           key->name);
  }
  return false;
}

bool rows_all_joined(CompileContext *ctx, const Rows *rows) {
  bool joined = true;
  for (size_t k = 0; k < rows->joins.count; k++)
    joined &= check_join(ctx, rows, &rows->joins.items[k]);
  return joined;
}
