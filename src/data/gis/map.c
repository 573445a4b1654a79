// Tells the formats of maps apart by their content, and takes a map out of its zip archive.
#include "src/data/gis/map_readers.h"

#include "src/data/json_source.h"
#include "src/data/text_grid.h"
#include "src/data/typed_table.h"
#include "src/data/zip.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

double ring_signed_area(const Ring *ring) {
  double sum = 0;
  const double *xy = ring->xy;
  for (size_t i = 2; i < ring->count; i++)
    sum += (xy[2 * i - 2] - xy[0]) * (xy[2 * i + 1] - xy[1]) -
           (xy[2 * i] - xy[0]) * (xy[2 * i - 1] - xy[1]);
  return sum / 2;
}

static bool is_shapefile(const InputFile *file) {
  return file_starts_with(file, "\0\0\x27\x0A", 4);
}

static bool is_sqlite(const InputFile *file) {
  return file_starts_with(file, "SQLite format 3", 16);
}

// A dBASE file has no magic number: it opens with a version, a date and the size of its header,
// which is followed by the first field's name and type.
static bool is_dbf(const InputFile *file) {
  const unsigned char *head = file->bytes;
  if (file->size < 65 || !head[0] || !strchr("\x03\x30\x31\x32\x43\x83\x8B\xF5", head[0]))
    return false;
  const size_t header = head[8] + 256U * head[9];
  return head[2] <= 12 && head[3] <= 31 && header >= 65 && header <= file->size && head[43] &&
         strchr("BCDFILMNOTY@", head[43]);
}

bool file_is_geojson(const InputFile *file) {
  char start[16384];
  inputs_peek(file, start, sizeof start);
  return starts_as_json_object(start) && (json_text_has(start, "\"type\"", ":\"Feature") ||
                                          json_text_has(start, "\"features\"", ":[{"));
}

static TextList maps_in_zip(Arena *arena, const InputFile *file) {
  static const char *const endings[] = {".shp", ".gpkg", ".geojson"};
  const ZipMembers members = is_zip(file) ? zip_members(arena, file) : (ZipMembers){0};
  TextList maps = {0};
  for (size_t i = 0; i < members.count; i++)
    for (size_t e = 0; e < COUNT_OF(endings); e++)
      if (name_ends_with(members.items[i], endings[e])) PUSH(arena, maps, members.items[i]);
  if (members.count == 1 && name_ends_with(members.items[0], ".json"))
    PUSH(arena, maps, members.items[0]);
  return maps;
}

static bool is_other_part_of_shapefile(const InputFile *file) {
  return name_ends_with(file->name, ".shx") || name_ends_with(file->name, ".prj") ||
         name_ends_with(file->name, ".cpg");
}

bool file_is_map(Arena *arena, const InputFile *file) {
  return is_shapefile(file) || is_sqlite(file) || is_dbf(file) || file_is_geojson(file) ||
         is_other_part_of_shapefile(file) || maps_in_zip(arena, file).count > 0;
}

size_t choose_layer(const GisFile *source, TextList names, const char *wanted) {
  Arena *arena = source->inputs->arena;
  size_t found = 0, count = 0;
  for (size_t i = 0; i < names.count; i++) {
    const char *name = names.items[i] = text_as_utf8(arena, names.items[i]);
    if (wanted && strcmp(name, wanted) == 0) return i;
    if (!wanted || strcasecmp(name, wanted) == 0 || strcasecmp(name_stem(arena, name), wanted) == 0)
      found = i, count++;
  }
  if (count == 1) return found;
  const char *path = source->file->path, *listed = text_list_join(arena, names);
  if (names.count == 0)
    (void)GIS_ERROR(source, "this file has no layer of features; if it holds a raster, convert it "
                            "with `gdal_translate FILE raster.tif`");
  else if (wanted && count == 0)
    (void)GIS_ERROR(source, "there is no layer `%s`; the layers are: %s", wanted, listed);
  else if (source->archive)
    (void)GIS_ERROR(source, "this file has the layers %s; unpack it, and name one", listed);
  else
    (void)GIS_ERROR(source, "this file has the layers %s; name one, as in `%s:%s`", listed, path,
                    names.items[found]);
  return SIZE_MAX;
}

static bool unpack_map(GisFile *source, const char *layer) {
  Arena *arena = source->inputs->arena;
  const TextList maps = maps_in_zip(arena, source->file);
  const TextList names = {COPY(arena, const char *, maps.items, maps.count), maps.count, 0};
  const size_t chosen = choose_layer(source, names, layer);
  if (chosen == SIZE_MAX) return false;
  source->archive = source->file;
  source->member = maps.items[chosen];
  source->file = zip_extract(source->inputs, source->archive, source->member);
  return source->file != NULL;
}

static bool read_any(const GisFile *source, const char *layer, LayerChoice choice,
                     Features *features) {
  const InputFile *file = source->file;
  if (is_other_part_of_shapefile(file))
    return GIS_ERROR(source, "this is one part of a shapefile; name the .shp");
  if (is_shapefile(file) || name_ends_with(file->name, ".shp"))
    return read_shapefile(source, features);
  if (is_sqlite(file)) return read_geopackage(source, layer, choice, features);
  if (!is_dbf(file)) return read_geojson(source, features);
  features->has_geometry = false;
  return read_dbf(source, file, features, &(RecordMarks){0});
}

Features *features_read(Inputs *inputs, const InputFile *file, LayerChoice choice) {
  GisFile source = {.inputs = inputs, .file = file};
  const char *layer = inputs_sheet(file->name);
  if (is_zip(file) && !unpack_map(&source, layer)) return NULL;
  Features features = {
      .inputs = inputs, .span = span_in_file(source.file->path, 0), .has_geometry = true};
  return read_any(&source, source.archive ? NULL : layer, choice, &features)
             ? COPY(inputs->arena, Features, &features, 1)
             : NULL;
}

bool features_reserve(Features *features, size_t count, size_t field_count) {
  if (!table_size_allowed(features->inputs->messages, features->span.path, field_count, count))
    return false;
  features->count = count;
  features->outlines = NEW(features->inputs->arena, Outline, count);
  features->others = NEW(features->inputs->arena, OtherParts, count);
  return true;
}

Attribute *features_add_field(Features *features, const char *name, FieldType type) {
  Arena *arena = features->inputs->arena;
  PUSH(arena, features->fields,
       (Attribute){.name = text_as_utf8(arena, name),
                   .values = NEW(arena, const char *, features->count),
                   .type = type});
  return &features->fields.items[features->fields.count - 1];
}

const char *field_text(Arena *arena, const char *text, size_t length) {
  text += trim_spaces(text, &length);
  return length > 0 ? arena_text(arena, text, length) : NULL;
}

bool features_are_polygons(const Features *features) {
  Messages *messages = features->inputs->messages;
  for (size_t i = 0; i < features->count; i++) {
    const OtherParts *others = &features->others[i];
    if (others->has_arcs)
      report_error(messages, features->span,
                   "feature %zu has circular arcs; turn them into straight segments with `ogr2ogr "
                   "-nlt CONVERT_TO_LINEAR map.gpkg FILE`",
                   i + 1);
    else if (features->outlines[i].count == 0 && (others->point_count > 0 || others->has_lines))
      report_error(messages, features->span,
                   "feature %zu is a %s, not a polygon; for points, give this file as the data "
                   "and use within(...) or nearest(...)",
                   i + 1, others->has_lines ? "line" : "point");
    else
      continue;
    return false;
  }
  if (features->count == 0 || !features->has_geometry)
    report_error(messages, features->span, "this %s has no polygons",
                 features->has_geometry ? "map" : "table");
  return features->count > 0 && features->has_geometry;
}
