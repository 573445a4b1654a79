// A plane in which to lay out a mesh, with its origin amid the sites. On the globe it is the
// azimuthal equidistant projection, in km, which never shortens a distance.
#ifndef TGM_GRAPH_MESH_CHART_H
#define TGM_GRAPH_MESH_CHART_H

#include "runtime/field/points.h"

typedef struct Planar {
  double x, y;
} Planar;
typedef LIST(Planar) PlanarList;

typedef struct Chart {
  bool lonlat;
  Point origin;
  Point east, north; // of unit length
  double radius;     // of the globe, or infinite
} Chart;

Chart chart_around(const Point *sites, size_t count, bool lonlat);
Planar chart_position(const Chart *chart, const Point *point);
// The user's coordinates of a position: x and y, or longitude and latitude.
void chart_coordinates(const Chart *chart, Planar position, double xy[static 2]);

#endif
