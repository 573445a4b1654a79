// Builds a name from its statements, after finding the data that observe it.
#include "src/builtins/law.h"
#include "src/compile/bugs/bugs.h"
#include "src/values/elementwise.h"
#include "src/values/labelling.h"

#include <math.h>
#include <string.h>

Symbol *symbol_enter(Compiler *compiler, Symbol *symbol) {
  Symbol *outer_reader = compiler->reader;
  compiler->reader = symbol;
  compiler->depth++;
  PUSH(compiler->ctx->arena, compiler->building, symbol);
  return outer_reader;
}

void symbol_leave(Compiler *compiler, Symbol *outer_reader) {
  compiler->reader = outer_reader;
  compiler->depth--;
  compiler->building.count--;
}

const Value *refuse_cycle(Compiler *compiler, const Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  bugs_retry_as_ordered(compiler, symbol->scc);
  size_t first = compiler->building.count;
  while (first > 0 && compiler->building.items[first - 1] != symbol)
    first--;
  LIST(const char *) names = {0};
  for (size_t k = first; first > 0 && k < compiler->building.count; k++)
    PUSH(ctx->arena, names, compiler->building.items[k]->full_name);
  if (symbol->progress == PREPARING)
    return error_null(ctx, symbol->span, "the size of `%s` depends on `%s` itself", symbol->name,
                      symbol->name);
  if (names.count == 0)
    return error_null(ctx, symbol->span,
                      "`%s` depends on itself: a name has one value, so give the new "
                      "value a new name",
                      symbol->name);
  return error_null(ctx, symbol->span, "`%s` depends on itself, through %s", symbol->name,
                    listing(ctx, names.items, names.count));
}

static bool is_categorical(const Compiler *compiler, const Symbol *symbol) {
  const Builtin *law = builtin_behind(compiler, false, symbol->definitions.items[0]->value);
  return law &&
         (strcmp(law->name, "categorical") == 0 || strcmp(law->name, "ordered_logistic") == 0 ||
          strcmp(law->name, "ordered_probit") == 0);
}

static bool find_data(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  Symbol *datum = scope_find(compiler->data, symbol->name);
  DataColumn *column = datum ? NULL : rows_column(ctx->rows, symbol->name);
  if (datum) {
    const Value *data = symbol_build(compiler, datum);
    if (data && data->kind != VALUE_LABELS) data = as_numbers(ctx, data);
    if (!data) return false;
    if (!value_known(ctx, data)) {
      error_null(ctx, symbol->span, "`%s` is defined twice: it cannot be both computed and drawn",
                 symbol->name);
      note(ctx, datum->span, "it is computed here");
      return false;
    }
    symbol->data = value_at(ctx, data, symbol->span);
  } else if ((symbol->data = given_array(compiler, symbol))) {
    symbol->column = symbol->name;
  } else if (column && !(symbol->feeds_random && strcmp(column->cells->name, symbol->name) != 0)) {
    symbol->data = value_column(ctx, symbol->span, column);
    symbol->column = column->cells->name;
    if (column->cells->levels && is_categorical(compiler, symbol))
      symbol->data = as_labels(ctx, symbol->data);
    if (!column->cells->number) read_cell_bounds(compiler, symbol, column);
  } else if (column) {
    account_add(ctx, "`%s` is not observed by the column `%s`", symbol->name, column->cells->name);
  }
  symbol->observed = symbol->data && !symbol->fixed && !compiler->options->ignore_observations;
  symbol->complete = symbol->observed;
  for (size_t e = 0; symbol->complete && e < value_length(symbol->data); e++)
    symbol->complete = !isnan(value_known(ctx, symbol->data)[e]);
  return true;
}

static ShapeVariable *shape_variable_named(const Compiler *compiler, const char *name) {
  Arena *arena = compiler->ctx->session->arena;
  Inferred *inferred = compiler->inferred;
  const Index at = names_find(&inferred->names, name);
  if (at != NO_INDEX) return inferred->list.items[at];
  ShapeVariable *shape_variable = NEW(arena, ShapeVariable, 1);
  shape_variable->name = arena_text(arena, name, strlen(name));
  names_set(arena, &inferred->names, shape_variable->name, inferred->list.count);
  PUSH(arena, inferred->list, shape_variable);
  return shape_variable;
}

bool symbol_find_data(Compiler *compiler, Symbol *symbol) {
  if (symbol->data) return true;
  if (!symbol->random) {
    symbol->data = given_array(compiler, symbol);
    return true;
  }
  if (!symbol->shape_variable) {
    symbol->shape_variable = shape_variable_named(compiler, symbol->full_name);
    symbol->shape_variable->free = false;
  }
  for (size_t k = 0; k < compiler->options->fixed_count; k++)
    if (strcmp(compiler->options->fixed[k].name, symbol->full_name) == 0)
      symbol->fixed = &compiler->options->fixed[k];
  return symbol->scope != compiler->model || find_data(compiler, symbol);
}

// A lone statement is for the whole array if its subscripts are all empty (`b[]`) or all columns
// (`a[county]`), in which case they declare its shape.
static bool find_whole(Compiler *compiler, Symbol *symbol, bool *whole) {
  CompileContext *ctx = compiler->ctx;
  const Definition *definition = symbol->definitions.items[0];
  *whole = definition->target->kind == EXPR_NAME;
  if (*whole || symbol->definitions.count > 1 || definition->depth > 0) return true;
  Subscripts subscripts;
  if (!evaluate_subscripts(compiler, statement_scope(compiler, definition), definition->target,
                           &subscripts))
    return false;
  size_t empty = 0, columns = 0;
  for (size_t k = 0; k < subscripts.count; k++) {
    const Value *subscript = subscripts.items[k];
    empty += !subscript;
    columns += subscript && shape_is_rows(&subscript->shape) && value_known(ctx, subscript);
  }
  *whole = empty == subscripts.count || columns == subscripts.count;
  if (columns < subscripts.count) return true;
  AxisConstraint constraints[MAX_RANK];
  ShapeVariable extent = {.name = symbol->name};
  if (!subscript_constraints(ctx, &subscripts, constraints)) return false;
  shape_constrain(ctx, &extent, constraints, subscripts.count);
  return shape_check_gaps(ctx, &extent) && shape_solution(&extent, &symbol->declared);
}

bool symbol_prepare(Compiler *compiler, Symbol *symbol) {
  if (symbol->progress == PREPARING) return refuse_cycle(compiler, symbol) != NULL;
  if (symbol->progress != FRESH)
    return symbol->progress != BUILT || symbol->value || symbol->complete;
  symbol->progress = PREPARING;
  Symbol *outer_reader = symbol_enter(compiler, symbol);
  bool whole = false;
  const bool prepared =
      symbol_find_data(compiler, symbol) && symbol_find_declaration(compiler, symbol) &&
      find_whole(compiler, symbol, &whole) && (whole || node_array_allocate(compiler, symbol));
  symbol_leave(compiler, outer_reader);
  symbol->progress = prepared ? PREPARED : BUILT;
  if (!prepared) symbol->array = NULL, symbol->complete = false;
  return prepared;
}

const Value *fixed_value(Compiler *compiler, const Symbol *symbol, const Shape *shape) {
  CompileContext *ctx = compiler->ctx;
  const FixedValue *fixed = symbol->fixed;
  const size_t size = shape_size(shape);
  double *values = NEW(ctx->arena, double, size);
  for (size_t e = 0; e < size; e++)
    values[e] = fixed->values[e < fixed->count ? e : 0];
  // The value is still of use: it may be about to learn its size.
  if (fixed->count != 1 && fixed->count != size)
    error_null(ctx, symbol->span, "`%s` has %s, but it is fixed at %zu", symbol->full_name,
               shape_describe(ctx, shape), fixed->count);
  return value_constant(ctx, symbol->span, *shape, 0, values);
}

const Value *evaluate_right_side(Compiler *compiler, Scope *scope, const Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  Symbol *symbol = definition->symbol;
  const size_t submodels = symbol->submodel_count;
  const Value *value = evaluate(compiler, scope, definition->value);
  if (value && definition->inverse_link != FN_COUNT)
    return unary(ctx, definition->inverse_link, value, value->span);
  if (!value || !definition->random) return value;
  // So a def of the standard library can leave out a part, as a cyclic smooth does its slope.
  if (value->kind == VALUE_ABSENT && scope->call_site) return value;
  if (value->kind == VALUE_LAW) {
    symbol->law_name = value->law->symmetric ? "symmetric" : value->law->name;
    return value;
  }
  if (value->kind == VALUE_STRUCTURE)
    return error_null(ctx, value->span, "`%s` is a %s, not a distribution: write %s(%s, sd)",
                      value_quote(ctx, value),
                      value->structure->process ? "covariance" : "structure",
                      value->structure->process ? "gp" : "gmrf", value_quote(ctx, value));
  bool calls_def = false;
  for (const Overload *form = definition->value->kind == EXPR_CALL
                                  ? library_find(compiler->library, definition->value->text)
                                  : NULL;
       form; form = form->next)
    calls_def |= form->def != NULL;
  if (symbol->submodel_count == submodels || !calls_def)
    return error_null(ctx, value->span,
                      "`~` needs a distribution, but `%s` is %s: to compute `%s`, write `=`",
                      value_quote(ctx, value), value_kind_name(value), symbol->name);
  symbol->law_name = definition->value->text;
  if (!symbol->observed && !symbol->fixed) return value;
  return error_null(ctx, symbol->span, "`%s` is %s, but %s computes it from random parts: %s",
                    symbol->name, symbol->fixed ? "fixed" : "in the data", symbol->law_name,
                    symbol->fixed ? "fix those instead" : "rename it, or observe it with noise");
}

// Whether a column of its name would give it one value for each row.
static bool is_columnless_response(Compiler *compiler, const Symbol *symbol, const Value *law) {
  Broadcast own;
  return compiler->options->simulating && compiler->ctx->rows && symbol->scope == compiler->model &&
         !symbol->feeds_random && !symbol->data && !symbol->fixed && symbol->declared.rank == 0 &&
         symbol->shape_variable->rank == 0 && !law->law->structure &&
         law_event_rank(law->law) == 0 && law_shape(compiler->ctx, law, &own) &&
         (own.shape.rank == 0 || shape_is_tied(&own.shape));
}

static const Value *lower_symbol(Compiler *compiler, Symbol *symbol, const Value *law) {
  const Rows *rows = compiler->ctx->rows;
  if (is_columnless_response(compiler, symbol, law))
    symbol->declared = shape_vector(rows->dimension);
  return rows && rows->new_path && law->law->kind == LAW_COPULA &&
                 !law->law->structure->structure->interpolation
             ? lower_with_row_margins(compiler, symbol, law)
             : lower_whole(compiler, symbol, law);
}

static const Value *build_whole(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  const Definition *definition = symbol->definitions.items[0];
  if (symbol->data && !symbol->random)
    return error_null(ctx, symbol->span,
                      "`%s` is defined here, but the data give it too: drop one, or rename it",
                      symbol->name);
  if (observes_function(definition)) {
    const Relation relation = {symbol, .broadcast = {.span = symbol->span},
                               .data = symbol->observed ? symbol->data : NULL};
    if (relation.data) symbol->observations = value_known(ctx, relation.data);
    return observe_function(compiler, statement_scope(compiler, definition), definition, &relation);
  }
  const Value *value =
      evaluate_right_side(compiler, statement_scope(compiler, definition), definition);
  if (!value) return NULL;
  if (definition->random && value->kind == VALUE_LAW) return lower_symbol(compiler, symbol, value);
  if (symbol->declared.rank == 0) return value;
  return broadcast_to(
      ctx, as_numbers(ctx, value),
      &(Broadcast){symbol->declared, 0, shown_at(symbol->scope, definition->target->span)});
}

const Value *symbol_build(Compiler *compiler, Symbol *symbol) {
  if (!symbol_prepare(compiler, symbol)) return NULL;
  if (symbol->progress == BUILDING) return refuse_cycle(compiler, symbol);
  if (symbol->progress == BUILT || (symbol->scc && build_scc(compiler, symbol->scc)))
    return symbol->value;
  symbol->progress = BUILDING;
  const bool was_shape_only = compiler->shape_only;
  compiler->shape_only &= !symbol->scope->sees_data;
  if (symbol->array) {
    node_array_build(compiler, symbol);
  } else {
    Symbol *outer_reader = symbol_enter(compiler, symbol);
    symbol->value = build_whole(compiler, symbol);
    symbol_leave(compiler, outer_reader);
  }
  compiler->shape_only = was_shape_only;
  symbol->progress = BUILT;
  return symbol->value;
}

void scope_build(Compiler *compiler, const Scope *scope) {
  for (size_t i = 0; i < scope->symbols.count && !compiler->ctx->exhausted; i++)
    if (!symbol_build(compiler, scope->symbols.items[i]) && scope->call_site) break;
}
