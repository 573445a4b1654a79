// Lints a model: traces the observations' influence, and then runs each check in turn.
#include "src/lint/lint.h"

#include "src/lint/checks.h"

const char *variable_value_name(const Lint *lint, const Variable *variable, size_t i) {
  return quantity_element_name(lint->arena, variable_quantity(lint->compiled, variable),
                               variable_position(lint->compiled, variable, i));
}

static void run_checks(Arena *arena, Messages *messages, const Compiled *compiled,
                       const ElementList *held) {
  Arena *scratch = arena_child(arena);
  const Lint lint = {
      scratch, messages, compiled, compiled->model, influences_new(scratch, compiled->model), held};
  warn_of_offsets(&lint);
  tell_of_large_processes(&lint);
  if (!held) {
    warn_of_wide_supports(&lint);
    warn_of_narrow_priors(&lint);
    if (lint.influences) warn_of_vague_priors(&lint);
  }
  if (lint.influences) {
    warn_of_uninformed(&lint);
    warn_of_confounding(&lint);
  }
  arena_free(scratch);
}

void lint_model(Arena *arena, Messages *messages, const Compiled *compiled) {
  run_checks(arena, messages, compiled, NULL);
}

void lint_fit(Arena *arena, Messages *messages, const Compiled *compiled, const ElementList *held) {
  run_checks(arena, messages, compiled, held);
}
