// Lays the sampled unknowns end to end.
#include "runtime/assess/posterior.h"

#include "runtime/math/vector.h"

PosteriorSample posterior_new(Arena *arena, const Survey *survey, size_t chains, size_t length) {
  PosteriorSample posterior = {.survey = survey, .chains = chains, .length = length};
  for (Index v = 0; v < survey->model->variables.count; v++)
    if (survey_variable(survey, v)->unknown != NO_NODE && !survey->predictive[v])
      PUSH(arena, posterior.variables, v);
  const IndexList unknowns = survey_unknowns(arena, survey, &posterior.variables);
  posterior.joint = program_new(arena, survey->target, &unknowns);
  const size_t values = chains * length * posterior.joint->dimension;
  posterior.points = NEW(arena, double, values);
  return posterior;
}

double posterior_log_density(const PosteriorSample *posterior, State *state) {
  const IndexList *terms = &posterior->survey->target->terms;
  double total = 0;
  for (size_t t = 0; t < terms->count; t++)
    total += vector_sum(node_length(state_model(state), terms->items[t]),
                        state_value(state, terms->items[t]));
  return total;
}
