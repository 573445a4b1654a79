// A GeoPackage's geometries: a short header, then well-known binary (ISO 13249-3, or PostGIS's
// flags for Z and M). GEOS 3.11 is not used, since it refuses open rings and all the curve types,
// though most of those that come from ArcGIS have only straight segments.
#include "src/data/gis/map_readers.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef enum WkbType {
  WKB_POINT = 1,
  WKB_LINE_STRING,
  WKB_POLYGON,
  WKB_MULTI_POINT,
  WKB_MULTI_LINE_STRING,
  WKB_MULTI_POLYGON,
  WKB_COLLECTION,
  WKB_CIRCULAR_STRING,
  WKB_COMPOUND_CURVE,
  WKB_CURVE_POLYGON,
  WKB_MULTI_CURVE,
  WKB_MULTI_SURFACE,
} WkbType;

enum { MAX_NESTING = 16 };

typedef LIST(double) Coordinates;

typedef struct WkbReader {
  Arena *arena;
  const unsigned char *at, *end;
  bool little_endian, failed;
  size_t dimensions; // of the geometry being read
  Outline *outline;
  OtherParts *others;
} WkbReader;

static uint64_t take(WkbReader *reader, size_t size) {
  reader->failed |= (size_t)(reader->end - reader->at) < size;
  if (reader->failed) return 0;
  uint64_t value = 0;
  for (size_t i = 0; i < size; i++)
    value |= (uint64_t)*reader->at++ << 8 * (reader->little_endian ? i : size - 1 - i);
  return value;
}

static void take_point(WkbReader *reader, double xy[2]) {
  for (size_t axis = 0; axis < reader->dimensions; axis++) {
    const uint64_t bits = take(reader, sizeof bits);
    if (axis < 2) memcpy(&xy[axis], &bits, sizeof bits);
  }
}

// `points` is NULL where they are not wanted.
static void take_points(WkbReader *reader, Coordinates *points) {
  for (uint64_t left = take(reader, 4); left > 0 && !reader->failed; left--) {
    double xy[2] = {0, 0};
    take_point(reader, xy);
    for (size_t axis = 0; points && axis < 2; axis++)
      PUSH(reader->arena, *points, xy[axis]);
  }
}

static WkbType take_type(WkbReader *reader) {
  const uint64_t order = take(reader, 1);
  reader->little_endian = order == 1;
  const uint64_t code = take(reader, 4), iso = code & 0x0FFFFFFF;
  const bool z = (code >> 31 & 1) || (iso / 1000 & 1), m = (code >> 30 & 1) || (iso / 1000 & 2);
  if (code >> 29 & 1) take(reader, 4); // a coordinate system's id
  reader->dimensions = 2U + z + m;
  reader->failed |= order > 1 || iso >= 4000;
  return (WkbType)(iso % 1000);
}

static void take_geometry(WkbReader *reader, size_t depth, Coordinates *ring);

static void take_rings(WkbReader *reader, WkbType type, size_t depth) {
  const uint64_t count = take(reader, 4);
  for (uint64_t r = 0; r < count && !reader->failed; r++) {
    Coordinates ring = {0};
    if (type == WKB_POLYGON)
      take_points(reader, &ring);
    else
      take_geometry(reader, depth + 1, &ring);
    PUSH(reader->arena, *reader->outline, (Ring){ring.count / 2, ring.items, r > 0});
  }
}

// If the geometry is a part of a ring, its points are added to `ring`.
static void take_geometry(WkbReader *reader, size_t depth, Coordinates *ring) {
  const WkbType type = take_type(reader);
  OtherParts *others = reader->others;
  reader->failed |= depth > MAX_NESTING || type < WKB_POINT || type > WKB_MULTI_SURFACE;
  if (reader->failed) return;
  if (type == WKB_POINT) {
    double xy[2] = {0, 0};
    take_point(reader, xy);
    if (isnan(xy[0]) && isnan(xy[1])) return; // an empty point
    others->point_count++;
    others->x = xy[0], others->y = xy[1];
  } else if (type == WKB_LINE_STRING || type == WKB_CIRCULAR_STRING) {
    take_points(reader, ring);
    others->has_lines |= !ring;
    others->has_arcs |= ring && type == WKB_CIRCULAR_STRING;
  } else if (type == WKB_POLYGON || type == WKB_CURVE_POLYGON) {
    take_rings(reader, type, depth);
  } else {
    for (uint64_t left = take(reader, 4); left > 0 && !reader->failed; left--)
      take_geometry(reader, depth + 1, ring);
  }
}

// The header is "GP", a version, flags, a coordinate system's id, and an envelope of a size that
// the flags give (OGC 12-128, section 2.1.3).
bool read_geometry_blob(Arena *arena, const unsigned char *bytes, size_t size, Outline *outline,
                        OtherParts *others) {
  enum { FIXED_HEADER = 8, EMPTY_FLAG = 0x10, EXTENDED_FLAG = 0x20 };
  static const size_t envelope_sizes[] = {0, 32, 48, 48, 64};
  if (size < FIXED_HEADER || memcmp(bytes, "GP", 2) != 0 || (bytes[3] & EXTENDED_FLAG))
    return false;
  const size_t envelope = bytes[3] >> 1 & 7;
  if (envelope >= COUNT_OF(envelope_sizes) || size < FIXED_HEADER + envelope_sizes[envelope])
    return false;
  if (bytes[3] & EMPTY_FLAG) return true;
  WkbReader reader = {arena, bytes + FIXED_HEADER + envelope_sizes[envelope], bytes + size,
                      .outline = outline, .others = others};
  take_geometry(&reader, 0, NULL);
  return !reader.failed;
}
