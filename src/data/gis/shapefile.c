// A shapefile's geometries, through shapelib, matched with the records of its .dbf.
#include "runtime/base/index.h"
#include "src/data/gis/map_readers.h"
#include "src/data/gis/shapelib_hooks.h"

static void release_shp(void *shp) {
  SHPClose(shp);
}

static void release_shape(void *shape) {
  SHPDestroyObject(shape);
}

static bool encloses(const Ring *ring, const double *point) {
  bool inside = false;
  for (size_t i = 0, j = ring->count - 1; i < ring->count; j = i++) {
    const double *a = ring->xy + 2 * i, *b = ring->xy + 2 * j;
    if ((a[1] > point[1]) != (b[1] > point[1]) &&
        point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
      inside = !inside;
  }
  return inside;
}

// The smallest clockwise ring around an anticlockwise one, which may touch it at a point; or
// itself.
static size_t shell_of(const Ring *rings, const double *areas, size_t count, size_t ring) {
  size_t shell = ring;
  for (size_t r = 0; areas[ring] > 0 && r < count; r++) {
    if (-areas[r] <= areas[ring] || (shell != ring && areas[r] <= areas[shell])) continue;
    size_t inside = 0;
    for (size_t third = 0; third < 3; third++)
      inside += encloses(&rings[r], rings[ring].xy + 2 * (third * (rings[ring].count - 1) / 3));
    if (inside >= 2) shell = r;
  }
  return shell;
}

// The file gives rings in any order; an outline has each hole after its shell.
static Outline outline_of(Arena *arena, Arena *scratch, const SHPObject *shape) {
  const size_t count = (size_t)shape->nParts, points = (size_t)shape->nVertices;
  double *xy = NEW(arena, double, 2 * points), *areas = NEW(scratch, double, count);
  for (size_t i = 0; i < points; i++) {
    xy[2 * i] = shape->padfX[i];
    xy[2 * i + 1] = shape->padfY[i];
  }
  Ring *rings = NEW(scratch, Ring, count);
  for (size_t r = 0; points > 0 && r < count; r++) {
    const size_t start = (size_t)shape->panPartStart[r];
    rings[r] = (Ring){(r + 1 < count ? (size_t)shape->panPartStart[r + 1] : points) - start,
                      xy + 2 * start, false};
    areas[r] = ring_signed_area(&rings[r]);
  }
  IndexList *holes = NEW(scratch, IndexList, count);
  for (size_t r = 0; r < count; r++) {
    const size_t shell = shell_of(rings, areas, count, r);
    rings[r].is_hole = shell != r;
    if (shell != r) PUSH(scratch, holes[shell], (Index)r);
  }
  Outline outline = {0};
  for (size_t r = 0; points > 0 && r < count; r++) {
    if (!rings[r].is_hole) PUSH(arena, outline, rings[r]);
    for (size_t h = 0; h < holes[r].count; h++)
      PUSH(arena, outline, rings[holes[r].items[h]]);
  }
  return outline;
}

static bool read_shape(Features *features, SHPHandle shp, int record, size_t feature) {
  enum { TYPE_STEP = 10 }; // from a type of shape to the same with Z, and then with M
  SHPObject *shape = SHPReadObject(shp, record);
  if (!shape) return false;
  Arena *arena = features->inputs->arena, *scratch = arena_child(arena);
  arena_defer(scratch, release_shape, shape);
  const int type = shape->nSHPType == SHPT_MULTIPATCH ? SHPT_ARC : shape->nSHPType % TYPE_STEP;
  OtherParts *others = &features->others[feature];
  others->has_lines = type == SHPT_ARC;
  if (type == SHPT_POLYGON) features->outlines[feature] = outline_of(arena, scratch, shape);
  if ((type == SHPT_POINT || type == SHPT_MULTIPOINT) && shape->nVertices > 0)
    *others = (OtherParts){(size_t)shape->nVertices, .x = shape->padfX[0], .y = shape->padfY[0]};
  arena_free(scratch);
  return true;
}

static bool read_shapes(const GisFile *source, SHPHandle shp, RecordMarks kept,
                        Features *features) {
  int count;
  SHPGetInfo(shp, &count, NULL, NULL, NULL);
  if ((size_t)count != kept.count)
    return GIS_ERROR(source,
                     "the .dbf has %zu rows for the %d shapes; export the shapefile again, and do "
                     "not edit its .dbf in a spreadsheet",
                     kept.count, count);
  size_t feature = 0;
  for (int record = 0; record < count; record++)
    if (kept.items[record] && !read_shape(features, shp, record, feature++))
      return GIS_ERROR(source,
                       "shape %d is damaged or cut short; copy or export the shapefile again",
                       record + 1);
  return true;
}

static const InputFile *required_part(const GisFile *source, const char *extension) {
  if (sidecar_exists(source, extension)) return sidecar_read(source, extension);
  (void)GIS_ERROR(source,
                  "`%s%s` is missing; a shapefile is its .shp, .shx and .dbf, in one folder",
                  name_stem(source->inputs->arena, source->file->name), extension);
  return NULL;
}

bool read_shapefile(const GisFile *source, Features *features) {
  const InputFile *shx = required_part(source, ".shx"), *dbf = required_part(source, ".dbf");
  RecordMarks kept = {0};
  if (!shx || !dbf || !read_dbf(source, dbf, features, &kept) ||
      !crs_from_sidecar(source, &features->crs))
    return false;
  SAHooks hooks = shapelib_hooks(source->file, shx);
  SHPHandle shp = SHPOpenLL("map.shp", "rb", &hooks);
  if (!shp)
    return GIS_ERROR(
        source, "the .shp or the .shx is damaged or cut short; copy or export the shapefile again");
  Arena *scratch = arena_child(features->inputs->arena);
  arena_defer(scratch, release_shp, shp);
  const bool read = read_shapes(source, shp, kept, features);
  arena_free(scratch);
  return read;
}
