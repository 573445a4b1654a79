// The sites of a Gaussian process.
#ifndef TGM_FIELD_POINTS_H
#define TGM_FIELD_POINTS_H

#include "runtime/base/index.h"

enum { POINT_AXES = 3 };

typedef struct Point {
  double at[POINT_AXES]; // in the plane, the last is 0
  Index copy;            // different copies are independent
  Index kind;            // its class, for a covariance that has classes; otherwise 0
} Point;

static inline double point_distance_squared(const Point *a, const Point *b) {
  const double x = a->at[0] - b->at[0], y = a->at[1] - b->at[1], z = a->at[2] - b->at[2];
  return x * x + y * y + z * z;
}

// With `lonlat`, degrees become km in space, so that distances are chords of the Earth.
Point point_at(double x, double y, bool lonlat);

#endif
