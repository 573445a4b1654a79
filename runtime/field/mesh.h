// A triangulation, on which a Matern process is approximated by finite elements.
#ifndef TGM_FIELD_MESH_H
#define TGM_FIELD_MESH_H

#include "runtime/field/points.h"
#include "runtime/math/sparse.h"

typedef struct MeshTriangle {
  Index corner[3]; // increasing
  bool in_barrier;
} MeshTriangle;

typedef struct Mesh {
  size_t vertex_count, triangle_count;
  const double *xy; // each vertex's x and y, or longitude and latitude
  const MeshTriangle *triangles;
  bool lonlat;
  double barrier_fraction; // the range inside a barrier, over the range outside

  // Of the fitted sites, once a covariance is laid on the mesh.
  double extent;  // the diagonal of the box that holds them
  double spacing; // the median length of the longest edge of the triangle round a site
  double margin;  // the least distance from one of them to a vertex of the boundary
} Mesh;

// A triangle on its own, as files and GEOS give it.
typedef struct LooseTriangle {
  double xy[3][2];
  bool in_barrier;
} LooseTriangle;

// Corners with equal coordinates become one vertex. The result does not depend on the order of the
// triangles, nor on that of their corners.
Mesh mesh_join(Arena *arena, const LooseTriangle *triangles, size_t count);

static inline Point mesh_vertex(const Mesh *mesh, size_t vertex) {
  return point_at(mesh->xy[2 * vertex], mesh->xy[2 * vertex + 1], mesh->lonlat);
}

// Edge k is the vector between the corners other than k, and the three run the same way round.
typedef struct TriangleShape {
  Point edge[3];
  double area, longest;
} TriangleShape;
TriangleShape mesh_triangle_shape(const Mesh *mesh, size_t triangle);

size_t mesh_barrier_count(const Mesh *mesh); // of its triangles

// The graph of the edges, each valued at the number of triangles that it borders.
Sparse mesh_edges(Arena *arena, const Mesh *mesh);

// Linear interpolation from the vertices to some points.
typedef struct MeshLocation {
  Sparse weights;        // a row for each point, with the three corners of its triangle
  const Index *triangle; // of each point
  Index outside; // NO_INDEX; or the first point that no triangle holds, and the rest is void
} MeshLocation;
MeshLocation mesh_locate(Arena *arena, const Mesh *mesh, const Point *points, size_t count);

#endif
