// The two sets of families of a process with noise, and solves with their factors.
#include "runtime/field/noisy_process.h"

#include "runtime/base/random.h"
#include "runtime/field/point_tree.h"
#include "runtime/math/vector.h"

// Noisy values screen off distant ones less well, so u is conditioned on this many times as many.
enum { WIDENING = 2 };

// A term whose square is below this share of a sum's variance is followed no further.
static const double negligible_share = 1e-9;

// One copy's sites that are seen, or that are not, in max-min order.
static void add_in_order(Arena *arena, const Process *process, size_t copy, const bool *is_seen,
                         bool seen, IndexList *ordered) {
  Arena *scratch = arena_child(arena);
  IndexList sites = {0};
  Point *points = NEW(scratch, Point, process_copy_size(process, copy));
  for (Index s = process->copy_start[copy]; s < process->copy_start[copy + 1]; s++) {
    if (is_seen[s] != seen) continue;
    points[sites.count] = process->sites[s];
    PUSH(scratch, sites, s);
  }
  Index *order = NEW(scratch, Index, sites.count);
  max_min_order(scratch, points, sites.count, order);
  for (size_t k = 0; k < sites.count; k++)
    PUSH(arena, *ordered, sites.items[order[k]]);
  arena_free(scratch);
}

typedef struct Families {
  IndexList start, member;
} Families;

static void close_family(Arena *arena, Families *families, Index own) {
  if (families->member.count >= NO_INDEX / 2) arena_exhausted(arena);
  PUSH(arena, families->member, own);
  PUSH(arena, families->start, (Index)families->member.count);
}

// Of one copy: its sites in order, of which the first `seen` are.
typedef struct CopyOrder {
  IndexList sites;
  size_t seen;
  Index first_data, first_process; // its first points of v and of u
} CopyOrder;

static void add_families(Arena *arena, const NoisyDesign *design, const CopyOrder *copy,
                         Families *of_data, Families *of_process) {
  const size_t most = design->process->neighbours;
  Arena *scratch = arena_child(arena);
  const Point *points = design->points + copy->first_process;
  const PointTree *tree = point_tree_new(scratch, points, copy->sites.count);
  Neighbour *nearest = NEW(scratch, Neighbour, WIDENING * most);
  for (Index k = 0; k < copy->sites.count; k++) {
    const size_t among = k < copy->seen ? copy->seen : k;
    for (size_t j = point_tree_nearest(tree, &points[k], among, WIDENING * most, nearest); j-- > 0;)
      PUSH(arena, of_process->member,
           nearest[j].point + (nearest[j].point < k ? copy->first_process : copy->first_data));
    close_family(arena, of_process, copy->first_process + k);
    if (k >= copy->seen) continue;
    for (size_t j = point_tree_nearest(tree, &points[k], k, most, nearest); j-- > 0;)
      PUSH(arena, of_data->member, copy->first_data + nearest[j].point);
    close_family(arena, of_data, copy->first_data + k);
  }
  arena_free(scratch);
}

const NoisyDesign *noisy_design(Arena *arena, const Process *process, const bool *is_seen) {
  Index seen = 0;
  for (size_t s = 0; s < process->site_count; s++)
    seen += is_seen[s];
  const size_t total = seen + process->site_count;
  Point *points = NEW(arena, Point, total);
  Index *point_of = NEW(arena, Index, process->site_count);
  NoisyDesign design = {process, .points = points, .point_of = point_of};
  Families of_data = {0}, of_process = {0};
  PUSH(arena, of_data.start, 0);
  PUSH(arena, of_process.start, 0);
  for (size_t c = 0; c < process->copy_count; c++) {
    CopyOrder copy = {.first_data = (Index)design.seen.count,
                      .first_process = seen + process->copy_start[c]};
    add_in_order(arena, process, c, is_seen, true, &copy.sites);
    copy.seen = copy.sites.count;
    add_in_order(arena, process, c, is_seen, false, &copy.sites);
    for (Index k = 0; k < copy.sites.count; k++) {
      const Index site = copy.sites.items[k];
      point_of[site] = copy.first_process + k;
      points[point_of[site]] = process->sites[site];
      if (k >= copy.seen) continue;
      points[design.seen.count] = process->sites[site];
      PUSH(arena, design.seen, site);
    }
    add_families(arena, &design, &copy, &of_data, &of_process);
  }
  design.of_data = (Pattern){seen, seen, of_data.start.items, of_data.member.items};
  design.of_process =
      (Pattern){process->site_count, total, of_process.start.items, of_process.member.items};
  return COPY(arena, NoisyDesign, &design, 1);
}

struct NoisyProcess {
  const NoisyDesign *design;
  ProcessWork *covariance;
  VecchiaWork *vecchia;
  double *of_data, *of_process; // the two R
  double *values;               // by point
  // The sum in hand: its weights by point, and a heap of the points that have one, latest first.
  double *weights;
  bool *is_queued;
  Index *heap;
  size_t queued;
};

NoisyProcess *noisy_new(Arena *arena, const NoisyDesign *design) {
  const size_t total = design->of_process.columns;
  ProcessWork *covariance = process_work_new(arena, design->process);
  const NoisyProcess self = {
      design,
      covariance,
      vecchia_work_new(arena, design->process, covariance, WIDENING * design->process->neighbours),
      NEW(arena, double, pattern_entries(&design->of_data)),
      NEW(arena, double, pattern_entries(&design->of_process)),
      .values = NEW(arena, double, total),
      .weights = NEW(arena, double, total),
      .is_queued = NEW(arena, bool, total),
      .heap = NEW(arena, Index, total)};
  return COPY(arena, NoisyProcess, &self, 1);
}

double noisy_factor(NoisyProcess *self, const double *theta, const double *noise) {
  const NoisyDesign *design = self->design;
  if (!process_move(self->covariance, theta)) return NAN;
  return -vecchia_factor(self->vecchia, &design->of_data, design->points, noise, self->of_data);
}

void noisy_whiten(const NoisyProcess *self, const double *v, double *out) {
  sparse_multiply(&(Sparse){self->design->of_data, self->of_data}, v, out);
}

bool noisy_condition(NoisyProcess *self, const double *theta, const double *noise) {
  const NoisyDesign *design = self->design;
  vector_fill(design->of_process.columns, 0, self->values);
  vector_copy(design->seen.count, noise, self->values);
  return process_move(self->covariance, theta) &&
         !isnan(vecchia_factor(self->vecchia, &design->of_process, design->points, self->values,
                               self->of_process));
}

void noisy_draw(NoisyProcess *self, const double *v, gsl_rng *rng, double *u) {
  const NoisyDesign *design = self->design;
  vector_copy(design->seen.count, v, self->values);
  for (size_t k = design->seen.count; rng && k < design->of_process.columns; k++)
    self->values[k] = random_normal(rng);
  vecchia_solve(&(Sparse){design->of_process, self->of_process}, rng ? self->values : NULL,
                self->values);
  vector_gather(design->process->site_count, self->values, design->point_of, u);
}

static void add_weight(NoisyProcess *self, Index point, double weight) {
  self->weights[point] += weight;
  if (self->is_queued[point]) return;
  self->is_queued[point] = true;
  size_t at = self->queued++;
  for (; at > 0 && self->heap[(at - 1) / 2] < point; at = (at - 1) / 2)
    self->heap[at] = self->heap[(at - 1) / 2];
  self->heap[at] = point;
}

static Index take_latest(NoisyProcess *self) {
  Index *heap = self->heap;
  const Index latest = heap[0], moved = heap[--self->queued];
  size_t at = 0;
  for (size_t child = 1; child < self->queued; at = child, child = 2 * at + 1) {
    child += child + 1 < self->queued && heap[child + 1] > heap[child];
    if (heap[child] < moved) break;
    heap[at] = heap[child];
  }
  heap[at] = moved;
  self->is_queued[latest] = false;
  return latest;
}

void noisy_add_term(NoisyProcess *self, Index site, double weight) {
  add_weight(self, self->design->point_of[site], weight);
}

// |R'^-1 weights|^2, by back substitution.
double noisy_sum_variance(NoisyProcess *self) {
  const Pattern *families = &self->design->of_process;
  const size_t seen = self->design->seen.count;
  double variance = 0;
  while (self->queued > 0) {
    const Index point = take_latest(self), own = families->start[point - seen + 1] - 1;
    const double term = self->weights[point] / self->of_process[own];
    self->weights[point] = 0;
    variance += term * term;
    if (term * term <= negligible_share * variance) continue;
    for (Index e = families->start[point - seen]; e < own; e++)
      if (families->column[e] >= seen)
        add_weight(self, families->column[e], -term * self->of_process[e]);
  }
  return variance;
}
