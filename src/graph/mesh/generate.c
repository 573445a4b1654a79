// Checks what is asked of a mesh, lays out its vertices, and triangulates them.
#include "src/graph/mesh/generate.h"

#include "src/graph/mesh/layout.h"
#include "src/graph/mesh/planar_geometry.h"

#include <math.h>

// By default, so many edges span the sites.
enum { USUAL_EDGES = 30 };

// On the globe, the furthest from the middle that a site may be, and a vertex, in radians.
static const double most_site_angle = M_PI / 2, most_vertex_angle = M_PI * 5 / 6;

static double diameter_of(const PlanarList *hull) {
  double diameter = 0;
  for (size_t i = 0; i < hull->count; i++)
    for (size_t j = 0; j < i; j++)
      diameter = fmax(diameter, hypot(hull->items[i].x - hull->items[j].x,
                                      hull->items[i].y - hull->items[j].y));
  return diameter;
}

static bool check_size(Messages *messages, const MeshRequest *request, const MeshLayout *layout) {
  const char *unit = request->lonlat ? " km" : "";
  const char *rule = request->lonlat ? "in km" : "in the unit of the coordinates";
  const double usual = layout->diameter / USUAL_EDGES;
  if (!(layout->diameter > 1e-50 && layout->diameter < 1e50))
    report_error(messages, request->span,
                 "these sites span %.4g%s, so no mesh can be laid over them: check the coordinates",
                 layout->diameter, unit);
  else if (layout->spacing > layout->diameter / 2)
    report_error(messages, request->span,
                 "a spacing of %.4g%s is too wide for sites that span %.4g%s: give it %s, such as "
                 "%.2g",
                 layout->spacing, unit, layout->diameter, unit, rule, usual);
  else if (layout->margin > 100 * layout->diameter)
    report_error(messages, request->span,
                 "a margin of %.4g%s is over 100 times the span of the sites, %.4g%s: give it %s",
                 layout->margin, unit, layout->diameter, unit, rule);
  else if (!(layout_vertex_estimate(layout) <= MAX_MESH_VERTICES))
    report_error(messages, request->span,
                 "a spacing of %.4g%s, over sites that span %.4g%s, needs about %.2g vertices, and "
                 "the limit is %d: give it %s, such as %.2g",
                 layout->spacing, unit, layout->diameter, unit, layout_vertex_estimate(layout),
                 MAX_MESH_VERTICES, rule, usual);
  else
    return true;
  return false;
}

static bool plan_layout(Arena *arena, Messages *messages, const MeshRequest *request,
                        const Chart *chart, MeshLayout *layout) {
  PlanarList sites = {0};
  double reach = 0;
  for (size_t i = 0; i < request->site_count; i++) {
    PUSH(arena, sites, chart_position(chart, &request->sites[i]));
    const double away = hypot(sites.items[i].x, sites.items[i].y);
    if (!(away <= reach)) reach = away;
  }
  if (request->lonlat && !(reach <= most_site_angle * chart->radius)) {
    report_error(messages, request->span,
                 "these sites cover more than a hemisphere, which is too much for this: read a "
                 "mesh of the globe with mesh(FILE), or use `neighbours =`");
    return false;
  }
  layout->hull = convex_hull(arena, &sites);
  layout->diameter = diameter_of(&layout->hull);
  layout->spacing = request->spacing > 0 ? request->spacing : layout->diameter / USUAL_EDGES;
  layout->margin = request->margin > 0 ? request->margin : layout->diameter;
  layout->most_away = most_vertex_angle * chart->radius - reach;
  return check_size(messages, request, layout);
}

static Mesh *triangulate(Inputs *inputs, Arena *scratch, const MeshRequest *request) {
  const Chart chart = chart_around(request->sites, request->site_count, request->lonlat);
  MeshLayout layout;
  if (!plan_layout(scratch, inputs->messages, request, &chart, &layout)) return NULL;
  const PlanarList vertices = layout_vertices(scratch, &layout);
  const PlanarList corners = delaunay_triangles(scratch, &vertices);
  if (corners.count == 0) {
    report_error(inputs->messages, request->span,
                 "GEOS could not triangulate this mesh: change the spacing a little");
    return NULL;
  }
  LooseTriangle *triangles = NEW(scratch, LooseTriangle, corners.count / 3);
  for (size_t c = 0; c < corners.count; c++)
    chart_coordinates(&chart, corners.items[c], triangles[c / 3].xy[c % 3]);
  Mesh mesh = mesh_join(inputs->arena, triangles, corners.count / 3);
  mesh.lonlat = request->lonlat;
  return COPY(inputs->arena, Mesh, &mesh, 1);
}

Mesh *mesh_generate(Inputs *inputs, const MeshRequest *request) {
  Arena *scratch = arena_child(inputs->arena);
  Mesh *mesh = triangulate(inputs, scratch, request);
  arena_free(scratch);
  return mesh;
}
