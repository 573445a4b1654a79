// Moves a copula along the ridge that opens as its correlation nears 1. Output calls it `ridge`.
//
// There the field is mostly one common level, which the margins' parameters can undo. This move
// proposes the level and the structure's parameters, keeps the field's shape, and solves for the
// margins' parameters so that the values stay where the data want them. However bent the ridge is,
// a proposal lands on it. docs/internals/moves.md derives the ratio.
#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/copula/compensation.h"
#include "runtime/mcmc/sampler.h"

// A move that is accepted less often than this is tried less often too, down to the least effort.
// The margins' parameters then cannot follow, as when most of them are too long to take part.
static const double USEFUL_ACCEPTANCE = 0.2, LEAST_EFFORT = 0.1;

typedef struct Setup {
  const Variable *copula;
  NodeId coefficients;       // of its precision
  const Subgraph *structure; // the target, in the structure's parameters
  const Subgraph *margins;   // the values, in the margins' parameters
  const Subgraph *joint;     // the target, in both of those and in the field
} Setup;

typedef struct LevelMove {
  const Setup *setup;
  State *state;
  Tape *structure, *joint;
  Compensation *margins;
  Snapshot *before, *after;
  RunningMoments moments; // of the structure's parameters, in this window
  double centre[SHORT_VARIABLE], spread[SHORT_VARIABLE];
  bool fitted;
  Tally window;  // of this window's proposals
  double effort; // scales the chance of trying
  double *ones, *row_sums, *forms;
} LevelMove;

// A field u has a level 1' Q u / sqrt(1' Q 1), which in the prior is standard normal and
// independent of the field's shape.
typedef struct Level {
  double score;
  double root_precision; // sqrt(1' Q 1)
  double share;          // of the field's variance that is the level's
} Level;

static size_t field_size(const LevelMove *self) {
  return self->setup->copula->law.field->size;
}

static Level level_now(const LevelMove *self) {
  const Variable *copula = self->setup->copula;
  const size_t n = field_size(self), sds = node_length(state_model(self->state), copula->log_sd);
  field_product(copula->law.field, state_value(self->state, self->setup->coefficients), self->ones,
                self->row_sums, self->forms);
  const double precision = vector_sum(n, self->row_sums);
  const double log_sd = vector_sum(sds, state_value(self->state, copula->log_sd)) / (double)sds;
  return (Level){vector_dot(n, self->row_sums, state_value(self->state, copula->unknown)) /
                     sqrt(precision),
                 sqrt(precision), exp(-2 * log_sd) / precision};
}

static void shift_field(const LevelMove *self, double by) {
  vector_add_scaled(field_size(self), by, self->ones,
                    state_edit(self->state, self->setup->copula->unknown));
}

// The move is tried in proportion to the level's share, so it costs little where there is no ridge.
static double chance_of_trying(Level level) {
  return fmin(level.share, 1);
}

// Chooses the summaries of the values that are to be held. The reverse move must choose the same,
// so they are measured at a point that depends only on the field's shape, which the move keeps.
static bool choose_summaries(LevelMove *self) {
  const size_t n = field_size(self);
  snapshot_save(self->before);
  shift_field(self,
              -vector_sum(n, state_value(self->state, self->setup->copula->unknown)) / (double)n);
  tape_write(self->structure, self->centre);
  compensation_choose_summaries(self->margins);
  snapshot_restore(self->before);
  return compensation_hold_summaries(self->margins);
}

// Where the chain is, in the coordinates of the move: the structure's parameters, the level and
// the summaries.
typedef struct LevelPoint {
  Level level;
  double log_density; // over the level's prior, and times the chance of trying
} LevelPoint;

static LevelPoint point_now(const LevelMove *self, Level level) {
  return (LevelPoint){level, tape_value(self->joint) - compensation_log_jacobian(self->margins) -
                                 log(level.root_precision) + level.score * level.score / 2 +
                                 log(chance_of_trying(level))};
}

// A random walk for the structure's parameters, and for the level a step that keeps its prior
// (preconditioned Crank-Nicolson). They share one random size.
static LevelPoint propose(LevelMove *self, gsl_rng *rng, Level from) {
  const size_t count = self->setup->structure->dimension;
  const double size = LARGEST_LEVEL_STEP * exp(-LEVEL_STEP_RANGE * random_uniform(rng));
  double structure[SHORT_VARIABLE];
  tape_read(self->structure, structure);
  for (size_t k = 0; k < count; k++)
    structure[k] += size * self->spread[k] / sqrt((double)count) * random_normal(rng);
  tape_write(self->structure, structure);
  Level level = level_now(self);
  const double score = cos(size) * from.score + sin(size) * random_normal(rng);
  if (!isfinite(level.score + level.share)) return (LevelPoint){level, NAN};
  shift_field(self, (score - level.score) / level.root_precision);
  level.score = score;
  return compensation_solve(self->margins) ? point_now(self, level) : (LevelPoint){level, NAN};
}

// Whether Newton's method would lead back to the margins' old parameters, without which the move
// has no reverse.
static bool can_return(LevelMove *self) {
  snapshot_save(self->after);
  const bool returns = compensation_return(self->margins, self->before);
  snapshot_restore(self->after);
  return returns;
}

static LevelPoint attempt(LevelMove *self, const Sweep *sweep, LevelPoint from) {
  snapshot_save(self->before);
  const LevelPoint to = propose(self, sweep->rng, from.level);
  sweep->tally->proposals++, self->window.proposals++;
  if (random_uniform(sweep->rng) < acceptance_probability(to.log_density - from.log_density) &&
      can_return(self)) {
    sweep->tally->accepted++, self->window.accepted++;
    return to;
  }
  snapshot_restore(self->before);
  return from;
}

static void move(LevelMove *self, const Sweep *sweep) {
  LevelPoint at = {level_now(self), NAN};
  for (int k = 0; k < LEVEL_PROPOSALS; k++) {
    if (!(random_uniform(sweep->rng) < self->effort * chance_of_trying(at.level))) continue;
    if (isnan(at.log_density)) {
      if (!choose_summaries(self)) return;
      at = point_now(self, at.level);
    }
    at = attempt(self, sweep, at);
  }
  sweep->tally->evaluations += compensation_take_evaluations(self->margins);
}

static void learn(LevelMove *self, Stage stage) {
  double structure[SHORT_VARIABLE];
  tape_read(self->structure, structure);
  running_add(&self->moments, structure);
  compensation_observe(self->margins);
  if (!stage_closes_window(stage)) return;
  for (size_t k = 0; k < self->moments.size; k++) {
    self->centre[k] = self->moments.mean[k];
    self->spread[k] = sqrt(running_variance(&self->moments, k));
  }
  running_clear(&self->moments);
  self->fitted = compensation_refit(self->margins);
  const double acceptance =
      (double)(self->window.accepted + 1) / (double)(self->window.proposals + 2);
  self->effort = fmax(LEAST_EFFORT, fmin(acceptance / USEFUL_ACCEPTANCE, 1));
  self->window = (Tally){0};
}

static void update(void *sampler, const Sweep *sweep) {
  LevelMove *self = sampler;
  if (self->fitted) move(self, sweep);
  if (sweep->stage.phase == PHASE_SLOW_WINDOWS) learn(self, sweep->stage);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  const Field *field = setup->copula->law.field;
  LevelMove *self = NEW(arena, LevelMove, 1);
  *self = (LevelMove){.setup = setup,
                      .state = sweep->state,
                      .structure = tape_new(setup->structure, sweep->state),
                      .joint = tape_new(setup->joint, sweep->state),
                      .margins = compensation_new(setup->margins, sweep->state),
                      .before = snapshot_new(sweep->state, &setup->joint->sources),
                      .after = snapshot_new(sweep->state, &setup->joint->sources),
                      .moments = running_new(arena, setup->structure->dimension),
                      .ones = NEW(arena, double, field->size),
                      .row_sums = NEW(arena, double, field->size),
                      .forms = NEW(arena, double, field->coefficient_count)};
  vector_fill(field->size, 1, self->ones);
  return self;
}

static void archive_level_move(void *sampler, Archive *archive) {
  LevelMove *self = sampler;
  compensation_archive(self->margins, archive);
  running_archive(&self->moments, archive);
  ARCHIVE(archive, self->centre);
  ARCHIVE(archive, self->spread);
  ARCHIVE(archive, self->fitted);
  ARCHIVE(archive, self->window);
  ARCHIVE(archive, self->effort);
}

// Those of the `offered` variables that `reader` depends on, while they fit in a short vector. They
// are added to the step, and withdrawn from the offer.
static IndexList take_unknowns(Arena *arena, const ModelAnalysis *analysis, NodeId reader,
                               bool *offered, Step *step) {
  const Model *model = analysis->model;
  bool *read = NEW(arena, bool, model->nodes.count);
  read[reader] = true;
  mark_ancestors(model, read);
  IndexList unknowns = {0};
  size_t size = 0;
  for (Index v = 0; v < model->variables.count; v++) {
    const NodeId unknown = analysis_variable(analysis, v)->unknown;
    if (!offered[v] || !read[unknown]) continue;
    offered[v] = false;
    if (size + node_length(model, unknown) > SHORT_VARIABLE) continue;
    size += node_length(model, unknown);
    PUSH(arena, unknowns, unknown);
    PUSH(arena, step->variables, v);
  }
  return unknowns;
}

static NodeId coefficients_of(const Model *model, const Variable *field) {
  for (size_t t = 0; t < field->term_count; t++)
    if (model_node(model, field->terms[t])->kind == NODE_ENERGY)
      return model_node(model, field->terms[t])->inputs[1];
  return NO_NODE;
}

static Step step_for(Arena *arena, const ModelAnalysis *analysis, Index v, const bool *reserved) {
  const Variable *copula = analysis_variable(analysis, v);
  if (copula->centred.term_count == 0 || analysis->predictive[v] ||
      analysis_gradient_obstacle(analysis, copula))
    return (Step){0};
  bool *offered = analysis_cheap_to_move(arena, analysis, reserved);
  for (Index other = 0; other < analysis->model->variables.count; other++)
    offered[other] = offered[other] && !analysis_variable(analysis, other)->law.field;

  Step step = {.reason = arena_format(arena,
                                      "as the correlation nears 1, the level of %s moves, "
                                      "and the margins follow",
                                      copula->name)};
  const NodeId values = copula->centred.held[1];
  const IndexList structure = take_unknowns(arena, analysis, copula->law.theta, offered, &step);
  const IndexList margins = take_unknowns(arena, analysis, values, offered, &step);
  if (margins.count == 0) return (Step){0};
  PUSH(arena, step.variables, v);
  const IndexList all = analysis_unknowns(arena, analysis, &step.variables);
  const Setup setup = {copula, coefficients_of(analysis->model, copula),
                       subgraph_new(arena, analysis->target, &structure),
                       compensation_subgraph(arena, analysis->model, values, &margins),
                       subgraph_new(arena, analysis->target, &all)};
  step.setup = COPY(arena, Setup, &setup, 1);
  return step;
}

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  add_auxiliary_by_variable(arena, analysis, reserved, step_for, steps);
}

const Sampler ridge_sampler = {.name = "ridge",
                               .occasional = true,
                               .add_auxiliary = add_auxiliary,
                               .start = start,
                               .update = update,
                               .archive = archive_level_move};
