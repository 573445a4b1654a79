// GeoJSON (RFC 7946), through jansson: a FeatureCollection, or a single Feature.
#include "src/data/gis/map_readers.h"

#include "src/data/json_source.h"
#include "src/data/typed_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *type_of(const json_t *object) {
  const char *type = json_string_value(json_object_get(object, "type"));
  return type ? type : "";
}

static bool read_position(const json_t *position, double *x, double *y) {
  *x = json_number_value(json_array_get(position, 0));
  *y = json_number_value(json_array_get(position, 1));
  return json_is_number(json_array_get(position, 0)) && json_is_number(json_array_get(position, 1));
}

static bool add_point(const json_t *position, OtherParts *others) {
  if (json_array_size(position) == 0) return true;
  others->point_count++;
  return read_position(position, &others->x, &others->y);
}

static bool add_polygon(Arena *arena, const json_t *rings, Outline *outline) {
  for (size_t r = 0; r < json_array_size(rings); r++) {
    const json_t *points = json_array_get(rings, r);
    if (!json_is_array(points)) return false;
    double *xy = NEW(arena, double, 2 * json_array_size(points));
    for (size_t i = 0; i < json_array_size(points); i++)
      if (!read_position(json_array_get(points, i), &xy[2 * i], &xy[2 * i + 1])) return false;
    PUSH(arena, *outline, (Ring){json_array_size(points), xy, r > 0});
  }
  return json_is_array(rings);
}

static bool add_geometry(Arena *arena, const json_t *geometry, Outline *outline,
                         OtherParts *others) {
  const char *type = type_of(geometry);
  const bool collection = strcmp(type, "GeometryCollection") == 0;
  const json_t *parts = json_object_get(geometry, collection ? "geometries" : "coordinates");
  if (strcmp(type, "Polygon") == 0) return add_polygon(arena, parts, outline);
  if (strcmp(type, "Point") == 0) return json_is_array(parts) && add_point(parts, others);
  if (strstr(type, "LineString")) return others->has_lines = true;
  const bool points = strcmp(type, "MultiPoint") == 0;
  if (!collection && !points && strcmp(type, "MultiPolygon") != 0)
    return json_is_null(geometry) || (json_is_object(geometry) && json_object_size(geometry) == 0);
  for (size_t p = 0; p < json_array_size(parts); p++) {
    const json_t *part = json_array_get(parts, p);
    if (!(collection ? add_geometry(arena, part, outline, others)
          : points   ? add_point(part, others)
                     : add_polygon(arena, part, outline)))
      return false;
  }
  return json_is_array(parts);
}

static void set_value(Arena *arena, Attribute *field, size_t index, const json_t *value) {
  const char **text = &field->values[index];
  if (json_is_integer(value))
    *text = arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
  if (json_is_real(value)) *text = number_spelling(arena, json_real_value(value));
  if (json_is_boolean(value)) *text = json_is_true(value) ? "true" : "false";
  if (json_is_string(value))
    *text = field_text(arena, json_string_value(value), json_string_length(value));
  if (json_is_number(value)) field->type = FIELD_NUMBERS;
  if (json_is_boolean(value) && field->type == FIELD_TEXT) field->type = FIELD_TRUTH;
  field->unreadable |= json_is_array(value) || json_is_object(value);
}

// `positions` maps each field's name to its place in the list.
static bool set_field(Features *features, json_t *positions, size_t index, const char *name,
                      const json_t *value) {
  Arena *arena = features->inputs->arena;
  const json_t *known = json_object_get(positions, name);
  const size_t position = known ? (size_t)json_integer_value(known) : features->fields.count;
  if (!known) {
    if (!table_size_allowed(features->inputs->messages, features->span.path, position + 1,
                            features->count))
      return false;
    if (json_object_set_new(positions, name, json_integer((json_int_t)position)) != 0)
      arena_exhausted(arena);
    features_add_field(features, name, FIELD_TEXT);
  }
  set_value(arena, &features->fields.items[position], index, value);
  return true;
}

static bool read_feature(const GisFile *source, const json_t *feature, size_t index,
                         json_t *positions, Features *features) {
  if (!add_geometry(features->inputs->arena, json_object_get(feature, "geometry"),
                    &features->outlines[index], &features->others[index]))
    return GIS_ERROR(
        source, "feature %zu needs a geometry with a type, and lists of [x, y] numbers", index + 1);
  json_t *properties = json_object_get(feature, "properties"), *value;
  const char *name;
  json_object_foreach(properties, name, value) {
    if (!set_field(features, positions, index, name, value)) return false;
  }
  const json_t *id = json_object_get(feature, "id");
  return !id || set_field(features, positions, index,
                          json_object_get(properties, "id") ? "feature_id" : "id", id);
}

// The standard has only degrees, but GDAL and others write any system, and may or may not name it.
static Crs crs_of(const json_t *root, const Features *features) {
  const char *name = json_string_value(
      json_object_get(json_object_get(json_object_get(root, "crs"), "properties"), "name"));
  bool degrees = true;
  for (size_t i = 0; i < features->count; i++) {
    const Outline *outline = &features->outlines[i];
    const bool has_ring = outline->count > 0 && outline->items[0].count > 0;
    degrees &= fabs(has_ring ? outline->items[0].xy[0] : features->others[i].x) <= 360 &&
               fabs(has_ring ? outline->items[0].xy[1] : features->others[i].y) <= 90;
  }
  Crs crs = {degrees ? CRS_DEGREES : CRS_PROJECTED, .epsg = degrees ? EPSG_WGS_84 : 0};
  if (name) crs.name = text_as_utf8(features->inputs->arena, name);
  if (name && strstr(name, "EPSG:")) crs.epsg = strtoul(strrchr(name, ':') + 1, NULL, 10);
  return crs;
}

static bool read_root(const GisFile *source, Arena *scratch, const json_t *root,
                      Features *features) {
  const json_t *list = json_object_get(root, "features");
  const bool single = strcmp(type_of(root), "Feature") == 0;
  if (!single && !json_is_array(list))
    return GIS_ERROR(source,
                     "this is JSON, not a GeoJSON FeatureCollection; export the map as one");
  if (!features_reserve(features, single ? 1 : json_array_size(list), 1)) return false;
  json_t *positions = json_owned(scratch, json_object());
  for (size_t i = 0; i < features->count; i++)
    if (!read_feature(source, single ? root : json_array_get(list, i), i, positions, features))
      return false;
  features->crs = crs_of(root, features);
  return true;
}

// The length of the whole number at `text`, if it may be past 2^63, which jansson refuses; or 0.
static size_t big_integer_length(const char *text) {
  enum { SAFE_DIGITS = 18 };
  const size_t sign = *text == '-', length = sign + strspn(text + sign, "0123456789");
  const bool whole = !text[length] || !strchr(".eE", text[length]);
  return whole && length > sign + SAFE_DIGITS ? length : 0;
}

// Such numbers are ids, as S2's cells are, and are kept to the last digit by being put in quotes.
static const Source *with_big_integers_quoted(Arena *arena, const Source *source) {
  char *text = NEW(arena, char, source->length + source->length / 9 + 3), *out = text;
  bool quoted = false;
  for (const char *at = source->text; *at;) {
    const bool starts = !quoted && at > source->text && strchr(":[, \t\n", at[-1]);
    const size_t length = starts ? big_integer_length(at) : 0;
    if (length > 0) {
      out += sprintf(out, "\"%.*s\"", (int)length, at);
      at += length;
      continue;
    }
    quoted ^= *at == '"';
    if (*at == '\\' && at[1]) *out++ = *at++;
    *out++ = *at++;
  }
  const Source respelled = {source->path, text, (size_t)(out - text)};
  return respelled.length == source->length ? source : COPY(arena, Source, &respelled, 1);
}

bool read_geojson(const GisFile *source, Features *features) {
  Inputs *inputs = source->inputs;
  const Source *text = inputs_text(inputs, source->file);
  if (!text) return false;
  Arena *scratch = arena_child(inputs->arena);
  const json_t *root =
      json_from_source(scratch, inputs->messages, with_big_integers_quoted(scratch, text), 0);
  const bool read = root && read_root(source, scratch, root, features);
  if (root) arena_free(scratch); // an error's place points into the text
  return read;
}
