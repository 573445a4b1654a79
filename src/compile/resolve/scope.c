// Sorts the statements of a block or a def by the names that they define.
#include "src/compile/bugs/bugs.h"

#include <string.h>

enum { MAX_LOOP_DEPTH = 16, MAX_NAMES = 10000 };

Scope *scope_new(const Compiler *compiler, Scope *parent) {
  Scope *scope = NEW(compiler->ctx->arena, Scope, 1);
  if (parent) *scope = *parent;
  scope->parent = parent;
  scope->symbols = (SymbolList){0};
  scope->names = (NameTable){0};
  return scope;
}

Symbol *scope_find(const Scope *scope, const char *name) {
  const Index at = names_find(&scope->names, name);
  return at == NO_INDEX ? NULL : scope->symbols.items[at];
}

static Symbol *add_symbol(const Compiler *compiler, Scope *scope, const char *name) {
  Arena *arena = compiler->ctx->arena;
  Symbol *symbol = NEW(arena, Symbol, 1);
  *symbol = (Symbol){.name = name, .full_name = name, .scope = scope, .quantity = NO_INDEX};
  names_set(arena, &scope->names, name, scope->symbols.count);
  PUSH(arena, scope->symbols, symbol);
  return symbol;
}

Symbol *scope_bind(const Compiler *compiler, Scope *scope, const char *name, const Value *value) {
  Symbol *symbol = add_symbol(compiler, scope, name);
  symbol->progress = BUILT;
  symbol->value = value;
  return symbol;
}

Span shown_at(const Scope *scope, Span span) {
  return scope->call_site ? *scope->call_site : span;
}

const Expr *target_name(const Definition *definition) {
  const Expr *target = definition->target;
  return target->kind == EXPR_INDEX ? expr_operand(target, 0) : target;
}

static bool strip_link(CompileContext *ctx, Definition *definition) {
  static const struct {
    const char *name;
    Function inverse;
  } links[] = {{"log", FN_EXP},
               {"logit", FN_INV_LOGIT},
               {"probit", FN_INV_PROBIT},
               {"cloglog", FN_INV_CLOGLOG}};
  const Expr *call = definition->target;
  if (call->kind != EXPR_CALL) return true;
  if (definition->random)
    return error_false(ctx, call->span,
                       "only a name can stand before `~`: define `z = %s` in the data "
                       "block, and write `z ~ ...`",
                       quote(ctx, call->span));
  for (size_t k = 0; k < COUNT_OF(links); k++)
    if (expr_calls(call, links[k].name)) definition->inverse_link = links[k].inverse;
  if (definition->inverse_link == FN_COUNT)
    return error_false(ctx, call->head,
                       "`%s` is not a link: those are log, logit, probit and cloglog; a "
                       "function is defined with `def`, outside the blocks",
                       call->text);
  if (call->arguments.count == 1) definition->target = expr_operand(call, 0);
  return target_name(definition)->kind == EXPR_NAME ||
         error_false(ctx, call->span,
                     "a link takes the one name that it defines, as in `%s(mu) = ...`", call->text);
}

static void add_definition(Compiler *compiler, Scope *scope, Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  const Expr *name = target_name(definition);
  Symbol *symbol = scope_find(scope, name->text);
  if (symbol && symbol->definitions.count == 0) {
    error_null(ctx, name->span, "`%s` is an argument of this def, so it cannot be defined in it",
               name->text);
    return;
  }
  if (!symbol) {
    symbol = add_symbol(compiler, scope, name->text);
    symbol->span = shown_at(scope, name->span);
    if (scope->prefix)
      symbol->full_name = arena_format(ctx->arena, "%s.%s", scope->prefix, name->text);
  }
  definition->symbol = symbol;
  symbol->random |= definition->random;
  PUSH(ctx->arena, symbol->definitions, definition);
}

static void declare_call(Compiler *compiler, const Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  const Expr *call = definition->value;
  if (expr_calls(call, "potential") && definition->scope != compiler->model)
    error_null(ctx, call->head, "potential() belongs in the model block");
  else if (expr_calls(call, "potential"))
    PUSH(ctx->arena, compiler->potentials, *definition);
  else if (!expr_calls(call, "keep"))
    error_null(ctx, call->span, "this has no effect: a statement is `name ~ ...` or `name = ...`");
  else if (definition->depth > 0 || !definition->scope->sees_data)
    error_null(ctx, call->head, "keep() cannot stand in a loop or a def");
  else if (call->arguments.count == 0)
    error_null(ctx, call->span, "keep() needs a test, such as keep(year <= 2016)");
  else
    PUSH(ctx->arena, compiler->filters, *definition);
}

bool is_loop_variable(const Definition *definition, const char *name) {
  for (size_t k = 0; k < definition->depth; k++)
    if (strcmp(definition->loops[k]->target->text, name) == 0) return true;
  return false;
}

static bool check_loop_names(CompileContext *ctx, const Definition *definition, const Expr *name) {
  return !is_loop_variable(definition, name->text) ||
         error_false(ctx, name->span, "`%s` already counts a loop around this", name->text);
}

// The names in a target that was refused are not reported again as undefined.
static void excuse_names(Compiler *compiler, const Expr *target) {
  if (target->kind == EXPR_NAME)
    names_set(compiler->ctx->arena, &compiler->undefined, target->text, 0);
  if (target->arguments.count > 0) excuse_names(compiler, expr_operand(target, 0));
}

// `around` holds the scope and the loops.
static void declare_all(Compiler *compiler, const Definition *around, const StatementList *list) {
  CompileContext *ctx = compiler->ctx;
  for (size_t i = 0; i < list->count && around->scope->symbols.count <= MAX_NAMES; i++) {
    const Statement *statement = list->items[i];
    Definition *definition = COPY(ctx->arena, Definition, around, 1);
    definition->random = statement->kind == STATEMENT_RANDOM;
    definition->target = statement->target;
    definition->value = statement->value;
    if (statement->kind == STATEMENT_CALL) {
      declare_call(compiler, definition);
    } else if (!strip_link(ctx, definition) ||
               !check_loop_names(ctx, around, target_name(definition))) {
      excuse_names(compiler, statement->target);
    } else if (statement->kind == STATEMENT_LOOP && around->depth == MAX_LOOP_DEPTH) {
      error_null(ctx, statement->target->span, "loops may be nested up to %d deep", MAX_LOOP_DEPTH);
    } else if (statement->kind == STATEMENT_LOOP) {
      const Statement **loops = NEW(ctx->arena, const Statement *, around->depth + 1);
      for (size_t k = 0; k < around->depth; k++)
        loops[k] = around->loops[k];
      loops[definition->depth++] = statement;
      definition->loops = loops;
      declare_all(compiler, definition, &statement->body);
    } else if (definition->random && around->scope == compiler->data &&
               !bugs_accept_random_data(compiler)) {
      error_null(ctx, statement->target->span,
                 "nothing is random in the data block: move this to `model { }`");
      excuse_names(compiler, statement->target);
    } else {
      add_definition(compiler, around->scope, definition);
    }
  }
}

void scope_declare(Compiler *compiler, Scope *scope, const StatementList *statements) {
  declare_all(compiler,
              &(Definition){.scope = scope, .inverse_link = FN_COUNT, .iteration_count = 1},
              statements);
}

static bool same_target(const Definition *a, const Definition *b) {
  bool same = a->depth == b->depth && expr_equal(a->target, b->target);
  for (size_t k = 0; same && k < a->depth; k++)
    same = expr_equal(a->loops[k]->target, b->loops[k]->target) &&
           expr_equal(a->loops[k]->value, b->loops[k]->value);
  return same;
}

// `z = log(y); z ~ normal(m, s)` first makes data, and then observes them.
static void split_off_data(Compiler *compiler, Symbol *symbol) {
  Definition **definitions = symbol->definitions.items;
  const bool paired = symbol->definitions.count == 2 &&
                      definitions[0]->random != definitions[1]->random &&
                      same_target(definitions[0], definitions[1]);
  if (!(paired || uses_idiom(compiler, symbol, IDIOM_DATA_TRANSFORM)) ||
      scope_find(compiler->data, symbol->name))
    return;
  size_t kept = 0;
  for (size_t d = 0; d < symbol->definitions.count; d++)
    if (definitions[d]->random)
      definitions[kept++] = definitions[d];
    else
      add_definition(compiler, compiler->data, definitions[d]);
  symbol->definitions.count = kept;
  symbol->span = target_name(definitions[0])->span;
}

static void refuse_second(CompileContext *ctx, Symbol *symbol, Span second, Span first) {
  error_null(ctx, second, "`%s` is defined twice", symbol->name);
  note(ctx, first, "its first definition is here");
  symbol->progress = BUILT;
}

static void check_symbol(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *datum =
      symbol->scope == compiler->model ? scope_find(compiler->data, symbol->name) : NULL;
  if (datum && !symbol->random) refuse_second(ctx, symbol, symbol->span, datum->span);
  for (size_t k = 0; k < symbol->definitions.count && symbol->progress == FRESH; k++) {
    const Definition *definition = symbol->definitions.items[k];
    if (definition->target->kind != EXPR_NAME) continue;
    if (symbol->definitions.count > 1) {
      refuse_second(ctx, symbol, symbol->definitions.items[k ? k : 1]->target->span, symbol->span);
    } else if (definition->depth > 0) {
      error_null(
          ctx, definition->target->span,
          "`%s` would be defined again in every round of the loop: write %s[%s], or move it out",
          symbol->name, symbol->name, definition->loops[definition->depth - 1]->target->text);
      symbol->progress = BUILT;
    }
  }
  const DataColumn *column = symbol->scope->sees_data ? rows_column(ctx->rows, symbol->name) : NULL;
  const bool only_groups =
      symbol->definitions.count > 0 && expr_calls(symbol->definitions.items[0]->value, "group");
  if (column && !symbol->random && !only_groups && strcmp(column->cells->name, symbol->name) == 0)
    note(ctx, symbol->span, "this hides the column `%s` of %s", symbol->name, column->file->path);
}

void scope_close(Compiler *compiler, Scope *scope) {
  if (scope == compiler->model && compiler->options->estimates_undefined)
    declare_implicit_parameters(compiler);
  if (scope->symbols.count > MAX_NAMES) {
    error_null(compiler->ctx, scope->symbols.items[MAX_NAMES]->span,
               "a block may define up to %d names: use arrays", MAX_NAMES);
    compiler->ctx->exhausted = true;
    return;
  }
  for (size_t i = 0; i < scope->symbols.count; i++) {
    if (scope == compiler->model) split_off_data(compiler, scope->symbols.items[i]);
    defer_upper_bounds(compiler, scope->symbols.items[i]);
    check_symbol(compiler, scope->symbols.items[i]);
  }
  find_sccs(compiler, scope);
  if (scope == compiler->model) link_observed_functions(compiler);
}

void declare_blocks(Compiler *compiler) {
  compiler->given = given_scope(compiler);
  compiler->data = scope_new(compiler, compiler->given);
  compiler->data->sees_data = true;
  compiler->model = scope_new(compiler, compiler->data);
  for (size_t i = 0; i < compiler->program->data.count; i++)
    scope_declare(compiler, compiler->data, &compiler->program->data.items[i].statements);
  for (size_t i = 0; i < compiler->program->model.count; i++)
    scope_declare(compiler, compiler->model, &compiler->program->model.items[i].statements);
  for (size_t i = 0; i < compiler->model->symbols.count; i++)
    compiler->model->symbols.items[i]->reported = true;
  scope_close(compiler, compiler->model);
  scope_close(compiler, compiler->data);
}
