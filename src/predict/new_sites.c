// Krigs a process at new sites. For a joint draw, the kriging errors are those of an unconditional
// draw of the process.
#include "src/predict/new_sites.h"

#include "runtime/base/random.h"
#include "runtime/math/lapack.h"

#include <math.h>

struct NewSites {
  const FieldExtension *extension;
  Kriging *kriging;
  size_t count;
  double *values, *variances;
  // For a joint draw.
  ProcessWork *work;
  size_t point_count;
  Point *points; // the fitted sites, and then the new ones
  double *root, *noise;
};

// The same sites, with their copies numbered as the fitted process has them.
static Point *target_points(Arena *arena, const FieldExtension *extension, const IndexList *nodes) {
  const Process *larger = extension->field->process,
                *fitted = extension->fitted->law.field->process;
  Index *copy = NEW(arena, Index, larger->copy_count);
  for (Index c = 0; c < larger->copy_count; c++)
    copy[c] = (Index)fitted->copy_count + c;
  for (size_t i = 0; i < larger->site_count; i++)
    if (extension->fitted_node[i] != NO_INDEX)
      copy[larger->sites[i].copy] = fitted->sites[extension->fitted_node[i]].copy;
  Point *points = NEW(arena, Point, nodes->count);
  for (size_t k = 0; k < nodes->count; k++) {
    points[k] = larger->sites[nodes->items[k]];
    points[k].copy = copy[points[k].copy];
  }
  return points;
}

NewSites *new_sites_new(Arena *arena, const FieldExtension *extension, const IndexList *nodes,
                        bool joint) {
  const Process *process = extension->fitted->law.field->process;
  const size_t count = nodes->count, total = process->site_count + count;
  if (joint && count > 1 && total > MOST_JOINT_SITES) return NULL;
  const Point *targets = target_points(arena, extension, nodes);
  NewSites *sites = NEW(arena, NewSites, 1);
  *sites = (NewSites){.extension = extension,
                      .kriging = kriging_new(arena, process, targets, count),
                      .count = count,
                      .values = NEW(arena, double, count),
                      .variances = NEW(arena, double, count)};
  if (!joint || count == 1) return sites;
  sites->work = process_work_new(arena, process);
  sites->point_count = total;
  sites->points = NEW(arena, Point, total);
  for (size_t i = 0; i < total; i++)
    sites->points[i] =
        i < process->site_count ? process->sites[i] : targets[i - process->site_count];
  sites->root = lapack_matrices(arena, total * total);
  sites->noise = NEW(arena, double, total);
  return sites;
}

// With u* and x* from the prior, u = u* + W (x - x*).
static bool draw_jointly(NewSites *sites, const double *theta, const double *given, gsl_rng *rng) {
  const size_t total = sites->point_count, fitted = total - sites->count;
  if (!process_move(sites->work, theta)) return false;
  process_matrix(sites->work, sites->points, total, sites->root);
  for (size_t i = 0; i < total; i++)
    sites->root[i * total + i] *= 1 + PROCESS_NUGGET; // a new site may lie on a fitted one
  if (!lapack_cholesky(total, sites->root)) return false;
  double *noise = sites->noise;
  for (size_t i = 0; i < total; i++)
    noise[i] = random_normal(rng);
  for (size_t i = total; i-- > 0;) {
    double sum = 0;
    for (size_t j = 0; j <= i; j++)
      sum += sites->root[i * total + j] * noise[j];
    noise[i] = i < fitted ? given[i] - sum : sum;
  }
  kriging_predict(sites->kriging, noise, 0, sites->count, sites->values, sites->variances);
  for (size_t k = 0; k < sites->count; k++)
    sites->values[k] += noise[fitted + k];
  return true;
}

const double *new_sites_draw(NewSites *sites, State *fitted, gsl_rng *rng) {
  const double *theta = fitted_theta(fitted, sites->extension);
  const double *given = fitted_unit_field(fitted, sites->extension);
  if (!kriging_move(sites->kriging, theta)) return NULL;
  if (sites->work) return draw_jointly(sites, theta, given, rng) ? sites->values : NULL;
  kriging_predict(sites->kriging, given, 0, sites->count, sites->values, sites->variances);
  for (size_t k = 0; k < sites->count; k++)
    sites->values[k] += sqrt(sites->variances[k]) * random_normal(rng);
  return sites->values;
}

KrigingWeights new_sites_law(NewSites *sites, State *fitted, size_t position) {
  return kriging_move(sites->kriging, fitted_theta(fitted, sites->extension))
             ? kriging_weights(sites->kriging, position)
             : (KrigingWeights){.variance = NAN};
}

struct SiteScales {
  const FieldExtension *extension;
  ProcessWork *work;
  double *fitted;
};

SiteScales *site_scales_new(Arena *arena, const FieldExtension *extension) {
  const Field *fitted = extension->fitted->law.field;
  const SiteScales scales = {extension, process_work_new(arena, fitted->process),
                             NEW(arena, double, fitted->size)};
  return COPY(arena, SiteScales, &scales, 1);
}

bool site_scales_read(SiteScales *scales, State *fitted, const IndexList *nodes, double *log_sd) {
  const FieldExtension *extension = scales->extension;
  const double *theta = fitted_theta(fitted, extension);
  if (!process_move(scales->work, theta)) return false;
  field_log_sd(state_field_work(fitted, extension->fitted->law.field), theta, scales->fitted);
  for (size_t k = 0; k < nodes->count; k++) {
    const Index node = nodes->items[k], before = extension->fitted_node[node];
    log_sd[k] =
        before != NO_INDEX
            ? scales->fitted[before]
            : log(process_variance(scales->work, &extension->field->process->sites[node])) / 2;
  }
  return true;
}

const double *distances_outside(Arena *arena, const FieldExtension *extension) {
  const Process *larger = extension->field->process,
                *fitted = extension->fitted->law.field->process;
  double *distances = NEW(arena, double, larger->site_count);
  for (size_t k = 0; k < POINT_AXES; k++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < fitted->site_count; i++)
      low = fmin(low, fitted->sites[i].at[k]), high = fmax(high, fitted->sites[i].at[k]);
    for (size_t i = 0; i < larger->site_count; i++) {
      const double at = larger->sites[i].at[k];
      distances[i] = hypot(distances[i], fmax(0, fmax(low - at, at - high)));
    }
  }
  return distances;
}
