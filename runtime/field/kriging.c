// Conditions each target on its whole copy, through one factor, or on its nearest sites.
#include "runtime/field/kriging.h"

#include "runtime/field/conditional.h"
#include "runtime/field/point_tree.h"
#include "runtime/math/panels.h"
#include "runtime/math/vector.h"

// Targets are solved for together, so that a large factor is read once for so many.
enum { RUN = 64 };

struct Kriging {
  const Process *process;
  const Point *targets;
  ProcessWork *covariance;
  double *weights; // RUN rows of them, for the exact process
  Index *sites;    // `neighbours` for each target; or all the sites in order
  double *theta;
  bool valid;

  FieldConditional *conditional; // under Vecchia's approximation
  double **factors;              // otherwise: by copy, and NULL for a copy that has no target
  double *whitened;              // L^-1 values
};

static void find_neighbours(Arena *arena, Kriging *kriging, size_t count) {
  const Process *process = kriging->process;
  const size_t most = process->neighbours;
  kriging->sites = NEW(arena, Index, count * most);
  kriging->weights = NEW(arena, double, most);
  kriging->conditional = conditional_new(arena, process, kriging->covariance);
  Arena *scratch = arena_child(arena);
  const PointTree **trees = NEW(scratch, const PointTree *, process->copy_count);
  Neighbour *nearest = NEW(scratch, Neighbour, most);
  for (size_t t = 0; t < count; t++) {
    const size_t c = kriging->targets[t].copy, n = process_copy_size(process, c);
    if (n == 0) continue;
    if (!trees[c]) trees[c] = point_tree_new(scratch, process->sites + process->copy_start[c], n);
    for (size_t k = point_tree_nearest(trees[c], &kriging->targets[t], n, most, nearest); k-- > 0;)
      kriging->sites[t * most + k] = process->copy_start[c] + nearest[k].point;
  }
  arena_free(scratch);
}

static void reserve_factors(Arena *arena, Kriging *kriging, size_t count) {
  const Process *process = kriging->process;
  size_t largest = 0;
  kriging->factors = NEW(arena, double *, process->copy_count);
  for (size_t t = 0; t < count; t++) {
    const size_t c = kriging->targets[t].copy, n = process_copy_size(process, c);
    if (n > 0 && !kriging->factors[c]) kriging->factors[c] = NEW(arena, double, (n * n));
    if (n > largest) largest = n;
  }
  kriging->weights = NEW(arena, double, (RUN * largest));
  kriging->whitened = NEW(arena, double, process->site_count);
  kriging->sites = NEW(arena, Index, process->site_count);
  for (Index i = 0; i < process->site_count; i++)
    kriging->sites[i] = i;
}

Kriging *kriging_new(Arena *arena, const Process *process, const Point *targets, size_t count) {
  Kriging *kriging = NEW(arena, Kriging, 1);
  *kriging = (Kriging){.process = process,
                       .targets = targets,
                       .covariance = process_work_new(arena, process),
                       .theta = NEW(arena, double, process->theta_count)};
  (process->neighbours > 0 ? find_neighbours : reserve_factors)(arena, kriging, count);
  return kriging;
}

bool kriging_move(Kriging *kriging, const double *theta) {
  const Process *process = kriging->process;
  if (kriging->valid && vector_equal(process->theta_count, kriging->theta, theta)) return true;
  vector_copy(process->theta_count, theta, kriging->theta);
  kriging->valid = process_move(kriging->covariance, theta);
  for (size_t c = 0; kriging->valid && kriging->factors && c < process->copy_count; c++) {
    if (!kriging->factors[c]) continue;
    const size_t n = process_copy_size(process, c);
    process_lower_triangle(kriging->covariance, process->sites + process->copy_start[c], n,
                           kriging->factors[c]);
    kriging->valid = panel_cholesky(n, kriging->factors[c]);
  }
  return kriging->valid;
}

// On a site, rounding may leave a little less than nothing. NaN stays.
static double at_least_zero(double variance) {
  return variance < 0 ? 0 : variance;
}

// For targets of one copy that has sites: rows L^-1 k of `weights`, and the variances.
static void whiten_run(Kriging *kriging, const Point *targets, size_t count, double *variance) {
  const Process *process = kriging->process;
  const size_t c = targets->copy, n = process_copy_size(process, c);
  process_covariances(kriging->covariance, targets, count, process->sites + process->copy_start[c],
                      n, kriging->weights);
  panel_solve(n, kriging->factors[c], false, count, kriging->weights);
  for (size_t t = 0; t < count; t++) {
    const double *row = kriging->weights + t * n;
    variance[t] =
        at_least_zero(process_variance(kriging->covariance, &targets[t]) - vector_dot(n, row, row));
  }
}

KrigingWeights kriging_weights(Kriging *kriging, size_t target) {
  const Process *process = kriging->process;
  const Point *point = &kriging->targets[target];
  KrigingWeights law = {process_copy_size(process, point->copy), kriging->sites, kriging->weights,
                        0};
  if (law.count == 0) {
    law.variance = process_variance(kriging->covariance, point);
  } else if (!kriging->factors) {
    if (law.count > process->neighbours) law.count = process->neighbours;
    law.site += target * process->neighbours;
    law.variance = at_least_zero(
        conditional_weights(kriging->conditional, point, law.site, law.count, kriging->weights));
  } else {
    law.site += process->copy_start[point->copy];
    whiten_run(kriging, point, 1, &law.variance);
    panel_solve(law.count, kriging->factors[point->copy], true, 1, kriging->weights);
  }
  return law;
}

static void whiten_values(Kriging *kriging, const double *values) {
  const Process *process = kriging->process;
  vector_copy(process->site_count, values, kriging->whitened);
  for (size_t c = 0; c < process->copy_count; c++)
    if (kriging->factors[c])
      panel_solve(process_copy_size(process, c), kriging->factors[c], false, 1,
                  kriging->whitened + process->copy_start[c]);
}

void kriging_predict(Kriging *kriging, const double *values, size_t first, size_t count,
                     double *mean, double *variance) {
  const Point *targets = kriging->targets + first;
  if (kriging->factors) whiten_values(kriging, values);
  for (size_t t = 0, run = 1; t < count; t += run, run = 1) {
    const size_t c = targets[t].copy, n = process_copy_size(kriging->process, c);
    if (kriging->factors && n > 0) {
      while (run < RUN && t + run < count && targets[t + run].copy == c)
        run++;
      whiten_run(kriging, targets + t, run, variance + t);
      for (size_t k = 0; k < run; k++)
        mean[t + k] = vector_dot(n, kriging->weights + k * n,
                                 kriging->whitened + kriging->process->copy_start[c]);
      continue;
    }
    const KrigingWeights law = kriging_weights(kriging, first + t);
    variance[t] = law.variance;
    mean[t] = 0;
    for (size_t k = 0; k < law.count; k++)
      mean[t] += law.weight[k] * values[law.site[k]];
  }
}
