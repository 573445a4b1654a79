// GeoPackages, shapefiles and GeoJSON that are made here, as graphs and as tables.
#include "src/data/gis/spatial_file.h"
#include "tests/graph/graph_checks.h"
#include "tests/support/tables.h"

#include <minizip/zip.h>
#include <shapefil.h>
#include <sqlite3.h>

static const char *hex(Arena *arena, uint64_t value, size_t size, bool little) {
  const char *text = "";
  for (size_t i = 0; i < size; i++)
    text = arena_format(arena, "%s%02X", text,
                        (unsigned)(value >> 8 * (little ? i : size - 1 - i) & 0xFF));
  return text;
}

// A geometry's byte order, type and, unless it is a point, count of parts.
static const char *wkb_head(Arena *arena, bool little, uint64_t type, uint64_t count) {
  return arena_format(arena, "0%d%s%s", little, hex(arena, type, 4, little),
                      count ? hex(arena, count, 4, little) : "");
}

static const char *wkb_point(Arena *arena, bool little, size_t dimensions, double x, double y) {
  const char *text = "";
  for (size_t axis = 0; axis < dimensions; axis++) {
    uint64_t bits;
    memcpy(&bits, (double[]){x, y, 77, 88} + axis, sizeof bits);
    text = arena_format(arena, "%s%s", text, hex(arena, bits, 8, little));
  }
  return text;
}

// The five points of the unit square that starts at x.
static const char *wkb_square(Arena *arena, bool little, size_t dimensions, double x) {
  const char *text = "";
  for (int p = 0; p < 5; p++)
    text = arena_format(
        arena, "%s%s", text,
        wkb_point(arena, little, dimensions, x + (p == 1 || p == 2), p == 2 || p == 3));
  return text;
}

static const char *wkb_polygon(Arena *arena, bool little, uint64_t type, size_t dimensions,
                               double x) {
  return arena_format(arena, "%s%s%s", wkb_head(arena, little, type, 1), hex(arena, 5, 4, little),
                      wkb_square(arena, little, dimensions, x));
}

static const char *blob(Arena *arena, const char *wkb) {
  return arena_format(arena, "X'4750000100000000%s'", wkb);
}

static const char *layer(Arena *arena, const char *name, const char *type, const char *columns,
                         const char *rows) {
  return arena_format(arena,
                      "INSERT INTO gpkg_contents VALUES('%s', 'features');"
                      "INSERT INTO gpkg_geometry_columns VALUES('%s', 'geom', '%s', 1);"
                      "CREATE TABLE [%s](geom, %s); INSERT INTO [%s] VALUES %s;",
                      name, name, type, name, columns, name, rows);
}

static Inputs *geopackage(Arena *arena, const char *name, const char *sql) {
  sqlite3 *database;
  sqlite3_open(":memory:", &database);
  sql = arena_format(
      arena,
      "CREATE TABLE gpkg_contents(table_name, data_type);"
      "CREATE TABLE gpkg_geometry_columns(table_name, column_name, geometry_type_name, srs_id);"
      "CREATE TABLE gpkg_spatial_ref_sys(srs_id, definition);"
      "INSERT INTO gpkg_spatial_ref_sys VALUES(1, 'PROJCS[\"Grid\",GEOGCS[]]'); %s",
      sql);
  if (sqlite3_exec(database, sql, NULL, NULL, NULL) != SQLITE_OK)
    fail_msg("%s", sqlite3_errmsg(database));
  sqlite3_int64 size;
  unsigned char *bytes = sqlite3_serialize(database, "main", &size, 0);
  bytes[18] = bytes[19] = 2; // as QGIS leaves it, in WAL mode
  Inputs *inputs = memory_inputs(arena);
  add_bytes(inputs, name, COPY(arena, unsigned char, bytes, (size_t)size), (size_t)size);
  sqlite3_free(bytes);
  sqlite3_close(database);
  return inputs;
}

static void as_graph(Inputs *inputs, const char *edges, const char *said) {
  const char *name = inputs->files.items[0]->name;
  check_read(inputs, (GraphRequest){.name = name}, name, edges, said);
}

static void as_table(Inputs *inputs, const char *table, const char *said) {
  assert_table(inputs, table_read(inputs, inputs->files.items[0]), table, said);
}

TEST(every_encoding_of_a_polygon) {
  const char *curved = arena_format(arena, "%s%s%s", wkb_head(arena, true, 12, 1),
                                    wkb_head(arena, true, 10, 1), wkb_head(arena, true, 9, 1));
  const char *rows = arena_format(
      arena,
      "(%s, 1, 'a'), (%s, 2, 'b'), (%s, 3, 'c'), (X'4750000300000000%064d%s%s', 4, 'd'), (%s, 5, "
      "'e'), (%s, 6, 'f')",
      blob(arena, wkb_polygon(arena, true, 3, 2, 0)),
      blob(arena, wkb_polygon(arena, false, 1003, 3, 1)),
      blob(arena, wkb_polygon(arena, true, 3003, 4, 2)), 0, wkb_head(arena, false, 2006, 1),
      wkb_polygon(arena, true, 2003, 3, 3), blob(arena, wkb_polygon(arena, true, 0x80000003, 3, 4)),
      blob(arena, arena_format(arena, "%s%s%s", curved, wkb_head(arena, true, 2, 5),
                               wkb_square(arena, true, 2, 5))));
  as_graph(
      geopackage(arena, "m",
                 layer(arena, "my \"wards\"", "GEOMETRY", "fid INTEGER PRIMARY KEY, ward", rows)),
      "a-b b-c c-d d-e e-f", NULL);
  rows = arena_format(arena, "(X'4750000100000000%s%s%s', 7)", curved, wkb_head(arena, true, 8, 5),
                      wkb_square(arena, true, 2, 5));
  as_graph(geopackage(arena, "m", layer(arena, "w", "MULTISURFACE", "n", rows)), NULL,
           "CONVERT_TO_LINEAR");
  as_table(geopackage(arena, "m", layer(arena, "w", "MULTISURFACE", "n", rows)), "n=7", NULL);
  rows = arena_format(arena, "(%s, 7)", blob(arena, wkb_head(arena, true, 3, 0xFFFFFFFF)));
  as_graph(geopackage(arena, "m", layer(arena, "w", "POLYGON", "n", rows)), NULL,
           "feature 1 is damaged");
}

TEST(layers_are_chosen_or_listed) {
  const char *point = blob(arena, arena_format(arena, "%s%s", wkb_head(arena, true, 1001, 0),
                                               wkb_point(arena, true, 3, 2.5, 6)));
  const char *sql = arena_format(
      arena,
      "%s%s INSERT INTO gpkg_contents VALUES('links', 'attributes'); CREATE TABLE links(src_id, "
      "nbr_id); INSERT INTO links VALUES(1, 2);",
      layer(arena, "wards", "POLYGON", "id",
            arena_format(arena, "(%s, 'a')", blob(arena, wkb_polygon(arena, true, 3, 2, 0)))),
      layer(arena, "nests", "POINT", "code TEXT, eggs INT, laid DATE, photo BLOB",
            arena_format(arena,
                         "(%s, '007', 3, '1970-01-05', X'00'), (NULL, '8', NULL, NULL, NULL)",
                         point)));
  as_graph(geopackage(arena, "m.gpkg", sql), "a", NULL);
  as_graph(geopackage(arena, "m.gpkg:links", sql), "1-2", NULL);
  as_graph(geopackage(arena, "m.gpkg:nests", sql), NULL, "is a point");
  as_table(geopackage(arena, "m.gpkg", sql), NULL, "the layers wards, nests, links; name one");
  as_table(geopackage(arena, "m.gpkg:nets", sql), NULL, "no layer `nets`");
  const char *nests = "code=[007]|[8] eggs=3|NA laid=1970-01-05#4|NA easting=2.5|NA northing=6|NA";
  as_table(geopackage(arena, "m.gpkg:Nests", sql), nests, "`easting` and `northing` (Grid)");
  as_table(geopackage(arena, "m.gpkg:nests", sql), nests, "left out: `photo`");
}

TEST(no_sql_in_a_geopackage_is_run) {
  const char *endless =
      "AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n";
  const char *listed = "INSERT INTO gpkg_contents VALUES('t', 'attributes');";
  as_table(geopackage(arena, "m", arena_format(arena, "%s CREATE VIEW t %s", listed, endless)),
           NULL, "`t` is a view");
  as_table(geopackage(arena, "m",
                      arena_format(arena, "DROP TABLE gpkg_contents; CREATE VIEW gpkg_contents %s",
                                   endless)),
           NULL, "is a view");
  as_table(
      geopackage(arena, "m",
                 arena_format(arena, "%s CREATE TABLE t(a, b AS (a + 1)); INSERT INTO t VALUES(1)",
                              listed)),
      "a=1", "left out: `b`");
  as_table(
      geopackage(arena, "m",
                 arena_format(arena, "%s CREATE VIRTUAL TABLE t USING rtree(a, b, c)", listed)),
      NULL, "no such module");
  as_table(geopackage(arena, "m", listed), NULL, "table is absent");
  as_table(geopackage(arena, "m", "DROP TABLE gpkg_contents"), NULL, "not a GeoPackage");
}

// Two squares side by side. The second has these bytes for its name.
static Inputs *shapefile(Arena *arena, const char *name, const char *code_page) {
  const char *path = arena_format(arena, "%s/m", temporary_folder(arena));
  SHPHandle shp = SHPCreate(path, SHPT_POLYGON);
  DBFHandle dbf = DBFCreateEx(path, code_page);
  DBFAddField(dbf, "NAME", FTString, 12, 0);
  DBFAddField(dbf, "RATE", FTDouble, 10, 3);
  DBFAddField(dbf, "URBAN", FTLogical, 1, 0);
  DBFAddNativeFieldType(dbf, "SINCE", 'D', 8, 0);
  for (int i = 0; i < 2; i++) {
    SHPObject *shape = SHPCreateSimpleObject(SHPT_POLYGON, 5, (double[]){i, i, i + 1, i + 1, i},
                                             (double[]){0, 1, 1, 0, 0}, NULL);
    SHPWriteObject(shp, -1, shape);
    SHPDestroyObject(shape);
    DBFWriteStringAttribute(dbf, i, 0, i ? name : "a");
    assert_true(i ? DBFWriteNULLAttribute(dbf, i, 1) : DBFWriteDoubleAttribute(dbf, i, 1, 1.125));
    DBFWriteLogicalAttribute(dbf, i, 2, i ? 'F' : 'T');
    assert_true(i ? DBFWriteNULLAttribute(dbf, i, 3)
                  : DBFWriteAttributeDirectly(dbf, i, 3, "19700111"));
  }
  SHPClose(shp);
  DBFClose(dbf);
  Inputs disk = {.arena = arena, .messages = messages_new(arena)}, *inputs = memory_inputs(arena);
  for (const char *const *name_of_part = (const char *[]){"m.shp", "m.shx", "m.dbf", "m.cpg", NULL};
       *name_of_part; name_of_part++) {
    const InputFile *file = inputs_read(&disk, *name_of_part, &path, 1, (Span){0});
    if (file) add_bytes(inputs, file->name, file->bytes, file->size);
  }
  return inputs;
}

TEST(code_pages) {
  const char *polish = "\xA3\xF3\x64\x9F", *edge = "a-Łódź";
  as_graph(shapefile(arena, polish, "1250"), edge, NULL);
  as_graph(shapefile(arena, polish, "ANSI 1250\r\n"), edge, NULL);
  as_graph(shapefile(arena, polish, "LDID/200"), edge, NULL);
  as_graph(shapefile(arena, "\xA3\xF3\x64\xBC", "88592"), edge, NULL);
  as_graph(shapefile(arena, "Łódź", "LDID/200"), edge, NULL);
  as_graph(shapefile(arena, "Łódź\xC5", "UTF-8"), edge, NULL);
  as_graph(shapefile(arena, "\x93\x8C\x8B\x9E", "SJIS"), "a-東京", NULL);
  as_graph(shapefile(arena, "caf\xE9", "LDID/87"), "a-café", "read as Windows-1252, as in `café`");
  as_graph(shapefile(arena, "caf\xE9", "UTF-8"), "a-café", "the .cpg says `UTF-8`");
  GraphRequest request = for_data(arena, "name", "a", "£ódŸ");
  request.name = "m.shp";
  check_read(shapefile(arena, polish, "1250"), request, "misread data", "a-£ódŸ",
             "another encoding");
}

static const char attributes[] =
    "NAME=[a]|[b] RATE=1.125|NA URBAN=true#1|false#0 SINCE=1970-01-11#10|NA";

TEST(a_shapefile_or_its_dbf_is_a_table) {
  Inputs *inputs = shapefile(arena, "b", NULL);
  as_table(inputs, attributes, NULL);
  assert_table(inputs, table_read(inputs, inputs->files.items[2]), attributes, NULL);
  check_read(inputs, (GraphRequest){.name = "m.dbf"}, "dbf", NULL, "name the .shp");
}

// The shapefile in each of these folders.
static Inputs *zipped(Arena *arena, const char *name, const char *const *folders, size_t count) {
  const Inputs *parts = shapefile(arena, "\xA3", "1250");
  const char *path = arena_format(arena, "%s/z", temporary_folder(arena));
  zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
  for (size_t k = 0; k < count * parts->files.count; k++) {
    const InputFile *part = parts->files.items[k / count];
    zipOpenNewFileInZip(zip, arena_format(arena, "%s%s", folders[k % count], part->name), NULL,
                        NULL, 0, NULL, 0, NULL, Z_DEFLATED, 6);
    zipWriteInFileInZip(zip, part->bytes, (unsigned)part->size);
    zipCloseFileInZip(zip);
  }
  zipClose(zip, NULL);
  Inputs disk = {.arena = arena, .messages = messages_new(arena)}, *inputs = memory_inputs(arena);
  const InputFile *file = inputs_read(&disk, path, NULL, 0, (Span){0});
  add_bytes(inputs, name, file->bytes, file->size);
  return inputs;
}

TEST(zipped_shapefiles) {
  static const char *const folders[] = {"maps/", "__MACOSX/maps/._", "other"};
  as_graph(zipped(arena, "m.zip", folders, 2), "a-Ł", NULL);
  as_graph(zipped(arena, "m.zip", folders, 3), NULL, "the layers maps/m.shp, otherm.shp");
  as_graph(zipped(arena, "m.zip:otherm", folders, 3), "a-Ł", NULL);
}

static Inputs *text_file(Arena *arena, const char *name, const char *text) {
  Inputs *inputs = memory_inputs(arena);
  add_text(inputs, name, text);
  return inputs;
}

static Inputs *two_points(Arena *arena, const char *first, const char *second) {
  const char *point = "\"geometry\":{\"type\":\"Point\",\"coordinates\":";
  return text_file(
      arena, "p",
      arena_format(
          arena,
          "{\"features\":[{\"properties\":{%s},%s[1.5,50]}},{\"properties\":{%s},%s[2,51,9]}}]}",
          first, point, second, point));
}

TEST(geojson_keeps_its_types) {
  as_table(two_points(arena, "\"a\":1.125,\"b\":\"1\",\"c\":true", "\"b\":\"10\",\"a\":null"),
           "a=1.125|NA b=[1]|[10] c=true#1|NA lon=1.5|2 lat=50|51", "the columns `lon` and `lat`");
  as_table(two_points(arena, "\"a\":1", "\"a\":\"x\""), "a=[1]|[x] lon=1.5|2 lat=50|51",
           "read as labels");
  as_table(two_points(arena, "\"a\":\"1.5\"", "\"a\":\"2\""), "a=[1.5]|[2] lon=1.5|2 lat=50|51",
           "is a text field");
  as_table(two_points(arena, "\"Lon\":1.5,\"Lat\":50", "\"Lon\":2,\"Lat\":51"),
           "Lon=1.5|2 Lat=50|51", NULL);
  as_table(two_points(arena, "\"lat\":3", "\"lat\":4"), "lat=3|4 geometry_x=1.5|2 geometry_y=50|51",
           "`geometry_x`");
}

TEST(other_formats_are_named) {
  static const char *const files[][3] = {
      {"a", "<?xml version=\"1.0\"?>\n<kml>", "KML; convert it with `ogr2ogr"},
      {"a", "fgb\3fgb", "FlatGeobuf"},
      {"a.tab", "!table\n!version 300\n", "MapInfo"},
      {"a00000009.gdbtable", "\3", "file geodatabase"},
      {"a", "{\"geometryType\":\"esriGeometryPolygon\",\"features\":[{}]}", "Esri JSON"},
      {"a.grd", "[general]\n[georeference]\n", "gdal_translate"}};
  for (size_t f = 0; f < COUNT_OF(files); f++) {
    as_graph(text_file(arena, files[f][0], files[f][1]), NULL, files[f][2]);
    as_table(text_file(arena, files[f][0], files[f][1]), NULL, files[f][2]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_encoding_of_a_polygon),
      cmocka_unit_test(layers_are_chosen_or_listed),
      cmocka_unit_test(no_sql_in_a_geopackage_is_run),
      cmocka_unit_test(code_pages),
      cmocka_unit_test(a_shapefile_or_its_dbf_is_a_table),
      cmocka_unit_test(zipped_shapefiles),
      cmocka_unit_test(geojson_keeps_its_types),
      cmocka_unit_test(other_formats_are_named),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
