// Lays the sampled unknowns end to end.
#include "runtime/modes/posterior_sample.h"

#include "runtime/math/vector.h"

PosteriorSample posterior_new(Arena *arena, const ModelAnalysis *analysis, size_t chains,
                              size_t length) {
  PosteriorSample posterior = {.analysis = analysis, .chains = chains, .length = length};
  for (Index v = 0; v < analysis->model->variables.count; v++)
    if (analysis_variable(analysis, v)->unknown != NO_NODE && !analysis->predictive[v])
      PUSH(arena, posterior.variables, v);
  for (size_t k = 0; k < posterior.variables.count; k++)
    posterior.has_atoms |=
        variable_has_atoms(analysis_variable(analysis, posterior.variables.items[k]));
  const IndexList unknowns = analysis_unknowns(arena, analysis, &posterior.variables);
  posterior.joint = subgraph_new(arena, analysis->target, &unknowns);
  const size_t values = chains * length * posterior.joint->dimension;
  posterior.points = NEW(arena, double, values);
  return posterior;
}

double posterior_log_density(const PosteriorSample *posterior, State *state) {
  const IndexList *terms = &posterior->analysis->target->terms;
  double total = 0;
  for (size_t t = 0; t < terms->count; t++)
    total += vector_sum(node_length(state_model(state), terms->items[t]),
                        state_value(state, terms->items[t]));
  return total;
}
