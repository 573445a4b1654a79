// Maps points to a plane about their middle, and back.
#include "src/graph/mesh/chart.h"

#include <math.h>

static Point with_length(Point vector, double length) {
  const double scale = length / sqrt(point_dot(&vector, &vector));
  return (Point){.at = {scale * vector.at[0], scale * vector.at[1], scale * vector.at[2]}};
}

Chart chart_around(const Point *sites, size_t count, bool lonlat) {
  Point middle = {0};
  for (size_t axis = 0; axis < POINT_AXES; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++)
      low = fmin(low, sites[i].at[axis]), high = fmax(high, sites[i].at[axis]);
    middle.at[axis] = low / 2 + high / 2;
  }
  if (!lonlat) return (Chart){false, middle, {.at = {1, 0}}, {.at = {0, 1}}, INFINITY};
  const double radius = sqrt(point_dot(sites, sites)),
               longitude = atan2(middle.at[1], middle.at[0]);
  const Point east = {.at = {-sin(longitude), cos(longitude)}};
  return (Chart){true, with_length(middle, radius), east,
                 with_length(point_cross(&middle, &east), 1), radius};
}

Planar chart_position(const Chart *chart, const Point *point) {
  const Point offset = point_minus(point, &chart->origin);
  const double x = point_dot(&offset, &chart->east), y = point_dot(&offset, &chart->north);
  if (!chart->lonlat) return (Planar){x, y};
  const double arc =
      chart->radius * atan2(hypot(x, y), point_dot(point, &chart->origin) / chart->radius);
  return (Planar){arc * cos(atan2(y, x)), arc * sin(atan2(y, x))};
}

void chart_coordinates(const Chart *chart, Planar position, double xy[static 2]) {
  const double angle = hypot(position.x, position.y) / chart->radius;
  const double shrink = angle > 0 ? sin(angle) / angle : 1;
  double at[POINT_AXES];
  for (size_t axis = 0; axis < POINT_AXES; axis++)
    at[axis] = cos(angle) * chart->origin.at[axis] +
               shrink * (position.x * chart->east.at[axis] + position.y * chart->north.at[axis]);
  xy[0] = chart->lonlat ? atan2(at[1], at[0]) * 180 / M_PI : at[0];
  xy[1] = chart->lonlat ? atan2(at[2], hypot(at[0], at[1])) * 180 / M_PI : at[1];
}
