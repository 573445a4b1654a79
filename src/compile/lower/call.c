// Calls a built-in or a def. A def with random names of its own is a submodel.
#include "src/builtins/law.h"
#include "src/compile/bugs/bugs.h"

// In `y ~ censored(law, right = y >= 100)`, the test reads y as it is recorded.
static Scope *with_recorded_values(const Compiler *compiler, Scope *scope) {
  const Symbol *response = scope->defining;
  if (!response || !response->data) return scope;
  Scope *inner = scope_new(compiler, scope);
  scope_bind(compiler, inner, response->name, response->data);
  return inner;
}

static const Value *evaluate_argument(Compiler *compiler, Scope *scope, const Expr *call,
                                      size_t k) {
  const Expr *expr = expr_operand(call, k);
  if (names_file_column(compiler, scope, call, k))
    return value_text(compiler->ctx, shown_at(scope, expr->span), expr->text);
  return evaluate(compiler,
                  is_censoring_test(call, k) ? with_recorded_values(compiler, scope) : scope, expr);
}

// An argument that a def was not given, and passes on to one that is optional too.
static bool is_left_out(const Value *value, const Overload *overload, Index formal) {
  return value && value->kind == VALUE_ABSENT && formal != NO_INDEX &&
         formal >= overload->signature.required;
}

static const Value *call_builtin(Compiler *compiler, Scope *scope, const Expr *expr,
                                 const Overload *overload, const Index *formal) {
  CompileContext *ctx = compiler->ctx;
  const Builtin *builtin = overload->builtin;
  Call call = {.ctx = ctx,
               .builtin = builtin,
               .span = shown_at(scope, expr->span),
               .caller = scope->caller ? scope->caller : builtin->name};
  bool valid = true;
  for (size_t k = 0; k < expr->arguments.count; k++) {
    const Argument *argument = &expr->arguments.items[k];
    if (argument->value->kind == EXPR_EMPTY) continue;
    if (!valid && scope->call_site) break; // one fault in an argument is told once
    const Value *value = evaluate_argument(compiler, scope, expr, k);
    valid &= value != NULL;
    if (is_left_out(value, overload, formal[k])) continue;
    if (k == 0 && argument->value->kind == EXPR_NAME) call.spelling = argument->value->text;
    if (formal[k] == NO_INDEX)
      PUSH(ctx->arena, call.rest, (RestArgument){argument->name, value});
    else
      call.arguments[formal[k]] = value;
  }
  if (!valid) return NULL;
  return overload->by_user ? builtin->apply(&call) : apply_in_dialect(compiler, &call);
}

typedef struct Body {
  bool random;
  bool by_parts; // it has loops, or targets with subscripts
} Body;

static Body describe_body(const StatementList *statements) {
  Body body = {0};
  for (size_t i = 0; i < statements->count; i++) {
    const Statement *statement = statements->items[i];
    body.random |= statement->kind == STATEMENT_RANDOM || describe_body(&statement->body).random;
    body.by_parts |= statement->kind == STATEMENT_LOOP ||
                     (statement->target && statement->target->kind != EXPR_NAME);
  }
  return body;
}

static Scope *def_scope(const Compiler *compiler, const Scope *outer, const Expr *expr,
                        const Overload *overload) {
  Scope *scope = scope_new(compiler, NULL);
  scope->batch = outer->batch;
  scope->def_name = overload->name;
  scope->owner = outer->defining && outer->defining->reported ? outer->defining : outer->owner;
  if (overload->by_user) return scope;
  scope->call_site = outer->call_site ? outer->call_site : &expr->span;
  scope->caller = outer->caller ? outer->caller : overload->name;
  return scope;
}

// What an argument reads is recorded apart, as only the names that use it depend on that.
static bool bind_argument(Compiler *compiler, Scope *scope, const Overload *overload, Index formal,
                          Scope *home, const Expr *expr) {
  Symbol argument = {0}, *outer_reader = compiler->reader;
  compiler->reader = &argument;
  const Value *value = evaluate(compiler, home, expr);
  compiler->reader = outer_reader;
  if (home != scope && is_left_out(value, overload, formal)) return true;
  scope_bind(compiler, scope, overload->signature.names[formal], value)->reads = argument.reads;
  return value != NULL;
}

static bool bind_arguments(Compiler *compiler, Scope *scope, Scope *outer, const Expr *expr,
                           const Overload *overload, const Index *formal) {
  bool valid = true;
  for (size_t k = 0; k < expr->arguments.count; k++)
    valid &= bind_argument(compiler, scope, overload, formal[k], outer, expr_operand(expr, k));
  return valid;
}

static bool bind_defaults(Compiler *compiler, Scope *scope, const Overload *overload) {
  const Def *def = overload->def;
  bool valid = true;
  for (Index k = 0; k < def->parameters.count && valid; k++) {
    const Argument *parameter = &def->parameters.items[k];
    if (!scope_find(scope, parameter->name))
      valid = bind_argument(compiler, scope, overload, k, scope, parameter->value);
  }
  return valid;
}

// The first submodel of `phi` names its parts `phi.x`, and the second `phi.2.x`.
static bool name_submodel(Compiler *compiler, Scope *scope, Span span) {
  Symbol *owner = scope->owner;
  if (!owner)
    return error_false(compiler->ctx, span, "`%s` is random, so it belongs in the model block",
                       scope->def_name);
  if (compiler->shape_only)
    return error_false(compiler->ctx, span,
                       "the size of this is needed first: give the target a range, such as 1:n");
  scope->prefix =
      ++owner->submodel_count == 1
          ? owner->full_name
          : arena_format(compiler->ctx->arena, "%s.%zu", owner->full_name, owner->submodel_count);
  return true;
}

// A use that gives a submodel's result a shape constrains its own parameters, not its arguments.
static const Value *with_own_unresolved(const CompileContext *ctx, const Scope *scope,
                                        const Value *result) {
  Unresolved own = {0};
  for (size_t k = 0; k < result->unresolved.count; k++)
    for (size_t i = 0; i < scope->symbols.count; i++)
      if (scope->symbols.items[i]->shape_variable == result->unresolved.items[k])
        own.items[own.count++] = result->unresolved.items[k];
  Value *value = value_copy(ctx, result);
  value->unresolved = own;
  return value;
}

static const Value *run_body(Compiler *compiler, Scope *scope, const Overload *overload) {
  CompileContext *ctx = compiler->ctx;
  const Def *def = overload->def;
  if (!bind_defaults(compiler, scope, overload)) return NULL;
  const size_t first_local = scope->symbols.count;
  scope_declare(compiler, scope, &def->body);
  scope_close(compiler, scope);
  for (size_t i = first_local; scope->prefix && i < scope->symbols.count; i++) {
    scope->symbols.items[i]->reported = true;
    PUSH(ctx->arena, scope->owner->parts, scope->symbols.items[i]);
  }
  scope_build(compiler, scope);
  for (size_t i = first_local; i < scope->symbols.count; i++)
    if (!scope->symbols.items[i]->value) return NULL;
  const Value *result = evaluate(compiler, scope, def->result);
  return result && scope->prefix ? with_own_unresolved(ctx, scope, result) : result;
}

static const Value *call_def(Compiler *compiler, Scope *outer, const Expr *expr, Overload *overload,
                             const Index *formal) {
  CompileContext *ctx = compiler->ctx;
  const Def *def = overload->def;
  const Span span = shown_at(outer, expr->span);
  const Body body = describe_body(&def->body);
  if (outer->batch && (body.random || body.by_parts)) {
    context_split_all(ctx, outer->batch);
    return NULL;
  }
  Scope *scope = def_scope(compiler, outer, expr, overload);
  if (!bind_arguments(compiler, scope, outer, expr, overload, formal) ||
      (body.random && !name_submodel(compiler, scope, span)))
    return NULL;

  const size_t errors = ctx->error_count;
  overload->running = true;
  const Value *result = run_body(compiler, scope, overload);
  overload->running = false;
  if (overload->by_user && ctx->error_count > errors && !ctx->exhausted)
    note(ctx, span, "that is in this call of `%s`", overload->name);
  if (!result || result->kind != VALUE_LAW) return value_at(ctx, result, span);
  LawValue law = *result->law;
  law.name = overload->name;
  return law_value(ctx, &law, span);
}

const Value *evaluate_call(Compiler *compiler, Scope *scope, const Expr *call) {
  if (!(call = desugar_call(compiler, scope, call))) return NULL;
  Index *formal = NEW(compiler->ctx->arena, Index, call->arguments.count);
  Overload *overload = find_overload(compiler, scope->call_site != NULL, call, formal);
  if (!overload) {
    refuse_call(compiler, scope, call, formal);
    return NULL;
  }
  return overload->def ? call_def(compiler, scope, call, overload, formal)
                       : call_builtin(compiler, scope, call, overload, formal);
}
