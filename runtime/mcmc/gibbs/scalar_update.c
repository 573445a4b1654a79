// Visits a variable's elements in turn, and learns each one's scale.
#include "runtime/mcmc/gibbs/scalar_update.h"

#include "runtime/dag/analysis/reads.h"

typedef struct Setup {
  const Variable *variable;
  const MarkovBlanket *blanket;
  size_t count;
} Setup;

typedef struct ScalarSampler {
  const Setup *setup;
  ScalarTuning *scales;
  size_t sweeps;
} ScalarSampler;

const char *scalar_obstacle(const Variable *variable) {
  if (variable_constraints(variable))
    return "the field sums to zero, so one element cannot move alone";
  if (variable->discrete && variable->law.kind == LAW_MULTIVARIATE)
    return "its counts have a fixed total, so one cannot move alone";
  if (!variable->discrete && variable_has_atoms(variable))
    return "it has both a density and a mass at zero";
  return NULL;
}

const void *scalar_prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  Setup *setup = NEW(arena, Setup, 1);
  *setup = (Setup){variable, blanket_new(arena, analysis->target, variable->unknown),
                   node_length(analysis->model, variable->unknown)};
  return setup;
}

void *scalar_start(const void *setup, const Sweep *sweep) {
  ScalarSampler *self = NEW(state_arena(sweep->state), ScalarSampler, 1);
  self->setup = setup;
  self->scales = NEW(state_arena(sweep->state), ScalarTuning, self->setup->count);
  for (size_t i = 0; i < self->setup->count; i++)
    self->scales[i] = (ScalarTuning){blanket_value(self->setup->blanket, sweep->state, i), 1, 1};
  return self;
}

void scalar_archive(void *sampler, Archive *archive) {
  ScalarSampler *self = sampler;
  archive_bytes(archive, self->scales, self->setup->count * sizeof *self->scales);
  ARCHIVE(archive, self->sweeps);
}

double scalar_density(Scalar *scalar, double value) {
  State *state = scalar->sweep->state;
  if (value < scalar->lower || value > scalar->upper) return -INFINITY;
  const double density = value == scalar->latest
                             ? blanket_log_density(scalar->blanket, state, scalar->element)
                             : blanket_move(scalar->blanket, state, scalar->element, value);
  scalar->latest = value;
  scalar->sweep->tally->evaluations++;
  return isfinite(density) ? density : -INFINITY;
}

// Running means of absolute deviations, which forget the start and shrug off heavy tails.
static void learn(ScalarTuning *scale, double from, double to, size_t sweeps) {
  const double weight = 4 / (8 + (double)sweeps);
  scale->spread += weight * (fabs(to - scale->centre) - scale->spread);
  scale->centre += weight * (to - scale->centre);
  scale->jump += weight * (fabs(to - from) - scale->jump);
}

void scalar_update(void *sampler, const Sweep *sweep, double (*next_value)(Scalar *scalar)) {
  ScalarSampler *self = sampler;
  const Setup *setup = self->setup;
  const Variable *variable = setup->variable;
  // A continuous unknown is unconstrained.
  const NodeId lower = variable->discrete ? variable->lower : NO_NODE;
  const NodeId upper = variable->discrete ? variable->upper : NO_NODE;
  blanket_open(setup->blanket, sweep->state);
  for (size_t i = 0; i < setup->count; i++) {
    const double value = blanket_value(setup->blanket, sweep->state, i);
    Scalar scalar = {.sweep = sweep,
                     .blanket = setup->blanket,
                     .variable = variable,
                     .element = i,
                     .value = value,
                     .lower = ceil(state_element(sweep->state, lower, i, -INFINITY)),
                     .upper = floor(state_element(sweep->state, upper, i, INFINITY)),
                     .scale = self->scales[i],
                     .latest = value};
    const double next = next_value(&scalar);
    if (next != scalar.latest) (void)blanket_move(setup->blanket, sweep->state, i, next);
    if (sweep->stage.phase != PHASE_SAMPLING) learn(&self->scales[i], value, next, self->sweeps);
  }
  blanket_close(setup->blanket, sweep->state);
  self->sweeps++;
}
