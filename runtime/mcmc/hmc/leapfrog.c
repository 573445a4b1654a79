// Integrates Hamilton's equations, and tunes the step size and the length in warm-up. A trajectory
// that fails is rerun with halved steps, akin to delayed rejection (Modi, Barnett and Carpenter
// 2024); docs/internals/moves.md shows that this keeps detailed balance.
#include "runtime/mcmc/hmc/leapfrog.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"

// A leapfrog step must shrink as the dimension grows, but a split one hardly does. One that is too
// long is mended four times as fast as one that is too short.
static const double FIRST_SPLIT_STEP = 0.3;
static const double LEAST_HASTE = 0.2; // a smaller one is within the noise of the variances

static PhasePoint phase_point_new(Arena *arena, size_t n) {
  return (PhasePoint){NEW(arena, double, n),
                      NEW(arena, double, n),
                      NEW(arena, double, n),
                      NEW(arena, double, n),
                      NAN,
                      NAN};
}

Trajectory *trajectory_new(const Subgraph *subgraph, State *state, Metric *metric,
                           Integrator integrator) {
  Arena *arena = state_arena(state);
  const size_t n = subgraph->dimension, watched = metric->design->watched.count;
  Trajectory *trajectory = NEW(arena, Trajectory, 1);
  *trajectory = (Trajectory){.tape = tape_new(subgraph, state),
                             .metric = metric,
                             .at = phase_point_new(arena, n),
                             .trial = phase_point_new(arena, n),
                             .reverse = phase_point_new(arena, n),
                             .momentum0 = NEW(arena, double, n),
                             .momentum = NEW(arena, double, n),
                             .step = {.log_scale = -log((double)n) / 4 - 0.5},
                             .reach = {.rate = IN_SUPPORT_RATE},
                             .stretch = 1,
                             .fast = {.direction = NEW(arena, double, n)},
                             .spread = running_new(arena, watched),
                             .variances = NEW(arena, double, watched)};
  trajectory_set_integrator(trajectory, integrator);
  return trajectory;
}

void trajectory_set_integrator(Trajectory *trajectory, Integrator integrator) {
  trajectory->integrator = integrator;
  trajectory->at.log_density = NAN; // since the force depends on it
  if (integrator == INTEGRATOR_SPLIT)
    trajectory->step.log_scale = fmax(trajectory->step.log_scale, log(FIRST_SPLIT_STEP));
}

void trajectory_locate(Trajectory *trajectory) {
  tape_read(trajectory->tape, trajectory->at.x);
  metric_whiten(trajectory->metric, trajectory->at.x, trajectory->at.z);
  trajectory->at.log_density = NAN;
}

static void find_fast_direction(Trajectory *trajectory) {
  const size_t n = trajectory->metric->design->dimension;
  double *direction = trajectory->fast.direction;
  vector_fill(n, 0, direction);
  direction[trajectory->fast.coordinate] = 1;
  metric_transform_gradient(trajectory->metric, direction, direction);
  vector_combine(n, 1 / sqrt(vector_dot(n, direction, direction)), direction, 0, direction,
                 direction);
}

static void evaluate(Trajectory *trajectory, const Sweep *sweep, PhasePoint *point) {
  const size_t n = trajectory->metric->design->dimension;
  sweep->tally->evaluations++;
  point->log_density = tape_gradient(trajectory->tape, point->gradient);
  if (!isfinite(point->log_density)) return;
  metric_transform_gradient(trajectory->metric, point->gradient, point->force);
  if (trajectory->integrator == INTEGRATOR_SPLIT) vector_add_scaled(n, 1, point->z, point->force);
  const FastCoordinate fast = trajectory->fast;
  if (fast.haste > 0)
    vector_add_scaled(n, fast.haste * vector_dot(n, fast.direction, point->force), fast.direction,
                      point->force);
  point->force_size = sqrt(vector_dot(n, point->force, point->force));
}

// Any force that depends on position alone keeps the steps reversible. Truncating it to about the
// size of a momentum stops a steep slope from throwing the point far away.
static void kick(size_t n, double time, const PhasePoint *point, double *momentum) {
  vector_add_scaled(n, fmin(time, (2 + sqrt((double)n)) / point->force_size), point->force,
                    momentum);
}

VECTORISED static void rotate(size_t n, double cosine, double sine, double *z, double *momentum) {
#pragma omp simd
  for (size_t i = 0; i < n; i++) {
    const double turned = cosine * z[i] + sine * momentum[i];
    momentum[i] = cosine * momentum[i] - sine * z[i];
    z[i] = turned;
  }
}

static void drift_evenly(Integrator integrator, size_t n, double time, double *z,
                         double *momentum) {
  if (integrator == INTEGRATOR_SPLIT)
    rotate(n, cos(time), sin(time), z, momentum);
  else
    vector_add_scaled(n, time, momentum, z);
}

// The part along the fast direction drifts on for its extra time.
static void drift(const Trajectory *trajectory, double time, double *z, double *momentum) {
  const size_t n = trajectory->metric->design->dimension;
  const FastCoordinate fast = trajectory->fast;
  drift_evenly(trajectory->integrator, n, time, z, momentum);
  if (fast.haste == 0) return;
  const double from[] = {vector_dot(n, fast.direction, z), vector_dot(n, fast.direction, momentum)};
  double to[] = {from[0], from[1]};
  drift_evenly(trajectory->integrator, 1, fast.haste * time, &to[0], &to[1]);
  vector_add_scaled(n, to[0] - from[0], fast.direction, z);
  vector_add_scaled(n, to[1] - from[1], fast.direction, momentum);
}

// A step is a few drifts, each followed by a gradient, between kicks that fall at the nodes of a
// Gauss-Lobatto rule and have its weights. One drift makes a leapfrog step. More serve the split
// integrator if its force is weak, since the error in energy is then mostly that of a quadrature
// (Laskar and Robutel 2001). Under a strong force, equal drifts stay stable for longer.
enum { MOST_DRIFTS = 5 };
static const double WEAK_FORCE = 0.12; // its root mean square, where the Gaussian's own is 1
// Under a rule of high order one more drift removes most of the error, so it pays to accept more.
static const double HIGH_ORDER_ACCEPTANCE = 0.9;

typedef struct Splitting {
  size_t drifts;
  double drift[MOST_DRIFTS], kick[MOST_DRIFTS + 1]; // shares of the step, the same in reverse
} Splitting;

static const Splitting splittings[MOST_DRIFTS] = {
    {1, {1}, {0.5, 0.5}},
    {2, {0.5, 0.5}, {1.0 / 6, 2.0 / 3, 1.0 / 6}},
    {3, {0.276393202, 0.447213596, 0.276393202}, {1.0 / 12, 5.0 / 12, 5.0 / 12, 1.0 / 12}},
    {4,
     {0.172673165, 0.327326835, 0.327326835, 0.172673165},
     {0.05, 49.0 / 180, 16.0 / 45, 49.0 / 180, 0.05}},
    {5,
     {0.117472338, 0.239911904, 0.285231516, 0.239911904, 0.117472338},
     {1.0 / 30, 0.189237478, 0.277429189, 0.277429189, 0.189237478, 1.0 / 30}}};

typedef struct TimeGrid {
  double step;
  size_t steps;
  double tolerance; // of the range of the energy between steps, which is the same in reverse
  const Splitting *splitting;
} TimeGrid;

// Integrates from `from` with the given momentum, to `to`. Returns the fall in energy; or
// -inf on leaving the tolerance, or NaN on meeting a density that is zero or undefined.
static double integrate(Trajectory *trajectory, const Sweep *sweep, TimeGrid grid,
                        const PhasePoint *from, PhasePoint *to, double *momentum) {
  const size_t n = trajectory->metric->design->dimension;
  const Splitting *splitting = grid.splitting;
  const double start = vector_dot(n, momentum, momentum) / 2 - from->log_density;
  double energy = start, lowest = start, highest = start;
  vector_copy(n, from->z, to->z);
  for (size_t s = 0; s < grid.steps; s++) {
    kick(n, grid.step * splitting->kick[0], s == 0 ? from : to, momentum);
    for (size_t k = 0; k < splitting->drifts; k++) {
      drift(trajectory, grid.step * splitting->drift[k], to->z, momentum);
      metric_point(trajectory->metric, to->z, to->x);
      tape_write(trajectory->tape, to->x);
      evaluate(trajectory, sweep, to);
      if (!isfinite(to->log_density + to->force_size)) return NAN;
      kick(n, grid.step * splitting->kick[k + 1], to, momentum);
    }
    energy = vector_dot(n, momentum, momentum) / 2 - to->log_density;
    lowest = fmin(lowest, energy);
    highest = fmax(highest, energy);
    if (highest - lowest > grid.tolerance) return -INFINITY;
  }
  return start - energy;
}

static TimeGrid halved(TimeGrid grid, int times) {
  return (TimeGrid){ldexp(grid.step, -times), grid.steps << times, grid.tolerance, grid.splitting};
}

// Finer steps may mend a lost energy, but seldom a second meeting with the edge of the support.
static bool is_worth_halving(double outcome, int halvings) {
  return halvings < MOST_STEP_HALVINGS && (isnan(outcome) ? halvings == 0 : outcome == -INFINITY);
}

// Whether every coarser grid fails on the way back too, as it did on the way out. Only then would
// the reverse move choose the same steps.
static bool is_reversible(Trajectory *trajectory, const Sweep *sweep, TimeGrid grid, int halvings) {
  const size_t n = trajectory->metric->design->dimension;
  for (int h = 0; h < halvings; h++) {
    vector_combine(n, -1, trajectory->momentum, 0, trajectory->momentum, trajectory->momentum0);
    const double outcome = integrate(trajectory, sweep, halved(grid, h), &trajectory->trial,
                                     &trajectory->reverse, trajectory->momentum0);
    if (!is_worth_halving(outcome, h)) return false;
  }
  return true;
}

static double wanted_acceptance(const Trajectory *trajectory, TimeGrid grid) {
  if (trajectory->integrator == INTEGRATOR_MALA) return MALA_ACCEPTANCE;
  return grid.splitting->drifts > 2 ? HIGH_ORDER_ACCEPTANCE : HMC_ACCEPTANCE;
}

// Running off the support calls for shorter trajectories, and any other failure for shorter steps.
static void tune(Trajectory *trajectory, Stage stage, TimeGrid grid, double log_ratio,
                 int halvings) {
  const bool ran_off = isnan(log_ratio) && halvings > 0;
  trajectory->step.rate = wanted_acceptance(trajectory, grid);
  if (!ran_off)
    step_size_adapt(&trajectory->step, halvings == 0 ? acceptance_probability(log_ratio) : 0,
                    stage);
  step_size_adapt(&trajectory->reach, !ran_off, stage);
  trajectory->step.log_scale = fmin(trajectory->step.log_scale, log(2));
  trajectory->reach.log_scale = fmax(-4, fmin(trajectory->reach.log_scale, 0));
}

// Away from the posterior the values' errors in energy all have one sign, so a long field could
// not move but by tiny steps. While it is finding the posterior, it is judged as a short one is.
static double leniency(const Trajectory *trajectory, Stage stage) {
  const double short_field = 5000;
  if (stage.phase != PHASE_INITIAL_BUFFER || trajectory->integrator != INTEGRATOR_SPLIT) return 1;
  return fmax(1, (double)trajectory->metric->design->dimension / short_field);
}

// A trajectory that meets a part of the posterior too narrow for its steps is run again with halved
// steps.
static void attempt(Trajectory *trajectory, const Sweep *sweep, TimeGrid grid) {
  const size_t n = trajectory->metric->design->dimension;
  for (size_t i = 0; i < n; i++)
    trajectory->momentum0[i] = random_normal(sweep->rng);
  (void)metric_project(trajectory->metric, trajectory->momentum0);
  int halvings = -1;
  double log_ratio;
  do {
    vector_copy(n, trajectory->momentum0, trajectory->momentum);
    log_ratio = integrate(trajectory, sweep, halved(grid, ++halvings), &trajectory->at,
                          &trajectory->trial, trajectory->momentum);
  } while (isfinite(grid.tolerance) && is_worth_halving(log_ratio, halvings));
  log_ratio /= leniency(trajectory, sweep->stage);
  tune(trajectory, sweep->stage, grid, log_ratio, halvings);

  sweep->tally->divergent += log_ratio == -INFINITY;
  if (log_ratio == -INFINITY ||
      (isfinite(log_ratio) && !is_reversible(trajectory, sweep, grid, halvings))) {
    sweep->tally->proposals++;
  } else if (sweep_accepts(sweep, log_ratio)) {
    const PhasePoint left = trajectory->at;
    trajectory->at = trajectory->trial;
    trajectory->trial = left;
    if (halvings == 0) return;
  }
  tape_write(trajectory->tape, trajectory->at.x);
}

static double mean_length(const Trajectory *trajectory) {
  return QUARTER_TURN * trajectory->stretch * step_size(&trajectory->reach);
}

void trajectory_relocate(Trajectory *trajectory) {
  tape_read(trajectory->tape, trajectory->trial.x);
  if (!vector_equal(trajectory->metric->design->dimension, trajectory->trial.x, trajectory->at.x))
    trajectory_locate(trajectory);
}

static double jitter(const Sweep *sweep, double share) {
  return 1 + share * (2 * random_uniform(sweep->rng) - 1);
}

// Of about the mean length, with drifts that average no more than the tuned step.
static TimeGrid random_grid(const Trajectory *trajectory, const Sweep *sweep) {
  const bool initial = sweep->stage.phase == PHASE_INITIAL_BUFFER;
  const double length = mean_length(trajectory) * jitter(sweep, LENGTH_JITTER);
  const double longest = step_size(&trajectory->step) * jitter(sweep, STEP_JITTER);
  const double gradients =
      fmin(ceil(length / longest), initial ? MOST_INITIAL_STEPS : MOST_LEAPFROG_STEPS);
  const double steps = ceil(gradients / (trajectory->has_weak_force ? MOST_DRIFTS : 1));
  const size_t drifts = (size_t)fmax(1, ceil(gradients / steps));
  return (TimeGrid){fmin(longest * (double)drifts, length / steps), (size_t)steps,
                    initial ? INFINITY : ENERGY_TOLERANCE, &splittings[drifts - 1]};
}

void trajectory_move(Trajectory *trajectory, const Sweep *sweep) {
  // Another move may have changed what the density reads, or even the block itself.
  if (tape_disturbed(trajectory->tape) || isnan(trajectory->at.log_density)) {
    trajectory_relocate(trajectory);
    if (trajectory->fast.haste > 0) find_fast_direction(trajectory);
    evaluate(trajectory, sweep, &trajectory->at);
  }
  if (sweep->stage.phase == PHASE_INITIAL_BUFFER || stage_closes_window(sweep->stage))
    trajectory->has_weak_force =
        trajectory->integrator == INTEGRATOR_SPLIT &&
        trajectory->at.force_size <
            WEAK_FORCE * sqrt((double)trajectory->metric->design->dimension);
  if (trajectory->integrator == INTEGRATOR_MALA) {
    const double tuned = step_size(&trajectory->step);
    const size_t moves = (size_t)fmin(ceil(mean_length(trajectory) / tuned), MOST_MALA_MOVES);
    for (size_t m = 0; m < moves; m++)
      attempt(trajectory, sweep, (TimeGrid){step_size(&trajectory->step), 1, INFINITY, splittings});
  } else {
    attempt(trajectory, sweep, random_grid(trajectory, sweep));
  }
  if (!stage_in_window(sweep->stage)) return;
  const IndexList *watched = &trajectory->metric->design->watched;
  for (size_t w = 0; w < watched->count; w++)
    trajectory->variances[w] =
        trajectory->at.x[watched->items[w]] - trajectory->metric->centre[watched->items[w]];
  running_add(&trajectory->spread, trajectory->variances);
}

// Each watched coordinate is to make a quarter turn at its own width, which is its sd in z.
static void fit_length(Trajectory *trajectory) {
  const IndexList *watched = &trajectory->metric->design->watched;
  double widest = 1, next = 1;
  for (size_t w = 0; w < watched->count; w++) {
    const double variance = metric_variance(trajectory->metric, watched->items[w]);
    const double width = sqrt(trajectory->variances[w] / variance);
    if (!isfinite(width)) continue;
    next = fmax(next, fmin(width, widest));
    if (width > widest) widest = width, trajectory->fast.coordinate = watched->items[w];
  }
  widest = fmin(widest, MOST_STRETCH);
  trajectory->stretch = widest > (1 + LEAST_HASTE) * next ? next : widest;
  trajectory->fast.haste = widest / trajectory->stretch - 1;
}

bool trajectory_refit(Trajectory *trajectory, const double *hessian, double *ridge) {
  const IndexList *watched = &trajectory->metric->design->watched;
  const size_t draws = trajectory->spread.count;
  for (size_t w = 0; w < watched->count; w++)
    trajectory->variances[w] = running_variance(&trajectory->spread, w);
  running_clear(&trajectory->spread);
  if (draws > INITIAL_WINDOW)
    trajectory->step.log_scale = fmax(trajectory->step.log_scale, log(LEAST_INHERITED_STEP));
  if (!metric_fit(trajectory->metric, hessian, trajectory->variances, draws, ridge)) return false;
  trajectory->stretch = 1, trajectory->fast.haste = 0;
  // Over a short window, the spread is mostly the chain's drift towards the posterior.
  if (draws >= INFORMATIVE_WINDOW) fit_length(trajectory);
  return true;
}

// The measurements may cost as many gradients as the window's trajectories do.
size_t trajectory_measurements(const Trajectory *trajectory, Stage stage, size_t gradients) {
  const double steps =
      fmin(ceil(mean_length(trajectory) / step_size(&trajectory->step)), MOST_INITIAL_STEPS);
  const double affordable = steps * (double)stage.window / (double)(gradients + 1);
  return (size_t)fmax(1, fmin(affordable, MOST_HESSIANS));
}

static void phase_point_archive(PhasePoint *point, size_t n, Archive *archive) {
  double *vectors[] = {point->z, point->x, point->gradient, point->force};
  for (size_t k = 0; k < COUNT_OF(vectors); k++)
    archive_doubles(archive, n, vectors[k]);
  ARCHIVE(archive, point->log_density);
  ARCHIVE(archive, point->force_size);
}

void trajectory_archive(Trajectory *trajectory, Archive *archive) {
  tape_archive(trajectory->tape, archive);
  metric_archive(trajectory->metric, archive);
  phase_point_archive(&trajectory->at, trajectory->metric->design->dimension, archive);
  phase_point_archive(&trajectory->trial, trajectory->metric->design->dimension, archive);
  ARCHIVE(archive, trajectory->integrator);
  ARCHIVE(archive, trajectory->step);
  ARCHIVE(archive, trajectory->reach);
  ARCHIVE(archive, trajectory->stretch);
  archive_count(archive, &trajectory->fast.coordinate, trajectory->metric->design->dimension - 1);
  ARCHIVE(archive, trajectory->fast.haste);
  archive_doubles(archive, trajectory->metric->design->dimension, trajectory->fast.direction);
  ARCHIVE(archive, trajectory->has_weak_force);
  running_archive(&trajectory->spread, archive);
}
