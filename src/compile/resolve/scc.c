// Finds, from the text alone, which names read which, and the strongly connected components of that
// graph (Tarjan's algorithm).
#include "src/compile/resolve/resolve.h"

#include <string.h>

bool is_length_of_name(const Expr *expr) {
  if (!expr_calls(expr, "length") || expr->arguments.count != 1) return false;
  const Expr *operand = expr_operand(expr, 0);
  return operand->kind == EXPR_NAME;
}

bool is_censoring_test(const Expr *call, size_t k) {
  const char *name = call->arguments.items[k].name;
  return name && expr_calls(call, "censored") &&
         (strcmp(name, "right") == 0 || strcmp(name, "left") == 0);
}

Symbol *mentioned_symbol(const Compiler *compiler, const Definition *definition, const char *name) {
  if (is_loop_variable(definition, name)) return NULL;
  if (reads_hidden_column(compiler, definition->symbol, name)) return NULL;
  const Scope *scope = definition->symbol->scope;
  Symbol *symbol = scope_find(scope, name);
  if (!symbol && scope->sees_data &&
      (scope_find(compiler->data, name) || scope_find(compiler->given, name)))
    return NULL;
  for (const char *dot = name; !symbol && (dot = strchr(dot + 1, '.'));) {
    symbol = scope_find(scope, arena_text(compiler->ctx->arena, name, (size_t)(dot - name)));
    if (symbol && scope->sees_data && rows_column(compiler->ctx->rows, name)) return NULL;
  }
  return symbol;
}

Symbol *indexed_symbol(const Compiler *compiler, const Definition *definition, const Expr *expr) {
  if (expr->kind == EXPR_INDEX) expr = expr_operand(expr, 0);
  return expr->kind == EXPR_NAME ? mentioned_symbol(compiler, definition, expr->text) : NULL;
}

static bool reaches(Arena *arena, const Symbol *from, const Symbol *sought, NameTable *seen) {
  if (from == sought) return true;
  if (names_find(seen, from->name) != NO_INDEX) return false;
  names_set(arena, seen, from->name, 0);
  for (size_t k = 0; k < from->mentions.count; k++)
    if (reaches(arena, from->mentions.items[k], sought, seen)) return true;
  return false;
}

bool symbol_reads(const Compiler *compiler, const Symbol *reader, const Symbol *sought) {
  return reaches(compiler->ctx->arena, reader, sought, &(NameTable){0});
}

bool expr_reads(const Compiler *compiler, const Definition *definition, const Expr *expr,
                const Symbol *sought) {
  const Symbol *named =
      expr->kind == EXPR_NAME ? mentioned_symbol(compiler, definition, expr->text) : NULL;
  bool found = named && symbol_reads(compiler, named, sought);
  for (size_t k = 0; k < expr->arguments.count && !found; k++)
    found = expr_reads(compiler, definition, expr_operand(expr, k), sought);
  return found;
}

static void collect_mentions(const Compiler *compiler, const Definition *definition,
                             const Expr *expr) {
  if (is_length_of_name(expr)) return;
  Symbol *symbol =
      expr->kind == EXPR_NAME ? mentioned_symbol(compiler, definition, expr->text) : NULL;
  if (symbol) PUSH(compiler->ctx->arena, definition->symbol->mentions, symbol);
  for (size_t k = 0; k < expr->arguments.count; k++)
    if (!is_censoring_test(expr, k)) collect_mentions(compiler, definition, expr_operand(expr, k));
}

static void mark_feeders(const Symbol *reader) {
  for (size_t k = 0; k < reader->mentions.count; k++) {
    Symbol *symbol = reader->mentions.items[k];
    if (symbol->feeds_random) continue;
    symbol->feeds_random = true;
    if (!symbol->random) mark_feeders(symbol);
  }
}

typedef struct Search {
  Arena *arena;
  SymbolList stack;
} Search;

// A symbol's `visit` is its height on the stack while it is there, and NO_INDEX afterwards.
// Returns the lowest that can be reached from it.
static Index explore(Search *search, Symbol *symbol) {
  PUSH(search->arena, search->stack, symbol);
  const Index height = symbol->visit = (Index)search->stack.count;
  Index lowest = NO_INDEX;
  for (size_t k = 0; k < symbol->mentions.count; k++) {
    Symbol *next = symbol->mentions.items[k];
    const Index reached = next->visit ? next->visit : explore(search, next);
    if (reached < lowest) lowest = reached;
  }
  if (lowest < height) return lowest;

  SymbolList *scc = lowest == height ? NEW(search->arena, SymbolList, 1) : NULL;
  for (size_t k = height - 1; k < search->stack.count; k++) {
    Symbol *member = search->stack.items[k];
    member->visit = NO_INDEX;
    member->scc = scc;
    if (scc) PUSH(search->arena, *scc, member);
  }
  search->stack.count = height - 1;
  return NO_INDEX;
}

void find_sccs(Compiler *compiler, Scope *scope) {
  Symbol *const *symbols = scope->symbols.items;
  for (size_t i = 0; i < scope->symbols.count; i++)
    for (size_t k = 0; k < symbols[i]->definitions.count; k++)
      collect_mentions(compiler, symbols[i]->definitions.items[k],
                       symbols[i]->definitions.items[k]->value);
  Search search = {.arena = compiler->ctx->arena};
  for (size_t i = 0; i < scope->symbols.count; i++) {
    if (symbols[i]->random) mark_feeders(symbols[i]);
    if (!symbols[i]->visit) explore(&search, symbols[i]);
  }
}
