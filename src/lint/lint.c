// Runs each check in turn.
#include "src/lint/lint.h"

#include "src/lint/review.h"

#include <math.h>

bool has_fixed_prior(const Model *model, const Variable *variable) {
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++) {
    const NodeId input = law_input_at(&variable->law, k);
    if (input != NO_NODE && !node_constant(model, input)) return false;
  }
  return variable->unknown != NO_NODE;
}

static double constant_or(const Model *model, NodeId id, size_t i, double absent) {
  return id == NO_NODE ? absent : node_constant(model, id)[repeated_element(model, id, i)];
}

Truncated fixed_prior_at(const Model *model, const Variable *variable, size_t i,
                         double parameters[MAX_PARAMETERS]) {
  const Law *law = &variable->law;
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    parameters[k] = constant_or(model, law->arguments[k], i, NAN);
  return (Truncated){law->distribution, parameters, constant_or(model, law->lower, i, -INFINITY),
                     constant_or(model, law->upper, i, INFINITY)};
}

const char *variable_value_name(const Review *review, const Variable *variable, size_t i) {
  return quantity_element_name(review->arena, variable_quantity(review->compiled, variable),
                               variable_position(review->compiled, variable, i));
}

static void review_model(Arena *arena, Messages *messages, const Compiled *compiled,
                         const ElementList *held) {
  Arena *scratch = arena_child(arena);
  const Review review = {
      scratch, messages, compiled, compiled->model, influence_new(scratch, compiled->model), held};
  warn_of_offsets(&review);
  if (!held) {
    warn_of_wide_supports(&review);
    warn_of_narrow_priors(&review);
    if (review.influence) warn_of_vague_priors(&review);
  }
  if (review.influence) {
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
