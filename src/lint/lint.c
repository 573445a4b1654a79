// Runs each check in turn.
#include "src/lint/lint.h"

#include "src/lint/review.h"

const char *variable_value_name(const Review *review, const Variable *variable, size_t i) {
  return quantity_element_name(review->arena, variable_quantity(review->compiled, variable),
                               variable_position(review->compiled, variable, i));
}

static void review_model(Arena *arena, Messages *messages, const Compiled *compiled,
                         const ElementList *held) {
  Arena *scratch = arena_child(arena);
  const Review review = {
      scratch, messages, compiled, compiled->model, influences_new(scratch, compiled->model), held};
  warn_of_offsets(&review);
  if (!held) {
    warn_of_wide_supports(&review);
    warn_of_narrow_priors(&review);
    if (review.influences) warn_of_vague_priors(&review);
  }
  if (review.influences) {
    warn_of_uninformed(&review);
    warn_of_confounding(&review);
  }
  arena_free(scratch);
}

void lint_model(Arena *arena, Messages *messages, const Compiled *compiled) {
  review_model(arena, messages, compiled, NULL);
}

void lint_fit(Arena *arena, Messages *messages, const Compiled *compiled, const ElementList *held) {
  review_model(arena, messages, compiled, held);
}
