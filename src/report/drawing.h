// The shapes of a map's sites, as SVG paths in whole units, with y downwards.
#ifndef TGM_REPORT_DRAWING_H
#define TGM_REPORT_DRAWING_H

#include "src/graph/graph.h"
#include "src/report/sample.h"

typedef enum DrawingKind {
  DRAWING_POLYGONS,
  DRAWING_TILES, // points on a regular grid
  DRAWING_POINTS,
  DRAWING_GRAPH,  // a graph that has no geography
  DRAWING_RASTER, // so many points that they have pixels, and no paths
} DrawingKind;

// They fill the whole drawing.
typedef struct Pixels {
  size_t rows, columns;
  const Index *of_site; // counting along the rows from the top left
  size_t radius;        // of the disc that a site covers round its pixel; none crosses the edge
} Pixels;

typedef struct Drawing {
  DrawingKind kind;
  double width, height;
  const char **paths;   // by site; empty if it has no shape
  const char *backdrop; // polygons that are no site
  const char *links;    // between neighbours, in a DRAWING_GRAPH
  Pixels pixels;        // of a DRAWING_RASTER
  size_t bytes;         // of all those
} Drawing;

typedef struct Outlines {
  const Outline *items;
  size_t count;
} Outlines;

// x and y for each point; on the globe, its longitude and latitude.
const double *points_on_page(Arena *arena, const Points *points);
// A degree of longitude over one of latitude, in the middle of a map.
double degrees_squeeze(Range latitudes);

Drawing drawing_of_polygons(Arena *arena, Outlines sites, Outlines backdrop);
// Points with three coordinates lie on the globe. `together` of them are shown at once. The
// backdrop is left out if it lies elsewhere.
Drawing drawing_of_points(Arena *arena, const Points *points, size_t together, Outlines backdrop);
// The same as a raster: a pixel for each cell of a grid, or else a disc for each point.
Drawing drawing_of_raster(Arena *arena, const Points *points, size_t together, Outlines backdrop);
Drawing drawing_of_graph(Arena *arena, const Pattern *graph);

#endif
