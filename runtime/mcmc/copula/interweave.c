// Moves a copula's parameters a second time, with its values held fixed (Yu and Meng 2011).
//
// The main move holds the Gaussian field instead, which suits weak data. Strong data pin the
// values, and then the parameters can hardly move unless the field moves with them, as it does
// here.
#include "runtime/math/vector.h"
#include "runtime/mcmc/hmc/hmc.h"

typedef struct Setup {
  const Variable *copula;
  const void *hmc;
} Setup;

typedef struct Interweaver {
  const Setup *setup;
  void *hmc;
} Interweaver;

extern const Sampler interweave_sampler;

static const Target *centred_target(Arena *arena, const ModelAnalysis *analysis,
                                    const Variable *copula) {
  IndexList terms =
      target_terms_without(arena, analysis->target, copula->terms, copula->term_count);
  for (size_t t = 0; t < copula->centred.term_count; t++)
    PUSH(arena, terms, copula->centred.terms[t]);
  return target_holding(arena, analysis->model, &terms, copula->centred.held,
                        COUNT_OF(copula->centred.held));
}

static IndexList parameters_of(Arena *arena, const ModelAnalysis *analysis, const Variable *copula,
                               const bool *reserved) {
  const Model *model = analysis->model;
  const bool *cheap = analysis_cheap_to_move(arena, analysis, reserved);
  bool *read = NEW(arena, bool, model->nodes.count);
  read[copula->centred.field] = true;
  mark_ancestors(model, read);
  IndexList parameters = {0};
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    if (cheap[v] && variable != copula && read[variable->unknown]) PUSH(arena, parameters, v);
  }
  return parameters;
}

static Step step_for(Arena *arena, const ModelAnalysis *analysis, Index v, const bool *reserved) {
  const Variable *copula = analysis_variable(analysis, v);
  if (copula->centred.term_count == 0 || analysis->predictive[v]) return (Step){0};
  const IndexList parameters = parameters_of(arena, analysis, copula, reserved);
  if (parameters.count == 0) return (Step){0};
  const IndexList unknowns = analysis_unknowns(arena, analysis, &parameters);
  const Move hmc =
      hmc_move_with(arena, subgraph_new(arena, centred_target(arena, analysis, copula), &unknowns),
                    (HmcHints){.conditional = true});
  Step step = {.reason = arena_format(
                   arena, "a second trajectory, with %s held fixed, frees a strong correlation",
                   copula->name),
               .variables = parameters};
  const Setup setup = {copula, hmc.setup};
  PUSH(arena, step.moves,
       {&interweave_sampler, COPY(arena, Setup, &setup, 1), LEAST_INTERWEAVING, 1,
        .handicap = INTERWEAVING_HANDICAP});
  return step;
}

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  add_auxiliary_by_variable(arena, analysis, reserved, step_for, steps);
}

static void hold_values(State *state, const Variable *copula, bool held) {
  for (size_t k = 0; k < COUNT_OF(copula->centred.held); k++)
    state_hold(state, copula->centred.held[k], held);
}

static void *start(const void *shared, const Sweep *sweep) {
  const Setup *setup = shared;
  hold_values(sweep->state, setup->copula, true);
  const Interweaver self = {setup, langevin_sampler.start(setup->hmc, sweep)};
  hold_values(sweep->state, setup->copula, false);
  return COPY(state_arena(sweep->state), Interweaver, &self, 1);
}

// Whether a value is so near a bound that it rounds to it. Its margin is then far outside the
// tables, and its density is mostly rounding error.
static bool is_degenerate(State *state, const Variable *copula) {
  if (copula->law.distribution->score_link == LINK_IDENTITY) return false;
  const double *linked = state_value(state, copula->centred.held[1]);
  for (size_t i = 0; i < node_length(state_model(state), copula->unknown); i++)
    if (fabs(linked[i]) > 1e4) return true;
  return false;
}

// Whether the held values give the field back. They do not if a margin is so narrow that they are
// mostly rounding error, or if one is too far out to be given a score.
static bool is_recoverable(State *state, const Variable *copula) {
  const double *field = state_value(state, copula->unknown);
  const double *recovered = state_value(state, copula->centred.field);
  for (size_t i = 0; i < node_length(state_model(state), copula->unknown); i++)
    if (!(fabs(recovered[i] - field[i]) <= 1e-4 * (1 + fabs(field[i])))) return false;
  return true;
}

static void update(void *sampler, const Sweep *sweep) {
  const Interweaver *self = sampler;
  const Variable *copula = self->setup->copula;
  State *state = sweep->state;
  if (is_degenerate(state, copula)) return; // the move would keep it so
  const uint64_t accepted = sweep->tally->accepted;
  hold_values(state, copula, true);
  if (is_recoverable(state, copula)) langevin_sampler.update(self->hmc, sweep);
  if (sweep->tally->accepted > accepted) {
    const double *field = state_value(state, copula->centred.field);
    vector_copy(node_length(state_model(state), copula->unknown), field,
                state_edit(state, copula->unknown));
  }
  hold_values(state, copula, false);
}

static void archive_interweaver(void *sampler, Archive *archive) {
  const Interweaver *self = sampler;
  langevin_sampler.archive(self->hmc, archive);
}

const Sampler interweave_sampler = {.name = "interweave",
                                    .occasional = true,
                                    .add_auxiliary = add_auxiliary,
                                    .start = start,
                                    .update = update,
                                    .archive = archive_interweaver};
