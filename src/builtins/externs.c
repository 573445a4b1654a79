// Makes built-ins of a model's `extern` declarations.
#include "src/builtins/externs.h"

#include "runtime/dag/intern.h"
#include "src/builtins/law.h"
#include "src/plugin/declaration.h"
#include "src/values/broadcast.h"
#include "src/values/shape_inference.h"

#include <string.h>

static bool check_arguments(const Call *call, const NativeArguments *taken, const Value **numbers) {
  bool valid = true;
  for (size_t k = 0; k < taken->count; k++)
    valid &= (numbers[k] = as_numbers(call->ctx, call->arguments[k])) != NULL &&
             check_argument(call->ctx, numbers[k], taken->domain[k],
                            call->builtin->signature.names[k], call->caller);
  return valid;
}

static const Value *apply_native(const Call *call) {
  CompileContext *ctx = call->ctx;
  const NativeFunction *function = call->builtin->native;
  const NativeArguments *taken = &function->routines.of[ROUTINE_VALUE]->arguments;
  const Value *numbers[MAX_ARGUMENTS] = {0}, *fitted[MAX_ARGUMENTS] = {0};
  NodeId inputs[MAX_ARGUMENTS];
  Broadcast broadcast = {0};
  if (!check_arguments(call, taken, numbers) ||
      !broadcast_of(ctx, numbers, taken->count, call->span, &broadcast))
    return NULL;
  for (size_t k = 0; k < taken->count; k++) {
    if (!(fitted[k] = broadcast_unless_single(ctx, numbers[k], &broadcast))) return NULL;
    inputs[k] = fitted[k]->node;
  }
  const Node node = {.input_count = taken->count,
                     .inputs = inputs,
                     .map = {FN_COUNT, function->kernel,
                             .lacks_gradient = !function->routines.of[ROUTINE_GRADIENT]}};
  Value *result =
      value_array(ctx, call->span, broadcast.shape, broadcast.batch, intern_map(ctx->model, node));
  for (size_t k = 0; k < taken->count; k++) {
    if (!result->row && value_length(fitted[k]) == value_length(result))
      result->row = fitted[k]->row;
    if (broadcast.shape.rank == 0 && !broadcast.batch)
      unresolved_merge(&result->unresolved, &numbers[k]->unresolved);
  }
  return result;
}

static Builtin bind_function(Arena *arena, const Extern *written, const Declared *declared) {
  Builtin builtin = {written->name->text,
                     apply_native,
                     {.required = written->parameters.count},
                     .native = native_function(arena, &declared->routines)};
  for (size_t k = 0; k < written->parameters.count; k++)
    builtin.signature.names[k] = written->parameters.items[k].name;
  return builtin;
}

static Builtin bind_distribution(Arena *arena, const Extern *written, const Declared *declared) {
  Distribution described = {.name = written->name->text,
                            .parameter_count = written->parameters.count,
                            .support = declared->support};
  for (size_t k = 0; k < described.parameter_count; k++)
    described.parameters[k] = (Parameter){.name = written->parameters.items[k].name,
                                          .domain = declared->parameters.domain[k]};
  return builtin_of_distribution(native_distribution(arena, &declared->routines, described));
}

void extern_bind(Inputs *inputs, const Extern *declaration, BuiltinList *bound) {
  Arena *arena = inputs->arena;
  const Expr *name = declaration->name;
  for (size_t i = 0; i < bound->count; i++) {
    if (strcmp(bound->items[i].name, name->text) != 0) continue;
    report_error(inputs->messages, name->span, "there is already an extern `%s`", name->text);
    return;
  }
  Declared declared;
  if (declaration_read(inputs, declaration, &declared))
    PUSH(arena, *bound,
         declared.is_distribution ? bind_distribution(arena, declaration, &declared)
                                  : bind_function(arena, declaration, &declared));
}
