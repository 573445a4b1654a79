// Finds which polygons touch, with GEOS, after repairing any that are invalid.
#include "src/graph/features.h"

#include "src/data/limits.h"
#include "src/text/listing.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <math.h>
#include <string.h>

enum { TREE_FANOUT = 10, SMALLEST_RING = 4 };

// The tolerance is never below this share of the largest coordinate, which covers rounding.
static const double relative_rounding = 1e-11;

typedef struct Box {
  double left, bottom, right, top;
} Box;

typedef struct Area {
  const Outline *outline;
  GEOSGeometry *shape;                  // NULL if nothing is left of it
  const GEOSPreparedGeometry *prepared; // only while it has pairs to come
  Box envelope;                         // its bounds, grown by the tolerance
} Area;

typedef struct Map {
  Arena *arena;
  GEOSContextHandle_t geos;
  GEOSSTRtree *tree;
  Area *areas;
  size_t count;
  double tolerance;
  IndexList candidates; // has room for every area, so that GEOS's callback never allocates
  char failure[200];
} Map;

static void release_map(void *resource) {
  const Map *map = resource;
  if (map->tree) GEOSSTRtree_destroy_r(map->geos, map->tree);
  for (size_t i = 0; i < map->count; i++) {
    if (map->areas[i].prepared) GEOSPreparedGeom_destroy_r(map->geos, map->areas[i].prepared);
    if (map->areas[i].shape) GEOSGeom_destroy_r(map->geos, map->areas[i].shape);
  }
  GEOS_finish_r(map->geos);
}

static void keep_failure(const char *message, void *context) {
  Map *map = context;
  (void)snprintf(map->failure, sizeof map->failure, "%s", message);
}

// Given well-formed parts, a constructor of GEOS returns NULL only if memory has run out.
static GEOSGeometry *or_exhausted(const Map *map, GEOSGeometry *shape) {
  if (!shape) arena_exhausted(map->arena);
  return shape;
}

// NULL if it has too few points.
static GEOSGeometry *ring_shape(const Map *map, Arena *scratch, Ring ring, const char **defect) {
  const double *last = ring.count > 0 ? ring.xy + 2 * (ring.count - 1) : NULL;
  if (last && (last[0] != ring.xy[0] || last[1] != ring.xy[1])) {
    double *closed = NEW(scratch, double, 2 * (ring.count + 1));
    memcpy(closed, ring.xy, 2 * ring.count * sizeof(double));
    memcpy(closed + 2 * ring.count, ring.xy, 2 * sizeof(double));
    ring = (Ring){.count = ring.count + 1, .xy = closed};
    *defect = "Ring is not closed";
  }
  if (ring.count < SMALLEST_RING) {
    *defect = "Too few points in a ring";
    return NULL;
  }
  GEOSCoordSequence *points =
      GEOSCoordSeq_copyFromBuffer_r(map->geos, ring.xy, (unsigned)ring.count, 0, 0);
  return or_exhausted(map, points ? GEOSGeom_createLinearRing_r(map->geos, points) : NULL);
}

static GEOSGeometry *outline_shape(const Map *map, const Outline *outline, const char **defect) {
  Arena *scratch = arena_child(map->arena);
  GEOSGeometry **polygons = NEW(scratch, GEOSGeometry *, outline->count);
  GEOSGeometry **holes = NEW(scratch, GEOSGeometry *, outline->count);
  unsigned polygon_count = 0;
  for (size_t r = 0; r < outline->count;) {
    GEOSGeometry *shell = ring_shape(map, scratch, outline->items[r++], defect);
    unsigned hole_count = 0;
    for (; r < outline->count && outline->items[r].is_hole; r++)
      if (shell && (holes[hole_count] = ring_shape(map, scratch, outline->items[r], defect)))
        hole_count++;
    if (shell)
      polygons[polygon_count++] =
          or_exhausted(map, GEOSGeom_createPolygon_r(map->geos, shell, holes, hole_count));
  }
  GEOSGeometry *shape =
      GEOSGeom_createCollection_r(map->geos, GEOS_MULTIPOLYGON, polygons, polygon_count);
  arena_free(scratch);
  return or_exhausted(map, shape);
}

// Returns what was wrong with it, or NULL.
static const char *build_area(const Map *map, Area *area) {
  const char *defect = NULL;
  area->shape = outline_shape(map, area->outline, &defect);
  char *reason = NULL;
  if (GEOSisValidDetail_r(map->geos, area->shape, 0, &reason, NULL) != 1) {
    GEOSMakeValidParams *how = GEOSMakeValidParams_create_r(map->geos);
    GEOSMakeValidParams_setMethod_r(map->geos, how, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(map->geos, how, 0);
    GEOSGeometry *repaired = GEOSMakeValidWithParams_r(map->geos, area->shape, how);
    GEOSMakeValidParams_destroy_r(map->geos, how);
    if (!repaired) repaired = GEOSBoundary_r(map->geos, area->shape); // its rings can still touch
    GEOSGeom_destroy_r(map->geos, area->shape);
    area->shape = repaired;
    defect = arena_format(map->arena, "%s", reason ? reason : "Invalid");
  }
  GEOSFree_r(map->geos, reason);
  if (area->shape && GEOSisEmpty_r(map->geos, area->shape)) {
    GEOSGeom_destroy_r(map->geos, area->shape);
    area->shape = NULL;
  }
  return defect;
}

// Leaves each area's plain bounds in `envelope`, and the largest coordinate in `largest`.
static bool find_envelopes(const Features *features, const char *const *ids, Map *map,
                           double *largest) {
  for (size_t i = 0; i < map->count; i++) {
    const Outline *outline = map->areas[i].outline = &features->outlines[i];
    Box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t r = 0; r < outline->count; r++)
      for (size_t p = 0; p < outline->items[r].count; p++) {
        const double x = outline->items[r].xy[2 * p], y = outline->items[r].xy[2 * p + 1];
        if (!(fabs(x) < 1e15 && fabs(y) < 1e15)) {
          report_error(features->inputs->messages, features->span,
                       "the polygon of %s has a point at (%g, %g), which is no place on a map",
                       ids[i], x, y);
          return false;
        }
        box = (Box){fmin(box.left, x), fmin(box.bottom, y), fmax(box.right, x), fmax(box.top, y)};
        *largest = fmax(*largest, fmax(fabs(x), fabs(y)));
      }
    map->areas[i].envelope = box;
  }
  return true;
}

static void build_areas(const Features *features, const char *const *ids, Map *map) {
  Listing repaired = {0}, empty = {0};
  const double margin = map->tolerance;
  for (size_t i = 0; i < map->count; i++) {
    Area *area = &map->areas[i];
    const char *defect = build_area(map, area);
    const Box box = area->envelope;
    area->envelope =
        (Box){box.left - margin, box.bottom - margin, box.right + margin, box.top + margin};
    if (area->shape) GEOSSTRtree_insert_r(map->geos, map->tree, area->shape, area);
    if (!area->shape)
      listing_add(map->arena, &empty, "%s", ids[i]);
    else if (defect)
      listing_add(map->arena, &repaired, "%s (%s)", ids[i], defect);
  }
  map->failure[0] = '\0';
  if (repaired.count > 0)
    report_warning(features->inputs->messages, features->span, "repaired %s: %s",
                   counted(map->arena, repaired.count, "invalid polygon"),
                   listing_text(map->arena, &repaired));
  if (empty.count > 0)
    report_warning(features->inputs->messages, features->span,
                   "these have no area, and so no neighbours: %s",
                   listing_text(map->arena, &empty));
}

static bool within_tolerance(const Map *map, Area *area, const GEOSGeometry *other) {
  if (!area->prepared) area->prepared = GEOSPrepare_r(map->geos, area->shape);
  return area->prepared &&
         (GEOSPreparedIntersects_r(map->geos, area->prepared, other) == 1 ||
          GEOSPreparedDistanceWithin_r(map->geos, area->prepared, other, map->tolerance) == 1);
}

// Looks among the corners of `from` for one that touches `to` away from the first such contact.
static bool finds_second_contact(const Map *map, const Area *from, Area *to, const double **first) {
  for (size_t r = 0; r < from->outline->count; r++) {
    const Ring *ring = &from->outline->items[r];
    for (const double *at = ring->xy; at < ring->xy + 2 * ring->count; at += 2) {
      if (at[0] < to->envelope.left || at[0] > to->envelope.right || at[1] < to->envelope.bottom ||
          at[1] > to->envelope.top)
        continue;
      if (*first && hypot(at[0] - (*first)[0], at[1] - (*first)[1]) <= 3 * map->tolerance) continue;
      GEOSGeometry *point =
          or_exhausted(map, GEOSGeom_createPointFromXY_r(map->geos, at[0], at[1]));
      const bool touches = within_tolerance(map, to, point);
      GEOSGeom_destroy_r(map->geos, point);
      if (touches && *first) return true;
      if (touches) *first = at;
    }
  }
  return false;
}

static bool are_neighbours(const Map *map, Area *a, Area *b, Contiguity contiguity) {
  if (contiguity == CONTIGUITY_QUEEN) return within_tolerance(map, a, b->shape);
  const double *first = NULL;
  return finds_second_contact(map, b, a, &first) || finds_second_contact(map, a, b, &first);
}

static void keep_candidate(void *area, void *context) {
  Map *map = context;
  map->candidates.items[map->candidates.count++] = (Index)((const Area *)area - map->areas);
}

static void link_to_later_areas(Map *map, Index index, Contiguity contiguity, Arena *scratch,
                                EdgeList *pairs) {
  Area *area = &map->areas[index];
  const Box box = area->envelope;
  GEOSGeometry *window = or_exhausted(
      map, GEOSGeom_createRectangle_r(map->geos, box.left, box.bottom, box.right, box.top));
  map->candidates.count = 0;
  GEOSSTRtree_query_r(map->geos, map->tree, window, keep_candidate, map);
  GEOSGeom_destroy_r(map->geos, window);
  for (size_t c = 0; c < map->candidates.count; c++) {
    const Index other = map->candidates.items[c];
    if (other > index && are_neighbours(map, area, &map->areas[other], contiguity))
      PUSH(scratch, *pairs, (Edge){index, other});
  }
  if (area->prepared) GEOSPreparedGeom_destroy_r(map->geos, area->prepared);
  area->prepared = NULL;
}

static bool link_areas(const Features *features, const char *const *ids, Map *map, Arena *scratch,
                       EdgeList *pairs) {
  enum { MOST_NEIGHBOURS_ON_AVERAGE = 200 };
  for (Index i = 0; i < map->count; i++) {
    if (map->areas[i].shape)
      link_to_later_areas(map, i, features->request->contiguity, scratch, pairs);
    if (map->failure[0]) {
      report_error(features->inputs->messages, features->span,
                   "cannot find the neighbours of %s: %s", ids[i], map->failure);
      return false;
    }
    if (pairs->count > MAX_EDGES ||
        pairs->count > MOST_NEIGHBOURS_ON_AVERAGE * (i + (size_t)1000)) {
      report_error(features->inputs->messages, features->span,
                   "the polygons have hundreds of neighbours each; check that the snapping "
                   "tolerance is in the map's units, and that the polygons do not lie on top of "
                   "one another");
      return false;
    }
  }
  return true;
}

bool features_touching(const Features *features, const char *const *ids, Arena *scratch,
                       EdgeList *pairs) {
  Arena *arena = arena_child(scratch);
  Map *map = NEW(arena, Map, 1);
  *map = (Map){.arena = arena,
               .areas = NEW(arena, Area, features->count),
               .count = features->count,
               .candidates = {.items = NEW(arena, Index, features->count)}};
  map->geos = GEOS_init_r();
  arena_defer(arena, release_map, map);
  GEOSContext_setErrorMessageHandler_r(map->geos, keep_failure, map);
  map->tree = GEOSSTRtree_create_r(map->geos, TREE_FANOUT);
  if (!map->tree) arena_exhausted(arena);
  double largest = 0;
  bool linked = find_envelopes(features, ids, map, &largest);
  if (linked) {
    map->tolerance = fmax(features->request->snap, 0) + relative_rounding * largest;
    build_areas(features, ids, map);
    linked = link_areas(features, ids, map, scratch, pairs);
  }
  arena_free(arena);
  return linked;
}
