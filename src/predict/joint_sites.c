// Draws new sites in turn, after the fitted ones and in max-min order, so that the early ones span
// the region and the later ones fill it in. The first few of an exact process are conditioned on
// all before them, by a dense factor. The rest are conditioned on the nearest of those before them,
// which is Vecchia's approximation with the new sites last.
#include "src/predict/joint_sites.h"

#include "runtime/field/conditional.h"
#include "runtime/field/point_tree.h"
#include "runtime/math/panels.h"
#include "runtime/math/vector.h"

#include <math.h>

// The errors of the sites add up in a total, which so needs more neighbours than a likelihood does.
enum { MOST_EXACT_TARGETS = 300, LEAST_NEIGHBOURS = 30 };

// One copy of the process. Its points lie together: its sites, and then its targets in their order.
typedef struct SiteSequence {
  size_t first, first_site; // among all the points, and among the process's sites
  size_t sites, targets;
  size_t exact_targets;
  double *root; // the Cholesky factor for the sites and those targets
} SiteSequence;

// The law of a later target.
typedef struct NearestLaw {
  Index count;
  Index *points;
  double *weights, sd;
} NearestLaw;

struct JointSites {
  Process process; // whose sites are the points
  ProcessWork *work;
  FieldConditional *conditional;
  LIST(SiteSequence) copies;
  LIST(Point) points;
  IndexList target;        // by point: which target it is, or NO_INDEX
  LIST(NearestLaw) laws;   // in the order of the points
  double *values, *scores; // by point; the scores are L^-1 values
  double *theta;
  bool valid;
};

static void find_neighbours(Arena *arena, JointSites *sites, const SiteSequence *copy) {
  const size_t total = copy->sites + copy->targets, most = sites->process.neighbours;
  const size_t count = copy->targets - copy->exact_targets;
  if (count == 0) return;
  Index *neighbours = NEW(arena, Index, (count * most));
  double *weights = NEW(arena, double, (count * most));
  Arena *scratch = arena_child(arena);
  const Point *points = sites->points.items + copy->first;
  const PointTree *tree = point_tree_new(scratch, points, total);
  Neighbour *nearest = NEW(scratch, Neighbour, most);
  for (size_t k = total - count; k < total; k++, neighbours += most, weights += most) {
    const size_t found = point_tree_nearest(tree, &points[k], k, most, nearest);
    for (size_t j = 0; j < found; j++)
      neighbours[j] = (Index)copy->first + nearest[j].point;
    PUSH(arena, sites->laws, {(Index)found, neighbours, weights, 0});
  }
  arena_free(scratch);
}

static void add_copy(Arena *arena, JointSites *sites, const Process *process, const Point *targets,
                     const IndexList *own) {
  const Index c = targets[own->items[0]].copy;
  SiteSequence copy = {sites->points.count, .sites = process_copy_size(process, c), own->count};
  if (copy.sites > 0) copy.first_site = process->copy_start[c];
  for (size_t i = 0; i < copy.sites; i++) {
    PUSH(arena, sites->points, process->sites[copy.first_site + i]);
    PUSH(arena, sites->target, NO_INDEX);
  }
  Arena *scratch = arena_child(arena);
  Point *points = NEW(scratch, Point, own->count);
  Index *order = NEW(scratch, Index, own->count);
  for (size_t k = 0; k < own->count; k++)
    points[k] = targets[own->items[k]];
  max_min_order(scratch, points, own->count, order);
  for (size_t k = 0; k < own->count; k++) {
    PUSH(arena, sites->points, points[order[k]]);
    PUSH(arena, sites->target, own->items[order[k]]);
  }
  arena_free(scratch);
  if (process->neighbours == 0) {
    copy.exact_targets = own->count < MOST_EXACT_TARGETS ? own->count : MOST_EXACT_TARGETS;
    const size_t order_of_root = copy.sites + copy.exact_targets;
    copy.root = NEW(arena, double, (order_of_root * order_of_root));
  }
  find_neighbours(arena, sites, &copy);
  PUSH(arena, sites->copies, copy);
}

JointSites *joint_sites_new(Arena *arena, const Process *process, const Point *targets,
                            size_t count) {
  JointSites *sites = NEW(arena, JointSites, 1);
  sites->process = *process;
  if (process->neighbours < LEAST_NEIGHBOURS) sites->process.neighbours = LEAST_NEIGHBOURS;
  LIST(IndexList) by_copy = {0};
  for (Index k = 0; k < count; k++) {
    while (by_copy.count <= targets[k].copy)
      PUSH(arena, by_copy, {0});
    PUSH(arena, by_copy.items[targets[k].copy], k);
  }
  for (size_t c = 0; c < by_copy.count; c++)
    if (by_copy.items[c].count > 0) add_copy(arena, sites, process, targets, &by_copy.items[c]);
  sites->process.sites = sites->points.items;
  sites->work = process_work_new(arena, process);
  sites->conditional = conditional_new(arena, &sites->process, sites->work);
  sites->values = NEW(arena, double, sites->points.count);
  sites->scores = NEW(arena, double, sites->points.count);
  sites->theta = NEW(arena, double, process->theta_count);
  return sites;
}

static bool factor_copies(JointSites *sites) {
  NearestLaw *law = sites->laws.items;
  for (size_t c = 0; c < sites->copies.count; c++) {
    const SiteSequence *copy = &sites->copies.items[c];
    const Point *points = sites->points.items + copy->first;
    const size_t order = copy->sites + copy->exact_targets;
    if (copy->root) process_lower_triangle(sites->work, points, order, copy->root);
    if (copy->root && !panel_cholesky(order, copy->root)) return false;
    for (size_t k = order; k < copy->sites + copy->targets; k++, law++) {
      const double variance = conditional_weights(sites->conditional, &points[k], law->points,
                                                  law->count, law->weights);
      if (isnan(variance)) return false;
      law->sd = sqrt(fmax(0, variance));
    }
  }
  return true;
}

bool joint_sites_move(JointSites *sites, const double *theta) {
  if (sites->valid && vector_equal(sites->process.theta_count, sites->theta, theta)) return true;
  vector_copy(sites->process.theta_count, theta, sites->theta);
  return sites->valid = process_move(sites->work, theta) && factor_copies(sites);
}

// The values are L times the scores, which the sites' values fix and the targets' noise completes.
static void extend_exactly(JointSites *sites, const SiteSequence *copy, const double *noise) {
  const size_t order = copy->sites + copy->exact_targets;
  double *values = sites->values + copy->first, *scores = sites->scores + copy->first;
  for (size_t k = 0; k < order; k++) {
    const double *row = copy->root + k * order, earlier = vector_dot(k, row, scores);
    scores[k] = k < copy->sites ? (values[k] - earlier) / row[k]
                                : noise[sites->target.items[copy->first + k]];
    values[k] = earlier + row[k] * scores[k];
  }
}

void joint_sites_extend(JointSites *sites, const double *given, const double *noise, double *out) {
  const NearestLaw *law = sites->laws.items;
  const Index *target = sites->target.items;
  double *values = sites->values;
  for (size_t c = 0; c < sites->copies.count; c++) {
    const SiteSequence *copy = &sites->copies.items[c];
    const size_t first_target = copy->first + copy->sites, end = first_target + copy->targets;
    vector_copy(copy->sites, given + copy->first_site, values + copy->first);
    if (copy->root) extend_exactly(sites, copy, noise);
    for (size_t k = first_target + copy->exact_targets; k < end; k++, law++) {
      double sum = law->sd * noise[target[k]];
      for (size_t j = 0; j < law->count; j++)
        sum += law->weights[j] * values[law->points[j]];
      values[k] = sum;
    }
    for (size_t k = first_target; k < end; k++)
      out[target[k]] = values[k];
  }
}
