// Draws a discrete element from its exact conditional, by weighing every value that it can take
// (Geman and Geman 1984).
#include "runtime/base/random.h"
#include "runtime/mcmc/gibbs/scalar_update.h"

// Past FEW_VALUES a slice is so much cheaper that the two take turns at random. An update then
// costs about what that many values would, and can still reach a separate mode. Categories may have
// no order for a slice to use, so they are listed for longer, and however many they are.
enum { FEW_VALUES = 12, FEW_CATEGORIES = 64, MOST_VALUES = 2000 };

static bool is_worth_listing(const Scalar *scalar) {
  const bool categorical = scalar->variable->law.kind == LAW_CATEGORICAL;
  const double count = scalar->upper - scalar->lower + 1,
               few = categorical ? FEW_CATEGORIES : FEW_VALUES;
  return count <= few || ((categorical || count <= MOST_VALUES) &&
                          count * random_uniform(scalar->sweep->rng) < few);
}

static double next_value(Scalar *scalar) {
  if (!is_worth_listing(scalar)) return slice_next_value(scalar);
  // One pass: each value replaces the choice with probability weight / total so far.
  double chosen = scalar->value, peak = scalar_density(scalar, scalar->value), total = 1;
  for (size_t k = 0; k <= (size_t)(scalar->upper - scalar->lower); k++) {
    const double value = scalar->lower + (double)k;
    const double density = value == scalar->value ? -INFINITY : scalar_density(scalar, value);
    if (density == -INFINITY) continue;
    if (density > peak) {
      total *= exp(peak - density);
      peak = density;
    }
    const double weight = exp(density - peak);
    total += weight;
    if (random_uniform(scalar->sweep->rng) * total < weight) chosen = value;
  }
  scalar->sweep->tally->proposals++;
  scalar->sweep->tally->accepted++;
  return chosen;
}

static bool too_many_values(const Model *model, const Variable *variable) {
  const double *lower = node_constant(model, variable->lower);
  const double *upper = node_constant(model, variable->upper);
  return variable->law.kind != LAW_CATEGORICAL && lower && upper &&
         *upper - *lower >= MOST_VALUES &&
         node_length(model, variable->lower) + node_length(model, variable->upper) == 2;
}

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  if (!variable->discrete) return "it is continuous";
  if (variable->upper == NO_NODE || too_many_values(analysis->model, variable))
    return "its values are too many to list";
  return scalar_obstacle(variable);
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "it has finitely many values, so its conditional is drawn exactly";
}

static void update(void *sampler, const Sweep *sweep) {
  scalar_update(sampler, sweep, next_value);
}

const Sampler enumeration_sampler = {.name = "enumeration",
                                     .cannot_sample = cannot_sample,
                                     .prefers = prefers,
                                     .prepare = scalar_prepare,
                                     .start = scalar_start,
                                     .update = update,
                                     .archive = scalar_archive};
