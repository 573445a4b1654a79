// Makes a mesh over sites.
#ifndef TGM_GRAPH_MESH_GENERATE_H
#define TGM_GRAPH_MESH_GENERATE_H

#include "runtime/field/mesh.h"
#include "src/data/gis/map.h"

enum { MAX_MESH_VERTICES = 250000 };

typedef struct MeshRequest {
  const Point *sites;
  size_t site_count;
  bool lonlat;
  double spacing, margin; // each is positive, or 0 for the default
  Span span;
} MeshRequest;

// On failure: an error, and NULL.
Mesh *mesh_generate(Inputs *inputs, const MeshRequest *request);

#endif
