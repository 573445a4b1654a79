// Lays the sampled unknowns end to end.
#include "runtime/modes/posterior_sample.h"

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
