// Integrates Hamilton's equations, and tunes the step size and the length in warm-up.
#include "runtime/sample/trajectory.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"

enum { MOST_STEPS = 200, MOST_SEARCH_STEPS = 24, MOST_MALA_MOVES = 32, MOST_MEASUREMENTS = 60 };

// An energy error this large means that the integrator has lost the trajectory.
static const double divergent_error = 1000;

static Waypoint waypoint_new(Arena *arena, size_t n) {
  return (Waypoint){NEW(arena, double, n), NEW(arena, double, n), NEW(arena, double, n),
                    NEW(arena, double, n), NAN};
}

Trajectory *trajectory_new(const Program *program, State *state, Frame *frame,
                           Integrator integrator) {
  Arena *arena = state_arena(state);
  const size_t n = program->dimension, watched = frame->design->watched.count;
  Trajectory *trajectory = NEW(arena, Trajectory, 1);
  *trajectory = (Trajectory){.integrator = integrator,
                             .tape = tape_new(program, state),
                             .frame = frame,
                             .at = waypoint_new(arena, n),
                             .trial = waypoint_new(arena, n),
                             .momentum = NEW(arena, double, n),
                             .step = {.log_scale = -log((double)n) / 4 - 0.5,
                                      .rate = integrator == INTEGRATOR_MALA ? 0.574 : 0.8},
                             .stretch = 1,
                             .spread = running_new(arena, watched),
                             .variances = NEW(arena, double, watched)};
  return trajectory;
}

void trajectory_locate(Trajectory *trajectory) {
  tape_read(trajectory->tape, trajectory->at.x);
  frame_locate(trajectory->frame, trajectory->at.x, trajectory->at.z);
  trajectory->at.log_density = NAN;
}

// Any force that depends on position alone keeps the steps reversible, a truncated one included.
static void evaluate(Trajectory *trajectory, const Sweep *sweep, Waypoint *point) {
  const size_t n = trajectory->frame->design->dimension;
  sweep->tally->evaluations++;
  point->log_density = tape_gradient(trajectory->tape, point->gradient);
  if (!isfinite(point->log_density)) return;
  frame_pull(trajectory->frame, point->gradient, point->force);
  if (trajectory->integrator == INTEGRATOR_ROTATION)
    vector_add_scaled(n, 1, point->z, point->force);
  if (trajectory->integrator != INTEGRATOR_MALA && sweep->stage.phase != PHASE_SEARCH) return;
  const double limit = 10 + 3 * sqrt((double)n),
               size = sqrt(vector_dot(n, point->force, point->force));
  if (size > limit) vector_combine(n, limit / size, point->force, 0, point->force, point->force);
}

VECTORISED static void rotate(size_t n, double cosine, double sine, double *z, double *momentum) {
#pragma omp simd
  for (size_t i = 0; i < n; i++) {
    const double turned = cosine * z[i] + sine * momentum[i];
    momentum[i] = cosine * momentum[i] - sine * z[i];
    z[i] = turned;
  }
}

static double energy(const Trajectory *trajectory, const Waypoint *point) {
  const size_t n = trajectory->frame->design->dimension;
  return vector_dot(n, trajectory->momentum, trajectory->momentum) / 2 - point->log_density;
}

// Returns the log of the acceptance ratio, with the end in `trial`.
static double integrate(Trajectory *trajectory, const Sweep *sweep, double step, size_t steps) {
  const size_t n = trajectory->frame->design->dimension;
  const double cosine = cos(step), sine = sin(step);
  Waypoint *trial = &trajectory->trial;
  double *momentum = trajectory->momentum;
  for (size_t i = 0; i < n; i++)
    momentum[i] = random_normal(sweep->rng);
  (void)frame_confine(trajectory->frame, momentum);
  const double start = energy(trajectory, &trajectory->at);
  vector_copy(n, trajectory->at.z, trial->z);
  vector_add_scaled(n, step / 2, trajectory->at.force, momentum);
  for (size_t s = 1; s <= steps; s++) {
    if (trajectory->integrator == INTEGRATOR_ROTATION)
      rotate(n, cosine, sine, trial->z, momentum);
    else
      vector_add_scaled(n, step, momentum, trial->z);
    frame_point(trajectory->frame, trial->z, trial->x);
    tape_write(trajectory->tape, trial->x);
    evaluate(trajectory, sweep, trial);
    if (!isfinite(trial->log_density)) return NAN;
    vector_add_scaled(n, s < steps ? step : step / 2, trial->force, momentum);
  }
  return start - energy(trajectory, trial);
}

static void attempt(Trajectory *trajectory, const Sweep *sweep, double step, size_t steps) {
  const double log_ratio = integrate(trajectory, sweep, step, steps);
  sweep->tally->divergent += steps > 1 && log_ratio < -divergent_error;
  if (sweep_accepts(sweep, log_ratio)) {
    const Waypoint left = trajectory->at;
    trajectory->at = trajectory->trial;
    trajectory->trial = left;
  } else {
    tape_write(trajectory->tape, trajectory->at.x);
  }
  dial_turn(&trajectory->step, acceptance_probability(log_ratio), sweep->stage);
  trajectory->step.log_scale = fmin(trajectory->step.log_scale, log(2));
}

// A quarter turn of the widest direction gives an independent draw of a Gaussian.
static double mean_length(const Trajectory *trajectory) {
  return 1.6 * trajectory->stretch;
}

void trajectory_move(Trajectory *trajectory, const Sweep *sweep) {
  if (tape_disturbed(trajectory->tape) || isnan(trajectory->at.log_density))
    evaluate(trajectory, sweep, &trajectory->at);
  const double tuned = dial_scale(&trajectory->step);
  if (trajectory->integrator == INTEGRATOR_MALA) {
    const size_t moves = (size_t)fmin(ceil(mean_length(trajectory) / tuned), MOST_MALA_MOVES);
    for (size_t m = 0; m < moves; m++)
      attempt(trajectory, sweep, dial_scale(&trajectory->step), 1);
  } else {
    // Random lengths avoid resonance, and random steps get the chain out of stiff corners.
    const double length = mean_length(trajectory) * (0.6 + 0.8 * random_uniform(sweep->rng));
    const double u = random_uniform(sweep->rng),
                 longest = tuned * (u < 0.1 ? 0.25 + 5 * u : 0.7 + 0.5 * u);
    const double most = sweep->stage.phase == PHASE_SEARCH ? MOST_SEARCH_STEPS : MOST_STEPS;
    const double steps = fmin(ceil(length / longest), most);
    attempt(trajectory, sweep, fmin(longest, length / steps), (size_t)steps);
  }
  if (!stage_in_window(sweep->stage)) return;
  const IndexList *watched = &trajectory->frame->design->watched;
  for (size_t w = 0; w < watched->count; w++)
    trajectory->variances[w] =
        trajectory->at.x[watched->items[w]] - trajectory->frame->centre[watched->items[w]];
  running_add(&trajectory->spread, trajectory->variances);
}

bool trajectory_refit(Trajectory *trajectory, const double *hessian, double *ridge) {
  const IndexList *watched = &trajectory->frame->design->watched;
  const size_t draws = trajectory->spread.count;
  for (size_t w = 0; w < watched->count; w++)
    trajectory->variances[w] = running_variance(&trajectory->spread, w);
  running_clear(&trajectory->spread);
  if (!frame_fit(trajectory->frame, hessian, trajectory->variances, draws, ridge)) return false;
  double widest = 1;
  for (size_t w = 0; w < watched->count; w++)
    widest = fmax(widest,
                  trajectory->variances[w] / frame_variance(trajectory->frame, watched->items[w]));
  trajectory->stretch = fmin(sqrt(widest), 5);
  return true;
}

// As many as cost what the window's trajectories do.
size_t trajectory_measurements(const Trajectory *trajectory, Stage stage, size_t gradients) {
  const double steps =
      fmin(ceil(mean_length(trajectory) / dial_scale(&trajectory->step)), MOST_SEARCH_STEPS);
  const double affordable = steps * (double)stage.window / (double)(gradients + 1);
  return (size_t)fmax(1, fmin(affordable, MOST_MEASUREMENTS));
}
