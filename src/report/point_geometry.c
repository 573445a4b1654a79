// Sorts the rows by place, to find those that share one.
#include "src/report/point_geometry.h"

#include <stdlib.h>
#include <string.h>

typedef struct PlacedRow {
  double x, y;
  Index row;
} PlacedRow;

static int by_place(const void *first, const void *second) {
  const PlacedRow *a = first, *b = second;
  return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

// Sets each row's site, and returns a row of each site.
static IndexList distinct_places(Arena *arena, const double *xy, size_t count, Index *site) {
  PlacedRow *sorted = NEW(arena, PlacedRow, count);
  for (size_t r = 0; r < count; r++)
    sorted[r] = (PlacedRow){xy[2 * r], xy[2 * r + 1], (Index)r};
  qsort(sorted, count, sizeof *sorted, by_place);
  IndexList rows = {0};
  for (size_t k = 0; k < count; k++) {
    if (k == 0 || by_place(&sorted[k - 1], &sorted[k]) != 0) PUSH(arena, rows, sorted[k].row);
    site[sorted[k].row] = (Index)rows.count - 1;
  }
  return rows;
}

// A layer holds a value for each site in each panel, so scattered rows at very many times get none.
static Placement panels_by(Arena *arena, const Column *time, const Index *site, size_t sites,
                           size_t rows) {
  enum { MOST_CELLS_PER_ROW = 100 };
  Index *panel = NEW(arena, Index, rows);
  const Labels times = time ? labels_of(arena, time->text, rows, panel) : (Labels){0};
  bool usable = times.count > 0 && times.count * sites <= MOST_CELLS_PER_ROW * rows;
  for (size_t r = 0; usable && r < rows; r++)
    usable = panel[r] != NO_INDEX;
  return usable ? (Placement){site, panel, times.count, times.text} : one_panel(arena, site, rows);
}

MapGeometry geometry_of_points(Arena *arena, const Points *points, const Column *time,
                               size_t most_shapes, Outlines backdrop) {
  const double *xy = points_on_page(arena, points);
  Index *site = NEW(arena, Index, points->count);
  const IndexList rows = distinct_places(arena, xy, points->count, site);
  MapGeometry geometry = {rows.count, .are_points = true,
                          .of_rows = panels_by(arena, time, site, rows.count, points->count)};
  const size_t width = points->dimensions;
  double *coordinates = NEW(arena, double, (rows.count * width));
  for (size_t s = 0; s < rows.count; s++)
    memcpy(coordinates + s * width, points->coordinates + rows.items[s] * width,
           width * sizeof(double));
  const Points sites = {rows.count, width, coordinates};
  const size_t in_a_panel = points->count / geometry.of_rows.panel_count;
  const size_t together = in_a_panel < rows.count ? in_a_panel : rows.count;
  if (rows.count > most_shapes) {
    geometry.drawing = drawing_of_raster(arena, &sites, together, backdrop);
    return geometry;
  }
  geometry.drawing = drawing_of_points(arena, &sites, together, backdrop);
  const char **names = NEW(arena, const char *, rows.count);
  for (size_t s = 0; s < rows.count; s++) {
    const double *at = xy + 2 * (size_t)rows.items[s];
    names[s] = arena_format(arena, "%.7g, %.7g", at[0], at[1]);
  }
  geometry.names = names;
  return geometry;
}
