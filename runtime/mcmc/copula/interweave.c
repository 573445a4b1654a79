// Moves a copula's parameters a second time, with its values held fixed (Yu and Meng 2011).
//
// The main move holds the Gaussian field instead, which suits weak data. Strong data pin the
// values, and then the parameters can hardly move unless the field moves with them, as it does
// here.
#include "runtime/math/vector.h"
#include "runtime/mcmc/esjd.h"
#include "runtime/mcmc/hmc/hmc.h"

typedef struct Design {
  const Variable *copula;
  const Subgraph *subgraph;
  const void *langevin;
} Design;

typedef struct Interweaver {
  const Design *design;
  void *langevin;
  Esjd esjd;
  Ration ration;
} Interweaver;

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
  const Subgraph *subgraph =
      subgraph_new(arena, centred_target(arena, analysis, copula), &unknowns);
  const Design design = {copula, subgraph, hmc_design(arena, subgraph)};
  return (Step){.reason = arena_format(
                    arena, "a second Langevin move, with %s held fixed, frees a strong correlation",
                    copula->name),
                .variables = parameters,
                .design = COPY(arena, Design, &design, 1)};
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
  const Design *design = shared;
  Interweaver *self = NEW(state_arena(sweep->state), Interweaver, 1);
  *self = (Interweaver){.design = design, .ration = {.share = 1}};
  // Starting may move the parameters, and the field would not follow them.
  Snapshot *before = snapshot_new(sweep->state, &design->subgraph->sources);
  snapshot_save(before);
  hold_values(sweep->state, self->design->copula, true);
  self->langevin = langevin_sampler.start(self->design->langevin, sweep);
  snapshot_restore(before);
  hold_values(sweep->state, self->design->copula, false);
  self->esjd = esjd_new(sweep->state, &design->subgraph->sources);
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

// Whether the held values give the field back. They do not if a margin is so narrow that they are
// mostly rounding error, or if one is too far out to be given a score.
static bool is_recoverable(State *state, const Variable *copula) {
  const double *field = state_value(state, copula->unknown);
  const double *recovered = state_value(state, copula->centred.field);
  for (size_t i = 0; i < node_length(state_model(state), copula->unknown); i++)
    if (!(fabs(recovered[i] - field[i]) <= 1e-4 * (1 + fabs(field[i])))) return false;
  return true;
}

static void move(const Interweaver *self, const Sweep *sweep) {
  const Variable *copula = self->design->copula;
  State *state = sweep->state;
  if (is_degenerate(state, copula)) { // the move would keep it so; staying put is no failure
    (void)sweep_accepts(sweep, 0);
    return;
  }
  const Tally before = *sweep->tally;
  hold_values(state, copula, true);
  if (is_recoverable(state, copula)) langevin_sampler.update(self->langevin, sweep);
  // Holding the values makes a funnel of a small spread. The main move has none, and goes there.
  sweep->tally->non_finite = before.non_finite;
  sweep->tally->divergent = before.divergent;
  if (sweep->tally->accepted > before.accepted) {
    const double *field = state_value(state, copula->centred.field);
    vector_copy(node_length(state_model(state), copula->unknown), field,
                state_edit(state, copula->unknown));
  }
  hold_values(state, copula, false);
}

// This step costs more than the others together, so it is made seldom unless it moves the
// parameters as far as they do. The geometric mean is far steadier than any one parameter's ratio.
static void choose_share(Interweaver *self) {
  const Esjd *esjd = &self->esjd;
  double log_lead = 0;
  for (size_t i = 0; i < esjd->size; i++)
    log_lead += log(esjd_relative(esjd, MOVER_OTHER, i) / esjd_relative(esjd, MOVER_MAIN, i));
  self->ration.share = fmax(0.03, fmin(exp(4 * log_lead / (double)esjd->size), 1));
}

static void update(void *sampler, const Sweep *sweep) {
  Interweaver *self = sampler;
  if (!stage_in_window(sweep->stage)) {
    if (ration_allows(&self->ration)) move(self, sweep);
    return;
  }
  esjd_note(&self->esjd, MOVER_MAIN);
  move(self, sweep);
  esjd_note(&self->esjd, MOVER_OTHER);
  if (!stage_closes_window(sweep->stage)) return;
  if (sweep->stage.window >= TELLING_WINDOW) choose_share(self);
  esjd_clear(&self->esjd);
}

static void archive_interweaver(void *sampler, Archive *archive) {
  Interweaver *self = sampler;
  langevin_sampler.archive(self->langevin, archive);
  esjd_archive(&self->esjd, archive);
  ARCHIVE(archive, self->ration);
}

const Sampler interweave_sampler = {.name = "interweave",
                                    .occasional = true,
                                    .add_auxiliary = add_auxiliary,
                                    .start = start,
                                    .update = update,
                                    .archive = archive_interweaver};
