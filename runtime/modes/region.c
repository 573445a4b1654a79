// Regions of features: each is a box about a mode's mean, measured in its sds.
#include "runtime/modes/region.h"

#include "runtime/dag/analysis/sorting.h"
#include "runtime/math/running_moments.h"
#include "runtime/math/vector.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

// A pilot's few, autocorrelated draws understate an sd, so a region reaches this many.
static const double radius = 4;
// A spike within a slab is a mode of its own.
static const double unlike_widths = 12;
// For a feature that never moved. Two values of a discrete one are then ten sds apart.
static const double least_discrete_sd = 0.1, least_log_density_sd = 0.5;

static void add_features(Arena *arena, Modes *modes, NodeId unknown, bool sorts) {
  const size_t length = node_length(modes->plan->model, unknown);
  if (length > SHORT_VARIABLE || modes->features.count + length > MOST_FEATURES) return;
  const Model *model = modes->plan->model;
  const bool unordered =
      sorts && is_read_only_by_sort(arena, model, unknown_variable(model, unknown)->value);
  for (size_t i = 0; i < length; i++) {
    if (unordered) PUSH(arena, modes->unordered, (Index)modes->features.count);
    PUSH(arena, modes->features, {unknown, i});
  }
}

// Effects come after parameters, as there is seldom room for all.
void choose_features(Arena *arena, Modes *modes, const IndexList *parameters) {
  const Plan *plan = modes->plan;
  bool sorts = false;
  for (NodeId id = 1; id < plan->model->nodes.count; id++)
    sorts |= node_is_sort(model_node(plan->model, id));
  bool *taken = NEW(arena, bool, plan->model->nodes.count);
  for (size_t k = 0; k < parameters->count; k++) {
    const NodeId unknown = plan->model->variables.items[parameters->items[k]].unknown;
    add_features(arena, modes, unknown, sorts);
    taken[unknown] = true;
  }
  for (size_t k = 0; k < plan->unknowns.count; k++) {
    const NodeId unknown = plan->unknowns.items[k];
    if (!taken[unknown]) add_features(arena, modes, unknown, sorts);
  }
}

static void read_unknowns(const Modes *modes, State *state, FeatureValues *values) {
  for (size_t k = 0; k < modes->features.count; k++) {
    const NodeElement feature = modes->features.items[k];
    values->at[k] = state_value(state, feature.node)[feature.element];
  }
  double sorted[MOST_FEATURES];
  vector_gather(modes->unordered.count, values->at, modes->unordered.items, sorted);
  gsl_sort(sorted, 1, modes->unordered.count);
  for (size_t k = 0; k < modes->unordered.count; k++)
    values->at[modes->unordered.items[k]] = sorted[k];
}

FeatureValues read_features(const Modes *modes, State *state) {
  FeatureValues values;
  read_unknowns(modes, state, &values);
  values.at[modes->features.count] = plan_log_density(modes->plan, state);
  return values;
}

Region region_of_draws(Arena *arena, const Modes *modes, const FeatureValues *draws, size_t count) {
  const size_t n = modes->features.count;
  RunningMoments moments = running_new(arena, n + 1);
  for (size_t d = 0; d < count; d++)
    running_add(&moments, draws[d].at);
  const Region region = {moments.mean, NEW(arena, double, n + 1)};
  for (size_t k = 0; k <= n; k++) {
    const double least =
        k == n ? least_log_density_sd
        : unknown_variable(modes->plan->model, modes->features.items[k].node)->discrete
            ? least_discrete_sd
            : 1e-14 * fabs(region.mean[k]) + 1e-300;
    region.sd[k] = fmax(sqrt(running_variance(&moments, k)), least);
  }
  return region;
}

bool region_holds(const Modes *modes, Region region, const FeatureValues *point) {
  for (size_t k = 0; k <= modes->features.count; k++)
    if (!(fabs(point->at[k] - region.mean[k]) <= radius * region.sd[k])) return false;
  return true;
}

bool regions_overlap(const Modes *modes, Region a, Region b) {
  for (size_t k = 0; k <= modes->features.count; k++)
    if (fabs(a.mean[k] - b.mean[k]) > radius / 2 * (a.sd[k] + b.sd[k]) ||
        fmax(a.sd[k], b.sd[k]) > unlike_widths * fmin(a.sd[k], b.sd[k]))
      return false;
  return true;
}

double feature_log_density(double value, double mean, double sd) {
  const double z = (value - mean) / sd;
  return -log(sd) - 2.5 * log1p(z * z / 4);
}

size_t nearest_mode(const Modes *modes, State *state) {
  FeatureValues point;
  read_unknowns(modes, state, &point);
  size_t nearest = 0;
  double best = -INFINITY;
  for (size_t m = 0; m < modes->kept; m++) {
    const Region region = modes->found.items[m].region;
    double log_density = 0;
    for (size_t k = 0; k < modes->features.count; k++)
      log_density += feature_log_density(point.at[k], region.mean[k], region.sd[k]);
    if (log_density > best) best = log_density, nearest = m;
  }
  return nearest;
}
