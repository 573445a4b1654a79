// Moves a copula's parameters a second time, with its values held fixed (Yu and Meng 2011).
//
// The main move holds the Gaussian field instead, which suits weak data. Strong data pin the
// values, and then the parameters can hardly move unless the field moves with them, as it does
// here.
#include "runtime/math/running_moments.h"
#include "runtime/math/vector.h"
#include "runtime/sample/langevin.h"

typedef struct Design {
  const Variable *copula;
  const Program *program;
  const void *langevin;
} Design;

typedef struct Interweaver {
  const Design *design;
  void *langevin;
  Tape *parameters;
  double share, credit; // of the rounds in which it moves; what has built up towards the next

  // In warm-up: where the parameters are, and how far this step and the others move them.
  RunningMoments values, own_jumps, other_jumps;
  double *latest, *jump;
} Interweaver;

static const Target *centred_target(Arena *arena, const Survey *survey, const Variable *copula) {
  IndexList terms = target_terms_without(arena, survey->target, copula->terms, copula->term_count);
  for (size_t t = 0; t < copula->centred.term_count; t++)
    PUSH(arena, terms, copula->centred.terms[t]);
  return target_holding(arena, survey->model, &terms, copula->centred.held,
                        COUNT_OF(copula->centred.held));
}

static IndexList parameters_of(Arena *arena, const Survey *survey, const Variable *copula,
                               const bool *reserved) {
  const Model *model = survey->model;
  const bool *cheap = survey_cheap_to_move(arena, survey, reserved);
  bool *read = NEW(arena, bool, model->nodes.count);
  read[copula->centred.field] = true;
  mark_ancestors(model, read);
  IndexList parameters = {0};
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = survey_variable(survey, v);
    if (cheap[v] && variable != copula && read[variable->unknown]) PUSH(arena, parameters, v);
  }
  return parameters;
}

static Step volunteer(Arena *arena, const Survey *survey, Index v, const bool *reserved) {
  const Variable *copula = survey_variable(survey, v);
  if (copula->centred.term_count == 0 || survey->predictive[v]) return (Step){0};
  const IndexList parameters = parameters_of(arena, survey, copula, reserved);
  if (parameters.count == 0) return (Step){0};
  const IndexList unknowns = survey_unknowns(arena, survey, &parameters);
  const Program *program = program_new(arena, centred_target(arena, survey, copula), &unknowns);
  const Design design = {copula, program, langevin_design(arena, program)};
  return (Step){.reason = arena_format(
                    arena, "a second Langevin move, with %s held fixed, frees a strong correlation",
                    copula->name),
                .variables = parameters,
                .design = COPY(arena, Design, &design, 1)};
}

static void hold_values(State *state, const Variable *copula, bool held) {
  for (size_t k = 0; k < COUNT_OF(copula->centred.held); k++)
    state_hold(state, copula->centred.held[k], held);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Design *design = shared;
  const size_t n = design->program->dimension;
  Interweaver *self = NEW(arena, Interweaver, 1);
  *self = (Interweaver){.design = design,
                        .parameters = tape_new(design->program, sweep->state),
                        .share = 1,
                        .values = running_new(arena, n),
                        .own_jumps = running_new(arena, n),
                        .other_jumps = running_new(arena, n),
                        .latest = NEW(arena, double, n),
                        .jump = NEW(arena, double, n)};
  tape_read(self->parameters, self->latest);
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

static void move(const Interweaver *self, const Sweep *sweep) {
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

static void note_jump(Interweaver *self, RunningMoments *jumps) {
  tape_read(self->parameters, self->jump);
  vector_combine(jumps->size, 1, self->jump, -1, self->latest, self->jump);
  running_add(jumps, self->jump);
  tape_read(self->parameters, self->latest);
}

// This step costs about twice what the others do, so it is made less often unless it does more
// than they for the parameter that they move least.
static void choose_share(Interweaver *self) {
  double slowest = INFINITY;
  for (size_t i = 0; i < self->values.size; i++) {
    const double others = running_variance(&self->other_jumps, i);
    const double speed = others / running_variance(&self->values, i);
    if (!(speed < slowest)) continue;
    slowest = speed;
    const double advantage = running_variance(&self->own_jumps, i) / others;
    self->share = fmax(0.05, fmin(pow(advantage, 4), 1));
  }
  running_clear(&self->values);
  running_clear(&self->own_jumps);
  running_clear(&self->other_jumps);
}

static void update(void *sampler, const Sweep *sweep) {
  Interweaver *self = sampler;
  if (sweep->stage.phase == PHASE_LEARN) {
    note_jump(self, &self->other_jumps);
    move(self, sweep);
    note_jump(self, &self->own_jumps);
    running_add(&self->values, self->latest);
    if (stage_closes_window(sweep->stage)) choose_share(self);
    return;
  }
  self->credit += self->share;
  if (self->credit < 1) return;
  self->credit--;
  move(self, sweep);
}

static void archive_interweaver(void *sampler, Archive *archive) {
  Interweaver *self = sampler;
  langevin_sampler.archive(self->langevin, archive);
  ARCHIVE(archive, self->share);
  ARCHIVE(archive, self->credit);
  running_archive(&self->values, archive);
  running_archive(&self->own_jumps, archive);
  running_archive(&self->other_jumps, archive);
  archive_doubles(archive, self->values.size, self->latest);
}

const Sampler interweave_sampler = {.name = "interweave",
                                    .occasional = true,
                                    .volunteer = volunteer,
                                    .start = start,
                                    .update = update,
                                    .archive = archive_interweaver};
