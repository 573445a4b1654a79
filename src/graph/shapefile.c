// Shapefiles, through shapelib, which is given the bytes of the .shp, .shx and .dbf inputs.
#include "src/graph/features.h"

#include "src/text/number.h"

#include <math.h>
#include <shapefil.h>
#include <string.h>
#include <strings.h>

enum { SHP, SHX, DBF, PART_COUNT };
static const char *const extensions[PART_COUNT][2] = {
    {".shp", ".SHP"}, {".shx", ".SHX"}, {".dbf", ".DBF"}};

// Before version 1.6, shapelib's hooks take no context.
static _Thread_local const InputFile *parts[PART_COUNT];

#ifdef SHAPELIB_VERSION_MAJOR
#define HOOK_CONTEXT , void *context __attribute__((unused))
#else
#define HOOK_CONTEXT
#endif

// A FILE, as the other default hooks expect.
static SAFile open_part(const char *name, const char *mode HOOK_CONTEXT) {
  const char *dot = strrchr(name, '.');
  for (size_t p = 0; dot && p < PART_COUNT; p++)
    if (strcasecmp(dot, extensions[p][0]) == 0)
      return (SAFile)fmemopen((void *)parts[p]->bytes, parts[p]->size, mode);
  return NULL;
}

static void stay_quiet(const char *message __attribute__((unused))) {}

static void release_shp(void *shp) {
  SHPClose(shp);
}

static void release_dbf(void *dbf) {
  DBFClose(dbf);
}

static void release_shape(void *shape) {
  SHPDestroyObject(shape);
}

static int stem_length(const char *name) {
  const char *dot = strrchr(name, '.');
  return (int)(dot ? (size_t)(dot - name) : strlen(name));
}

// Looks only in the folder that had the .shp, so that parts of two maps are never mixed.
static const InputFile *read_part(const Features *features, const InputFile *shp, size_t part) {
  Inputs *inputs = features->inputs;
  const GraphRequest *request = features->request;
  size_t at = 0;
  while (at + 1 < request->beside_count &&
         !inputs_exist(inputs, shp->name, request->beside + at, 1))
    at++;
  const size_t count = request->beside_count > 0;
  const char *const *beside = count ? request->beside + at : NULL;
  for (size_t form = 0; form < 2; form++) {
    const char *name = arena_format(inputs->arena, "%.*s%s", stem_length(shp->name), shp->name,
                                    extensions[part][form]);
    if (inputs_exist(inputs, name, beside, count))
      return inputs_read(inputs, name, beside, count, request->span);
  }
  report_error(inputs->messages, features->span,
               "`%.*s%s` is missing; a shapefile is its .shp, .shx and .dbf, in one folder",
               stem_length(shp->path), shp->path, extensions[part][0]);
  return NULL;
}

// Positive if the ring runs anticlockwise.
static double signed_area(const Ring *ring) {
  double sum = 0;
  const double *xy = ring->xy;
  for (size_t i = 2; i < ring->count; i++)
    sum += (xy[2 * i - 2] - xy[0]) * (xy[2 * i + 1] - xy[1]) -
           (xy[2 * i] - xy[0]) * (xy[2 * i - 1] - xy[1]);
  return sum / 2;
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
    areas[r] = signed_area(&rings[r]);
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

// A numeric field pads 37009 to 37009.000000.
static const char *attribute_text(Arena *arena, DBFHandle dbf, int record, int field) {
  const char *stored = DBFReadStringAttribute(dbf, record, field);
  if (!stored) return NULL;
  char *text = text_as_utf8(arena, stored), *point = strchr(text, '.');
  const char type = DBFGetNativeFieldType(dbf, field);
  double value;
  if (type != 'N' && type != 'F') return *text ? text : NULL;
  if (!number_parse(text, &value)) return NULL;
  if (point && !point[1 + strspn(point + 1, "0")] && point > text) *point = '\0';
  return text;
}

static bool read_record(Features *features, SHPHandle shp, DBFHandle dbf, int record) {
  Arena *arena = features->inputs->arena;
  SHPObject *shape = DBFReadTuple(dbf, record) ? SHPReadObject(shp, record) : NULL;
  if (!shape) {
    report_error(features->inputs->messages, features->span,
                 "record %d is damaged or cut short; copy or export the shapefile again",
                 record + 1);
    return false;
  }
  Arena *scratch = arena_child(arena);
  arena_defer(scratch, release_shape, shape);
  if (!DBFIsRecordDeleted(dbf, record)) {
    for (size_t f = 0; f < features->fields.count; f++)
      features->fields.items[f].values[features->count] =
          attribute_text(arena, dbf, record, (int)f);
    features->outlines[features->count++] = outline_of(arena, scratch, shape);
  }
  arena_free(scratch);
  return true;
}

static bool read_records(Features *features, SHPHandle shp, DBFHandle dbf) {
  Arena *arena = features->inputs->arena;
  int count, type;
  SHPGetInfo(shp, &count, &type, NULL, NULL);
  if (type != SHPT_POLYGON && type != SHPT_POLYGONZ && type != SHPT_POLYGONM) {
    report_error(features->inputs->messages, features->span,
                 "this shapefile holds shapes of the type %s, not polygons; for points, put the "
                 "coordinates in the data and use within(...) or nearest(...)",
                 SHPTypeName(type));
    return false;
  }
  if (count != DBFGetRecordCount(dbf) ||
      (size_t)count * (size_t)DBFGetFieldCount(dbf) > parts[DBF]->size) {
    report_error(features->inputs->messages, features->span,
                 "`%s` does not have a row for each of the %d shapes and no more; export the "
                 "shapefile again",
                 parts[DBF]->path, count);
    return false;
  }
  features->outlines = NEW(arena, Outline, (size_t)count);
  for (int f = 0; f < DBFGetFieldCount(dbf); f++) {
    char name[XBASE_FLDNAME_LEN_READ + 1];
    DBFGetFieldInfo(dbf, f, name, NULL, NULL);
    PUSH(arena, features->fields,
         (Attribute){text_as_utf8(arena, name), NEW(arena, const char *, (size_t)count)});
  }
  for (int record = 0; record < count; record++)
    if (!read_record(features, shp, dbf, record)) return false;
  return true;
}

bool read_shapefile(Features *features, const InputFile *file) {
  parts[SHP] = file;
  parts[SHX] = read_part(features, file, SHX);
  parts[DBF] = read_part(features, file, DBF);
  if (!parts[SHX] || !parts[DBF]) return false;
  SAHooks hooks;
  SASetupDefaultHooks(&hooks);
  hooks.FOpen = open_part;
  hooks.Error = stay_quiet;
  Arena *scratch = arena_child(features->inputs->arena);
  SHPHandle shp = SHPOpenLL("map.shp", "rb", &hooks);
  if (shp) arena_defer(scratch, release_shp, shp);
  DBFHandle dbf = DBFOpenLL("map.dbf", "rb", &hooks);
  if (dbf) arena_defer(scratch, release_dbf, dbf);
  if (!shp || !dbf)
    report_error(features->inputs->messages, features->span,
                 "the %s is damaged or cut short; copy or export the shapefile again",
                 shp ? ".dbf" : ".shp or the .shx");
  const bool read = shp && dbf && read_records(features, shp, dbf);
  arena_free(scratch);
  return read;
}
