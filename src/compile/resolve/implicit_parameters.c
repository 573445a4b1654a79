// For a fit, gives each name that the model uses but never defines a flat prior.
#include "src/compile/resolve/resolve.h"
#include "src/text/suggest.h"

#include <string.h>

// Shorter names resemble some column too easily.
enum { SHORTEST_SUSPECT = 4 };

static bool is_undefined(const Compiler *compiler, const Definition *definition, const char *name) {
  const CompileContext *ctx = compiler->ctx;
  if (is_loop_variable(definition, name) || mentioned_symbol(compiler, definition, name) ||
      lookup_symbol(compiler, compiler->model, name) || is_constant_name(name) ||
      strcmp(name, "NA") == 0)
    return false;
  return !ctx->rows || (!rows_column(ctx->rows, name) && !column_listing(ctx, name));
}

static void suspect_misspelling(Compiler *compiler, const Expr *name) {
  const Rows *rows = compiler->ctx->rows;
  if (!rows || strlen(name->text) < SHORTEST_SUSPECT) return;
  Suggestion suggestion = {.typed = name->text};
  for (size_t j = 0; j < rows->table.column_count; j++)
    suggestion_offer(&suggestion, rows->table.columns[j].name);
  if (suggestion.best)
    warn(compiler->ctx, name->span,
         "`%s` is not defined, so it is taken as a parameter; did you mean the column `%s`?",
         name->text, suggestion.best);
}

// A subscript, or what a length is taken of, is never a parameter.
static void declare_within(Compiler *compiler, const Definition *definition, const Expr *expr) {
  if (expr->kind == EXPR_NAME && is_undefined(compiler, definition, expr->text)) {
    Arena *arena = compiler->ctx->arena;
    const Expr *flat = expr_call(arena, expr->span, "flat", expr->span, (ArgumentList){0});
    StatementList statements = {0};
    PUSH(arena, statements, statement_new(arena, STATEMENT_RANDOM, expr, flat));
    scope_declare(compiler, compiler->model, &statements);
    PUSH(arena, compiler->implicit_parameters, expr->text);
    suspect_misspelling(compiler, expr);
  }
  if (is_length_of_name(expr)) return;
  for (size_t k = 0; k < (expr->kind == EXPR_INDEX ? 1 : expr->arguments.count); k++)
    if (!names_file_column(compiler, compiler->model, expr, k))
      declare_within(compiler, definition, expr_operand(expr, k));
}

void declare_implicit_parameters(Compiler *compiler) {
  const size_t defined = compiler->model->symbols.count;
  for (size_t i = 0; i < defined; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    for (size_t k = 0; k < symbol->definitions.count; k++)
      declare_within(compiler, symbol->definitions.items[k], symbol->definitions.items[k]->value);
  }
}
