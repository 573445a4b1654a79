// The block sampler for Gaussian fields. For each value of the hyperparameters, an approximation
// gives the latent unknowns coordinates z in which they are nearly standard normal. A short
// trajectory moves z, and the hyperparameters move with z held fixed, which carries the fields
// along with them. Both moves are accepted against the exact posterior.
#include "runtime/lgm/approximation.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/hmc/hmc.h"
#include "runtime/mcmc/hmc/leapfrog.h"
#include "runtime/mcmc/latent/contest.h"
#include "runtime/mcmc/latent/hyper_proposal.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/latent/parametrisation.h"

enum { MOST_NEWTON_STEPS = 20, MOST_HALVINGS = 12 };
enum { MOST_CONTESTED = 20000 }; // values in the nodes of a block
enum { LARGEST_COPULA = 256 }; // whose factorisations cost less than they gain over Langevin moves
enum { PROPOSAL_COST = 3 };    // of assembling and factorising the precision, in gradients

typedef struct Design {
  const Subgraph *latent, *hyper, *joint;
  const ApproximationDesign *approximation;
  IndexList own_terms; // the terms that read the hyperparameters and not x
  bool shares_inputs;  // the approximation reads unknowns that other steps move
  bool has_copula;
  IndexList saved; // what a rejected move of the hyperparameters restores
} Design;

typedef struct Gaussian {
  const Design *design;
  Approximation *approximation;
  Trajectory *trajectory;
  Metric *spare; // for proposed hyperparameters
  Proposal *proposals[PARAMETRISATION_COUNT];
  size_t moves; // of the hyperparameters, so far: the charts take turns
  Tape *hyper, *joint;
  Snapshot *snapshot;
  size_t measurements; // of the curvature, in this window
  double *ridge;
  double theta[PROPOSAL_MOST_VALUES]; // at which the frame was made
} Gaussian;

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const LatentSplit split = latent_split(arena, analysis, variables);
  if (split.hyper_size == 0 || split.hyper_size > PROPOSAL_MOST_VALUES || split.latent_size == 0)
    return NULL;
  if (split.has_copula && !split.costly && split.latent_size > LARGEST_COPULA) return NULL;
  return arena_format(arena,
                      "a Gaussian field: %zu latent value%s move in a fitted Gaussian, and follow "
                      "%zu hyperparameter%s",
                      split.latent_size, split.latent_size == 1 ? "" : "s", split.hyper_size,
                      split.hyper_size == 1 ? "" : "s");
}

static bool reads_other_unknowns(Arena *arena, const Design *design) {
  const Model *model = design->joint->target->model;
  const Affine *affine = design->approximation->affine;
  bool *read = NEW(arena, bool, model->nodes.count);
  for (size_t i = 0; i < affine->outputs.count; i++)
    read[affine->outputs.items[i]] = true;
  for (size_t i = 0; i < affine->energies.count; i++)
    read[affine->energies.items[i]] = true;
  mark_ancestors(model, read);
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (read[id] && model_node(model, id)->kind == NODE_UNKNOWN &&
        design->joint->offset[id] == NO_INDEX)
      return true;
  return false;
}

static const Design *block_design(Arena *arena, const ModelAnalysis *analysis,
                                  const IndexList *variables, LatentSplit split) {
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  Design *result = NEW(arena, Design, 1);
  result->latent = subgraph_new(arena, analysis->target, &split.latent);
  result->hyper = subgraph_new(arena, analysis->target, &split.hyper);
  result->joint = subgraph_new(arena, analysis->target, &unknowns);
  result->approximation = approximation_design_new(arena, result->latent);
  if (!result->approximation) return NULL;
  result->has_copula = split.has_copula;
  result->shares_inputs = reads_other_unknowns(arena, result);
  for (size_t i = 0; i < unknowns.count; i++)
    PUSH(arena, result->saved, unknowns.items[i]);
  for (size_t i = 0; i < result->hyper->nodes.count; i++) {
    const NodeId id = result->hyper->nodes.items[i];
    if (result->latent->offset[id] != NO_INDEX) continue;
    PUSH(arena, result->saved, id);
    if (analysis->target->weight[id] > 0) PUSH(arena, result->own_terms, id);
  }
  return result;
}

// Rules out an indefinite precision, say, before a factorisation is spent on it.
static bool is_possible(const Gaussian *self, State *state) {
  for (size_t t = 0; t < self->design->own_terms.count; t++) {
    const NodeId id = self->design->own_terms.items[t];
    if (!vector_is_finite(node_length(state_model(state), id), state_value(state, id)))
      return false;
  }
  return true;
}

// Makes `frame` the approximation at the state's hyperparameters. The state's x is left undefined.
static bool approximate(Gaussian *self, Metric *metric) {
  if (!metric_set(metric, approximation_precision(self->approximation), self->ridge)) return false;
  approximation_centre(self->approximation, metric);
  return vector_is_finite(metric->design->dimension, metric->centre);
}

// Refits the quadratic, judging its ridge at `typical` hyperparameters, and leaves the point as is.
static void refit(Gaussian *self, const double *typical) {
  Trajectory *trajectory = self->trajectory;
  double theta[PROPOSAL_MOST_VALUES];
  tape_read(self->hyper, theta);
  tape_read(trajectory->tape, trajectory->at.x);
  if (approximation_refit(self->approximation)) {
    if (typical) tape_write(self->hyper, typical);
    vector_fill(self->design->latent->dimension, 0, self->ridge);
    if (!trajectory_refit(trajectory, approximation_precision(self->approximation), self->ridge))
      vector_fill(self->design->latent->dimension, 0, self->ridge);
    tape_write(self->hyper, theta);
  }
  (void)approximate(self, trajectory->metric);
  tape_write(trajectory->tape, trajectory->at.x);
  trajectory_locate(trajectory);
}

// Moves x towards the frame's centre for as long as that raises the density; returns the rise.
static double newton_step(Gaussian *self) {
  Trajectory *trajectory = self->trajectory;
  const double before = tape_value(trajectory->tape);
  for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
    const double share = ldexp(1, -halvings);
    vector_combine(self->design->latent->dimension, 1 - share, trajectory->at.x, share,
                   trajectory->metric->centre, trajectory->trial.x);
    tape_write(trajectory->tape, trajectory->trial.x);
    const double rise = tape_value(trajectory->tape) - before;
    if (isfinite(rise) && rise > 0) return rise;
  }
  tape_write(trajectory->tape, trajectory->at.x);
  return 0;
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Design *plan = shared;
  const MetricDesign *metric = plan->approximation->metric;
  Gaussian *self = NEW(arena, Gaussian, 1);
  *self = (Gaussian){.design = plan,
                     .trajectory = trajectory_new(plan->latent, sweep->state,
                                                  metric_new(arena, metric), INTEGRATOR_SPLIT),
                     .spare = metric_new(arena, metric),
                     .hyper = tape_new(plan->hyper, sweep->state),
                     .joint = tape_new(plan->joint, sweep->state),
                     .snapshot = snapshot_new(sweep->state, &plan->saved),
                     .ridge = NEW(arena, double, metric->dimension)};
  self->approximation =
      approximation_new(plan->approximation, self->trajectory->tape, sweep->state);
  for (Parametrisation parametrisation = 0; parametrisation < PARAMETRISATION_COUNT;
       parametrisation++)
    self->proposals[parametrisation] = proposal_new(arena, plan->hyper->dimension);
  tape_read(self->hyper, self->theta);
  // The first fit is made near the conditional mode of x, where a quadratic is of some use.
  bool near_mode = false;
  for (int steps = 0; steps <= MOST_NEWTON_STEPS; steps++) {
    approximation_measure(self->approximation);
    refit(self, NULL);
    if (near_mode || steps == MOST_NEWTON_STEPS) break;
    near_mode = newton_step(self) < 1 + 0.01 * (double)metric->dimension;
  }
  return self;
}

// z lies in a subspace that turns with the hyperparameters. Standard normals along the directions
// that it lacks make the move a bijection of the whole space, and enter the ratio.
static double move_hyperparameters(Gaussian *self, const Sweep *sweep, double density) {
  Trajectory *trajectory = self->trajectory;
  Metric *metric = trajectory->metric, *spare = self->spare;
  PhasePoint *trial = &trajectory->trial;
  const Subgraph *hyper = self->design->hyper;
  const Parametrisation parametrisation =
      proposal_is_fitted(self->proposals[ON_PRIOR_QUANTILES])
          ? (Parametrisation)(self->moves++ % PARAMETRISATION_COUNT)
          : ON_UNCONSTRAINED;
  double from[PROPOSAL_MOST_VALUES], to[PROPOSAL_MOST_VALUES], reached = NAN;
  double log_ratio = parametrisation_read(parametrisation, hyper, sweep->state, from);
  log_ratio += proposal_draw(self->proposals[parametrisation], sweep, from, to);
  snapshot_save(self->snapshot);
  if (parametrisation_write(parametrisation, hyper, sweep->state, to) &&
      is_possible(self, sweep->state) && approximate(self, spare)) {
    log_ratio -= parametrisation_read(parametrisation, hyper, sweep->state, to);
    vector_copy(metric->design->dimension, trajectory->at.z, trial->z);
    log_ratio += metric_augment(metric, sweep->rng, trial->z) / 2;
    log_ratio -= metric_project(spare, trial->z) / 2;
    metric_point(spare, trial->z, trial->x);
    tape_write(trajectory->tape, trial->x);
    reached = tape_value(self->joint);
    sweep->tally->evaluations++;
  }
  log_ratio += reached - density + spare->log_jacobian - metric->log_jacobian;
  // A proposal from outside the hyperparameters' range is routine, and no sign of trouble.
  if (isfinite(log_ratio) && sweep_accepts(sweep, log_ratio)) {
    const PhasePoint left = trajectory->at;
    trajectory->at = *trial;
    *trial = left;
    trajectory->metric = spare;
    self->spare = metric;
    density = reached;
  } else {
    snapshot_restore(self->snapshot);
  }
  proposal_learn(self->proposals[parametrisation], sweep->stage, acceptance_probability(log_ratio));
  for (Parametrisation each = 0; stage_in_window(sweep->stage) && each < PARAMETRISATION_COUNT;
       each++) {
    (void)parametrisation_read(each, hyper, sweep->state, to);
    proposal_remember(self->proposals[each], to);
  }
  return density;
}

static bool holds_hyperparameters(const Gaussian *self, Stage stage) {
  return stage.early && self->design->has_copula;
}

static void tune(Gaussian *self, Stage stage) {
  if (stage.remaining + 1 == stage.window)
    self->measurements = trajectory_measurements(
        self->trajectory, stage, self->design->approximation->colouring->members.rows);
  if (stage_is_one_of(stage, self->measurements)) approximation_measure(self->approximation);
  if (!stage_closes_window(stage)) return;
  double typical[PROPOSAL_MOST_VALUES];
  proposal_refit(self->proposals[ON_PRIOR_QUANTILES], stage, typical);
  proposal_refit(self->proposals[ON_UNCONSTRAINED], stage, typical);
  refit(self, holds_hyperparameters(self, stage) ? NULL : typical);
}

static void update(void *sampler, const Sweep *sweep) {
  Gaussian *self = sampler;
  Trajectory *trajectory = self->trajectory;
  double theta[PROPOSAL_MOST_VALUES];
  tape_read(self->hyper, theta);
  if (self->design->shares_inputs ||
      !vector_equal(self->design->hyper->dimension, theta, self->theta)) {
    tape_read(trajectory->tape, trajectory->at.x);
    (void)approximate(self, trajectory->metric);
    tape_write(trajectory->tape, trajectory->at.x);
    trajectory_locate(trajectory);
  }
  trajectory_move(trajectory, sweep);
  double density = tape_value(self->joint);
  const double effort = holds_hyperparameters(self, sweep->stage)
                            ? 0
                            : fmin(proposal_effort(self->proposals[ON_UNCONSTRAINED]),
                                   proposal_effort(self->proposals[ON_PRIOR_QUANTILES]));
  for (size_t m = (size_t)round(effort * (double)(self->design->hyper->dimension + 1)); m > 0; m--)
    density = move_hyperparameters(self, sweep, density);
  if (stage_in_window(sweep->stage)) tune(self, sweep->stage);
  tape_read(self->hyper, self->theta);
}

static void archive_gaussian(void *sampler, Archive *archive) {
  Gaussian *self = sampler;
  approximation_archive(self->approximation, archive);
  trajectory_archive(self->trajectory, archive);
  for (Parametrisation parametrisation = 0; parametrisation < PARAMETRISATION_COUNT;
       parametrisation++)
    proposal_archive(self->proposals[parametrisation], archive);
  ARCHIVE(archive, self->moves);
  ARCHIVE(archive, self->measurements);
  archive_doubles(archive, self->design->latent->dimension, self->ridge);
  ARCHIVE(archive, self->theta);
}

// The approximation can be poor where the predictor is not linear in the effects, and it is
// needless where the data pin them down. So in a small block, plain Langevin moves are its rival.
static const void *design(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  static const Sampler block = {.start = start, .update = update, .archive = archive_gaussian};
  const LatentSplit split = latent_split(arena, analysis, variables);
  const Design *own = block_design(arena, analysis, variables, split);
  if (!own) return NULL;
  Entrant rival = {0};
  if (!split.costly && own->joint->adjoint_size <= MOST_CONTESTED)
    rival = (Entrant){&langevin_sampler, hmc_design(arena, own->joint), 0};
  // Warm-up may not see the neck of a funnel, but a copula has none in its scale.
  const double lead = split.has_copula ? 2 : 4.5;
  return contest_design(arena, &own->joint->sources, (Entrant){&block, own, PROPOSAL_COST}, rival,
                        lead);
}

const Sampler gaussian_sampler = {.name = "gaussian",
                                  .by_trajectories = true,
                                  .joint = true,
                                  .cannot_sample = analysis_gradient_obstacle,
                                  .prefers = prefers,
                                  .design = design,
                                  .start = contest_start,
                                  .update = contest_update,
                                  .archive = contest_archive};
