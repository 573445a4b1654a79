// Gathers the built-in functions, and describes their signatures.
#include "src/builtins/builtin.h"

void builtins_add(Arena *arena, BuiltinList *list, const Builtin *table, size_t count) {
  for (size_t i = 0; i < count; i++)
    PUSH(arena, *list, table[i]);
}

BuiltinList builtins_all(Arena *arena) {
  BuiltinList list = {0};
  add_laws(arena, &list);
  add_structures(arena, &list);
  add_covariances(arena, &list);
  add_arithmetic(arena, &list);
  add_arrays(arena, &list);
  add_sizes(arena, &list);
  add_matrices(arena, &list);
  add_summaries(arena, &list);
  add_design(arena, &list);
  add_coordinates(arena, &list);
  add_graphs(arena, &list);
  add_ranks(arena, &list);
  add_densities(arena, &list);
  add_geobugs(arena, &list);
  add_kriging(arena, &list);
  add_ordinal(arena, &list);
  add_smooths(arena, &list);
  add_pc_mix(arena, &list);
  return list;
}

size_t signature_count(const Signature *signature) {
  size_t count = 0;
  while (signature->names[count])
    count++;
  return count;
}

const char *signature_text(Arena *arena, const char *name, const Signature *signature) {
  const size_t count = signature_count(signature);
  const char *text = signature->rest ? arena_format(arena, "%s...", signature->rest) : "";
  for (size_t k = 0; k < count; k++)
    text = arena_format(arena, "%s%s%s%s", text, *text ? ", " : "", signature->names[k],
                        k >= signature->required ? " =" : "");
  return arena_format(arena, "%s(%s)", name, text);
}

const char *argument_label(const CompileContext *ctx, const RestArgument *argument) {
  const Value *value = argument->value;
  if (argument->name) return argument->name;
  if (value->column) return value->column->cells->name;
  return value->kind == VALUE_LABELS && value->levels->name ? value->levels->name
                                                            : value_quote(ctx, value);
}

bool labels_distinct(CompileContext *ctx, Span span, const char *const *labels, size_t count) {
  Index *code = NEW(ctx->arena, Index, count);
  bool *seen = NEW(ctx->arena, bool, labels_of(ctx->arena, labels, count, code).count);
  for (size_t i = 0; i < count; i++) {
    if (seen[code[i]])
      return error_false(ctx, span,
                         "two columns would be labelled `%s`: drop one, or name it, as in "
                         "`other = ...`",
                         labels[i]);
    seen[code[i]] = true;
  }
  return true;
}
