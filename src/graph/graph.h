// Neighbourhood graphs over labelled nodes, from files or from positions.
#ifndef TGM_GRAPH_GRAPH_H
#define TGM_GRAPH_GRAPH_H

#include "runtime/math/sparse.h"
#include "src/data/gis/map.h"
#include "src/data/labels.h"

typedef struct Graph {
  Labels ids;
  Pattern adjacency;              // in the order of `ids`
  const Outline *outlines;        // likewise; NULL unless the file holds polygons
  const char *id_field;           // the polygons' field that gave the ids, or NULL
  const struct Points *positions; // in the order of `ids`; NULL unless it was made from them
  Crs crs;                        // of the outlines
  const double *weights;          // by entry of `adjacency`, or NULL for ones
} Graph;

typedef enum Contiguity { CONTIGUITY_QUEEN, CONTIGUITY_ROOK } Contiguity;

typedef struct GraphRequest {
  const char *name; // the file, looked for as inputs_read does
  const char *const *beside;
  size_t beside_count;
  Span span;
  const char *id_column;  // the name of the data's id column, or NULL
  const Labels *data_ids; // its values, or NULL
  const char *id_field;   // the polygons' id field, where the user names it
  Contiguity contiguity;
  double snap;               // polygons this close together touch
  bool symmetrise;           // take a one-way neighbour as mutual
  bool weighted;             // read the file's weights
  const char *weight_column; // their heading in an edge list, or NULL
} GraphRequest;

// Any of the formats, told apart by content. On failure: errors, and NULL. The caller matches the
// data's ids to the graph's, with labels_find.
const Graph *graph_read(Inputs *inputs, const GraphRequest *request);

// Positions, by point: `dimensions` (2 or 3) finite coordinates each.
typedef struct Points {
  size_t count, dimensions;
  const double *coordinates;
} Points;

// Past MAX_EDGES edges, each of these returns a pattern with no rows.

// Points at most `distance` apart.
Pattern graph_within(Arena *arena, const Points *points, double distance);
// Each point with its k nearest and any tied with the last of them, made mutual.
Pattern graph_nearest(Arena *arena, const Points *points, size_t k);
// Points on a grid that are one step apart. A step is each coordinate's smallest gap.
Pattern graph_lattice(Arena *arena, const Points *points, Contiguity contiguity);

// "100 nodes, 245 edges, 1 component", then any islands by name.
const char *graph_describe(Arena *arena, const Graph *graph);

#endif
