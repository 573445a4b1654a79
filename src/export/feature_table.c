// Writes a table as CSV, or as a GeoJSON FeatureCollection (RFC 7946).
#include "src/export/feature_table.h"

#include "src/data/typed_table.h"
#include "src/text/escape.h"

#include <math.h>
#include <string.h>

void write_csv_table(Arena *arena __attribute__((unused)), const FeatureTable *table,
                     FILE *stream) {
  for (size_t line = 0; line <= table->rows; line++)
    for (size_t j = 0; j < table->columns.count; j++) {
      const OutputColumn *column = &table->columns.items[j];
      const char *cell = line > 0 ? column->text[line - 1] : column->name;
      write_csv_cell(stream, cell ? cell : "NA");
      (void)fputc(j + 1 < table->columns.count ? ',' : '\n', stream);
    }
}

void say_if_unplaced(Messages *messages, bool is_geojson, Crs crs, const char *remedy) {
  if (crs.kind == CRS_UNKNOWN || (!crs.epsg && !crs.wkt))
    report_note(messages, (Span){0}, "the coordinate system is not known, so %s", remedy);
  else if (is_geojson && crs.kind == CRS_PROJECTED && !crs.epsg)
    report_warning(messages, (Span){0},
                   "GeoJSON cannot name this projection, and will be taken for degrees; write a "
                   "GeoPackage (gpkg) instead");
}

Outline outline_normalised(Arena *arena, const Outline *outline) {
  Outline normal = {0};
  bool in_shell = false;
  for (size_t r = 0; r < outline->count; r++) {
    const Ring *ring = &outline->items[r];
    if (!ring->is_hole) in_shell = ring->count >= 3;
    if (!in_shell || ring->count < 3) continue;
    const double *last = ring->xy + 2 * (ring->count - 1);
    const size_t corners = ring->count - (last[0] == ring->xy[0] && last[1] == ring->xy[1]);
    const bool reverse = (ring_signed_area(ring) < 0) != ring->is_hole;
    double *xy = NEW(arena, double, 2 * (corners + 1));
    for (size_t p = 0; p <= corners; p++)
      memcpy(xy + 2 * p, ring->xy + 2 * ((reverse ? corners - p : p) % corners), 2 * sizeof *xy);
    PUSH(arena, normal, (Ring){corners + 1, xy, ring->is_hole});
  }
  return normal;
}

static void write_position(Arena *arena, const char *lead, const double *xy, FILE *stream) {
  (void)fprintf(stream, "%s[%s,%s]", lead, number_spelling(arena, xy[0]),
                number_spelling(arena, xy[1]));
}

static void write_geometry(Arena *arena, const FeatureTable *table, size_t row, FILE *stream) {
  const Outline outline =
      table->outlines ? outline_normalised(arena, &table->outlines[row]) : (Outline){0};
  if (table->points && !isnan(table->points[2 * row])) {
    write_position(arena, "{\"type\":\"Point\",\"coordinates\":", table->points + 2 * row, stream);
    (void)fputc('}', stream);
    return;
  }
  (void)fputs(outline.count > 0 ? "{\"type\":\"MultiPolygon\",\"coordinates\":[" : "null", stream);
  for (size_t r = 0; r < outline.count; r++) {
    const Ring *ring = &outline.items[r];
    (void)fputs(r == 0 ? "[[" : ring->is_hole ? "],[" : "]],[[", stream);
    for (size_t p = 0; p < ring->count; p++)
      write_position(arena, p > 0 ? "," : "", ring->xy + 2 * p, stream);
  }
  if (outline.count > 0) (void)fputs("]]]}", stream);
}

static void write_properties(const FeatureTable *table, size_t row, FILE *stream) {
  for (size_t j = 0; j < table->columns.count; j++) {
    const OutputColumn *column = &table->columns.items[j];
    const char *cell = column->text[row];
    if (j > 0) (void)fputc(',', stream);
    write_json_string(stream, column->name);
    (void)fputc(':', stream);
    if (cell && column->type == OUTPUT_TEXT)
      write_json_string(stream, cell);
    else // A reader takes a field's type from its values, so a real must look like one.
      (void)fprintf(stream, "%s%s", cell ? cell : "null",
                    cell && column->type == OUTPUT_REALS && !strpbrk(cell, ".e") ? ".0" : "");
  }
}

void write_geojson(Arena *arena, const FeatureTable *table, FILE *stream) {
  (void)fputs("{\"type\":\"FeatureCollection\",\"name\":", stream);
  write_json_string(stream, table->name);
  // The standard has dropped this member, but GDAL, and so QGIS and R, still follow it.
  if (table->crs.epsg && table->crs.epsg != EPSG_WGS_84)
    (void)fprintf(
        stream,
        ",\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"urn:ogc:def:crs:EPSG::%lu\"}}",
        table->crs.epsg);
  (void)fputs(",\"features\":[\n", stream);
  for (size_t row = 0; row < table->rows; row++) {
    Arena *scratch = arena_child(arena);
    (void)fputs("{\"type\":\"Feature\",\"properties\":{", stream);
    write_properties(table, row, stream);
    (void)fputs("},\"geometry\":", stream);
    write_geometry(scratch, table, row, stream);
    (void)fputs(row + 1 < table->rows ? "},\n" : "}\n", stream);
    arena_free(scratch);
  }
  (void)fputs("]}\n", stream);
}
