// Moves a copula along the ridge that opens as its correlation nears 1.
//
// There the field is mostly one common level, which the margins' parameters can undo. This move
// changes the level and the structure's parameters, keeps the field's shape, and lets the margins'
// parameters follow so that the values stay where the data want them. However bent the ridge is, a
// proposal lands on it.
#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/copula/compensation.h"
#include "runtime/mcmc/sampler.h"

enum { CHANCES = 6 };

typedef struct Design {
  const Variable *copula;
  NodeId coefficients;
  const Subgraph *leaders, *followers;
  const Subgraph *joint; // the target, in both kinds and in the field
} Design;

typedef struct Ridge {
  const Design *design;
  State *state;
  Tape *leaders, *joint;
  Compensation *followers;
  Snapshot *before, *after;
  RunningMoments moments; // of the leaders, in this window
  double centre[SHORT_VARIABLE], spread[SHORT_VARIABLE];
  bool fitted;
  double *ones, *row_sums, *forms;
} Ridge;

// A field u has a level 1' Q u / sqrt(1' Q 1), which in the prior is standard normal and
// independent of the field's shape.
typedef struct Level {
  double score;
  double stiffness; // sqrt(1' Q 1)
  double share;     // of the field's variance that is the level's
} Level;

static size_t field_size(const Ridge *self) {
  return self->design->copula->law.field->size;
}

static Level level_now(const Ridge *self) {
  const Variable *copula = self->design->copula;
  const size_t n = field_size(self), sds = node_length(state_model(self->state), copula->log_sd);
  field_product(copula->law.field, state_value(self->state, self->design->coefficients), self->ones,
                self->row_sums, self->forms);
  const double precision = vector_sum(n, self->row_sums);
  const double log_sd = vector_sum(sds, state_value(self->state, copula->log_sd)) / (double)sds;
  return (Level){vector_dot(n, self->row_sums, state_value(self->state, copula->unknown)) /
                     sqrt(precision),
                 sqrt(precision), exp(-2 * log_sd) / precision};
}

static void shift_field(const Ridge *self, double by) {
  vector_add_scaled(field_size(self), by, self->ones,
                    state_edit(self->state, self->design->copula->unknown));
}

// The move is tried in proportion to the level's share, so it costs little where there is no ridge.
static double eagerness(Level level) {
  return fmin(level.share, 1);
}

// The followers' aim may depend on the field's shape, which the move keeps, but on nothing else.
static bool take_aim(Ridge *self) {
  const size_t n = field_size(self);
  snapshot_save(self->before);
  shift_field(self,
              -vector_sum(n, state_value(self->state, self->design->copula->unknown)) / (double)n);
  tape_write(self->leaders, self->centre);
  compensation_choose_summaries(self->followers);
  snapshot_restore(self->before);
  return compensation_aim_here(self->followers);
}

// Where the chain is, in the coordinates of the move: the leaders, the level and the summaries.
typedef struct Position {
  Level level;
  double log_density; // over the level's prior, and times the eagerness
} Position;

static Position position_now(const Ridge *self, Level level) {
  return (Position){level, tape_value(self->joint) - compensation_log_jacobian(self->followers) -
                               log(level.stiffness) + level.score * level.score / 2 +
                               log(eagerness(level))};
}

// A random walk for the leaders, and for the level a step that keeps its prior. Both have a random
// size, since warm-up sees too little of the ridge to tune one.
static Position propose(Ridge *self, gsl_rng *rng, Level from) {
  const size_t count = self->design->leaders->dimension;
  const double size = 1.5 * exp(-1.5 * random_uniform(rng));
  double leaders[SHORT_VARIABLE];
  tape_read(self->leaders, leaders);
  for (size_t k = 0; k < count; k++)
    leaders[k] += size * self->spread[k] / sqrt((double)count) * random_normal(rng);
  tape_write(self->leaders, leaders);
  Level level = level_now(self);
  const double score = cos(size) * from.score + sin(size) * random_normal(rng);
  if (!isfinite(level.score + level.share)) return (Position){level, NAN};
  shift_field(self, (score - level.score) / level.stiffness);
  level.score = score;
  return compensation_solve(self->followers) ? position_now(self, level) : (Position){level, NAN};
}

// Whether the followers would find their way back, without which the move has no reverse.
static bool can_return(Ridge *self) {
  snapshot_save(self->after);
  const bool returns = compensation_return(self->followers, self->before);
  snapshot_restore(self->after);
  return returns;
}

static Position attempt(Ridge *self, const Sweep *sweep, Position from) {
  snapshot_save(self->before);
  const Position to = propose(self, sweep->rng, from.level);
  sweep->tally->proposals++;
  if (random_uniform(sweep->rng) < acceptance_probability(to.log_density - from.log_density) &&
      can_return(self)) {
    sweep->tally->accepted++;
    return to;
  }
  snapshot_restore(self->before);
  return from;
}

static void move(Ridge *self, const Sweep *sweep) {
  Position at = {level_now(self), NAN};
  for (int chance = 0; chance < CHANCES; chance++) {
    if (!(random_uniform(sweep->rng) < eagerness(at.level))) continue;
    if (isnan(at.log_density)) {
      if (!take_aim(self)) return;
      at = position_now(self, at.level);
    }
    at = attempt(self, sweep, at);
  }
  sweep->tally->evaluations += compensation_take_evaluations(self->followers);
}

static void learn(Ridge *self, Stage stage) {
  double leaders[SHORT_VARIABLE];
  tape_read(self->leaders, leaders);
  running_add(&self->moments, leaders);
  compensation_observe(self->followers);
  if (!stage_closes_window(stage)) return;
  for (size_t k = 0; k < self->moments.size; k++) {
    self->centre[k] = self->moments.mean[k];
    self->spread[k] = sqrt(running_variance(&self->moments, k));
  }
  running_clear(&self->moments);
  self->fitted = compensation_refit(self->followers);
}

static void update(void *sampler, const Sweep *sweep) {
  Ridge *self = sampler;
  if (self->fitted) move(self, sweep);
  if (sweep->stage.phase == PHASE_SLOW_WINDOWS) learn(self, sweep->stage);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Design *design = shared;
  const Field *field = design->copula->law.field;
  Ridge *self = NEW(arena, Ridge, 1);
  *self = (Ridge){.design = design,
                  .state = sweep->state,
                  .leaders = tape_new(design->leaders, sweep->state),
                  .joint = tape_new(design->joint, sweep->state),
                  .followers = compensation_new(design->followers, sweep->state),
                  .before = snapshot_new(sweep->state, &design->joint->sources),
                  .after = snapshot_new(sweep->state, &design->joint->sources),
                  .moments = running_new(arena, design->leaders->dimension),
                  .ones = NEW(arena, double, field->size),
                  .row_sums = NEW(arena, double, field->size),
                  .forms = NEW(arena, double, field->coefficient_count)};
  vector_fill(field->size, 1, self->ones);
  return self;
}

static void archive_ridge(void *sampler, Archive *archive) {
  Ridge *self = sampler;
  compensation_archive(self->followers, archive);
  running_archive(&self->moments, archive);
  ARCHIVE(archive, self->centre);
  ARCHIVE(archive, self->spread);
  ARCHIVE(archive, self->fitted);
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
  const IndexList leaders = take_unknowns(arena, analysis, copula->law.theta, offered, &step);
  const IndexList followers = take_unknowns(arena, analysis, values, offered, &step);
  if (followers.count == 0) return (Step){0};
  PUSH(arena, step.variables, v);
  const IndexList all = analysis_unknowns(arena, analysis, &step.variables);
  const Design design = {copula, model_node(analysis->model, copula->terms[0])->inputs[1],
                         subgraph_new(arena, analysis->target, &leaders),
                         compensation_subgraph(arena, analysis->model, values, &followers),
                         subgraph_new(arena, analysis->target, &all)};
  step.design = COPY(arena, Design, &design, 1);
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
                               .archive = archive_ridge};
