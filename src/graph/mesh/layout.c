// Places the lattice and the rings of a mesh.
#include "src/graph/mesh/layout.h"

#include <math.h>

// The height of an equilateral triangle of side 1.
static const double row_height = 0.8660254037844386;

typedef struct Side {
  Planar from, to;
  double length;
} Side;

static Side side_of(const MeshLayout *layout, size_t k) {
  const Planar from = layout->hull.items[k % layout->hull.count];
  const Planar to = layout->hull.items[(k + 1) % layout->hull.count];
  return (Side){from, to, hypot(to.x - from.x, to.y - from.y)};
}

static double perimeter_at(const MeshLayout *layout, double distance) {
  double length = 2 * M_PI * distance;
  for (size_t k = 0; k < layout->hull.count; k++)
    length += side_of(layout, k).length;
  return length;
}

static double hull_distance(const MeshLayout *layout, Planar position) {
  bool inside = layout->hull.count > 2;
  double least = INFINITY;
  for (size_t k = 0; k < layout->hull.count; k++) {
    const Side side = side_of(layout, k);
    const double x = position.x - side.from.x, y = position.y - side.from.y;
    const double dx = (side.to.x - side.from.x) / side.length,
                 dy = (side.to.y - side.from.y) / side.length;
    const double along = x * dx + y * dy, left = dx * y - dy * x;
    inside &= left >= 0;
    least = fmin(least, hypot(along - fmin(fmax(along, 0), side.length), left));
  }
  return inside ? 0 : least;
}

// The spacing doubles a twentieth of the diameter out, so that a finer lattice has a finer margin
// too; but no ring's is more than half as wide again as the last's.
static double growth(const MeshLayout *layout) {
  return fmin(0.5, 20 * layout->spacing / layout->diameter);
}

static double spacing_at(const MeshLayout *layout, double distance) {
  return layout->spacing + growth(layout) * fmax(0, distance - layout->spacing);
}

// Of the ring after one at `distance`. The lattice counts as a ring at 0.
static double next_distance(const MeshLayout *layout, double distance) {
  if (distance == 0) return 1.75 * layout->spacing;
  const double next = distance + spacing_at(layout, distance);
  return distance < layout->margin && next <= layout->most_away ? next : INFINITY;
}

double layout_vertex_estimate(const MeshLayout *layout) {
  const double spacing = layout->spacing;
  double area = spacing * perimeter_at(layout, spacing / 2);
  for (size_t k = 0; k < layout->hull.count; k++) {
    const Side side = side_of(layout, k);
    area += (side.from.x * side.to.y - side.to.x * side.from.y) / 2;
  }
  double count = area / (row_height * spacing * spacing);
  const double enough = 1e9; // to refuse it
  double distance = next_distance(layout, 0);
  while (isfinite(distance) && count < enough) {
    count += perimeter_at(layout, distance) / spacing_at(layout, distance);
    distance = next_distance(layout, distance);
  }
  return count;
}

// The lattice points within `spacing` of the hull, which are the corners of every triangle that
// meets it. In each row they are one run, since the hull is convex.
static void add_lattice(Arena *arena, const MeshLayout *layout, PlanarList *vertices) {
  const double spacing = layout->spacing, height = row_height * spacing;
  double reach = 0;
  for (size_t k = 0; k < layout->hull.count; k++)
    reach = fmax(reach, hypot(layout->hull.items[k].x, layout->hull.items[k].y));
  const long most = (long)(reach / height) + 3;
  for (long row = -most; row <= most; row++) {
    const double shift = row % 2 ? 0.5 : 0, y = (double)row * height;
    long end[] = {-most, most};
    for (size_t k = 0; k < 2; k++)
      while (end[0] <= end[1]) {
        const double gap = hull_distance(layout, (Planar){((double)end[k] + shift) * spacing, y});
        if (gap <= spacing * (1 + 1e-6)) break;
        end[k] += (k ? -1 : 1) * (long)fmax(1, gap / spacing - 1.001);
      }
    for (long column = end[0]; column <= end[1]; column++)
      PUSH(arena, *vertices, {((double)column + shift) * spacing, y});
  }
}

static double outward_angle(Side side) {
  return atan2(side.from.x - side.to.x, side.to.y - side.from.y);
}

// Evenly along the curve at `distance` from the hull: each side moved out, and then an arc.
static void add_ring(Arena *arena, const MeshLayout *layout, double distance,
                     PlanarList *vertices) {
  const double perimeter = perimeter_at(layout, distance);
  const size_t count = (size_t)ceil(perimeter / spacing_at(layout, distance));
  double passed = 0;
  for (size_t k = 0, placed = 0; k < layout->hull.count; k++) {
    const Side side = side_of(layout, k);
    const double angle = outward_angle(side);
    const double turn = fabs(remainder(outward_angle(side_of(layout, k + 1)) - angle, 2 * M_PI));
    const double length = side.length + turn * distance;
    for (; placed < count; placed++) {
      const double along = ((double)placed + 0.5) * perimeter / (double)count - passed;
      if (along > length) break;
      const double share = fmin(along / side.length, 1);
      const double out = angle + fmax(0, along - side.length) / distance;
      PUSH(arena, *vertices,
           {side.from.x + share * (side.to.x - side.from.x) + distance * cos(out),
            side.from.y + share * (side.to.y - side.from.y) + distance * sin(out)});
    }
    passed += length;
  }
}

PlanarList layout_vertices(Arena *arena, const MeshLayout *layout) {
  PlanarList vertices = {0};
  add_lattice(arena, layout, &vertices);
  double distance = next_distance(layout, 0);
  while (isfinite(distance)) {
    add_ring(arena, layout, distance, &vertices);
    distance = next_distance(layout, distance);
  }
  return vertices;
}
