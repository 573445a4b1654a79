// Finds which polygons touch, and which nearly do. An R-tree of their envelopes gives the
// candidates. Of each pair, the one with more vertices has its segments indexed, once for all its
// pairs, so the work is close to linear in the vertices.
#include "src/graph/features.h"

#include "src/data/limits.h"
#include "src/graph/polygon_shapes.h"
#include "src/text/listing.h"

#include <math.h>
#include <stdlib.h>

enum { TREE_FANOUT = 10 };

// The tolerance is never below this share of the largest coordinate, which covers rounding.
static const double relative_rounding = 1e-11;
// A gap between two areas is suspect if it is under this share of the smaller one's size, and this
// many times as long as that bound.
static const double relative_gap = 1e-3, gap_elongation = 30;

typedef struct Envelope {
  double left, bottom, right, top;
} Envelope;

typedef struct Area {
  Index feature; // one that reaches the 180th meridian has a second area, a turn to the west
  Outline outline;
  Envelope envelope;
  size_t vertices;
  double widest_gap;                    // that is suspect beside it
  GEOSGeometry *shape;                  // NULL if nothing is left of it
  const GEOSPreparedGeometry *prepared; // only while it is needed
} Area;

typedef struct ContiguitySearch {
  Arena *arena;
  const Features *features;
  const char *const *ids;
  Contiguity contiguity;
  double tolerance;
  GEOSContextHandle_t geos;
  GEOSSTRtree *tree;
  LIST(Area) areas;     // those with the most vertices first
  IndexList candidates; // has room for every area, so that GEOS's callback never allocates
  EdgeList near_misses;
  double widest_miss;
  char failure[200];
} ContiguitySearch;

static void drop_index(const ContiguitySearch *search, Area *area) {
  if (area->prepared) GEOSPreparedGeom_destroy_r(search->geos, area->prepared);
  area->prepared = NULL;
}

static void release_search(void *resource) {
  const ContiguitySearch *search = resource;
  if (search->tree) GEOSSTRtree_destroy_r(search->geos, search->tree);
  for (size_t i = 0; i < search->areas.count; i++) {
    Area *area = &search->areas.items[i];
    drop_index(search, area);
    if (area->shape) GEOSGeom_destroy_r(search->geos, area->shape);
  }
  GEOS_finish_r(search->geos);
}

static void keep_failure(const char *message, void *context) {
  ContiguitySearch *search = context;
  (void)snprintf(search->failure, sizeof search->failure, "%s", message);
}

static const Envelope no_envelope = {INFINITY, INFINITY, -INFINITY, -INFINITY};

static Envelope joined(Envelope a, Envelope b) {
  return (Envelope){fmin(a.left, b.left), fmin(a.bottom, b.bottom), fmax(a.right, b.right),
                    fmax(a.top, b.top)};
}

static Area area_of(Index feature, Outline outline) {
  Area area = {feature, outline, no_envelope, .vertices = 0};
  for (const Ring *ring = outline.items; ring && ring < outline.items + outline.count; ring++)
    for (size_t p = 0; p < ring->count; p++, area.vertices++) {
      const double x = ring->xy[2 * p], y = ring->xy[2 * p + 1];
      area.envelope = joined(area.envelope,
                             isnan(x + y) ? (Envelope){0, 0, INFINITY, 0} : (Envelope){x, y, x, y});
    }
  return area;
}

static double largest_coordinate(Envelope box) {
  return fmax(0, fmax(fmax(box.right, -box.left), fmax(box.top, -box.bottom)));
}

// On a globe, an area in the far east also lies 360 degrees to the west, beside those there.
static void wrap_round_globe(ContiguitySearch *search, double west) {
  const double margin = 0.01 + search->tolerance;
  Listing unwrapped = {0};
  for (Index i = 0; i < search->features->count; i++) {
    Outline outline = search->areas.items[i].outline;
    if (outline_unwrap(search->arena, &outline)) {
      search->areas.items[i] = area_of(i, outline);
      listing_add(search->arena, &unwrapped, "%s", search->ids[i]);
    }
    if (search->areas.items[i].envelope.right - 360 >= west - margin)
      PUSH(search->arena, search->areas,
           area_of(i, outline_shifted(search->arena, &outline, -360)));
  }
  if (unwrapped.count > 0)
    report_note(search->features->inputs->messages, search->features->span,
                "these are read as crossing the 180th meridian, not as going round the globe: %s",
                listing_text(search->arena, &unwrapped));
}

static int by_vertices(const void *left, const void *right) {
  const Area *a = left, *b = right;
  if (a->vertices != b->vertices) return a->vertices > b->vertices ? -1 : 1;
  if (a->feature != b->feature) return a->feature < b->feature ? -1 : 1;
  return (a->envelope.left < b->envelope.left) - (a->envelope.left > b->envelope.left);
}

static bool gather_areas(ContiguitySearch *search, double snap) {
  const Features *features = search->features;
  Envelope all = no_envelope;
  for (Index i = 0; i < features->count; i++) {
    PUSH(search->arena, search->areas, area_of(i, features->outlines[i]));
    all = joined(all, search->areas.items[i].envelope);
    if (largest_coordinate(all) < 1e15) continue;
    report_error(features->inputs->messages, features->span,
                 "the polygon of %s has the coordinate %g, which is no place on a map",
                 search->ids[i], largest_coordinate(all));
    return false;
  }
  search->tolerance = fmax(snap, 0) + relative_rounding * largest_coordinate(all);
  if (features->crs.kind != CRS_PROJECTED && all.left > -361 && all.right < 361 &&
      all.bottom > -91 && all.top < 91)
    wrap_round_globe(search, all.left);
  return true;
}

static void build_shapes(ContiguitySearch *search) {
  const Features *features = search->features;
  Listing repaired = {0}, empty = {0};
  for (size_t i = 0; i < search->areas.count; i++) {
    Area *area = &search->areas.items[i];
    const char *defect = NULL;
    double size = 0;
    area->shape = outline_valid_shape(search->arena, search->geos, &area->outline, &defect);
    if (area->shape) GEOSArea_r(search->geos, area->shape, &size);
    area->widest_gap = relative_gap * sqrt(size);
    if (i < features->count && !area->shape)
      listing_add(search->arena, &empty, "%s", search->ids[i]);
    else if (i < features->count && defect)
      listing_add(search->arena, &repaired, "%s (%s)", search->ids[i], defect);
  }
  search->failure[0] = '\0';
  if (repaired.count > 0)
    report_warning(features->inputs->messages, features->span, "repaired %s: %s",
                   counted(search->arena, repaired.count, "invalid polygon"),
                   listing_text(search->arena, &repaired));
  if (empty.count > 0)
    report_warning(features->inputs->messages, features->span,
                   "these have no area, and so no neighbours: %s",
                   listing_text(search->arena, &empty));
}

// GEOS 3.11 uses the index for a distance, but not for GEOSPreparedDistanceWithin.
static double distance_to(const ContiguitySearch *search, Area *area, const GEOSGeometry *other) {
  if (!area->prepared) area->prepared = GEOSPrepare_r(search->geos, area->shape);
  double distance = INFINITY;
  if (area->prepared) GEOSPreparedDistance_r(search->geos, area->prepared, other, &distance);
  return distance;
}

// A search for two vertices, `apart` or more, that are each within `reach` of the other area.
typedef struct Contacts {
  double reach, apart;
  const double *first;
  double gap; // the greater of their distances
} Contacts;

static bool finds_second_contact(const ContiguitySearch *search, const Area *from, Area *to,
                                 Contacts *contacts) {
  const Envelope box = to->envelope;
  const double reach = contacts->reach;
  for (const Ring *ring = from->outline.items; ring < from->outline.items + from->outline.count;
       ring++)
    for (size_t p = 0; p < ring->count; p++) {
      const double *at = ring->xy + 2 * p, *first = contacts->first;
      if (at[0] < box.left - reach || at[0] > box.right + reach || at[1] < box.bottom - reach ||
          at[1] > box.top + reach ||
          (first && hypot(at[0] - first[0], at[1] - first[1]) <= contacts->apart))
        continue;
      GEOSGeometry *point =
          or_exhausted(search->arena, GEOSGeom_createPointFromXY_r(search->geos, at[0], at[1]));
      const double distance = distance_to(search, to, point);
      GEOSGeom_destroy_r(search->geos, point);
      if (distance > reach) continue;
      contacts->gap = fmax(contacts->gap, distance);
      if (first) return true;
      contacts->first = at;
    }
  return false;
}

static bool share_border(const ContiguitySearch *search, Area *larger, Area *smaller,
                         Contacts *contacts) {
  const bool found = finds_second_contact(search, smaller, larger, contacts) ||
                     finds_second_contact(search, larger, smaller, contacts);
  drop_index(search, smaller);
  return found;
}

static bool are_neighbours(ContiguitySearch *search, Area *larger, Area *smaller) {
  const double distance = distance_to(search, larger, smaller->shape),
               tolerance = search->tolerance;
  if (distance <= tolerance &&
      (search->contiguity == CONTIGUITY_QUEEN ||
       share_border(search, larger, smaller,
                    &(Contacts){.reach = tolerance, .apart = 3 * tolerance})))
    return true;
  const double gap = fmin(larger->widest_gap, smaller->widest_gap);
  Contacts near = {.reach = gap, .apart = gap_elongation * gap};
  if (gap > tolerance && distance <= gap && share_border(search, larger, smaller, &near)) {
    PUSH(search->arena, search->near_misses, (Edge){larger->feature, smaller->feature});
    search->widest_miss = fmax(search->widest_miss, near.gap);
  }
  return false;
}

static void keep_candidate(void *area, void *context) {
  ContiguitySearch *search = context;
  search->candidates.items[search->candidates.count++] =
      (Index)((const Area *)area - search->areas.items);
}

static void link_to_later_areas(ContiguitySearch *search, Index index, Arena *scratch,
                                EdgeList *pairs) {
  Area *area = &search->areas.items[index];
  const Envelope box = area->envelope;
  const double margin = fmax(search->tolerance, area->widest_gap);
  GEOSGeometry *window =
      or_exhausted(search->arena,
                   GEOSGeom_createRectangle_r(search->geos, box.left - margin, box.bottom - margin,
                                              box.right + margin, box.top + margin));
  search->candidates.count = 0;
  GEOSSTRtree_query_r(search->geos, search->tree, window, keep_candidate, search);
  GEOSGeom_destroy_r(search->geos, window);
  for (size_t c = 0; c < search->candidates.count; c++) {
    Area *other = &search->areas.items[search->candidates.items[c]];
    if (other > area && other->feature != area->feature && are_neighbours(search, area, other))
      PUSH(scratch, *pairs, (Edge){area->feature, other->feature});
  }
  drop_index(search, area);
}

static bool link_areas(ContiguitySearch *search, Arena *scratch, EdgeList *pairs) {
  enum { MOST_NEIGHBOURS_ON_AVERAGE = 200 };
  const Features *features = search->features;
  Area *areas = search->areas.items;
  qsort(areas, search->areas.count, sizeof *areas, by_vertices);
  search->candidates.items = NEW(search->arena, Index, search->areas.count);
  for (size_t i = 0; i < search->areas.count; i++)
    if (areas[i].shape) GEOSSTRtree_insert_r(search->geos, search->tree, areas[i].shape, &areas[i]);
  for (Index i = 0; i < search->areas.count; i++) {
    if (areas[i].shape) link_to_later_areas(search, i, scratch, pairs);
    if (search->failure[0]) {
      report_error(features->inputs->messages, features->span,
                   "cannot find the neighbours of %s: %s", search->ids[areas[i].feature],
                   search->failure);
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

static void warn_of_near_misses(const ContiguitySearch *search, const EdgeList *pairs) {
  if (search->near_misses.count == 0) return;
  const size_t count = search->features->count;
  const Pattern linked = edges_pattern(search->arena, count, pairs);
  const Pattern missed = edges_pattern(search->arena, count, &search->near_misses);
  Listing listed = {0};
  for (Index i = 0; i < count; i++)
    for (Index e = missed.start[i]; e < missed.start[i + 1]; e++)
      if (missed.column[e] > i && pattern_find(&linked, i, missed.column[e]) == NO_INDEX)
        listing_add(search->arena, &listed, "%s - %s", search->ids[i],
                    search->ids[missed.column[e]]);
  const double step = pow(10, floor(log10(search->widest_miss)));
  const double snap = step * (floor(1.01 * search->widest_miss / step) + 1);
  if (listed.count > 0)
    report_warning(search->features->inputs->messages, search->features->span,
                   "%s of areas nearly touch along a border, but are not neighbours: %s; to close "
                   "such gaps, write graph(..., snap = %g) or `tgmc graph --snap %g`",
                   counted(search->arena, listed.count, "pair"),
                   listing_text(search->arena, &listed), snap, snap);
}

bool features_touching(const Features *features, const GraphRequest *request,
                       const char *const *ids, Arena *scratch, EdgeList *pairs) {
  Arena *arena = arena_child(scratch);
  ContiguitySearch *search = NEW(arena, ContiguitySearch, 1);
  *search = (ContiguitySearch){arena, features, ids, request->contiguity, .geos = GEOS_init_r()};
  // Allocated in full now, since an arena frees what is later than a release before calling it.
  search->areas.items = NEW(arena, Area, search->areas.capacity = 2 * features->count);
  arena_defer(arena, release_search, search);
  GEOSContext_setErrorMessageHandler_r(search->geos, keep_failure, search);
  search->tree = GEOSSTRtree_create_r(search->geos, TREE_FANOUT);
  if (!search->tree) arena_exhausted(arena);
  bool linked = gather_areas(search, request->snap);
  if (linked) build_shapes(search);
  linked = linked && link_areas(search, scratch, pairs);
  if (linked) warn_of_near_misses(search, pairs);
  arena_free(arena);
  return linked;
}
