// Draws each of the model's meshes, with its barriers and the sites of the data.
#include "src/report/sections.h"

#include "runtime/field/mesh_field.h"
#include "src/compile/sites.h"
#include "src/report/plot.h"
#include "src/text/listing.h"

#include <string.h>

// More edges than this would be a grey patch, so only the boundary is drawn.
enum { MOST_EDGES = 60000, MOST_SITES = 5000, TALLEST = 420 };

#define BARRIER_FILL "#e8d9b5"

typedef struct Box {
  Range x, y;
} Box;

static Box box_of(const double *xy, size_t count, double margin) {
  Box box = {EMPTY_RANGE, EMPTY_RANGE};
  for (size_t i = 0; i < count; i++)
    box = (Box){range_with(box.x, xy[2 * i]), range_with(box.y, xy[2 * i + 1])};
  return (Box){range_padded(box.x, margin), range_padded(box.y, margin)};
}

static double span(Range range) {
  return range.high - range.low;
}

typedef struct MeshFigure {
  const Mesh *mesh;
  const double *sites; // x and y for each
  size_t site_count;
  Plot plot;
} MeshFigure;

// Unlike a plot's own marks, these may lie beyond its edges.
static void put_point(const Plot *plot, char command, const double *xy) {
  put(plot->page, "%c%.1f %.1f", command,
      plot->left + (xy[0] - plot->x.low) / span(plot->x) * (plot->right - plot->left),
      plot->top + (plot->y.high - xy[1]) / span(plot->y) * (plot->bottom - plot->top));
}

static void draw_barriers(const Plot *plot, const Mesh *mesh) {
  put(plot->page, "<path fill=\"" BARRIER_FILL "\" d=\"");
  for (size_t t = 0; t < mesh->triangle_count; t++)
    for (size_t k = 0; mesh->triangles[t].in_barrier && k < 3; k++)
      put_point(plot, k == 0 ? 'M' : 'L', mesh->xy + 2 * (size_t)mesh->triangles[t].corner[k]);
  put(plot->page, "\"/>\n");
}

static void draw_edges(const Plot *plot, const Mesh *mesh) {
  const Sparse edges = mesh_edges(plot->page->arena, mesh);
  const size_t count = pattern_entries(&edges.pattern) / 2;
  put(plot->page, "<path fill=\"none\" stroke=\"#7d8791\" stroke-width=\"%s\" d=\"",
      count > MOST_EDGES / 5 && count <= MOST_EDGES ? ".25" : ".5");
  for (size_t v = 0; v < mesh->vertex_count; v++)
    for (Index e = edges.pattern.start[v]; e < edges.pattern.start[v + 1]; e++) {
      const size_t other = edges.pattern.column[e];
      if (other > v || (count > MOST_EDGES && edges.value[e] > 1)) continue;
      put_point(plot, 'M', mesh->xy + 2 * v);
      put_point(plot, 'L', mesh->xy + 2 * other);
    }
  put(plot->page, "\"/>\n");
}

static void draw_sites(const MeshFigure *self) {
  put(self->plot.page,
      "<path stroke=\"" BLUE "\" stroke-width=\"%s\" stroke-linecap=\"round\" d=\"",
      self->site_count > 500 ? "2" : "3.5");
  for (size_t i = 0; i < self->site_count; i += self->site_count / (MOST_SITES + 1) + 1) {
    put_point(&self->plot, 'M', self->sites + 2 * i);
    put(self->plot.page, "h0");
  }
  put(self->plot.page, "\"/>\n");
}

// One scale serves both axes, so the box is widened to fill the figure.
static void draw_view(Page *page, MeshFigure *self, Box box, const char *name, const char *title,
                      const char *subtitle) {
  const Mesh *mesh = self->mesh;
  const double squeeze = mesh->lonlat ? degrees_squeeze(box.y) : 1;
  const double height =
      fmax(80, fmin(TALLEST, (WIDE_FIGURE - 80) * span(box.y) / (span(box.x) * squeeze)));
  Plot *plot = &self->plot;
  *plot = (Plot){page, 6, 30, WIDE_FIGURE - 12, 30 + height, box.x, box.y};
  plot->y = range_padded(
      box.y, fmax(0, height * span(box.x) * squeeze / (WIDE_FIGURE - 80) / span(box.y) - 1) / 2);
  figure_begin(page, name, title, WIDE_FIGURE, plot->bottom + 44);
  figure_title(page, title, subtitle, WIDE_FIGURE);
  plot_y_axis(plot, NULL);
  const double width = plot->right - plot->left;
  plot->x = range_padded(box.x, (width * span(plot->y) / (height * squeeze) / span(box.x) - 1) / 2);
  put(page,
      "<svg x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" viewBox=\"%.1f %.1f %.1f %.1f\">",
      plot->left, plot->top, width, height, plot->left, plot->top, width, height);
  draw_barriers(plot, mesh);
  draw_edges(plot, mesh);
  draw_sites(self);
  put(page, "</svg>");
  plot_x_axis(plot, NULL);
  double next = plot->left;
  if (self->site_count > 0)
    next = plot_key(page, next, plot->bottom + 36,
                    "stroke=\"" BLUE
                    "\" stroke-width=\"3\" stroke-linecap=\"round\" stroke-dasharray=\"0 6\"",
                    "sites");
  if (mesh_barrier_count(mesh) > 0)
    (void)plot_key(page, next, plot->bottom + 36, "stroke=\"" BARRIER_FILL "\" stroke-width=\"9\"",
                   "barrier");
  figure_end(page);
}

// A wide margin hides the part that matters, which then gets a view of its own.
static void draw_mesh(Page *page, const Points *points, const Mesh *mesh, const char *field) {
  Arena *arena = page->arena;
  const Box whole = box_of(mesh->xy, mesh->vertex_count, 0.02);
  const size_t count = points ? points->count : 0;
  double *sites = COPY(arena, double, points ? points_on_page(arena, points) : NULL, 2 * count);
  const double middle = whole.x.low + span(whole.x) / 2;
  for (size_t i = 0; mesh->lonlat && i < count; i++)
    sites[2 * i] = middle + remainder(sites[2 * i] - middle, 360);
  MeshFigure self = {mesh, sites, .site_count = count};
  draw_view(page, &self, whole, arena_format(arena, "mesh %s", field),
            arena_format(arena, "The mesh of %s", field),
            counted(arena, mesh->triangle_count, "triangle"));
  const Box near = box_of(sites, count, 0.08);
  if (count > 1 && span(near.x) * span(near.y) < span(whole.x) * span(whole.y) / 2)
    draw_view(
        page, &self, near, arena_format(arena, "mesh %s sites", field), "Among the sites",
        arena_format(arena, "edges of about %.3g%s", mesh->spacing, mesh->lonlat ? " km" : ""));
}

// Each covariance has its own copy of a mesh, with the same triangles.
static bool is_drawn(const Model *model, size_t variable, const Mesh *mesh) {
  for (size_t v = 0; v < variable; v++) {
    const Mesh *other = field_mesh(model->variables.items[v].law.field, NULL);
    if (other && other->triangles == mesh->triangles) return true;
  }
  return false;
}

void write_meshes(Page *page, const Compiled *compiled) {
  bool begun = false;
  for (size_t v = 0; v < compiled->model->variables.count; v++) {
    const Variable *variable = &compiled->model->variables.items[v];
    const Mesh *mesh = field_mesh(variable->law.field, NULL);
    if (!mesh || is_drawn(compiled->model, v, mesh)) continue;
    if (!begun)
      put(page,
          "<h3>Meshes</h3><p class=\"note\">A field is linear within each triangle, so among "
          "the sites these should be small beside its range. The margin round the sites keeps "
          "the boundary from inflating their variance.</p><div class=\"pairs\">\n");
    begun = true;
    const char *name = variable_quantity(compiled, variable)->name;
    draw_mesh(page, compiled->row_points, mesh, arena_text(page->arena, name, strcspn(name, ".")));
  }
  if (begun) put(page, "</div>\n");
}
