// The two moves of the latent Gaussian update, after Knorr-Held and Rue (2002). For each value of
// the hyperparameters, a Gaussian approximation gives the latent unknowns x coordinates z in which
// they are nearly standard normal. A trajectory moves z. The hyperparameters move with z held
// fixed, which carries x along. docs/internals/moves.md derives that move's ratio.
#include "runtime/mcmc/latent/one_block.h"

#include "runtime/lgm/approximation.h"
#include "runtime/lgm/newton.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/hmc/hmc.h"
#include "runtime/mcmc/hmc/leapfrog.h"
#include "runtime/mcmc/latent/hyper_move.h"

typedef struct Setup {
  const Subgraph *latent, *hyper, *joint;
  const Subgraph *inputs; // the unknowns that the approximation depends on: hyperparameters, mostly
  const ApproximationDesign *approximation;
  IndexList own_terms; // the terms that read the hyperparameters and not x
  IndexList saved;     // what a rejected move of the hyperparameters restores
  bool has_structure;  // a hyperparameter is a parameter of one
} Setup;

struct OneBlock {
  Arena *arena;
  const Setup *setup;
  Approximation *approximation;
  Trajectory *trajectory;
  Metric *spare; // for proposed hyperparameters
  HyperMove *move;
  Tape *hyper, *joint, *inputs;
  Snapshot *snapshot;
  size_t measurements; // of the curvature, in this window
  double *ridge;
  double *inputs_then, *inputs_now; // when the metric was made, and scratch
};

static const Subgraph *inputs_of(Arena *arena, const Setup *setup) {
  const Model *model = setup->joint->target->model;
  const Affine *affine = setup->approximation->affine;
  bool *read = NEW(arena, bool, model->nodes.count);
  for (size_t i = 0; i < affine->outputs.count; i++)
    read[affine->outputs.items[i]] = true;
  for (size_t i = 0; i < affine->energies.count; i++)
    read[affine->energies.items[i]] = true;
  mark_ancestors(model, read);
  IndexList inputs = {0};
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (read[id] && model_node(model, id)->kind == NODE_UNKNOWN &&
        setup->latent->offset[id] == NO_INDEX)
      PUSH(arena, inputs, id);
  return subgraph_new(arena, setup->joint->target, &inputs);
}

const void *one_block_prepare(Arena *arena, const Subgraph *joint, const LatentSplit *split,
                              FactorChoice choice) {
  Setup *result = NEW(arena, Setup, 1);
  result->latent = subgraph_new(arena, joint->target, &split->latent);
  result->hyper = subgraph_new(arena, joint->target, &split->hyper);
  result->joint = joint;
  result->approximation = approximation_design_chosen(arena, result->latent, choice);
  if (!result->approximation) return NULL;
  result->inputs = inputs_of(arena, result);
  result->has_structure = structural_coordinates(arena, result->hyper).count > 0;
  for (size_t i = 0; i < joint->sources.count; i++)
    PUSH(arena, result->saved, joint->sources.items[i]);
  for (size_t i = 0; i < result->hyper->nodes.count; i++) {
    const NodeId id = result->hyper->nodes.items[i];
    if (result->latent->offset[id] != NO_INDEX) continue;
    PUSH(arena, result->saved, id);
    if (joint->target->weight[id] > 0) PUSH(arena, result->own_terms, id);
  }
  return result;
}

// Rules out an indefinite precision, say, before a factorisation is spent on it.
static bool is_possible(const OneBlock *self, State *state) {
  for (size_t t = 0; t < self->setup->own_terms.count; t++) {
    const NodeId id = self->setup->own_terms.items[t];
    if (!vector_is_finite(node_length(state_model(state), id), state_value(state, id)))
      return false;
  }
  return true;
}

// Makes `metric` the approximation at the state's hyperparameters. The state's x is left undefined.
static bool approximate(OneBlock *self, Metric *metric) {
  if (!metric_set(metric, approximation_precision(self->approximation), self->ridge)) return false;
  approximation_centre(self->approximation, metric);
  return vector_is_finite(metric->design->dimension, metric->centre);
}

// Remakes the trajectory's metric, and returns to the point that the trajectory holds.
static void remake_metric(OneBlock *self) {
  Trajectory *trajectory = self->trajectory;
  (void)approximate(self, trajectory->metric);
  tape_write(trajectory->tape, trajectory->at.x);
  trajectory_locate(trajectory);
  tape_read(self->inputs, self->inputs_then);
}

// Follows whatever other moves have done since this sampler's last.
static void catch_up(OneBlock *self) {
  tape_read(self->inputs, self->inputs_now);
  if (vector_equal(self->setup->inputs->dimension, self->inputs_now, self->inputs_then)) {
    trajectory_relocate(self->trajectory);
  } else {
    tape_read(self->trajectory->tape, self->trajectory->at.x);
    remake_metric(self);
  }
}

// Refits the quadratic, judging its ridge at `typical` hyperparameters, and leaves the point as is.
static void refit(OneBlock *self, const double *typical) {
  Trajectory *trajectory = self->trajectory;
  double theta[MOST_HYPERPARAMETERS];
  tape_read(self->hyper, theta);
  tape_read(trajectory->tape, trajectory->at.x);
  if (approximation_refit(self->approximation)) {
    if (typical) tape_write(self->hyper, typical);
    vector_fill(self->setup->latent->dimension, 0, self->ridge);
    if (!trajectory_refit(trajectory, approximation_precision(self->approximation), self->ridge))
      vector_fill(self->setup->latent->dimension, 0, self->ridge);
    tape_write(self->hyper, theta);
  }
  remake_metric(self);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  const MetricDesign *metric = setup->approximation->metric;
  OneBlock *self = NEW(arena, OneBlock, 1);
  *self = (OneBlock){.arena = arena,
                     .setup = setup,
                     .trajectory = trajectory_new(setup->latent, sweep->state,
                                                  metric_new(arena, metric), INTEGRATOR_SPLIT),
                     .spare = metric_new(arena, metric),
                     .hyper = tape_new(setup->hyper, sweep->state),
                     .joint = tape_new(setup->joint, sweep->state),
                     .inputs = tape_new(setup->inputs, sweep->state),
                     .inputs_then = NEW(arena, double, setup->inputs->dimension),
                     .inputs_now = NEW(arena, double, setup->inputs->dimension),
                     .snapshot = snapshot_new(sweep->state, &setup->saved),
                     .ridge = NEW(arena, double, metric->dimension)};
  self->approximation =
      approximation_new(setup->approximation, self->trajectory->tape, sweep->state);
  self->move = hyper_move_new(arena, setup->hyper);
  double *scratch = NEW(arena, double, 3 * metric->dimension);
  // The first fit is made near the conditional mode of x, where a quadratic is of some use.
  bool near_mode = false;
  for (int steps = 0; steps <= MOST_NEWTON_STEPS; steps++) {
    approximation_measure(self->approximation);
    refit(self, NULL);
    if (near_mode || steps == MOST_NEWTON_STEPS) break;
    near_mode = newton_step(self->trajectory->tape, self->trajectory->metric, 0, scratch) <
                1 + 0.01 * (double)metric->dimension;
  }
  return self;
}

// z lies in a subspace that turns with the hyperparameters. Standard normals along the directions
// that it lacks make the move a bijection of the whole space, and enter the ratio.
double one_block_carry(OneBlock *self, const Sweep *sweep) {
  Metric *metric = self->trajectory->metric, *spare = self->spare;
  PhasePoint *trial = &self->trajectory->trial;
  if (!is_possible(self, sweep->state) || !approximate(self, spare)) return NAN;
  vector_copy(metric->design->dimension, self->trajectory->at.z, trial->z);
  const double added = metric_augment(metric, sweep->rng, trial->z);
  const double removed = metric_project(spare, trial->z);
  metric_point(spare, trial->z, trial->x);
  tape_write(self->trajectory->tape, trial->x);
  return (added - removed) / 2 + spare->log_jacobian - metric->log_jacobian;
}

// Takes the log density as it is, and returns it as it becomes.
static double propose_hyperparameters(OneBlock *self, const Sweep *sweep, double density) {
  Trajectory *trajectory = self->trajectory;
  snapshot_save(self->snapshot);
  const double carried = hyper_move_propose(self->move, sweep) ? one_block_carry(self, sweep) : NAN;
  double reached = NAN;
  if (isfinite(carried)) {
    reached = tape_value(self->joint);
    sweep->tally->evaluations++;
  }
  if (hyper_move_accepts(self->move, sweep, carried + reached - density)) {
    const PhasePoint left = trajectory->at;
    Metric *metric = trajectory->metric;
    trajectory->at = trajectory->trial, trajectory->trial = left;
    trajectory->metric = self->spare, self->spare = metric;
    density = reached;
  } else {
    snapshot_restore(self->snapshot);
  }
  hyper_move_remember(self->move, sweep);
  return density;
}

static void update_hyperparameters(void *sampler, const Sweep *sweep) {
  OneBlock *self = sampler;
  if (sweep->stage.holds_structures && self->setup->has_structure) return;
  catch_up(self);
  double density = tape_value(self->joint);
  for (size_t left = hyper_move_count(self->move); left > 0; left--)
    density = propose_hyperparameters(self, sweep, density);
  tape_read(self->inputs, self->inputs_then);
}

// The new metric has no values yet.
static void use_whole_factor(OneBlock *self) {
  Arena *arena = self->arena;
  const ApproximationDesign *whole = approximation_design_whole(arena, self->setup->approximation);
  if (!whole) return;
  approximation_redesign(self->approximation, whole);
  self->trajectory->metric = metric_new(arena, whole->metric);
  self->spare = metric_new(arena, whole->metric);
}

// The data's curvature is known only now. Where it is far from separable, the shorter steps that
// this forces may cost more than the cheaper factor saves.
static void judge_separable(OneBlock *self, const Sweep *sweep) {
  Trajectory *trajectory = self->trajectory;
  if (sweep->stage.phase != PHASE_SLOW_WINDOWS || !trajectory->metric->separable) return;
  const double misfit = approximation_misfit(self->approximation, trajectory->metric, sweep->rng);
  const double worst = 0.15; // beyond this, a window is likelier to be still unsettled
  if (self->setup->approximation->saving > 1 + pow(MISFIT_WORK * fmin(misfit, worst), 2)) return;
  use_whole_factor(self);
  remake_metric(self);
}

static void update_latent(void *sampler, const Sweep *sweep) {
  OneBlock *self = sampler;
  const Stage stage = sweep->stage;
  catch_up(self);
  trajectory_move(self->trajectory, sweep);
  if (stage.phase == PHASE_SAMPLING) approximation_end_measuring(self->approximation);
  if (!stage_in_window(stage)) return;
  if (stage.remaining + 1 == stage.window)
    self->measurements = trajectory_measurements(
        self->trajectory, stage, self->setup->approximation->colouring->members.rows);
  if (stage_is_one_of(stage, self->measurements)) approximation_measure(self->approximation);
  if (!stage_closes_window(stage)) return;
  double typical[MOST_HYPERPARAMETERS];
  refit(self, hyper_move_refit(self->move, stage, typical) ? typical : NULL);
  judge_separable(self, sweep);
}

static void archive_one_block(void *sampler, Archive *archive) {
  OneBlock *self = sampler;
  bool is_whole = !self->trajectory->metric->separable;
  ARCHIVE(archive, is_whole);
  if (is_whole && self->trajectory->metric->separable) use_whole_factor(self);
  approximation_archive(self->approximation, archive);
  trajectory_archive(self->trajectory, archive);
  hyper_move_archive(self->move, archive);
  ARCHIVE(archive, self->measurements);
  archive_doubles(archive, self->setup->latent->dimension, self->ridge);
  archive_doubles(archive, self->setup->inputs->dimension, self->inputs_then);
}

const Sampler latent_kernel = {
    .name = "gaussian", .start = start, .update = update_latent, .archive = archive_one_block};
const Sampler hyperparameter_kernel = {.name = "gaussian", .update = update_hyperparameters};
