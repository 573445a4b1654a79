// The shapes of a map's sites, as SVG paths in whole units, with y downwards.
#ifndef TGM_REPORT_DRAWING_H
#define TGM_REPORT_DRAWING_H

#include "src/graph/graph.h"

typedef enum DrawingKind {
  DRAWING_POLYGONS,
  DRAWING_TILES, // points on a regular grid
  DRAWING_POINTS,
  DRAWING_GRAPH, // a graph that has no geography
} DrawingKind;

typedef struct Drawing {
  DrawingKind kind;
  double width, height;
  const char **paths;   // by site; empty if it has no shape
  const char *backdrop; // polygons that are no site
  const char *links;    // between neighbours, in a DRAWING_GRAPH
  size_t bytes;         // of all those
} Drawing;

typedef struct Outlines {
  const Outline *items;
  size_t count;
} Outlines;

Drawing drawing_of_polygons(Arena *arena, Outlines sites, Outlines backdrop);
// Points with three coordinates lie on the globe. `together` of them are shown at once. The
// backdrop is left out if it lies elsewhere.
Drawing drawing_of_points(Arena *arena, const Points *points, size_t together, Outlines backdrop);
Drawing drawing_of_graph(Arena *arena, const Pattern *graph);

#endif
