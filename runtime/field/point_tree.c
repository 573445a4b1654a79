// A k-d tree for nearest neighbours. It lies in one array, where each subtree is a run with its
// root in the middle.
#include "runtime/field/point_tree.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Branch {
  Point point;
  Index position; // among the points given
  Index earliest; // the lowest position in its subtree
  size_t axis;    // that it splits
} Branch;

struct PointTree {
  Branch *branches;
  size_t count;
};

static bool is_below(const Branch *a, const Branch *b, size_t axis) {
  const double gap = a->point.at[axis] - b->point.at[axis];
  return gap != 0 ? gap < 0 : a->position < b->position;
}

// Hoare's selection. The pivots are scattered, since sites often come sorted.
static void put_median_in_middle(Branch *run, size_t count, size_t axis) {
  const ptrdiff_t middle = (ptrdiff_t)count / 2;
  uint64_t scatter = count;
  for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
    scatter = scatter * UINT64_C(6364136223846793005) + 1;
    const Branch pivot = run[low + (ptrdiff_t)((scatter >> 33) % (uint64_t)(high - low + 1))];
    ptrdiff_t i = low, j = high;
    while (i <= j) {
      while (is_below(&run[i], &pivot, axis))
        i++;
      while (is_below(&pivot, &run[j], axis))
        j--;
      if (i > j) break;
      const Branch held = run[i];
      run[i++] = run[j], run[j--] = held;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

static void grow(Branch *run, size_t count) {
  if (count == 0) return;
  double spread[POINT_AXES] = {0};
  size_t axis = 0;
  Index earliest = NO_INDEX;
  for (size_t i = 0; i < count; i++) {
    if (run[i].position < earliest) earliest = run[i].position;
    for (size_t k = 0; k < POINT_AXES; k++) {
      spread[k] += fabs(run[i].point.at[k] - run[count / 2].point.at[k]);
      if (spread[k] > spread[axis]) axis = k;
    }
  }
  put_median_in_middle(run, count, axis);
  run[count / 2].axis = axis;
  run[count / 2].earliest = earliest;
  grow(run, count / 2);
  grow(run + count / 2 + 1, (count - 1) / 2);
}

const PointTree *point_tree_new(Arena *arena, const Point *points, size_t count) {
  const PointTree tree = {NEW(arena, Branch, count), count};
  for (Index i = 0; i < count; i++)
    tree.branches[i] = (Branch){.point = points[i], .position = i};
  grow(tree.branches, count);
  return COPY(arena, PointTree, &tree, 1);
}

typedef struct Search {
  const Point *centre;
  size_t among, most, count;
  Neighbour *found;
} Search;

static bool is_nearer(Neighbour a, Neighbour b) {
  return a.squared < b.squared || (a.squared == b.squared && a.point < b.point);
}

static void offer(Search *search, Neighbour candidate) {
  if (search->count < search->most)
    search->count++;
  else if (!is_nearer(candidate, search->found[search->count - 1]))
    return;
  size_t at = search->count - 1;
  for (; at > 0 && is_nearer(candidate, search->found[at - 1]); at--)
    search->found[at] = search->found[at - 1];
  search->found[at] = candidate;
}

// `corner` is the point of the subtree's cell that is nearest to the centre.
static void descend(Search *search, const Branch *run, size_t count, const Point *corner) {
  const Branch *root = &run[count / 2];
  if (count == 0 || root->earliest >= search->among) return;
  if (search->count == search->most &&
      point_distance_squared(search->centre, corner) > search->found[search->most - 1].squared)
    return;
  if (root->position < search->among)
    offer(search,
          (Neighbour){point_distance_squared(search->centre, &root->point), root->position});
  const bool above = search->centre->at[root->axis] > root->point.at[root->axis];
  Point beyond = *corner;
  beyond.at[root->axis] = root->point.at[root->axis];
  descend(search, above ? root + 1 : run, (count - above) / 2, corner);
  descend(search, above ? run : root + 1, (count - !above) / 2, &beyond);
}

size_t point_tree_nearest(const PointTree *tree, const Point *centre, size_t among, size_t most,
                          Neighbour *out) {
  Search search = {centre, among, most, 0, out};
  if (most > 0) descend(&search, tree->branches, tree->count, centre);
  return search.count;
}

// By branch: its squared distance from the points chosen so far (-1 once it is one of them), and
// the branch of its subtree for which that is greatest.
typedef struct Gaps {
  const Branch *branches;
  double *gap;
  Index *widest;
} Gaps;

static void keep_wider(const Gaps *gaps, size_t root, size_t child) {
  const Index held = gaps->widest[root], rival = gaps->widest[child];
  if (gaps->gap[rival] > gaps->gap[held] ||
      (gaps->gap[rival] == gaps->gap[held] &&
       gaps->branches[rival].position < gaps->branches[held].position))
    gaps->widest[root] = rival;
}

// Takes in a chosen point. No gap exceeds `reach`, so those further from it than that stand.
static void narrow(const Gaps *gaps, const Branch *chosen, double reach, size_t first,
                   size_t count) {
  if (count == 0) return;
  const size_t root = first + count / 2, below = count / 2, above = (count - 1) / 2;
  const Branch *branch = &gaps->branches[root];
  const double squared = point_distance_squared(&chosen->point, &branch->point);
  gaps->gap[root] = chosen->position == branch->position ? -1 : fmin(gaps->gap[root], squared);
  const double side = chosen->point.at[branch->axis] - branch->point.at[branch->axis];
  if (side < 0 || side * side <= reach) narrow(gaps, chosen, reach, first, below);
  if (side > 0 || side * side <= reach) narrow(gaps, chosen, reach, root + 1, above);
  gaps->widest[root] = (Index)root;
  if (below > 0) keep_wider(gaps, root, first + below / 2);
  if (above > 0) keep_wider(gaps, root, root + 1 + above / 2);
}

void max_min_order(Arena *arena, const Point *points, size_t count, Index *order) {
  if (count == 0) return;
  Arena *scratch = arena_child(arena);
  const PointTree *tree = point_tree_new(scratch, points, count);
  const Gaps gaps = {tree->branches, NEW(scratch, double, count), NEW(scratch, Index, count)};
  Point middle = {0};
  for (size_t i = 0; i < count; i++) {
    gaps.gap[i] = INFINITY;
    for (size_t axis = 0; axis < POINT_AXES; axis++)
      middle.at[axis] += points[i].at[axis] / (double)count;
  }
  Neighbour central = {0};
  point_tree_nearest(tree, &middle, count, 1, &central);
  order[0] = central.point;
  narrow(&gaps, &(Branch){.point = points[order[0]], .position = order[0]}, INFINITY, 0, count);
  for (size_t k = 1; k < count; k++) {
    const Index next = gaps.widest[count / 2];
    order[k] = tree->branches[next].position;
    narrow(&gaps, &tree->branches[next], gaps.gap[next], 0, count);
  }
  arena_free(scratch);
}
