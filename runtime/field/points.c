// Places a point in the plane, or on the Earth.
#include "runtime/field/points.h"

#include <math.h>

static const double earth_radius = 6371.0088; // the mean, in km

Point point_at(double x, double y, bool lonlat) {
  if (!lonlat) return (Point){.at = {x, y}};
  const double longitude = x * M_PI / 180, latitude = y * M_PI / 180;
  const double ring = earth_radius * cos(latitude);
  return (Point){
      .at = {ring * cos(longitude), ring * sin(longitude), earth_radius * sin(latitude)}};
}
