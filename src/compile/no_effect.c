// Warns of statements that compile, but cannot do what they seem to be for.
#include "src/compile/resolve/resolve.h"

static void warn_of_idle_censoring(CompileContext *ctx, const Symbol *symbol) {
  if (symbol->censored_law && symbol->observed && !symbol->has_window)
    warn(ctx, symbol->censored_law->span,
         "this censors nothing: its bounds apply only where `%s` is missing, and every given value "
         "is "
         "taken as exact. Write censored(law, right = test), or make the censored values missing; "
         "to truncate, write T( , )",
         symbol->name);
}

static void warn_of_reading_bounds(CompileContext *ctx, const Symbol *reader) {
  for (size_t k = 0; k < reader->mentions.count; k++) {
    const Symbol *read = reader->mentions.items[k];
    if (read != reader && read->bounded.count > 0)
      warn(ctx, reader->span,
           "this reads `%s` as recorded, though %zu of its values are only bounds: for the "
           "hidden values, make those missing and use C( , )",
           read->name, read->bounded.count);
  }
}

// The variable of a name that is one unobserved, continuous number; or NULL.
static const Variable *scalar_unknown(const Compiler *compiler, const Symbol *symbol) {
  if (!symbol || symbol->variables.count != 1 || symbol->data || !symbol->value ||
      symbol->value->shape.rank > 0)
    return NULL;
  const Variable *variable = &compiler->ctx->model->variables.items[symbol->variables.items[0]];
  return variable->law.kind == LAW_UNIVARIATE && !variable->discrete ? variable : NULL;
}

// Adds the random names that a name reads, directly or through computed ones.
static void add_random_parents(Arena *arena, const Symbol *symbol, NameTable *seen,
                               SymbolList *parents) {
  for (size_t k = 0; k < symbol->mentions.count; k++) {
    Symbol *read = symbol->mentions.items[k];
    if (names_find(seen, read->name) != NO_INDEX) continue;
    names_set(arena, seen, read->name, 0);
    if (read->random)
      PUSH(arena, *parents, read);
    else
      add_random_parents(arena, read, seen, parents);
  }
}

// Whether a random parent sets the spread of the prior, or there are several. A random location
// alone, as in a step of a walk, is no hierarchy; nor is a mixture of scales for a positive value.
static bool is_hierarchical(const Model *model, const Law *law, size_t parent_count) {
  bool has_location = false, random_spread = false;
  for (size_t k = 0; k < law->distribution->parameter_count; k++) {
    const Role role = law->distribution->parameters[k].role;
    has_location |= role == ROLE_LOCATION;
    random_spread |=
        (role == ROLE_SCALE || role == ROLE_NONE) && !node_constant(model, law->arguments[k]);
  }
  return random_spread && (has_location || parent_count > 1);
}

static void warn_of_lone_effect(Compiler *compiler, const Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  const Variable *variable = scalar_unknown(compiler, symbol);
  if (!variable || !symbol->feeds_random || !is_hierarchical(ctx->model, &variable->law, SIZE_MAX))
    return;
  Arena *scratch = arena_child(ctx->arena);
  SymbolList parents = {0}, others = {0};
  NameTable seen = {0};
  add_random_parents(scratch, symbol, &(NameTable){0}, &parents);
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *other = compiler->model->symbols.items[i];
    if (other != symbol && other->random && (other->feeds_random || other->data))
      add_random_parents(scratch, other, &seen, &others);
  }
  bool alone = parents.count > 0 && is_hierarchical(ctx->model, &variable->law, parents.count);
  for (size_t k = 0; alone && k < parents.count; k++)
    alone = scalar_unknown(compiler, parents.items[k]) &&
            names_find(&seen, parents.items[k]->name) == NO_INDEX;
  if (alone)
    warn(ctx, symbol->span,
         "`%s` is a single number, so it says little of `%s`, which nothing else informs; for one "
         "per "
         "group or observation, give it a subscript, as in `%s[group]` or `%s[1:n]`",
         symbol->name, parents.items[parents.count - 1]->name, symbol->name, symbol->name);
  arena_free(scratch);
}

static size_t mention_count(const Scope *scope, const Symbol *sought) {
  size_t count = 0;
  for (size_t i = 0; i < scope->symbols.count; i++)
    for (size_t k = 0; k < scope->symbols.items[i]->mentions.count; k++)
      count += scope->symbols.items[i]->mentions.items[k] == sought;
  return count;
}

// The same slip in non-centred form: tau * z, of two single numbers that occur nowhere else.
static void warn_of_lone_products(Compiler *compiler, const Definition *definition,
                                  const Expr *expr) {
  for (size_t k = 0; k < expr->arguments.count; k++)
    warn_of_lone_products(compiler, definition, expr_operand(expr, k));
  if (!expr_calls(expr, "*")) return;
  const Symbol *scale = NULL, *effect = NULL;
  for (size_t k = 0; k < 2; k++) {
    const Symbol *factor = indexed_symbol(compiler, definition, expr_operand(expr, k));
    const Variable *variable = scalar_unknown(compiler, factor);
    if (variable) *(variable->lower ? &scale : &effect) = factor;
  }
  if (scale && effect && mention_count(compiler->model, scale) == 1 &&
      mention_count(compiler->model, effect) == 1)
    warn(compiler->ctx, expr->span,
         "`%s` is a single number, so the data cannot tell it from `%s`; for one per group or "
         "observation, give it a subscript, as in `%s[group]` or `%s[1:n]`",
         effect->name, scale->name, effect->name, effect->name);
}

void warn_of_no_effect(Compiler *compiler) {
  // A model of single numbers has nothing that an effect could have varied over.
  bool observes_array = false;
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    observes_array |= symbol->observed && value_length(symbol->data) > 1;
    warn_of_idle_censoring(compiler->ctx, symbol);
    warn_of_reading_bounds(compiler->ctx, symbol);
  }
  for (size_t i = 0; observes_array && i < compiler->model->symbols.count; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    warn_of_lone_effect(compiler, symbol);
    for (size_t d = 0; d < symbol->definitions.count; d++)
      warn_of_lone_products(compiler, symbol->definitions.items[d],
                            symbol->definitions.items[d]->value);
  }
}
