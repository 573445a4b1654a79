// Moves a block of smooth unknowns by Hamiltonian Monte Carlo (Duane et al. 1987; Neal 2011), which
// output calls `langevin`, or by MALA (Roberts and Tweedie 1996). The metric, or mass matrix, is
// the negative Hessian averaged over warm-up, which is as sparse as the model is.
#include "runtime/mcmc/hmc/hmc.h"

#include "runtime/dag/sparse_hessian.h"
#include "runtime/lgm/effects.h"
#include "runtime/lgm/newton.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/hmc/leapfrog.h"

typedef struct Setup {
  const Subgraph *subgraph;
  const Colouring *colouring; // NULL if the curvature is too dense: the metric is then diagonal
  const MetricDesign *metric;
  IndexList structural; // the coordinates that a field's structure reads
  HmcHints hints;
} Setup;

typedef struct Hmc {
  const Setup *setup;
  Trajectory *trajectory;
  SparseHessian *curvature;
  RunningMoments points, gradients;
  size_t measurements; // of the curvature, in this window
  double *diagonal, *ridge;
  double split_excess; // |g + z|^2 - |g|^2, summed over this window
} Hmc;

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  size_t dimension = 0;
  for (size_t i = 0; i < variables->count; i++)
    dimension +=
        node_length(analysis->model, analysis_variable(analysis, variables->items[i])->unknown);
  return arena_format(arena,
                      "the density is smooth, so a block of %zu value%s follows its gradient",
                      dimension, dimension == 1 ? "" : "s");
}

IndexList structural_coordinates(Arena *arena, const Subgraph *subgraph) {
  const Model *model = subgraph->target->model;
  const bool *read = structure_inputs(arena, model);
  IndexList coordinates = {0};
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    for (Index i = 0; read[id] && i < node_length(model, id); i++)
      PUSH(arena, coordinates, subgraph->offset[id] + i);
  }
  return coordinates;
}

Move hmc_move_with(Arena *arena, const Subgraph *subgraph, HmcHints hints) {
  const Colouring *colouring = colouring_new(arena, subgraph);
  const Pattern pattern =
      colouring ? colouring->pattern : pattern_identity(arena, subgraph->dimension);
  const Setup setup = {subgraph, colouring, metric_design_new(arena, subgraph, &pattern),
                       structural_coordinates(arena, subgraph), hints};
  return (Move){&langevin_sampler, COPY(arena, Setup, &setup, 1), .least = 1, .most = 1};
}

Move hmc_move(Arena *arena, const Subgraph *subgraph) {
  return hmc_move_with(arena, subgraph, (HmcHints){0});
}

static MoveList list_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  MoveList moves = {0};
  PUSH(arena, moves, hmc_move(arena, subgraph_new(arena, analysis->target, &unknowns)));
  return moves;
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  return list_moves(arena, analysis, variables).items->setup;
}

// sd(gradient) / sd(x) is a Gaussian's precision, and never exceeds the mean curvature. NaN if the
// window tells nothing: x did not move, or the gradient was constant but for rounding.
static double precision_from_draws(const Hmc *self, size_t i) {
  const double spread = sqrt(running_variance(&self->gradients, i));
  return spread > 1e-10 * fabs(self->gradients.mean[i])
             ? spread / sqrt(running_variance(&self->points, i))
             : NAN;
}

// The draws' precision stands in where differences see too little curvature, as at the kink of a
// Laplace prior. No step here assumes a unit for x, unless nothing at all is known of it.
static void refit(Hmc *self, Stage stage) {
  Trajectory *trajectory = self->trajectory;
  const MetricDesign *metric = self->setup->metric;
  const bool measured = self->curvature && sparse_hessian_average(self->curvature);
  const double *hessian = self->curvature ? self->curvature->hessian : self->diagonal;
  for (size_t i = 0; i < metric->dimension; i++) {
    const double from_draws = precision_from_draws(self, i);
    if (isfinite(from_draws))
      self->diagonal[i] = from_draws;
    else if (measured && hessian[metric->diagonal[i]] != 0)
      self->diagonal[i] = fabs(hessian[metric->diagonal[i]]);
    const double own = hessian[metric->diagonal[i]];
    self->ridge[i] = fmax(fmax(self->diagonal[i] / 2, -own) - own, 0);
  }
  for (size_t k = 0; stage.holds_structures && k < self->setup->structural.count; k++)
    self->ridge[self->setup->structural.items[k]] += HOLDING_PRECISION;
  if (!trajectory_refit(trajectory, hessian, self->ridge))
    (void)metric_set(trajectory->metric, hessian, self->diagonal);
  if (self->setup->hints.conditional) trajectory->stretch = 1, trajectory->fast.haste = 0;
  if (self->points.count > 0)
    vector_copy(metric->dimension, self->points.mean, trajectory->metric->centre);
  else
    tape_read(trajectory->tape, trajectory->metric->centre);
  trajectory_locate(trajectory);
  running_clear(&self->points);
  running_clear(&self->gradients);
}

// A trajectory sheds only so much energy, so from a start far out it would need most of warm-up.
// Newton steps are taken for as long as they gain far more than they could from a typical point.
static void *start_with(const Setup *shared, const Sweep *sweep, Integrator integrator) {
  Arena *arena = state_arena(sweep->state);
  const size_t n = shared->subgraph->dimension;
  Hmc *self = NEW(arena, Hmc, 1);
  *self = (Hmc){.setup = shared,
                .trajectory = trajectory_new(shared->subgraph, sweep->state,
                                             metric_new(arena, shared->metric), integrator),
                .curvature =
                    shared->colouring ? sparse_hessian_new(shared->colouring, sweep->state) : NULL,
                .points = running_new(arena, n),
                .gradients = running_new(arena, n),
                .diagonal = NEW(arena, double, n),
                .ridge = NEW(arena, double, n)};
  tape_read(self->trajectory->tape, self->diagonal);
  for (size_t i = 0; i < n; i++)
    self->diagonal[i] = 1 / (1 + self->diagonal[i] * self->diagonal[i]);
  double *scratch = NEW(arena, double, 3 * n);
  size_t steps = 0;
  do {
    if (self->curvature) sparse_hessian_measure(self->curvature);
    refit(self, sweep->stage);
  } while (self->curvature && steps++ < MOST_NEWTON_STEPS &&
           newton_step(self->trajectory->tape, self->trajectory->metric, 10 + (double)n, scratch) >
               0);
  return self;
}

static void *start_hmc(const void *shared, const Sweep *sweep) {
  return start_with(shared, sweep, INTEGRATOR_LEAPFROG);
}

static void *start_mala(const void *shared, const Sweep *sweep) {
  return start_with(shared, sweep, INTEGRATOR_MALA);
}

// A step's error comes from the force that its kicks apply: the gradient g for leapfrog steps, and
// g + z for split ones. So each window takes the kind whose force was the smaller in the last.
// Split steps must also wait until the chain has found the posterior, or they would often carry a
// pilot out of a narrow mode.
static void choose_integrator(Hmc *self, Stage stage) {
  Trajectory *trajectory = self->trajectory;
  if (!self->setup->hints.nearly_gaussian || stage.phase != PHASE_SLOW_WINDOWS) return;
  const size_t n = self->setup->metric->dimension;
  const PhasePoint *at = &trajectory->at;
  const double sign = trajectory->integrator == INTEGRATOR_SPLIT ? -1 : 1;
  self->split_excess += 2 * vector_dot(n, at->force, at->z) + sign * vector_dot(n, at->z, at->z);
  if (!stage_closes_window(stage)) return;
  const Integrator better = self->split_excess < 0 ? INTEGRATOR_SPLIT : INTEGRATOR_LEAPFROG;
  if (better != trajectory->integrator) trajectory_set_integrator(trajectory, better);
  self->split_excess = 0;
}

static void update(void *sampler, const Sweep *sweep) {
  Hmc *self = sampler;
  Trajectory *trajectory = self->trajectory;
  trajectory_move(trajectory, sweep);
  if (!stage_in_window(sweep->stage)) return;
  choose_integrator(self, sweep->stage);
  if (self->curvature && self->points.count == 0)
    self->measurements =
        trajectory_measurements(trajectory, sweep->stage, self->setup->colouring->members.rows);
  running_add(&self->points, trajectory->at.x);
  running_add(&self->gradients, trajectory->at.gradient);
  if (self->curvature && stage_is_one_of(sweep->stage, self->measurements))
    sparse_hessian_measure(self->curvature);
  if (stage_closes_window(sweep->stage)) refit(self, sweep->stage);
}

static void archive_hmc(void *sampler, Archive *archive) {
  Hmc *self = sampler;
  trajectory_archive(self->trajectory, archive);
  ARCHIVE(archive, self->split_excess);
  if (self->curvature) sparse_hessian_archive(self->curvature, archive);
  running_archive(&self->points, archive);
  running_archive(&self->gradients, archive);
  ARCHIVE(archive, self->measurements);
  archive_doubles(archive, self->setup->metric->dimension, self->diagonal);
}

const Sampler langevin_sampler = {.name = "langevin",
                                  .by_trajectories = true,
                                  .requestable = true,
                                  .joint = true,
                                  .cannot_sample = analysis_gradient_obstacle,
                                  .prefers = prefers,
                                  .list_moves = list_moves,
                                  .start = start_hmc,
                                  .update = update,
                                  .archive = archive_hmc};

// Never the planner's own choice: it is a trajectory cut to one step.
const Sampler mala_sampler = {.name = "mala",
                              .requestable = true,
                              .joint = true,
                              .cannot_sample = analysis_gradient_obstacle,
                              .prepare = prepare,
                              .start = start_mala,
                              .update = update,
                              .archive = archive_hmc};
