// Decides whether a position counts the joined rows or those of a further table.
#include "src/values/row_positions.h"

#include <math.h>
#include <string.h>

// One subscript in the model's text, over all its iterations.
typedef struct RowSubscript {
  Span span;
  const Value *array;
  double largest;
} RowSubscript;

// The fitted rows, divided into groups.
typedef struct RowGroups {
  Index *first_row;       // of each group, or NO_INDEX
  size_t used, last_used; // how many have rows, and the number of the last of those
  bool constant;          // the array is the same on all the rows of each
} RowGroups;

static RowGroups group_rows(const CompileContext *ctx, const Value *array, const Index *group,
                            size_t count) {
  const double *known = value_known(ctx, array);
  RowGroups groups = {NEW(ctx->arena, Index, count), .constant = true};
  for (size_t g = 0; g < count; g++)
    groups.first_row[g] = NO_INDEX;
  for (Index i = 0; i < ctx->rows->fitted_count; i++) {
    if (group[i] == NO_INDEX) continue;
    Index *first = &groups.first_row[group[i]];
    if (*first == NO_INDEX) *first = i, groups.used++;
    if (group[i] >= groups.last_used) groups.last_used = group[i] + 1;
    groups.constant &= known[i] == known[*first] || (isnan(known[i]) && isnan(known[*first]));
  }
  return groups;
}

// A further table's rows in the order of their keys.
typedef struct KeyOrder {
  Index *file_row;
  RowGroups groups;
  bool is_clear; // the keys are 1 to n; or they are in order in the file, and all are joined
} KeyOrder;

static KeyOrder key_order(const CompileContext *ctx, const Value *array, const Join *join) {
  const size_t count = join->file->row_count;
  Index *rank = NEW(ctx->arena, Index, count),
        *group = NEW(ctx->arena, Index, ctx->rows->fitted_count);
  const Labels keys =
      join->file_key ? labels_of(ctx->arena, join->file_key->text, count, rank) : (Labels){0};
  KeyOrder order = {.file_row = NEW(ctx->arena, Index, count)};
  bool numbered = keys.count == count && keys.number, sorted = keys.count == count;
  for (Index r = 0; r < count; r++) {
    if (keys.count < count) rank[r] = r;
    order.file_row[rank[r]] = r;
    numbered = numbered && keys.number[r] == r + 1;
    sorted &= rank[r] == r;
  }
  for (size_t i = 0; i < ctx->rows->fitted_count; i++)
    group[i] = join->file_row[i] == NO_INDEX ? NO_INDEX : rank[join->file_row[i]];
  order.groups = group_rows(ctx, array, group, count);
  order.is_clear = numbered || (sorted && order.groups.used == count);
  return order;
}

// Whether the array is a column of the table, or seems computed from such columns.
static bool comes_from(const CompileContext *ctx, const Value *array, const Join *join,
                       const RowGroups *groups) {
  if (array->column) return array->column->file == join->file;
  return groups->constant && groups->used < ctx->rows->fitted_count;
}

static const double *numbers_in_file(const DataColumn *column) {
  for (size_t j = 0; column && j < column->file->column_count; j++)
    if (strcmp(column->file->columns[j].name, column->cells->name) == 0)
      return column->file->columns[j].number;
  return NULL;
}

// The array with one value for each of the table's first `use->largest` keys.
static const Value *by_table(CompileContext *ctx, const Value *array, const TableSubscript *use) {
  const Join *join = &ctx->rows->joins.items[use->join];
  const KeyOrder order = key_order(ctx, array, join);
  const char *name = value_quote(ctx, array), *path = join->file->path;
  const char *key = ctx->rows->table.columns[join->keys.items[0]].name;
  if (!order.is_clear)
    return error_null(
        ctx, use->span,
        "`%s` comes from %s, whose rows this could count as the file has them or in the "
        "order of the joined %s: number them 1 to %zu in both files, or drop the loop, as in "
        "`a ~ normal(b * %s, s)`",
        name, path, key, join->file->row_count, name);
  account_add(ctx, "`%s` counts the rows of %s, in the order of %s", quote(ctx, use->span), path,
              key);
  const Shape shape = shape_vector(dimension_positions(ctx, use->largest));
  size_t joined = 0;
  while (joined < use->largest && order.groups.first_row[joined] != NO_INDEX)
    joined++;
  if (joined == use->largest) return value_gather(ctx, array, order.groups.first_row, shape, 0);
  const double *numbers = array->kind == VALUE_NUMBERS ? numbers_in_file(array->column) : NULL;
  double *values = NEW(ctx->arena, double, use->largest);
  for (size_t k = 0; k < use->largest; k++) {
    values[k] = numbers ? numbers[order.file_row[k]] : NAN;
    if (isnan(values[k]))
      return error_null(ctx, use->span,
                        "`%s` has no value for %s %zu: give it one in %s, and use that "
                        "column itself here",
                        name, key, (numbers ? k : joined) + 1, path);
  }
  return value_constant(ctx, array->span, shape, 0, values);
}

// u[county[i]] is u on row i, whatever the counties are called.
static const Value *rows_of_key(CompileContext *ctx, const Value *array, const Value *subscript) {
  for (size_t k = 0; subscript->column && subscript->row && k < ctx->rows->joins.count; k++) {
    const Join *join = &ctx->rows->joins.items[k];
    if (!join->file_key || &ctx->rows->columns[join->keys.items[0]] != subscript->column) continue;
    const RowGroups groups = array->column
                                 ? (RowGroups){0}
                                 : group_rows(ctx, array, join->file_row, join->file->row_count);
    if (!comes_from(ctx, array, join, &groups)) continue;
    double *rows = NEW(ctx->arena, double, value_length(subscript));
    for (size_t e = 0; e < value_length(subscript); e++)
      rows[e] = subscript->row[e] + 1;
    return value_constant(ctx, subscript->span, subscript->shape, subscript->batch, rows);
  }
  return NULL;
}

static bool same_span(Span a, Span b) {
  return a.source == b.source && a.offset == b.offset && a.length == b.length;
}

bool resolve_row_subscript(CompileContext *ctx, const Value **array, Subscripts *subscripts) {
  const Value *x = *array, *subscript = subscripts->count == 1 ? subscripts->items[0] : NULL;
  if (!subscript || x->batch || !shape_is_rows(&x->shape) || !value_known(ctx, x)) return true;
  const Value *rows = rows_of_key(ctx, x, subscript);
  if (rows) subscripts->items[0] = rows;
  const double *positions = subscript->kind == VALUE_NUMBERS ? value_known(ctx, subscript) : NULL;
  if (rows || !positions) return true;
  for (size_t k = 0; k < ctx->session->table_subscripts.count; k++) {
    const TableSubscript *use = &ctx->session->table_subscripts.items[k];
    if (same_span(use->span, subscripts->span) && use->column == x->column)
      return (*array = by_table(ctx, x, use)) != NULL;
  }
  size_t k = ctx->row_subscripts.count;
  while (k > 0 && !(same_span(ctx->row_subscripts.items[k - 1].span, subscripts->span) &&
                    ctx->row_subscripts.items[k - 1].array->column == x->column))
    k--;
  if (k == 0) PUSH(ctx->arena, ctx->row_subscripts, (RowSubscript){subscripts->span, x, 0});
  RowSubscript *seen = &ctx->row_subscripts.items[(k ? k : ctx->row_subscripts.count) - 1];
  for (size_t e = 0; e < value_length(subscript); e++)
    seen->largest = fmax(seen->largest, positions[e]);
  return true;
}

// Whether the first rows differ from the first groups, as far as the subscript runs.
static bool readings_differ(const CompileContext *ctx, const RowSubscript *seen,
                            const RowGroups *groups) {
  const double *known = value_known(ctx, seen->array);
  for (size_t k = 0; k < (size_t)seen->largest; k++)
    if (k >= ctx->rows->fitted_count || groups->first_row[k] == NO_INDEX ||
        known[k] != known[groups->first_row[k]])
      return true;
  return false;
}

static void warn_of_rows(CompileContext *ctx, const RowSubscript *seen, const char *group) {
  const char *name = value_quote(ctx, seen->array);
  warn(ctx, seen->span,
       "`%s` has a value for each of the %zu rows, so this counts rows and not values of `%s`; for "
       "a "
       "prior by `%s`, drop the loop, as in `a ~ normal(b * %s, s)`",
       name, ctx->rows->fitted_count, group, group, name);
}

// Returns whether the array comes from this table.
static bool review_join(CompileContext *ctx, const RowSubscript *seen, size_t k) {
  const Join *join = &ctx->rows->joins.items[k];
  const RowGroups groups = key_order(ctx, seen->array, join).groups;
  if (!comes_from(ctx, seen->array, join, &groups)) return false;
  const size_t largest = (size_t)seen->largest, rows = ctx->rows->fitted_count;
  if (largest > join->file->row_count || !readings_differ(ctx, seen, &groups)) return true;
  bool counts_table =
      largest == join->file->row_count || largest == groups.used || largest == groups.last_used;
  if (largest == rows || largest == ctx->rows->table.row_count) {
    counts_table = false;
    if (largest < join->file->row_count) return true;
  }
  // Beside u[j], a subscript that stops short, such as u[j - 1], counts the same table.
  for (size_t u = 0; largest < groups.used && u < ctx->session->table_subscripts.count; u++)
    counts_table |= ctx->session->table_subscripts.items[u].join == k;
  if (counts_table) {
    PUSH(ctx->session->arena, ctx->session->table_subscripts,
         (TableSubscript){seen->span, seen->array->column, k, largest});
    ctx->stale = true;
  } else if (groups.used < rows) {
    warn_of_rows(ctx, seen, ctx->rows->table.columns[join->keys.items[0]].name);
  }
  return true;
}

// The same slip within one table, where only the data suggest that groups were meant.
static void review_groups(CompileContext *ctx, const RowSubscript *seen) {
  const Rows *rows = ctx->rows;
  if (seen->largest < 2 || seen->largest >= (double)rows->fitted_count) return;
  Index *code = NEW(ctx->arena, Index, rows->fitted_count);
  for (const DataColumn *column = rows->columns; column < rows->columns + rows->table.column_count;
       column++) {
    if (!column->is_subscript || column == seen->array->column) continue;
    const size_t count = labels_of(ctx->arena, column->cells->text, rows->fitted_count, code).count;
    if ((double)count != seen->largest) continue;
    const RowGroups groups = group_rows(ctx, seen->array, code, count);
    if (groups.constant && readings_differ(ctx, seen, &groups))
      warn_of_rows(ctx, seen, column->cells->name);
  }
}

void review_row_subscripts(CompileContext *ctx) {
  for (size_t i = 0; i < ctx->row_subscripts.count; i++) {
    const RowSubscript *seen = &ctx->row_subscripts.items[i];
    bool joined = false;
    for (size_t k = 0; !joined && seen->largest <= MAX_ARRAY_SIZE && k < ctx->rows->joins.count;
         k++)
      joined = review_join(ctx, seen, k);
    if (!joined) review_groups(ctx, seen);
  }
}

void warn_of_joined_length(CompileContext *ctx, const Value *value, Span span) {
  if (!value->column || !shape_is_rows(&value->shape)) return;
  const Dimension *unit = column_unit(ctx, value->column);
  if (unit != ctx->rows->dimension)
    warn(ctx, span, "this is %zu, as the join gives `%s` a value on every row; `%s` has %zu values",
         ctx->rows->table.row_count, value_quote(ctx, value), unit->name, unit->length);
}
