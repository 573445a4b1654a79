// Draws the predictive variables by ancestral sampling, with rejection where a parent's draw makes
// its child's law invalid.
#include "runtime/mcmc/predictive.h"

#include "runtime/dag/variable_values.h"

Index predictive_draw(State *state, const IndexList *variables, gsl_rng *rng, size_t tries) {
  const Variable *all = state_model(state)->variables.items;
  size_t drawn = 0;
  while (drawn < variables->count) {
    if (variable_redraw(state, &all[variables->items[drawn]], rng))
      drawn++;
    else if (drawn == 0 || --tries == 0)
      return variables->items[drawn];
    else
      drawn = 0;
  }
  return NO_INDEX;
}

typedef struct Predictor {
  const IndexList *variables;
  size_t tries;
} Predictor;

enum { MOST_TRIES = 10000 };

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  (void)reserved; // a request keeps a variable from being predictive
  IndexList variables = {0};
  for (Index v = 0; v < analysis->model->variables.count; v++)
    if (analysis->predictive[v]) PUSH(arena, variables, v);
  if (variables.count == 0) return;
  PUSH(arena, *steps,
       {.reason = "no observation depends on it, so it is drawn exactly, given its parents",
        .variables = variables,
        .setup = COPY(arena, IndexList, &variables, 1)});
}

static void *start(const void *variables, const Sweep *sweep) {
  return COPY(state_arena(sweep->state), Predictor, (&(Predictor){variables, MOST_TRIES}), 1);
}

static void update(void *sampler, const Sweep *sweep) {
  Predictor *predictor = sampler;
  if (sweep->stage.phase != PHASE_SAMPLING) return;
  const Index failed =
      predictive_draw(sweep->state, predictor->variables, sweep->rng, predictor->tries);
  if (sweep_accepts(sweep, failed == NO_INDEX ? 0 : NAN)) return;
  // The fault lies with a sampled parent, which no retry can mend: say so, and try less hard.
  predictor->tries = predictor->tries / 2 + 10;
  for (size_t i = 0; i < predictor->variables->count; i++) {
    const Model *model = state_model(sweep->state);
    const Variable *variable = &model->variables.items[predictor->variables->items[i]];
    if (variable_redraw(sweep->state, variable, sweep->rng)) continue;
    double *values = state_edit(sweep->state, variable->unknown);
    for (size_t j = 0; j < node_length(model, variable->unknown); j++)
      values[j] = NAN;
  }
}

static void archive_predictor(void *sampler, Archive *archive) {
  Predictor *predictor = sampler;
  ARCHIVE(archive, predictor->tries);
}

const Sampler predictive_sampler = {.name = "direct",
                                    .once_a_sweep = true,
                                    .add_auxiliary = add_auxiliary,
                                    .start = start,
                                    .update = update,
                                    .archive = archive_predictor};
