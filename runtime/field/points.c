// Places a point in the plane, or on the Earth.
#include "runtime/field/points.h"

#include <math.h>

static const double earth_radius = 6371.0088; // the mean, in km

double points_extent(const Point *points, size_t count) {
  if (count == 0) return 0;
  Point low = points[0], high = points[0];
  for (size_t i = 1; i < count; i++)
    for (size_t axis = 0; axis < POINT_AXES; axis++) {
      low.at[axis] = fmin(low.at[axis], points[i].at[axis]);
      high.at[axis] = fmax(high.at[axis], points[i].at[axis]);
    }
  return sqrt(point_distance_squared(&low, &high));
}

Point point_at(double x, double y, bool lonlat) {
  if (!lonlat) return (Point){.at = {x, y}};
  const double longitude = x * M_PI / 180, latitude = y * M_PI / 180;
  const double ring = earth_radius * cos(latitude);
  return (Point){
      .at = {ring * cos(longitude), ring * sin(longitude), earth_radius * sin(latitude)}};
}
