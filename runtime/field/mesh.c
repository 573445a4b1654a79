// The geometry of a mesh: its vertices and edges, and the triangle that holds a point.
#include "runtime/field/mesh.h"

#include "runtime/field/point_tree.h"

#include <math.h>
#include <stdlib.h>

// How far outside a triangle rounding may put a point of its edge, as a share of its height.
static const double edge_tolerance = 1e-8;

enum { MOST_CANDIDATES = 64 };

typedef struct Corner {
  double x, y;
  size_t triangle;
} Corner;

static int by_position(const void *left, const void *right) {
  const Corner *a = left, *b = right;
  return a->y != b->y ? (a->y > b->y) - (a->y < b->y) : (a->x > b->x) - (a->x < b->x);
}

static int by_corners(const void *left, const void *right) {
  const MeshTriangle *a = left, *b = right;
  for (size_t k = 0; k < 3; k++)
    if (a->corner[k] != b->corner[k]) return a->corner[k] < b->corner[k] ? -1 : 1;
  return 0;
}

Mesh mesh_join(Arena *arena, const LooseTriangle *triangles, size_t count) {
  Arena *scratch = arena_child(arena);
  Corner *corners = NEW(scratch, Corner, 3 * count);
  for (size_t c = 0; c < 3 * count; c++)
    corners[c] = (Corner){triangles[c / 3].xy[c % 3][0], triangles[c / 3].xy[c % 3][1], c / 3};
  qsort(corners, 3 * count, sizeof *corners, by_position);
  MeshTriangle *joined = NEW(arena, MeshTriangle, count);
  unsigned char *known = NEW(scratch, unsigned char, count);
  double *xy = NEW(scratch, double, 6 * count);
  size_t vertices = 0;
  for (const Corner *corner = corners; corner < corners + 3 * count; corner++) {
    if (corner == corners || by_position(corner - 1, corner) != 0) {
      xy[2 * vertices] = corner->x, xy[2 * vertices + 1] = corner->y;
      vertices++;
    }
    joined[corner->triangle].corner[known[corner->triangle]++] = (Index)vertices - 1;
    joined[corner->triangle].in_barrier = triangles[corner->triangle].in_barrier;
  }
  qsort(joined, count, sizeof *joined, by_corners);
  const Mesh mesh = {vertices, count, COPY(arena, double, xy, 2 * vertices), joined,
                     .barrier_fraction = 1};
  arena_free(scratch);
  return mesh;
}

TriangleShape mesh_triangle_shape(const Mesh *mesh, size_t triangle) {
  const Index *corner = mesh->triangles[triangle].corner;
  const Point at[] = {mesh_vertex(mesh, corner[0]), mesh_vertex(mesh, corner[1]),
                      mesh_vertex(mesh, corner[2])};
  TriangleShape shape = {0};
  for (size_t k = 0; k < 3; k++) {
    shape.edge[k] = point_minus(&at[(k + 2) % 3], &at[(k + 1) % 3]);
    shape.longest = fmax(shape.longest, sqrt(point_dot(&shape.edge[k], &shape.edge[k])));
  }
  const Point normal = point_cross(&shape.edge[0], &shape.edge[1]);
  shape.area = sqrt(point_dot(&normal, &normal)) / 2;
  return shape;
}

size_t mesh_barrier_count(const Mesh *mesh) {
  size_t count = 0;
  for (size_t t = 0; t < mesh->triangle_count; t++)
    count += mesh->triangles[t].in_barrier;
  return count;
}

Sparse mesh_edges(Arena *arena, const Mesh *mesh) {
  Arena *scratch = arena_child(arena);
  Triplet *ends = NEW(scratch, Triplet, 6 * mesh->triangle_count), *next = ends;
  for (size_t t = 0; t < mesh->triangle_count; t++)
    for (size_t k = 0; k < 3; k++) {
      const Index a = mesh->triangles[t].corner[k], b = mesh->triangles[t].corner[(k + 1) % 3];
      *next++ = (Triplet){a, b, 1};
      *next++ = (Triplet){b, a, 1};
    }
  const Sparse edges = sparse_from_triplets(arena, mesh->vertex_count, mesh->vertex_count, ends,
                                            6 * mesh->triangle_count);
  arena_free(scratch);
  return edges;
}

typedef struct Locator {
  const Mesh *mesh;
  const Point *vertices;
  const PointTree *centres;
} Locator;

// A corner's weight is the share of the area that lies across the point from it, seen from above.
static bool holds(const Locator *locator, size_t triangle, const Point *point, double *weights) {
  const Point up = locator->mesh->lonlat ? *point : (Point){.at = {0, 0, 1}};
  const Index *corner = locator->mesh->triangles[triangle].corner;
  if (point_dot(&up, &locator->vertices[corner[0]]) < 0) return false; // the far side of the globe
  Point spoke[3];
  for (size_t k = 0; k < 3; k++)
    spoke[k] = point_minus(&locator->vertices[corner[k]], point);
  double total = 0;
  for (size_t k = 0; k < 3; k++) {
    const Point normal = point_cross(&spoke[(k + 1) % 3], &spoke[(k + 2) % 3]);
    total += weights[k] = point_dot(&up, &normal);
  }
  for (size_t k = 0; k < 3; k++) {
    weights[k] /= total;
    if (!(weights[k] >= -edge_tolerance)) return false;
    if (weights[k] < edge_tolerance) weights[k] = 0;
  }
  return true;
}

// Among equilateral triangles it is the one with the nearest centre, so the search begins there.
static Index triangle_of(const Locator *locator, const Point *point, double *weights) {
  const size_t all = locator->mesh->triangle_count;
  Neighbour nearest[MOST_CANDIDATES];
  for (size_t most = 1, tried = 0; most <= MOST_CANDIDATES; most *= 8) {
    const size_t found = point_tree_nearest(locator->centres, point, all, most, nearest);
    for (; tried < found; tried++)
      if (holds(locator, nearest[tried].point, point, weights)) return nearest[tried].point;
  }
  for (Index t = 0; t < all; t++)
    if (holds(locator, t, point, weights)) return t;
  return NO_INDEX;
}

static Locator locator_new(Arena *arena, const Mesh *mesh) {
  Point *vertices = NEW(arena, Point, mesh->vertex_count);
  for (size_t v = 0; v < mesh->vertex_count; v++)
    vertices[v] = mesh_vertex(mesh, v);
  Point *centres = NEW(arena, Point, mesh->triangle_count);
  for (size_t t = 0; t < mesh->triangle_count; t++)
    for (size_t k = 0; k < 3; k++)
      for (size_t axis = 0; axis < POINT_AXES; axis++)
        centres[t].at[axis] += vertices[mesh->triangles[t].corner[k]].at[axis] / 3;
  return (Locator){mesh, vertices, point_tree_new(arena, centres, mesh->triangle_count)};
}

MeshLocation mesh_locate(Arena *arena, const Mesh *mesh, const Point *points, size_t count) {
  Index *start = NEW(arena, Index, count + 1), *column = NEW(arena, Index, 3 * count);
  Index *triangle = NEW(arena, Index, count);
  double *weights = NEW(arena, double, 3 * count);
  MeshLocation location = {
      {{count, mesh->vertex_count, start, column}, weights}, triangle, NO_INDEX};
  Arena *scratch = arena_child(arena);
  const Locator locator = locator_new(scratch, mesh);
  for (Index i = 0; i < count; i++) {
    triangle[i] = triangle_of(&locator, &points[i], weights + start[i]);
    if (triangle[i] == NO_INDEX) {
      location.outside = i;
      break;
    }
    for (size_t k = 0; k < 3; k++)
      column[start[i] + k] = mesh->triangles[triangle[i]].corner[k];
    start[i + 1] = start[i] + 3;
  }
  arena_free(scratch);
  return location;
}
