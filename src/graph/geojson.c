// GeoJSON (RFC 7946), through jansson: a FeatureCollection of polygons.
#include "src/graph/features.h"

#include "src/data/json_source.h"
#include "src/data/limits.h"

#include <string.h>

static const char *type_of(const json_t *object) {
  const char *type = json_string_value(json_object_get(object, "type"));
  return type ? type : "";
}

static bool add_polygon(Arena *arena, const json_t *rings, Outline *outline) {
  for (size_t r = 0; r < json_array_size(rings); r++) {
    const json_t *points = json_array_get(rings, r);
    if (!json_is_array(points)) return false;
    double *xy = NEW(arena, double, 2 * json_array_size(points));
    for (size_t i = 0; i < 2 * json_array_size(points); i++) {
      const json_t *coordinate = json_array_get(json_array_get(points, i / 2), i % 2);
      if (!json_is_number(coordinate)) return false;
      xy[i] = json_number_value(coordinate);
    }
    PUSH(arena, *outline, (Ring){json_array_size(points), xy, r > 0});
  }
  return json_is_array(rings);
}

// The points and lines in a collection are passed over.
static bool add_geometry(Arena *arena, const json_t *geometry, Outline *outline) {
  const json_t *coordinates = json_object_get(geometry, "coordinates");
  if (strcmp(type_of(geometry), "Polygon") == 0) return add_polygon(arena, coordinates, outline);
  if (strcmp(type_of(geometry), "MultiPolygon") == 0) {
    for (size_t p = 0; p < json_array_size(coordinates); p++)
      if (!add_polygon(arena, json_array_get(coordinates, p), outline)) return false;
    return json_is_array(coordinates);
  }
  const json_t *members = json_object_get(geometry, "geometries");
  for (size_t m = 0; m < json_array_size(members); m++)
    if (!add_geometry(arena, json_array_get(members, m), outline)) return false;
  return true;
}

static bool read_outline(Features *features, size_t index, const json_t *feature) {
  const json_t *geometry = json_object_get(feature, "geometry");
  const char *type = type_of(geometry);
  Messages *messages = features->inputs->messages;
  if (strstr(type, "Point") || strstr(type, "Line")) {
    report_error(messages, features->span,
                 "feature %zu is a %s, not a polygon; for points, put the coordinates in the data "
                 "and use within(...) or nearest(...)",
                 index + 1, type);
    return false;
  }
  if (geometry && add_geometry(features->inputs->arena, geometry, &features->outlines[index]))
    return true;
  report_error(messages, features->span,
               "feature %zu needs a geometry whose rings are lists of [x, y] numbers", index + 1);
  return false;
}

static const char *value_text(Arena *arena, const json_t *value) {
  if (json_is_integer(value))
    return arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
  if (json_is_real(value)) return arena_format(arena, "%.16g", json_real_value(value));
  const char *text = json_string_value(value);
  if (!text) return NULL;
  text += strspn(text, " ");
  size_t length = strlen(text);
  while (length > 0 && text[length - 1] == ' ')
    length--;
  return length > 0 ? arena_text(arena, text, length) : NULL;
}

// `positions` maps each field's name to its place in the list. Fields past the limits are dropped.
static void set_field(Features *features, json_t *positions, size_t index, const char *name,
                      const json_t *value) {
  Arena *arena = features->inputs->arena;
  const json_t *known = json_object_get(positions, name);
  const size_t position = known ? (size_t)json_integer_value(known) : features->fields.count;
  if (!known) {
    if (position == MAX_COLUMNS || position * features->count > MAX_CELLS) return;
    if (json_object_set_new(positions, name, json_integer((json_int_t)position)) != 0)
      arena_exhausted(arena);
    PUSH(arena, features->fields,
         (Attribute){arena_text(arena, name, strlen(name)),
                     NEW(arena, const char *, features->count)});
  }
  features->fields.items[position].values[index] = value_text(arena, value);
}

static bool read_features(Features *features, const json_t *list, json_t *positions) {
  features->count = json_array_size(list);
  features->outlines = NEW(features->inputs->arena, Outline, features->count);
  for (size_t i = 0; i < features->count; i++) {
    const json_t *feature = json_array_get(list, i), *id = json_object_get(feature, "id");
    if (!read_outline(features, i, feature)) return false;
    json_t *properties = json_object_get(feature, "properties"), *value;
    const char *name;
    json_object_foreach(properties, name, value) set_field(features, positions, i, name, value);
    if (id)
      set_field(features, positions, i, json_object_get(properties, "id") ? "feature_id" : "id",
                id);
  }
  return true;
}

bool read_geojson(Features *features, const Source *source) {
  Messages *messages = features->inputs->messages;
  Arena *scratch = arena_child(features->inputs->arena);
  const json_t *root = json_from_source(scratch, messages, source, 0);
  const json_t *list = json_object_get(root, "features");
  if (root && !json_is_array(list))
    report_error(messages, features->span,
                 "this is %s, not a GeoJSON FeatureCollection; export the map as one",
                 strcmp(type_of(root), "Topology") == 0 ? "TopoJSON" : "JSON");
  const bool read =
      json_is_array(list) && read_features(features, list, json_owned(scratch, json_object()));
  arena_free(scratch);
  return read;
}
