// Slice sampling by stepping out and shrinking (Neal 2003). A whole number k is sampled as a point
// of [k, k + 1), on which its density is taken as flat.
#include "runtime/base/random.h"
#include "runtime/mcmc/gibbs/scalar_update.h"

enum { MOST_STEPS = 64, MOST_SHRINKS = 200 };

static double value_at(const Scalar *scalar, double point) {
  return scalar->variable->discrete ? floor(point) : point;
}

static bool in_slice(Scalar *scalar, double point, double level) {
  return scalar_density(scalar, value_at(scalar, point)) > level;
}

double slice_next_value(Scalar *scalar) {
  gsl_rng *rng = scalar->sweep->rng;
  const bool discrete = scalar->variable->discrete;
  const double width = 3 * scalar->scale.jump + (discrete ? 2 : 0);
  const double level = scalar_density(scalar, scalar->value) + log(random_uniform(rng));
  const double point = scalar->value + (discrete ? random_uniform(rng) : 0);

  double left = point - width * random_uniform(rng), right = left + width;
  int left_steps = (int)(MOST_STEPS * random_uniform(rng));
  int right_steps = MOST_STEPS - 1 - left_steps;
  while (left_steps-- > 0 && in_slice(scalar, left, level))
    left -= width;
  while (right_steps-- > 0 && in_slice(scalar, right, level))
    right += width;

  scalar->sweep->tally->proposals++;
  for (int shrinks = 0; shrinks < MOST_SHRINKS; shrinks++) {
    const double candidate = left + (right - left) * random_uniform(rng);
    if (in_slice(scalar, candidate, level)) {
      scalar->sweep->tally->accepted++;
      return value_at(scalar, candidate);
    }
    *(candidate < point ? &left : &right) = candidate;
  }
  return scalar->value;
}

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  return scalar_obstacle(variable);
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena;
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  if (variable->discrete) return "a whole number with too many values to list, so a discrete slice";
  return analysis->no_gradient[variable->unknown]
             ? "it meets an extern that has no gradient, and a slice needs none"
             : "the density jumps as it changes, so a gradient is no guide";
}

static void update(void *sampler, const Sweep *sweep) {
  scalar_update(sampler, sweep, slice_next_value);
}

const Sampler slice_sampler = {.name = "slice",
                               .requestable = true,
                               .cannot_sample = cannot_sample,
                               .prefers = prefers,
                               .prepare = scalar_prepare,
                               .start = scalar_start,
                               .update = update,
                               .archive = scalar_archive};
