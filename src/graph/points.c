// Graphs from positions, by a k-d tree: within a distance, nearest neighbours, and lattices.
#include "src/graph/graph.h"

#include "src/data/limits.h"
#include "src/graph/edges.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { AXES = 3 };

typedef struct KdNode {
  double at[AXES];
  Index point;
  unsigned axis; // that this node splits
} KdNode;

// An implicit tree: the root of each range of `nodes` is its middle element.
typedef struct KdTree {
  KdNode *nodes;
  size_t count;
  double rounding; // the most that the coordinates' rounding can add to a distance
} KdTree;

// Hoare's selection: puts the median along `axis` in the middle.
static void select_median(KdNode *nodes, size_t count, unsigned axis) {
  const ptrdiff_t middle = (ptrdiff_t)count / 2;
  for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
    const double pivot = nodes[low + (ptrdiff_t)((double)(high - low) * 0.382)].at[axis];
    ptrdiff_t i = low, j = high;
    while (i <= j) {
      while (nodes[i].at[axis] < pivot)
        i++;
      while (nodes[j].at[axis] > pivot)
        j--;
      if (i > j) break;
      const KdNode swapped = nodes[i];
      nodes[i++] = nodes[j];
      nodes[j--] = swapped;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

static unsigned widest_axis(const KdNode *nodes, size_t count) {
  unsigned widest = 0;
  double width = 0;
  for (unsigned axis = 0; axis < AXES; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
      if (nodes[i].at[axis] < low) low = nodes[i].at[axis];
      if (nodes[i].at[axis] > high) high = nodes[i].at[axis];
    }
    if (high - low > width) {
      width = high - low;
      widest = axis;
    }
  }
  return widest;
}

static void build_kd_tree(KdNode *nodes, size_t count) {
  if (count < 2) return;
  const unsigned axis = widest_axis(nodes, count);
  select_median(nodes, count, axis);
  nodes[count / 2].axis = axis;
  build_kd_tree(nodes, count / 2);
  build_kd_tree(nodes + count / 2 + 1, (count - 1) / 2);
}

// Enough for coordinates that were written with 15 significant digits.
static double rounding_of(const Points *points) {
  double largest = 0;
  for (size_t i = 0; i < points->count * points->dimensions; i++)
    largest = fmax(largest, fabs(points->coordinates[i]));
  return 64 * DBL_EPSILON * largest;
}

static KdTree tree_of(Arena *arena, const Points *points) {
  const KdTree tree = {NEW(arena, KdNode, points->count), points->count, rounding_of(points)};
  for (Index i = 0; i < points->count; i++) {
    tree.nodes[i].point = i;
    memcpy(tree.nodes[i].at, points->coordinates + i * points->dimensions,
           points->dimensions * sizeof(double));
  }
  build_kd_tree(tree.nodes, tree.count);
  return tree;
}

static double squared_distance(const KdNode *a, const KdNode *b) {
  double sum = 0;
  for (size_t axis = 0; axis < AXES; axis++)
    sum += (a->at[axis] - b->at[axis]) * (a->at[axis] - b->at[axis]);
  return sum;
}

// Links `centre` to the points whose squared distances lie from `inner` to `outer`.
typedef struct RangeSearch {
  Arena *arena;
  const KdNode *centre;
  double inner, outer;
  bool mutual; // the other point's search finds this pair too
  EdgeList edges;
} RangeSearch;

static double squared_radius(const KdTree *tree, double distance) {
  const double radius = distance * (1 + 1e-9) + tree->rounding;
  return radius * radius;
}

static void link_around(RangeSearch *search, const KdNode *nodes, size_t count) {
  if (count == 0 || search->edges.count > MAX_EDGES) return;
  const KdNode *root = &nodes[count / 2], *centre = search->centre;
  const double squared = squared_distance(root, centre);
  if ((search->mutual ? root > centre : root != centre) && squared >= search->inner &&
      squared <= search->outer)
    PUSH(search->arena, search->edges, (Edge){centre->point, root->point});
  const double gap = centre->at[root->axis] - root->at[root->axis];
  if (gap <= 0 || gap * gap <= search->outer) link_around(search, nodes, count / 2);
  if (gap >= 0 || gap * gap <= search->outer) link_around(search, root + 1, (count - 1) / 2);
}

static Pattern pattern_found(Arena *arena, const Points *points, const RangeSearch *search) {
  return search->edges.count > MAX_EDGES ? (Pattern){0}
                                         : edges_pattern(arena, points->count, &search->edges);
}

static Pattern link_between(Arena *arena, const Points *points, double inner, double outer) {
  Arena *scratch = arena_child(arena);
  const KdTree tree = tree_of(scratch, points);
  RangeSearch search = {scratch, NULL, inner * inner, squared_radius(&tree, outer), true, {0}};
  for (size_t i = 0; outer >= 0 && i < tree.count; i++) {
    search.centre = &tree.nodes[i];
    link_around(&search, tree.nodes, tree.count);
  }
  const Pattern pattern = pattern_found(arena, points, &search);
  arena_free(scratch);
  return pattern;
}

Pattern graph_within(Arena *arena, const Points *points, double distance) {
  return link_between(arena, points, 0, distance);
}

// `heap` holds the k smallest squared distances so far, with the largest first.
static void replace_largest(double *heap, size_t k, double value) {
  size_t at = 0;
  for (size_t child = 1; child < k; at = child, child = 2 * at + 1) {
    if (child + 1 < k && heap[child + 1] > heap[child]) child++;
    if (heap[child] <= value) break;
    heap[at] = heap[child];
  }
  heap[at] = value;
}

static void find_nearest(const KdNode *centre, const KdNode *nodes, size_t count, double *heap,
                         size_t k) {
  if (count == 0) return;
  const KdNode *root = &nodes[count / 2];
  const double squared = squared_distance(root, centre);
  if (root != centre && squared < heap[0]) replace_largest(heap, k, squared);
  const double gap = centre->at[root->axis] - root->at[root->axis];
  const KdNode *const half[2] = {nodes, root + 1};
  const size_t size[2] = {count / 2, (count - 1) / 2}, near = gap > 0;
  find_nearest(centre, half[near], size[near], heap, k);
  if (gap * gap < heap[0]) find_nearest(centre, half[1 - near], size[1 - near], heap, k);
}

Pattern graph_nearest(Arena *arena, const Points *points, size_t k) {
  Arena *scratch = arena_child(arena);
  const KdTree tree = tree_of(scratch, points);
  if (k > tree.count) k = tree.count;
  double *heap = NEW(scratch, double, k);
  RangeSearch search = {.arena = scratch};
  for (size_t i = 0; k > 0 && i < tree.count && search.edges.count <= MAX_EDGES; i++) {
    for (size_t j = 0; j < k; j++)
      heap[j] = INFINITY;
    search.centre = &tree.nodes[i];
    find_nearest(search.centre, tree.nodes, tree.count, heap, k);
    search.outer = squared_radius(&tree, sqrt(heap[0]));
    link_around(&search, tree.nodes, tree.count);
  }
  const Pattern pattern = pattern_found(arena, points, &search);
  arena_free(scratch);
  return pattern;
}

static int by_first_axis(const void *a, const void *b) {
  const double x = ((const KdNode *)a)->at[0], y = ((const KdNode *)b)->at[0];
  return (x > y) - (x < y);
}

// Numbers the grid lines along one axis, skipping a number where they are over a step apart. A
// step may be 5% long, as it is between 0.33 and 0.67.
static void number_lines(Arena *scratch, const Points *points, size_t axis, double *cells) {
  KdNode *sorted = NEW(scratch, KdNode, points->count);
  for (Index i = 0; i < points->count; i++)
    sorted[i] = (KdNode){.at = {points->coordinates[i * points->dimensions + axis]}, .point = i};
  qsort(sorted, points->count, sizeof *sorted, by_first_axis);
  const double rounding = rounding_of(points);
  double step = INFINITY, line = 0;
  for (size_t i = 1; i < points->count; i++) {
    const double gap = sorted[i].at[0] - sorted[i - 1].at[0];
    if (gap > rounding) step = fmin(step, gap);
  }
  for (size_t i = 1; i < points->count; i++) {
    const double gap = sorted[i].at[0] - sorted[i - 1].at[0];
    if (gap > rounding) line += gap <= 1.05 * step ? 1 : 2;
    cells[sorted[i].point * points->dimensions + axis] = line;
  }
}

Pattern graph_lattice(Arena *arena, const Points *points, Contiguity contiguity) {
  Arena *scratch = arena_child(arena);
  double *cells = NEW(scratch, double, points->count * points->dimensions);
  for (size_t axis = 0; axis < points->dimensions; axis++)
    number_lines(scratch, points, axis, cells);
  const Points grid = {points->count, points->dimensions, cells};
  const Pattern pattern = link_between(arena, &grid, 1, contiguity == CONTIGUITY_ROOK ? 1 : 1.9);
  arena_free(scratch);
  return pattern;
}
