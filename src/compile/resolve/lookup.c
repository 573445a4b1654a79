// Finds what a name stands for: a definition, a part of a submodel, a column or a constant.
#include "src/compile/shape/node_array.h"

#include <math.h>
#include <string.h>

static const struct {
  const char *name;
  double value;
} constants[] = {{"true", 1},  {"TRUE", 1},       {"false", 0},     {"FALSE", 0},
                 {"pi", M_PI}, {"Inf", INFINITY}, {"inf", INFINITY}};

bool is_constant_name(const char *name) {
  for (size_t k = 0; k < COUNT_OF(constants); k++)
    if (strcmp(constants[k].name, name) == 0) return true;
  return false;
}

bool reads_hidden_column(const Compiler *compiler, const Symbol *defining, const char *name) {
  if (!defining || defining->random || !defining->scope->sees_data ||
      strcmp(defining->name, name) != 0)
    return false;
  const DataColumn *column = rows_column(compiler->ctx->rows, name);
  return column && (strcmp(column->cells->name, name) == 0 ||
                    defining->definitions.items[0]->target->kind == EXPR_NAME);
}

Symbol *lookup_symbol(const Compiler *compiler, const Scope *scope, const char *name) {
  if (reads_hidden_column(compiler, scope->defining, name)) return NULL;
  Symbol *symbol = NULL;
  for (; scope && !symbol; scope = scope->parent) {
    symbol = scope_find(scope, name);
    if (symbol && symbol->random && compiler->filtering) symbol = NULL;
  }
  return symbol;
}

void record_read(Compiler *compiler, Symbol *symbol) {
  Symbol *reader = compiler->reader;
  symbol->is_read = true;
  if (!reader || (symbol->definitions.count == 0 && symbol->reads.count == 0)) return;
  for (size_t k = 0; k < reader->reads.count; k++)
    if (reader->reads.items[k] == symbol) return;
  PUSH(compiler->ctx->arena, reader->reads, symbol);
}

static Symbol *find_part(const Symbol *owner, const char *full_name) {
  for (size_t k = 0; k < owner->parts.count; k++) {
    Symbol *part = owner->parts.items[k];
    Symbol *found = strcmp(part->full_name, full_name) == 0 ? part : find_part(part, full_name);
    if (found) return found;
  }
  return NULL;
}

// The built name that `name` extends after a dot, as `phi.spatial` does `phi`; or NULL.
static Symbol *dotted_owner(Compiler *compiler, const Scope *scope, const char *name) {
  for (const char *dot = name; (dot = strchr(dot + 1, '.'));) {
    const char *stem = arena_text(compiler->ctx->arena, name, (size_t)(dot - name));
    Symbol *owner = lookup_symbol(compiler, scope, stem);
    if (!owner || owner->progress == BUILDING || owner->definitions.count == 0) continue;
    symbol_build(compiler, owner);
    return owner;
  }
  return NULL;
}

static const char *similar_name(const Compiler *compiler, const Scope *scope, const Symbol *owner,
                                const char *name) {
  Suggestion suggestion = {.typed = name};
  const Rows *rows = scope->sees_data ? compiler->ctx->rows : NULL;
  for (size_t k = 0; owner && k < owner->parts.count; k++)
    suggestion_offer(&suggestion, owner->parts.items[k]->full_name);
  for (size_t j = 0; rows && j < rows->table.column_count; j++)
    suggestion_offer(&suggestion, rows->table.columns[j].name);
  for (const Symbol *defining = scope->defining; scope; scope = scope->parent)
    for (size_t k = 0; k < scope->symbols.count; k++)
      if (scope->symbols.items[k] != defining)
        suggestion_offer(&suggestion, scope->symbols.items[k]->name);
  return suggestion.best;
}

// The rest of "`x` is not defined".
static const char *undefined_remedy(const Compiler *compiler, const Scope *scope,
                                    const Symbol *owner, const char *name) {
  const CompileContext *ctx = compiler->ctx;
  const bool elsewhere = scope_find(compiler->model, name) || scope_find(compiler->data, name);
  if (!scope->sees_data && (elsewhere || rows_column(ctx->rows, name)))
    return arena_format(ctx->arena, " in `%s`: a def sees only its arguments, so pass it as one",
                        scope->def_name);
  if (elsewhere && compiler->filtering)
    return " by the data alone, and keep() cannot use what is random";
  if (elsewhere) return " in the data block, which cannot use the names of the model block";
  const char *alike = scope->sees_data && ctx->rows ? column_listing(ctx, name) : NULL;
  if (alike) return arena_format(ctx->arena, ", and could be any of the columns %s", alike);
  const char *similar = similar_name(compiler, scope, owner, name);
  if (similar) return arena_format(ctx->arena, "; did you mean `%s`?", similar);
  if (!scope->sees_data) return arena_format(ctx->arena, " in `%s`", scope->def_name);
  if (strcmp(name, "NA") == 0) return ": to test for a missing value, write is_missing(x)";
  if (ctx->rows && names_match_loosely(name, "n"))
    return arena_format(ctx->arena, ": for the number of rows, add `%s = length(%s)`", name,
                        ctx->rows->table.columns[0].name);
  const char *prior =
      scope->defining && scope->defining->scope == compiler->model
          ? arena_format(ctx->arena, ": give it a prior (`%s ~ ...`) or a value (`%s = ...`)", name,
                         name)
          : "";
  if (ctx->session->arrays.count > 0)
    return arena_format(ctx->arena, ", and is not in the data%s", prior);
  if (!ctx->rows) return arena_format(ctx->arena, ", and no data file was given%s", prior);
  if (*prior) return arena_format(ctx->arena, ", and is not a column of the data%s", prior);
  return arena_format(ctx->arena, ", and is not a column of the data, which are %s",
                      column_listing(ctx, NULL));
}

static const Value *undefined(Compiler *compiler, const Scope *scope, const Symbol *owner,
                              const Expr *name) {
  CompileContext *ctx = compiler->ctx;
  if (names_find(&compiler->undefined, name->text) != NO_INDEX) return NULL;
  names_set(ctx->arena, &compiler->undefined, name->text, 0);
  return error_null(ctx, shown_at(scope, name->span), "`%s` is not defined%s", name->text,
                    undefined_remedy(compiler, scope, owner, name->text));
}

static const Value *read_symbol(Compiler *compiler, const Scope *scope, Symbol *symbol, Span span) {
  record_read(compiler, symbol);
  if (!symbol_prepare(compiler, symbol)) return NULL;
  const Value *value = symbol->complete ? symbol->data : symbol_build(compiler, symbol);
  if (value && symbol->array && !node_array_all_defined(compiler, symbol, span)) return NULL;
  // In the library, an argument goes on pointing at what the user wrote.
  return scope->call_site ? value : value_at(compiler->ctx, value, span);
}

const Value *evaluate_name(Compiler *compiler, Scope *scope, const Expr *name) {
  CompileContext *ctx = compiler->ctx;
  const Span span = shown_at(scope, name->span);
  Symbol *symbol = lookup_symbol(compiler, scope, name->text);
  if (symbol) return read_symbol(compiler, scope, symbol, span);
  DataColumn *column = scope->sees_data ? rows_column(ctx->rows, name->text) : NULL;
  if (column && strcmp(column->cells->name, name->text) != 0)
    account_add(ctx, "`%s` is the column `%s`", name->text, column->cells->name);
  if (column) return value_column(ctx, span, column);
  for (size_t k = 0; k < COUNT_OF(constants); k++)
    if (strcmp(constants[k].name, name->text) == 0)
      return value_number(ctx, span, constants[k].value);

  const Symbol *owner = dotted_owner(compiler, scope, name->text);
  if (owner && !owner->value) return NULL;
  if (owner)
    symbol = find_part(owner, arena_format(ctx->arena, "%s%s", owner->full_name,
                                           name->text + strlen(owner->name)));
  return symbol ? read_symbol(compiler, scope, symbol, span)
                : undefined(compiler, scope, owner, name);
}

bool names_file_column(const Compiler *compiler, const Scope *scope, const Expr *call, size_t k) {
  const Argument *argument = &call->arguments.items[k];
  const Expr *value = argument->value;
  return expr_calls(call, "graph") && argument->name && strcmp(argument->name, "weights") == 0 &&
         value->kind == EXPR_NAME && !is_constant_name(value->text) &&
         !lookup_symbol(compiler, scope, value->text);
}
