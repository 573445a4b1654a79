// In a Gaussian's own coordinates, log p + |gradient|^2 / 2 is the same at every point. Its mean is
// E log p + n / 2 for any density, and it is far steadier than log p.
#include "runtime/block/mass.h"

#include "runtime/block/frame.h"
#include "runtime/dag/curvature.h"
#include "runtime/math/vector.h"
#include "runtime/sample/survey.h"

enum { DRAWS = 16 };

struct Mass {
  const Plan *plan;
  State *state; // a copy of the chain's, which measuring would disturb
  size_t size;  // of the long unknowns; the rest is unset if it is 0
  Tape *wide;
  Curvature *curvature;
  Frame *frame;
  double *gradients, *no_ridge;
};

Mass *mass_new(Arena *arena, const Plan *plan) {
  IndexList wide = {0};
  for (size_t i = 0; i < plan->unknowns.count; i++) {
    const NodeId unknown = plan->unknowns.items[i];
    if (node_length(plan->model, unknown) > SHORT_VARIABLE ||
        unknown_variable(plan->model, unknown)->law.field)
      PUSH(arena, wide, unknown);
  }
  State *state = state_new(arena, plan->model);
  if (wide.count == 0) return COPY(arena, Mass, (&(Mass){.plan = plan, .state = state}), 1);
  const Program *program = program_new(arena, plan->target, &wide);
  const Colouring *colouring = colouring_new(arena, program);
  if (!colouring) return NULL;
  const Mass mass = {.plan = plan,
                     .state = state,
                     .size = program->dimension,
                     .wide = tape_new(program, state),
                     .curvature = curvature_new(colouring, state),
                     .frame =
                         frame_new(arena, frame_design_new(arena, program, &colouring->pattern)),
                     .gradients = NEW(arena, double, DRAWS * program->dimension),
                     .no_ridge = NEW(arena, double, program->dimension)};
  return COPY(arena, Mass, &mass, 1);
}

double mass_about(Mass *mass, Chain *chain) {
  const size_t n = mass->size;
  double sum = 0;
  for (size_t d = 0; d < DRAWS; d++) {
    chain_sweep(chain);
    state_copy(chain_state(chain), &mass->plan->unknowns, mass->state);
    sum += plan_log_density(mass->plan, mass->state);
    if (n == 0) continue;
    (void)tape_gradient(mass->wide, mass->gradients + d * n);
    curvature_measure(mass->curvature);
  }
  if (n == 0) return sum / DRAWS;
  if (!curvature_average(mass->curvature) ||
      !frame_set(mass->frame, mass->curvature->hessian, mass->no_ridge))
    return NAN;
  for (size_t d = 0; d < DRAWS; d++) {
    double *force = mass->gradients + d * n;
    frame_pull(mass->frame, force, force);
    sum += vector_dot(n, force, force) / 2;
  }
  return sum / DRAWS + mass->frame->log_jacobian;
}

double mass_margin(const Mass *mass) {
  return 7 + 0.02 * (double)mass->size;
}
