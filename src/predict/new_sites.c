// Krigs a process at new sites, one by one or jointly. Each is set up when it is first needed.
#include "src/predict/new_sites.h"

#include "src/predict/joint_sites.h"

#include <math.h>

struct NewSites {
  Arena *arena;
  const Process *process;
  const Point *targets;
  size_t count;
  bool joint;
  JointSites *together;
  Kriging *kriging;
  double *variances;
};

// The same sites, with their copies numbered as the fitted process has them.
static Point *target_points(Arena *arena, FieldGrowth growth, const IndexList *nodes) {
  const Process *larger = growth.larger->process, *fitted = growth.fitted->process;
  Index *copy = NEW(arena, Index, larger->copy_count);
  for (Index c = 0; c < larger->copy_count; c++)
    copy[c] = (Index)fitted->copy_count + c;
  for (size_t i = 0; i < larger->site_count; i++)
    if (growth.fitted_node[i] != NO_INDEX)
      copy[larger->sites[i].copy] = fitted->sites[growth.fitted_node[i]].copy;
  Point *points = NEW(arena, Point, nodes->count);
  for (size_t k = 0; k < nodes->count; k++) {
    points[k] = larger->sites[nodes->items[k]];
    points[k].copy = copy[points[k].copy];
  }
  return points;
}

NewSites *new_sites_new(Arena *arena, FieldGrowth growth, const IndexList *nodes, bool joint) {
  const NewSites sites = {arena,
                          growth.fitted->process,
                          target_points(arena, growth, nodes),
                          nodes->count,
                          joint,
                          .variances = NEW(arena, double, nodes->count)};
  return COPY(arena, NewSites, &sites, 1);
}

static bool move_kriging(NewSites *sites, const double *theta) {
  if (!sites->kriging)
    sites->kriging = kriging_new(sites->arena, sites->process, sites->targets, sites->count);
  return kriging_move(sites->kriging, theta);
}

bool new_sites_extend(NewSites *sites, const double *theta, const double *given,
                      const double *noise, double *out) {
  if (sites->joint) {
    if (!sites->together)
      sites->together = joint_sites_new(sites->arena, sites->process, sites->targets, sites->count);
    if (!joint_sites_move(sites->together, theta)) return false;
    joint_sites_extend(sites->together, given, noise, out);
    return true;
  }
  if (!move_kriging(sites, theta)) return false;
  kriging_predict(sites->kriging, given, 0, sites->count, out, sites->variances);
  for (size_t k = 0; k < sites->count; k++)
    out[k] += sqrt(sites->variances[k]) * noise[k];
  return true;
}

KrigingWeights new_sites_law(NewSites *sites, const double *theta, size_t position) {
  return move_kriging(sites, theta) ? kriging_weights(sites->kriging, position)
                                    : (KrigingWeights){.variance = NAN};
}

struct SiteScales {
  FieldGrowth growth;
  ProcessWork *work;
  FieldWork *fitted_work;
  double *fitted;
};

SiteScales *site_scales_new(Arena *arena, FieldGrowth growth) {
  const SiteScales scales = {growth, process_work_new(arena, growth.fitted->process),
                             field_work_new(arena, growth.fitted),
                             NEW(arena, double, growth.fitted->size)};
  return COPY(arena, SiteScales, &scales, 1);
}

void site_scales_read(SiteScales *scales, const double *theta, const IndexList *nodes,
                      double *log_sd) {
  const bool valid = process_move(scales->work, theta);
  const Point *sites = scales->growth.larger->process->sites;
  field_log_sd(scales->fitted_work, theta, scales->fitted);
  for (size_t k = 0; k < nodes->count; k++) {
    const Index node = nodes->items[k], before = scales->growth.fitted_node[node];
    log_sd[k] = before != NO_INDEX ? scales->fitted[before]
                : valid            ? log(process_variance(scales->work, &sites[node])) / 2
                                   : NAN;
  }
}
