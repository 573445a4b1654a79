// Moves a copula's parameters a second time, with its values held fixed (Yu and Meng 2011).
//
// The main move holds the Gaussian field instead. As a correlation nears 1, the field's level and
// the margins' mean and spread trade off along a thin, bent ridge, on which the values hardly
// change. The main move sticks there, and this one runs straight along it.
#include "runtime/sample/interweave.h"

#include "runtime/math/vector.h"
#include "runtime/sample/langevin.h"

typedef struct Design {
  const Variable *copula;
  const void *langevin;
} Design;

typedef struct Interweaver {
  const Design *design;
  void *langevin;
} Interweaver;

static const Target *centred_target(Arena *arena, const Survey *survey, const Variable *copula) {
  IndexList terms = target_terms_without(arena, survey->target, copula->terms, copula->term_count);
  for (size_t t = 0; t < copula->centred.term_count; t++)
    PUSH(arena, terms, copula->centred.terms[t]);
  return target_holding(arena, survey->model, &terms, copula->centred.held,
                        COUNT_OF(copula->centred.held));
}

IndexList interweave_parameters(Arena *arena, const Survey *survey, const Variable *copula) {
  IndexList parameters = {0};
  if (copula->centred.term_count == 0) return parameters;
  const Model *model = survey->model;
  bool *read = NEW(arena, bool, model->nodes.count);
  read[copula->centred.field] = true;
  mark_ancestors(model, read);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = survey_variable(survey, v);
    if (variable != copula && variable->unknown != NO_NODE && read[variable->unknown] &&
        !survey->costly[variable->unknown] && !survey_gradient_obstacle(survey, variable))
      PUSH(arena, parameters, v);
  }
  return parameters;
}

const void *interweave_design(Arena *arena, const Survey *survey, const Variable *copula,
                              const IndexList *parameters) {
  const IndexList unknowns = survey_unknowns(arena, survey, parameters);
  const Program *program = program_new(arena, centred_target(arena, survey, copula), &unknowns);
  Design *design = NEW(arena, Design, 1);
  *design = (Design){copula, langevin_design(arena, program)};
  return design;
}

static void hold_values(State *state, const Variable *copula, bool held) {
  for (size_t k = 0; k < COUNT_OF(copula->centred.held); k++)
    state_hold(state, copula->centred.held[k], held);
}

static void *start(const void *design, const Sweep *sweep) {
  Interweaver *self = NEW(state_arena(sweep->state), Interweaver, 1);
  self->design = design;
  hold_values(sweep->state, self->design->copula, true);
  self->langevin = langevin_sampler.start(self->design->langevin, sweep);
  hold_values(sweep->state, self->design->copula, false);
  return self;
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

static void update(void *sampler, const Sweep *sweep) {
  const Interweaver *self = sampler;
  const Variable *copula = self->design->copula;
  State *state = sweep->state;
  if (is_degenerate(state, copula)) { // the move would keep it so; staying put is no failure
    (void)sweep_accepts(sweep, 0);
    return;
  }
  const uint64_t accepted = sweep->tally->accepted;
  hold_values(state, copula, true);
  langevin_sampler.update(self->langevin, sweep);
  if (sweep->tally->accepted > accepted) {
    const double *field = state_value(state, copula->centred.field);
    vector_copy(node_length(state_model(state), copula->unknown), field,
                state_edit(state, copula->unknown));
  }
  hold_values(state, copula, false);
}

static void archive_interweaver(void *sampler, Archive *archive) {
  const Interweaver *self = sampler;
  langevin_sampler.archive(self->langevin, archive);
}

const Sampler interweave_sampler = {.name = "interweave",
                                    .once_a_sweep = true,
                                    .reversible = true,
                                    .start = start,
                                    .update = update,
                                    .archive = archive_interweaver};
