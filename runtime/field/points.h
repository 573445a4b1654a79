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

// Points as vectors.

static inline Point point_minus(const Point *a, const Point *b) {
  return (Point){.at = {a->at[0] - b->at[0], a->at[1] - b->at[1], a->at[2] - b->at[2]}};
}

static inline double point_dot(const Point *a, const Point *b) {
  return a->at[0] * b->at[0] + a->at[1] * b->at[1] + a->at[2] * b->at[2];
}

static inline Point point_cross(const Point *a, const Point *b) {
  const double *u = a->at, *v = b->at;
  return (Point){
      .at = {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]}};
}

// The diagonal of the box that holds them.
double points_extent(const Point *points, size_t count);

// With `lonlat`, degrees become km in space, so that distances are chords of the Earth.
Point point_at(double x, double y, bool lonlat);

#endif
