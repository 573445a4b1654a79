// A k-d tree of points, for nearest neighbours and for the max-min order. Classes and copies are
// ignored, and ties go to the lower position, so results do not depend on the tree's shape.
#ifndef TGM_FIELD_POINT_TREE_H
#define TGM_FIELD_POINT_TREE_H

#include "runtime/field/points.h"

typedef struct PointTree PointTree;
const PointTree *point_tree_new(Arena *arena, const Point *points, size_t count);

typedef struct Neighbour {
  double squared; // its distance
  Index point;
} Neighbour;

// The `most` points nearest to `centre` among the first `among`, nearest first. Returns how many.
size_t point_tree_nearest(const PointTree *tree, const Point *centre, size_t among, size_t most,
                          Neighbour *out);

// An order that starts near the middle, in which each point is the furthest from those before it.
void max_min_order(Arena *arena, const Point *points, size_t count, Index *order);

#endif
