// Turns polygons, points or a graph into SVG paths, simplified to the drawing's resolution.
#include "src/report/drawing.h"

#include "src/predict/lattice.h"
#include "src/report/graph_embedding.h"

#include <string.h>

enum { EXTENT = 2000, LONGEST_RUN = 24 };
static const double degree = M_PI / 180;

typedef LIST(char) Path;

__attribute__((format(printf, 3, 4))) static void extend(Arena *arena, Path *path,
                                                         const char *format, ...) {
  enum { ROOM = 128 };
  path->items = arena_reserve(arena, path->items, &path->capacity, path->count + ROOM, 1);
  va_list arguments;
  va_start(arguments, format);
  path->count += (size_t)vsnprintf(path->items + path->count, ROOM, format, arguments);
  va_end(arguments);
}

// Empties the path, for another use.
static const char *finish(Arena *arena, Path *path, Drawing *drawing) {
  const char *text = path->count > 0 ? arena_text(arena, path->items, path->count) : "";
  drawing->bytes += path->count;
  path->count = 0;
  return text;
}

typedef struct View {
  Range x, y;
  double squeeze; // of x: the cosine of the latitude, for degrees
  double scale, margin;
} View;

static void view_add(View *view, const double *xy, size_t count) {
  for (size_t i = 0; i < count; i++) {
    view->x = range_with(view->x, xy[2 * i]);
    view->y = range_with(view->y, xy[2 * i + 1]);
  }
}

static View view_of(const double *xy, size_t count) {
  View view = {EMPTY_RANGE, EMPTY_RANGE, .squeeze = 1};
  view_add(&view, xy, count);
  return view;
}

static void view_add_outlines(View *view, Outlines outlines) {
  for (size_t i = 0; i < outlines.count; i++)
    for (size_t r = 0; r < outlines.items[i].count; r++)
      view_add(view, outlines.items[i].items[r].xy, outlines.items[i].items[r].count);
}

double degrees_squeeze(Range latitudes) {
  return fmax(0.1, cos((latitudes.low + latitudes.high) / 2 * degree));
}

static void view_fit(View *view, double margin, Drawing *drawing) {
  const double width = fmax(0, view->x.high - view->x.low) * view->squeeze;
  const double height = fmax(0, view->y.high - view->y.low);
  view->scale = fmax(width, height) > 1e-200 ? EXTENT / fmax(width, height) : 0;
  view->margin = margin;
  drawing->width = (view->scale > 0 ? width * view->scale : 0) + 2 * margin;
  drawing->height = (view->scale > 0 ? height * view->scale : 0) + 2 * margin;
}

typedef struct Pixel {
  long x, y;
} Pixel;

static Pixel project(const View *view, const double *xy) {
  return (Pixel){lround(view->margin + (xy[0] - view->x.low) * view->squeeze * view->scale),
                 lround(view->margin + (view->y.high - xy[1]) * view->scale)};
}

// Whether the vertices between two others lie within a unit or so of the segment that joins them.
static bool is_straight(const Pixel *from, const Pixel *to) {
  const double dx = (double)(to->x - from->x), dy = (double)(to->y - from->y);
  for (const Pixel *at = from + 1; at < to; at++) {
    const double x = (double)(at->x - from->x), y = (double)(at->y - from->y);
    const double along = fmax(0, fmin(1, (x * dx + y * dy) / (dx * dx + dy * dy + 1e-9)));
    if (hypot(x - along * dx, y - along * dy) > 1.2) return false;
  }
  return true;
}

// A ring too small to have a shape is still a speck.
static void add_ring(Arena *arena, Path *path, const View *view, const Ring *ring) {
  if (ring->count == 0) return;
  Pixel run[LONGEST_RUN + 1] = {project(view, ring->xy)};
  extend(arena, path, "M%ld %ldl", run[0].x, run[0].y);
  size_t steps = 0;
  for (size_t i = 1, last = 0; i <= ring->count; i++) {
    const Pixel next = run[last + 1] = project(view, ring->xy + 2 * (i % ring->count));
    if (next.x == run[last].x && next.y == run[last].y) continue;
    if (++last < LONGEST_RUN && is_straight(run, run + last)) continue;
    const Pixel step = {run[last - 1].x - run[0].x, run[last - 1].y - run[0].y};
    extend(arena, path, "%s%ld%s%ld", steps++ && step.x >= 0 ? " " : "", step.x,
           step.y >= 0 ? " " : "", step.y);
    run[0] = run[last - 1];
    run[last = 1] = next;
  }
  extend(arena, path, steps >= 2 ? "z" : " 2 0 0 2z");
}

static void add_outline(Arena *arena, Path *path, const View *view, const Outline *outline) {
  for (size_t r = 0; r < outline->count; r++)
    add_ring(arena, path, view, &outline->items[r]);
}

static void set_backdrop(Arena *arena, const View *view, Outlines backdrop, Drawing *drawing) {
  Path path = {0};
  for (size_t i = 0; i < backdrop.count; i++)
    add_outline(arena, &path, view, &backdrop.items[i]);
  drawing->backdrop = finish(arena, &path, drawing);
}

static bool is_round(Range range) {
  return fmod(range.low, 0.5) == 0 && fmod(range.high, 0.5) == 0;
}

// Map files need not name their units. Round bounds suggest a made-up grid, not degrees.
static bool looks_like_degrees(const View *view) {
  return view->x.low >= -180 && view->x.high <= 360 && view->y.low >= -90 && view->y.high <= 90 &&
         !(is_round(view->x) && is_round(view->y));
}

Drawing drawing_of_polygons(Arena *arena, Outlines sites, Outlines backdrop) {
  Drawing drawing = {DRAWING_POLYGONS, .paths = NEW(arena, const char *, sites.count), .links = ""};
  View view = view_of(NULL, 0);
  view_add_outlines(&view, sites);
  if (looks_like_degrees(&view)) view.squeeze = degrees_squeeze(view.y);
  view_fit(&view, 4, &drawing);
  Path path = {0};
  for (size_t i = 0; i < sites.count; i++) {
    add_outline(arena, &path, &view, &sites.items[i]);
    drawing.paths[i] = finish(arena, &path, &drawing);
  }
  set_backdrop(arena, &view, backdrop, &drawing);
  return drawing;
}

static void set_dots(Arena *arena, const View *view, const double *xy, size_t count, long radius,
                     Drawing *drawing) {
  Path path = {0};
  drawing->paths = NEW(arena, const char *, count);
  for (size_t i = 0; i < count; i++) {
    const Pixel at = project(view, xy + 2 * i);
    extend(arena, &path, "M%ld %lda%ld %ld 0 0 0 %ld 0a%ld %ld 0 0 0-%ld 0z", at.x - radius, at.y,
           radius, radius, 2 * radius, radius, radius, 2 * radius);
    drawing->paths[i] = finish(arena, &path, drawing);
  }
}

// The median distance from a point to the nearest other, over some of the points.
static double usual_spacing(Arena *arena, const View *view, const double *xy, size_t count) {
  double nearest[200];
  const size_t tried = count < COUNT_OF(nearest) ? count : COUNT_OF(nearest);
  for (size_t k = 0; k < tried; k++) {
    const double *own = xy + 2 * (k * count / tried);
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
      const double dx = (xy[2 * i] - own[0]) * view->squeeze, dy = xy[2 * i + 1] - own[1];
      if (dx * dx + dy * dy > 0) least = fmin(least, dx * dx + dy * dy);
    }
    nearest[k] = sqrt(least) * view->scale;
  }
  return sample_quantile(sample_of(arena, nearest, tried), 0.5);
}

// Smaller where the points are clustered.
static long dot_radius(Arena *arena, View view, const double *xy, size_t count, size_t together) {
  Drawing bare;
  view_fit(&view, 100, &bare);
  const double even = fmin(0.27 * sqrt(bare.width * bare.height / (double)together), 48);
  return lround(
      fmax(6, fmax(0.6 * even, fmin(even, 0.7 * usual_spacing(arena, &view, xy, count)))));
}

// False unless the points fill a good part of a grid.
static bool set_tiles(Arena *arena, View *view, const double *xy, size_t count, size_t together,
                      Drawing *drawing) {
  Raster frame;
  if (!lattice_of_points(arena, xy, count, &frame) || frame.rows == 1 || frame.columns == 1 ||
      frame.rows * frame.columns > 3 * together)
    return false;
  const double dx = frame.across[0], dy = -frame.down[1];
  const View own = view_of(xy, count);
  view_add(
      view,
      (double[]){own.x.low - dx / 2, own.y.low - dy / 2, own.x.high + dx / 2, own.y.high + dy / 2},
      2);
  view_fit(view, 4, drawing);
  drawing->kind = DRAWING_TILES;
  drawing->paths = NEW(arena, const char *, count);
  Path path = {0};
  for (size_t i = 0; i < count; i++) {
    const Pixel a = project(view, (double[]){xy[2 * i] - dx / 2, xy[2 * i + 1] + dy / 2});
    const Pixel b = project(view, (double[]){xy[2 * i] + dx / 2, xy[2 * i + 1] - dy / 2});
    extend(arena, &path, "M%ld %ldH%ldV%ldH%ldz", a.x, a.y, b.x, b.y, a.x);
    drawing->paths[i] = finish(arena, &path, drawing);
  }
  return true;
}

// Longitudes are kept within half a turn of the points' middle.
const double *points_on_page(Arena *arena, const Points *points) {
  if (points->dimensions == 2) return points->coordinates;
  double *xy = NEW(arena, double, 2 * points->count), east = 0, north = 0;
  for (size_t i = 0; i < points->count; i++)
    east += points->coordinates[3 * i], north += points->coordinates[3 * i + 1];
  const double middle = atan2(north, east);
  for (size_t i = 0; i < points->count; i++) {
    const double *at = points->coordinates + 3 * i;
    xy[2 * i] = (middle + remainder(atan2(at[1], at[0]) - middle, 2 * M_PI)) / degree;
    xy[2 * i + 1] = atan2(at[2], hypot(at[0], at[1])) / degree;
  }
  return xy;
}

static bool overlap(Range a, Range b) {
  return a.low <= b.high && b.low <= a.high;
}

// None, if it lies elsewhere.
static Outlines backdrop_near(const View *view, Outlines backdrop) {
  View behind = view_of(NULL, 0);
  view_add_outlines(&behind, backdrop);
  return overlap(view->x, behind.x) && overlap(view->y, behind.y) ? backdrop : (Outlines){0};
}

Drawing drawing_of_points(Arena *arena, const Points *points, size_t together, Outlines backdrop) {
  const double *xy = points_on_page(arena, points);
  Drawing drawing = {DRAWING_POINTS, .links = ""};
  View view = view_of(xy, points->count);
  backdrop = backdrop_near(&view, backdrop);
  view_add_outlines(&view, backdrop);
  if (points->dimensions == 3) view.squeeze = degrees_squeeze(view.y);
  if (!set_tiles(arena, &view, xy, points->count, together, &drawing)) {
    const long radius = dot_radius(arena, view, xy, points->count, together);
    view_fit(&view, (double)radius + 6, &drawing);
    set_dots(arena, &view, xy, points->count, radius, &drawing);
  }
  set_backdrop(arena, &view, backdrop, &drawing);
  return drawing;
}

// Points that lie on no grid, as those of a reprojected one do not, each cover half the way to
// their diagonal neighbours. The view has been fitted, and `reach` is in its units.
static Raster frame_of_discs(const View *view, const Drawing *bare, double reach, size_t *radius) {
  enum { ACROSS = 700, LARGEST_RADIUS = 12 };
  *radius = (size_t)fmax(1, fmin(ceil(reach * ACROSS / EXTENT), LARGEST_RADIUS));
  const double side = view->scale > 0 ? EXTENT / view->scale / ACROSS : 1;
  const double margin = (double)*radius + 1;
  return (Raster){
      .rows = (size_t)(bare->height * ACROSS / EXTENT + 2 * margin) + 1,
      .columns = (size_t)(bare->width * ACROSS / EXTENT + 2 * margin) + 1,
      .corner = {view->x.low - margin * side / view->squeeze, view->y.high + margin * side},
      .across = {side / view->squeeze, 0},
      .down = {0, -side}};
}

// Rounded coordinates all lie on some fine grid, so its cells must also be as wide as their
// spacing.
Drawing drawing_of_raster(Arena *arena, const Points *points, size_t together, Outlines backdrop) {
  const double *xy = points_on_page(arena, points);
  View view = view_of(xy, points->count);
  if (points->dimensions == 3) view.squeeze = degrees_squeeze(view.y);
  Drawing drawing = {DRAWING_RASTER, .links = ""};
  view_fit(&view, 0, &drawing);
  const double spacing = usual_spacing(arena, &view, xy, points->count);
  const double even = sqrt(drawing.width * drawing.height / (double)together);
  Raster frame;
  size_t radius = 0;
  if (!lattice_of_points(arena, xy, points->count, &frame) ||
      spacing > 1.2 * view.scale * fmin(frame.across[0] * view.squeeze, -frame.down[1]))
    frame = frame_of_discs(&view, &drawing, fmax(0.3 * even, 0.75 * spacing), &radius);
  Index *pixel = NEW(arena, Index, points->count);
  for (size_t i = 0; i < points->count; i++)
    pixel[i] = (Index)lattice_cell(&frame, xy + 2 * i);
  drawing.pixels = (Pixels){frame.rows, frame.columns, pixel, radius};
  view.x = (Range){frame.corner[0], frame.corner[0] + frame.across[0] * (double)frame.columns};
  view.y = (Range){frame.corner[1] + frame.down[1] * (double)frame.rows, frame.corner[1]};
  view_fit(&view, 0, &drawing);
  set_backdrop(arena, &view, backdrop_near(&view, backdrop), &drawing);
  return drawing;
}

Drawing drawing_of_graph(Arena *arena, const Pattern *graph) {
  const double *xy = embed_graph(arena, graph);
  Drawing drawing = {DRAWING_GRAPH, .backdrop = ""};
  View view = view_of(xy, graph->rows);
  view_fit(&view, 0, &drawing);
  const long radius = lround(fmax(5, fmin(0.3 * view.scale, 85)));
  view_fit(&view, (double)radius + 6, &drawing);
  set_dots(arena, &view, xy, graph->rows, radius, &drawing);
  Path path = {0};
  for (size_t i = 0; radius > 12 && i < graph->rows; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1] && graph->column[e] < i; e++) {
      const Pixel a = project(&view, xy + 2 * i);
      const Pixel b = project(&view, xy + 2 * (size_t)graph->column[e]);
      extend(arena, &path, "M%ld %ld %ld %ld", a.x, a.y, b.x, b.y);
    }
  drawing.links = finish(arena, &path, &drawing);
  return drawing;
}
