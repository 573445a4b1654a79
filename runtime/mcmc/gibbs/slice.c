// Slice sampling by stepping out and shrinking (Neal 2003). A whole number k is sampled as a point
// of [k, k + 1), on which its density is taken as flat.
#include "runtime/base/random.h"
#include "runtime/mcmc/gibbs/sitewise.h"

enum { MOST_STEPS = 64, MOST_SHRINKS = 200 };

static double value_at(const Site *site, double point) {
  return site->variable->discrete ? floor(point) : point;
}

static bool in_slice(Site *site, double point, double level) {
  return site_density(site, value_at(site, point)) > level;
}

double slice_next_value(Site *site) {
  gsl_rng *rng = site->sweep->rng;
  const bool discrete = site->variable->discrete;
  const double width = 3 * site->scale.jump + (discrete ? 2 : 0);
  const double level = site_density(site, site->value) + log(random_uniform(rng));
  const double point = site->value + (discrete ? random_uniform(rng) : 0);

  double left = point - width * random_uniform(rng), right = left + width;
  int left_steps = (int)(MOST_STEPS * random_uniform(rng));
  int right_steps = MOST_STEPS - 1 - left_steps;
  while (left_steps-- > 0 && in_slice(site, left, level))
    left -= width;
  while (right_steps-- > 0 && in_slice(site, right, level))
    right += width;

  site->sweep->tally->proposals++;
  for (int shrinks = 0; shrinks < MOST_SHRINKS; shrinks++) {
    const double candidate = left + (right - left) * random_uniform(rng);
    if (in_slice(site, candidate, level)) {
      site->sweep->tally->accepted++;
      return value_at(site, candidate);
    }
    *(candidate < point ? &left : &right) = candidate;
  }
  return site->value;
}

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  return sitewise_obstacle(variable);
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
  sitewise_update(sampler, sweep, slice_next_value);
}

const Sampler slice_sampler = {.name = "slice",
                               .requestable = true,
                               .cannot_sample = cannot_sample,
                               .prefers = prefers,
                               .design = sitewise_design,
                               .start = sitewise_start,
                               .update = update,
                               .archive = sitewise_archive};
