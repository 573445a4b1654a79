// Reads the polygons of `--map`, and joins them to a model's areas. No contiguity is computed.
#include "src/report/map_file.h"

#include "src/data/gis/other_formats.h"
#include "src/text/listing.h"

#include <strings.h>

const Features *map_read(Arena *arena, Messages *messages, const char *path, const char *id_field) {
  Inputs *inputs = COPY(arena, Inputs, (&(Inputs){.arena = arena, .messages = messages}), 1);
  const InputFile *file = inputs_read(inputs, path, NULL, 0, (Span){0});
  if (!file) return NULL;
  if (refuse_other_gis_format(inputs, file)) return NULL;
  if (!file_is_map(arena, file)) {
    report_error(messages, span_in_file(file->path, 0),
                 "--map needs polygons: name a GeoPackage, a shapefile or GeoJSON");
    return NULL;
  }
  Features *map = features_read(inputs, file, ONLY_POLYGON_LAYER);
  if (!map || !features_are_polygons(map)) return NULL;
  map->id_field = id_field;
  return map;
}

const Outline *map_outlines(Arena *arena, const Features *map, const Labels *ids,
                            const char *id_column, Outlines *rest) {
  const GraphRequest request = {.id_column = id_column, .data_ids = ids, .id_field = map->id_field};
  const Attribute *field = features_id_field(map, &request);
  if (!field) return NULL;

  Outline *sites = NEW(arena, Outline, ids->count);
  LIST(Outline) others = {0};
  for (size_t i = 0; i < map->count; i++) {
    const Index site = labels_find(ids, feature_id(field, i, ids));
    if (site == NO_INDEX) PUSH(arena, others, map->outlines[i]);
    for (size_t r = 0; site != NO_INDEX && r < map->outlines[i].count; r++)
      PUSH(arena, sites[site], map->outlines[i].items[r]);
  }
  Listing absent = {0};
  for (size_t i = 0; i < ids->count; i++)
    if (sites[i].count == 0) listing_add(arena, &absent, "%s", ids->text[i]);
  if (absent.count == ids->count) {
    report_error(map->inputs->messages, map->span,
                 "the field `%s` holds none of the model's ids, such as %s; name another with --id",
                 field->name, ids->text[0]);
    return NULL;
  }
  if (absent.count > 0)
    report_warning(map->inputs->messages, map->span,
                   "areas with no polygon are left off the maps: %s", listing_text(arena, &absent));
  *rest = (Outlines){others.items, others.count};
  return sites;
}

bool map_drawing(Arena *arena, const Features *map, const Labels *ids, const char *id_column,
                 Drawing *drawing) {
  Outlines rest;
  const Outline *sites = map_outlines(arena, map, ids, id_column, &rest);
  if (sites) *drawing = drawing_of_polygons(arena, (Outlines){sites, ids->count}, rest);
  return sites != NULL;
}

// How many of the ids the field holds; 0 unless that is nearly all, and on few polygons each.
static size_t ids_held(Arena *arena, const Features *map, const Attribute *field,
                       const Labels *ids) {
  bool *seen = NEW(arena, bool, ids->count);
  size_t held = 0, polygons = 0;
  for (size_t i = 0; i < map->count; i++) {
    const Index id = labels_find(ids, feature_id(field, i, ids));
    if (id == NO_INDEX) continue;
    polygons++;
    held += !seen[id];
    seen[id] = true;
  }
  return 10 * held >= 9 * ids->count && polygons < 2 * held ? held : 0;
}

const Column *map_id_column(Arena *arena, const Features *map, const Table *rows) {
  const char *wanted = map->id_field;
  const Column *best = NULL;
  size_t best_score = 0;
  for (const Column *column = rows->columns; column < rows->columns + rows->column_count;
       column++) {
    Arena *scratch = arena_child(arena);
    const Labels ids = labels_of(scratch, column->text, rows->row_count, NULL);
    for (size_t f = 0; f < map->fields.count; f++) {
      const Attribute *field = &map->fields.items[f];
      if (wanted && strcasecmp(wanted, field->name) != 0) continue;
      const size_t held = ids_held(scratch, map, field, &ids);
      const size_t score = 2 * held + (strcasecmp(column->name, field->name) == 0);
      if (held > 1 && score > best_score) best = column, best_score = score;
    }
    arena_free(scratch);
  }
  return best;
}
