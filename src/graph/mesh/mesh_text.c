// Describes a mesh, and judges it against a range. docs/internals/accuracy.md has the errors at
// these limits.
#include "src/graph/mesh/mesh_text.h"

// In ranges.
static const double widest_spacing = 1.5, least_margin = 1;

const char *mesh_describe(Arena *arena, const Mesh *mesh) {
  const size_t shut = mesh_barrier_count(mesh);
  return arena_format(arena, "%zu vertices, with edges of %.3g at the sites and a margin of %.3g%s",
                      mesh->vertex_count, mesh->spacing, mesh->margin,
                      shut == 0 ? ""
                                : arena_format(arena, "; %zu of its %zu triangles are in a barrier",
                                               shut, mesh->triangle_count));
}

const char *mesh_misfit(Arena *arena, const Mesh *mesh, double range) {
  if (mesh->spacing > widest_spacing * range)
    return arena_format(arena,
                        "the mesh is too coarse for that: its edges of %.3g lose much of the "
                        "variance, and bias the range and the sd; use a `spacing` of about %.2g",
                        mesh->spacing, range / 2);
  if (mesh->margin < least_margin * range)
    return arena_format(arena,
                        "the mesh is too narrow for that: its boundary, %.3g from the sites, "
                        "inflates the variance; use a `margin` of %.2g or more",
                        mesh->margin, 2 * range);
  return NULL;
}
