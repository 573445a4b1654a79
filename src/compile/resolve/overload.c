// Matches arguments to parameters as R does: by name first, and the others in order.
#include "src/compile/resolve/resolve.h"

#include <string.h>

static Index parameter_named(const Signature *signature, const char *name) {
  for (Index k = 0; signature->names[k]; k++)
    if (strcmp(signature->names[k], name) == 0) return k;
  return NO_INDEX;
}

typedef struct Mismatch {
  enum { FITS, UNKNOWN_NAME, REPEATED, TOO_MANY, TOO_FEW } kind;
  size_t at; // the argument; or, if there are too few, the parameter
} Mismatch;

static Mismatch match_arguments(const Signature *signature, const ArgumentList *arguments,
                                Index *formal) {
  bool given[MAX_FORMALS] = {0};
  size_t rest = 0;
  for (size_t k = 0; k < arguments->count; k++) {
    if (!arguments->items[k].name) continue;
    formal[k] = parameter_named(signature, arguments->items[k].name);
    if (formal[k] == NO_INDEX && !signature->rest_named) return (Mismatch){UNKNOWN_NAME, k};
    if (formal[k] != NO_INDEX && given[formal[k]]) return (Mismatch){REPEATED, k};
    if (formal[k] != NO_INDEX) given[formal[k]] = true;
  }
  const size_t positional = signature_count(signature) - signature->named_only;
  for (size_t k = 0, next = 0; k < arguments->count; k++) {
    while (next < positional && given[next])
      next++;
    if (!arguments->items[k].name) {
      if (next == positional && !signature->rest) return (Mismatch){TOO_MANY, k};
      formal[k] = next < positional ? (Index)next : NO_INDEX;
      if (next < positional) given[next] = true;
    }
    rest += formal[k] == NO_INDEX;
  }
  for (size_t k = 0; k < signature->required; k++)
    if (!given[k]) return (Mismatch){TOO_FEW, k};
  if (signature->rest && !signature->rest_optional && rest == 0)
    return (Mismatch){TOO_FEW, MAX_FORMALS};
  return (Mismatch){FITS, 0};
}

static void refuse_function(Compiler *compiler, const Scope *scope, const Expr *call) {
  CompileContext *ctx = compiler->ctx;
  const Span span = shown_at(scope, call->head);
  const char *name = call->text, *advice = foreign_advice(name);
  Suggestion suggestion = {.typed = name};
  for (size_t i = 0; i < compiler->library->functions.count; i++)
    suggestion_offer(&suggestion, compiler->library->functions.items[i]->name);
  if (lookup_symbol(compiler, scope, name) || (scope->sees_data && rows_column(ctx->rows, name)))
    error_null(ctx, span,
               "`%s` is not a function: a subscript takes square brackets, and a product needs `*`",
               name);
  else if (advice)
    error_null(ctx, span, "there is no function `%s`: %s", name, advice);
  else if (suggestion.best)
    error_null(ctx, span, "there is no function or distribution `%s`; did you mean `%s`?", name,
               suggestion.best);
  else
    error_null(ctx, span, "there is no function or distribution `%s`", name);
}

// The argument whose name no form has, or NULL.
static const Argument *stray_argument(const Overload *first, const Expr *call,
                                      const char **similar) {
  for (size_t k = 0; k < call->arguments.count; k++) {
    const Argument *argument = &call->arguments.items[k];
    Suggestion suggestion = {.typed = argument->name};
    bool known = !argument->name;
    for (const Overload *form = first; form && !known; form = form->next) {
      known = form->signature.rest_named ||
              parameter_named(&form->signature, argument->name) != NO_INDEX;
      for (size_t j = 0; form->signature.names[j]; j++)
        suggestion_offer(&suggestion, form->signature.names[j]);
    }
    *similar = suggestion.best;
    if (!known) return argument;
  }
  return NULL;
}

static void refuse_arguments(CompileContext *ctx, const Overload *first, const Expr *call,
                             Index *formal) {
  const char *name = call->text, *similar = NULL;
  const Argument *stray = stray_argument(first, call, &similar), *arguments = call->arguments.items;
  const Overload *closest = first;
  Mismatch mismatch = match_arguments(&first->signature, &call->arguments, formal);
  while (mismatch.kind == UNKNOWN_NAME && closest->next) {
    closest = closest->next;
    mismatch = match_arguments(&closest->signature, &call->arguments, formal);
  }
  const Signature *signature = &closest->signature;
  if (stray && similar)
    error_null(ctx, stray->span, "%s has no argument `%s`; did you mean `%s`?", name, stray->name,
               similar);
  else if (stray)
    error_null(ctx, stray->span, "%s has no argument `%s`", name, stray->name);
  else if (mismatch.kind == REPEATED)
    error_null(ctx, arguments[mismatch.at].span, "`%s` is given twice",
               arguments[mismatch.at].name);
  else if (mismatch.kind == TOO_MANY)
    error_null(ctx, arguments[mismatch.at].span, "this is one argument too many for %s%s", name,
               signature->named_only ? ", unless it is given by name" : "");
  else if (mismatch.kind == TOO_FEW)
    error_null(ctx, call->span, "%s needs its `%s` here", name,
               mismatch.at == MAX_FORMALS ? signature->rest : signature->names[mismatch.at]);
  else
    error_null(ctx, call->span, "no form of %s takes these arguments together", name);

  const char *forms = "";
  for (const Overload *form = first; form; form = form->next)
    forms = arena_format(ctx->arena, "%s%s%s", forms,
                         form == first ? ""
                         : form->next  ? ", "
                                       : " or ",
                         signature_text(ctx->arena, name, &form->signature));
  note(ctx, (Span){0}, "it is written %s", forms);
}

Overload *find_overload(const Compiler *compiler, bool in_library, const Expr *call,
                        Index *formal) {
  const Library *library = compiler->library;
  Overload *form = library_find(library, call->text);
  for (size_t k = 0; in_library && k < library->internals.count; k++)
    if (strcmp(library->internals.items[k].name, call->text) == 0)
      form = &library->internals.items[k];
  while (form && (form->running || (form->by_user && in_library) ||
                  match_arguments(&form->signature, &call->arguments, formal).kind != FITS))
    form = form->next;
  return form;
}

const Builtin *builtin_behind(const Compiler *compiler, bool in_library, const Expr *call) {
  if (call->kind != EXPR_CALL) return NULL;
  Index *formal = NEW(compiler->ctx->arena, Index, call->arguments.count);
  Overload *form = find_overload(compiler, in_library, call, formal);
  if (!form || !form->def || form->def->body.count > 0) return form ? form->builtin : NULL;
  form->running = true;
  const Builtin *builtin = builtin_behind(compiler, !form->by_user, form->def->result);
  form->running = false;
  return builtin;
}

void refuse_call(Compiler *compiler, const Scope *scope, const Expr *call, Index *formal) {
  const Overload *first = library_find(compiler->library, call->text);
  bool recursive = false;
  for (const Overload *form = first; form; form = form->next)
    recursive |=
        form->running && match_arguments(&form->signature, &call->arguments, formal).kind == FITS;
  if (recursive)
    error_null(compiler->ctx, shown_at(scope, call->head),
               "`%s` calls itself, which would never end: for a recurrence, write a loop",
               call->text);
  else if (first)
    refuse_arguments(compiler->ctx, first, call, formal);
  else
    refuse_function(compiler, scope, call);
}
