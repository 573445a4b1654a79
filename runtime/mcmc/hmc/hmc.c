// Moves a block of smooth unknowns together, by Langevin trajectories or by MALA. The metric is
// the block's curvature averaged over warm-up, which is as sparse as the model is.
#include "runtime/mcmc/hmc/hmc.h"

#include "runtime/dag/sparse_hessian.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/hmc/leapfrog.h"

enum { MOST_CLIMBS = 40, MOST_HALVINGS = 8 };

static const double immovable = 1e10; // as a precision in the metric

typedef struct Design {
  const Subgraph *subgraph;
  const Colouring *colouring; // NULL if the curvature is too dense: the metric is then diagonal
  const MetricDesign *metric;
  IndexList structural; // the coordinates that a copula's structure reads
} Design;

typedef struct Langevin {
  const Design *design;
  Trajectory *trajectory;
  SparseHessian *curvature;
  RunningMoments points, gradients;
  size_t measurements; // of the curvature, in this window
  double *diagonal, *ridge;
} Langevin;

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  size_t dimension = 0;
  for (size_t i = 0; i < variables->count; i++)
    dimension +=
        node_length(analysis->model, analysis_variable(analysis, variables->items[i])->unknown);
  return arena_format(arena, "the density is smooth, so a block of %zu values follows its gradient",
                      dimension);
}

static IndexList structural_coordinates(Arena *arena, const Subgraph *subgraph) {
  const Model *model = subgraph->target->model;
  bool *read = NEW(arena, bool, model->nodes.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->law.kind == LAW_COPULA) read[variable->law.theta] = true;
  }
  mark_ancestors(model, read);
  IndexList coordinates = {0};
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    for (Index i = 0; read[id] && i < node_length(model, id); i++)
      PUSH(arena, coordinates, subgraph->offset[id] + i);
  }
  return coordinates;
}

const void *hmc_design(Arena *arena, const Subgraph *subgraph) {
  Design *result = NEW(arena, Design, 1);
  result->subgraph = subgraph;
  result->colouring = colouring_new(arena, result->subgraph);
  const Pattern pattern = result->colouring ? result->colouring->pattern
                                            : pattern_identity(arena, result->subgraph->dimension);
  result->metric = metric_design_new(arena, result->subgraph, &pattern);
  result->structural = structural_coordinates(arena, subgraph);
  return result;
}

static const void *design(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  return hmc_design(arena, subgraph_new(arena, analysis->target, &unknowns));
}

// sd(gradient) / sd(x) is a Gaussian's precision, and never exceeds the mean curvature. It stands
// in where differences see none, as at the kink of a Laplace prior.
static void refit(Langevin *langevin, Stage stage) {
  Trajectory *trajectory = langevin->trajectory;
  const MetricDesign *metric = langevin->design->metric;
  const bool measured = langevin->curvature && sparse_hessian_average(langevin->curvature);
  const double *hessian = langevin->curvature ? langevin->curvature->hessian : langevin->diagonal;
  for (size_t i = 0; i < metric->dimension; i++) {
    const double ratio =
        sqrt(running_variance(&langevin->gradients, i) / running_variance(&langevin->points, i));
    // A gradient that was constant all through the window, but for rounding, tells nothing.
    if (isfinite(ratio) && ratio > 1e-10 * langevin->diagonal[i]) langevin->diagonal[i] = ratio;
    const double own = hessian[metric->diagonal[i]];
    const bool informed = langevin->points.count > 1 || own == 0 || !measured;
    langevin->ridge[i] = fmax(fmax(informed ? langevin->diagonal[i] / 2 : 0, -own) - own, 0);
  }
  for (size_t k = 0; stage.early && k < langevin->design->structural.count; k++)
    langevin->ridge[langevin->design->structural.items[k]] += immovable;
  if (!trajectory_refit(trajectory, hessian, langevin->ridge))
    (void)metric_set(trajectory->metric, hessian, langevin->diagonal);
  if (langevin->points.count > 0)
    vector_copy(metric->dimension, langevin->points.mean, trajectory->metric->centre);
  else
    tape_read(trajectory->tape, trajectory->metric->centre);
  trajectory_locate(trajectory);
  running_clear(&langevin->points);
  running_clear(&langevin->gradients);
}

// A trajectory sheds only so much energy, so from a start far out it would need most of warm-up.
// Takes a damped Newton step, if that gains far more than it could from a typical point.
static bool climb(Langevin *langevin) {
  Trajectory *trajectory = langevin->trajectory;
  PhasePoint *at = &trajectory->at, *trial = &trajectory->trial;
  const size_t n = langevin->design->subgraph->dimension;
  tape_read(trajectory->tape, at->x);
  const double before = tape_gradient(trajectory->tape, trial->gradient);
  metric_transform_gradient(trajectory->metric, trial->gradient, trial->force);
  for (int halvings = 0; isfinite(before) && halvings < MOST_HALVINGS; halvings++) {
    vector_combine(n, 1, at->z, ldexp(1, -halvings), trial->force, trial->z);
    metric_point(trajectory->metric, trial->z, trial->x);
    tape_write(trajectory->tape, trial->x);
    const double rise = tape_value(trajectory->tape) - before;
    if (isfinite(rise) && rise > 10 + (double)n) return true;
  }
  tape_write(trajectory->tape, at->x);
  return false;
}

static void *start_with(const Design *shared, const Sweep *sweep, Integrator integrator) {
  Arena *arena = state_arena(sweep->state);
  const size_t n = shared->subgraph->dimension;
  Langevin *langevin = NEW(arena, Langevin, 1);
  *langevin = (Langevin){
      .design = shared,
      .trajectory = trajectory_new(shared->subgraph, sweep->state,
                                   metric_new(arena, shared->metric), integrator),
      .curvature = shared->colouring ? sparse_hessian_new(shared->colouring, sweep->state) : NULL,
      .points = running_new(arena, n),
      .gradients = running_new(arena, n),
      .diagonal = NEW(arena, double, n),
      .ridge = NEW(arena, double, n)};
  vector_fill(n, 1, langevin->diagonal);
  size_t climbs = 0;
  do {
    if (langevin->curvature) sparse_hessian_measure(langevin->curvature);
    refit(langevin, sweep->stage);
  } while (langevin->curvature && climbs++ < MOST_CLIMBS && climb(langevin));
  return langevin;
}

static void *start_langevin(const void *shared, const Sweep *sweep) {
  return start_with(shared, sweep, INTEGRATOR_LEAPFROG);
}

static void *start_mala(const void *shared, const Sweep *sweep) {
  return start_with(shared, sweep, INTEGRATOR_MALA);
}

static void update(void *sampler, const Sweep *sweep) {
  Langevin *langevin = sampler;
  Trajectory *trajectory = langevin->trajectory;
  trajectory_move(trajectory, sweep);
  if (!stage_in_window(sweep->stage)) return;
  if (langevin->curvature && langevin->points.count == 0)
    langevin->measurements = trajectory_measurements(trajectory, sweep->stage,
                                                     langevin->design->colouring->members.rows);
  running_add(&langevin->points, trajectory->at.x);
  running_add(&langevin->gradients, trajectory->at.gradient);
  if (langevin->curvature && stage_is_one_of(sweep->stage, langevin->measurements))
    sparse_hessian_measure(langevin->curvature);
  if (stage_closes_window(sweep->stage)) refit(langevin, sweep->stage);
}

static void archive_langevin(void *sampler, Archive *archive) {
  Langevin *langevin = sampler;
  trajectory_archive(langevin->trajectory, archive);
  if (langevin->curvature) sparse_hessian_archive(langevin->curvature, archive);
  running_archive(&langevin->points, archive);
  running_archive(&langevin->gradients, archive);
  ARCHIVE(archive, langevin->measurements);
  archive_doubles(archive, langevin->design->metric->dimension, langevin->diagonal);
}

const Sampler langevin_sampler = {.name = "langevin",
                                  .by_trajectories = true,
                                  .requestable = true,
                                  .joint = true,
                                  .cannot_sample = analysis_gradient_obstacle,
                                  .prefers = prefers,
                                  .design = design,
                                  .start = start_langevin,
                                  .update = update,
                                  .archive = archive_langevin};

// Never the planner's own choice: it is a Langevin trajectory cut to one step.
const Sampler mala_sampler = {.name = "mala",
                              .requestable = true,
                              .joint = true,
                              .cannot_sample = analysis_gradient_obstacle,
                              .design = design,
                              .start = start_mala,
                              .update = update,
                              .archive = archive_langevin};
