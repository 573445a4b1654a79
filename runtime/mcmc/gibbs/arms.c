// Adaptive rejection Metropolis sampling (Gilks, Best and Tan 1995).
//
// The hull's first points come from warm-up and never from the current value, which would break
// detailed balance (Gilks, Neal, Best and Tan 1997).
#include "runtime/base/random.h"
#include "runtime/mcmc/gibbs/hull.h"
#include "runtime/mcmc/gibbs/scalar_update.h"

enum { MOST_EXTENSIONS = 20, MOST_REJECTIONS = 200 };

static void probe(Scalar *scalar, Hull *hull, double x) {
  hull_add(hull, x, scalar_density(scalar, x));
}

// Extends each side, by doubling steps, for as long as the density rises outwards.
static void place_first_points(Scalar *scalar, Hull *hull) {
  static const double offsets[] = {-4, -1.5, 0, 1.5, 4};
  const double unit = scalar->scale.spread + 1e-12 * fabs(scalar->scale.centre);
  hull->count = 0;
  for (size_t k = 0; k < COUNT_OF(offsets); k++)
    probe(scalar, hull, scalar->scale.centre + offsets[k] * unit);
  if (hull->count < COUNT_OF(offsets)) return;
  for (int k = 0; k < MOST_EXTENSIONS && hull->y[0] > hull->y[1]; k++)
    probe(scalar, hull, hull->x[0] - ldexp(unit, k + 2));
  for (int k = 0; k < MOST_EXTENSIONS && hull->y[hull->count - 1] > hull->y[hull->count - 2]; k++)
    probe(scalar, hull, hull->x[hull->count - 1] + ldexp(unit, k + 2));
}

// Where no hull can be had, a slice takes over; that too is decided without the current value.
static double next_value(Scalar *scalar) {
  const double current = scalar_density(scalar, scalar->value);
  Hull hull;
  place_first_points(scalar, &hull);
  for (int rejections = 0; rejections < MOST_REJECTIONS && hull_build(&hull); rejections++) {
    const double x = hull_draw(&hull, scalar->sweep->rng);
    const double density = scalar_density(scalar, x), excess = density - hull_height(&hull, x);
    if (log(random_uniform(scalar->sweep->rng)) < excess) {
      // The proposal's density is min(f, exp h), which falls short of f by these excesses.
      const double current_excess = current - hull_height(&hull, scalar->value);
      return sweep_accepts(scalar->sweep, fmax(excess, 0) - fmax(current_excess, 0))
                 ? x
                 : scalar->value;
    }
    hull_add(&hull, x, density);
  }
  return slice_next_value(scalar);
}

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  return variable->discrete ? "it is discrete" : scalar_obstacle(variable);
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Index v = variables->items[0];
  const NodeId unknown = analysis_variable(analysis, v)->unknown;
  if (node_length(analysis->model, unknown) > 1 || analysis->discontinuous[unknown] ||
      !analysis->isolated[v])
    return NULL;
  (void)arena;
  return "one smooth number that meets no other, so its draws are nearly independent";
}

static void update(void *sampler, const Sweep *sweep) {
  scalar_update(sampler, sweep, next_value);
}

const Sampler arms_sampler = {.name = "arms",
                              .requestable = true,
                              .cannot_sample = cannot_sample,
                              .prefers = prefers,
                              .prepare = scalar_prepare,
                              .start = scalar_start,
                              .update = update,
                              .archive = scalar_archive};
