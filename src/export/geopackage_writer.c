// Writes a table as a GeoPackage 1.2 (OGC 12-128) of one layer, which is built in memory.
#include "src/export/feature_table.h"

#include <math.h>
#include <sqlite3.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

enum { SRS_UNDEFINED = -1, SRS_CUSTOM = 100000 };

// The tables, and the three coordinate systems, that the standard requires.
static const char schema[] =
    "PRAGMA application_id = 1196444487; PRAGMA user_version = 10200; BEGIN;"
    "CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY "
    "KEY,"
    " organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL,"
    " definition TEXT NOT NULL, description TEXT);"
    "CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL,"
    " identifier TEXT UNIQUE, description TEXT DEFAULT '',"
    " last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),"
    " min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,"
    " srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));"
    "CREATE TABLE gpkg_geometry_columns ("
    " table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),"
    " column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,"
    " srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),"
    " z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));"
    "INSERT INTO gpkg_spatial_ref_sys VALUES"
    " ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),"
    " ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),"
    " ('WGS 84', 4326, 'EPSG', 4326, 'GEOGCS[\"WGS 84\",DATUM[\"WGS_1984\","
    "SPHEROID[\"WGS 84\",6378137,298.257223563]],PRIMEM[\"Greenwich\",0],"
    "UNIT[\"degree\",0.0174532925199433],AUTHORITY[\"EPSG\",\"4326\"]]', NULL);";

static void release_database(void *database) {
  sqlite3_close(database);
}

static void release_statement(void *statement) {
  sqlite3_finalize(statement);
}

// The SQL is ours and the names are quoted, so only a lack of memory can make a step fail.
static void require(Arena *arena, bool done) {
  if (!done) arena_exhausted(arena);
}

// With sqlite3_mprintf's %Q for a string, and %w for a name.
static const char *sql_format(Arena *arena, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *sql = sqlite3_vmprintf(format, arguments);
  va_end(arguments);
  require(arena, sql != NULL);
  arena_defer(arena, sqlite3_free, sql);
  return sql;
}

static void execute(Arena *arena, sqlite3 *database, const char *sql) {
  require(arena, sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK);
}

typedef LIST(unsigned char) Blob;

static void put_integer(Arena *arena, Blob *blob, uint64_t value, size_t size) {
  for (size_t i = 0; i < size; i++)
    PUSH(arena, *blob, (unsigned char)(value >> 8 * i));
}

static void put_points(Arena *arena, Blob *blob, const double *xy, size_t count) {
  for (size_t i = 0; i < 2 * count; i++) {
    uint64_t bits;
    memcpy(&bits, &xy[i], sizeof bits);
    put_integer(arena, blob, bits, sizeof bits);
  }
}

// A byte that means little-endian, and then a type of well-known binary.
static void put_type(Arena *arena, Blob *blob, uint64_t type) {
  put_integer(arena, blob, type << 8 | 1, 5);
}

// Empty if the row has no geometry.
static Blob geometry_blob(Arena *arena, const FeatureTable *table, size_t row, int srs) {
  enum { POINT = 1, POLYGON = 3, MULTI_POLYGON = 6, HEADER = 'G' | 'P' << 8 | 1 << 24 };
  const Outline outline =
      table->outlines ? outline_normalised(arena, &table->outlines[row]) : (Outline){0};
  Blob blob = {0};
  if (outline.count == 0 && !(table->points && !isnan(table->points[2 * row]))) return blob;
  put_integer(arena, &blob, HEADER, 4);
  put_integer(arena, &blob, (uint32_t)srs, 4);
  put_type(arena, &blob, outline.count > 0 ? MULTI_POLYGON : POINT);
  if (outline.count == 0) {
    put_points(arena, &blob, table->points + 2 * row, 1);
    return blob;
  }
  size_t shells = 0;
  for (size_t r = 0; r < outline.count; r++)
    shells += !outline.items[r].is_hole;
  put_integer(arena, &blob, shells, 4);
  for (size_t r = 0; r < outline.count; r++) {
    if (!outline.items[r].is_hole) {
      size_t end = r + 1;
      while (end < outline.count && outline.items[end].is_hole)
        end++;
      put_type(arena, &blob, POLYGON);
      put_integer(arena, &blob, end - r, 4);
    }
    put_integer(arena, &blob, outline.items[r].count, 4);
    put_points(arena, &blob, outline.items[r].xy, outline.items[r].count);
  }
  return blob;
}

static int add_system(Arena *arena, sqlite3 *database, Crs crs) {
  const bool coded = crs.epsg > 0 && crs.epsg < SRS_CUSTOM;
  if (!coded && !crs.wkt) return SRS_UNDEFINED;
  const int id = coded ? (int)crs.epsg : SRS_CUSTOM;
  execute(arena, database,
          sql_format(arena,
                     "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (%Q, %d, %Q, %d, %Q, NULL)",
                     crs.name ? crs.name : "Unnamed", id, coded ? "EPSG" : "NONE", id,
                     crs.wkt ? crs.wkt : "undefined"));
  return id;
}

// `name`, with as many underscores after it as it takes for no column to have it.
static const char *unused_name(Arena *arena, const FeatureTable *table, const char *name) {
  for (size_t j = 0; j < table->columns.count; j++)
    if (strcasecmp(table->columns.items[j].name, name) == 0)
      return unused_name(arena, table, arena_format(arena, "%s_", name));
  return name;
}

// Returns the statement that inserts a row: its geometry, and then its columns.
static sqlite3_stmt *add_layer(Arena *arena, sqlite3 *database, const FeatureTable *table,
                               int srs) {
  static const char *const types[] = {
      [OUTPUT_TEXT] = "TEXT", [OUTPUT_INTEGERS] = "INTEGER", [OUTPUT_REALS] = "REAL"};
  const char *shape = table->outlines ? "MULTIPOLYGON" : "POINT",
             *geometry = unused_name(arena, table, "geom");
  const bool reserved =
      strncasecmp(table->name, "gpkg_", 5) == 0 || strncasecmp(table->name, "sqlite_", 7) == 0;
  const char *name = arena_format(arena, "%s%s", reserved ? "node_" : "", table->name),
             *columns = "", *marks = "";
  for (size_t j = 0; j < table->columns.count; j++) {
    const OutputColumn *column = &table->columns.items[j];
    columns = sql_format(arena, "%s, \"%w\" %s", columns, column->name, types[column->type]);
    marks = arena_format(arena, "%s, ?", marks);
  }
  execute(arena, database,
          sql_format(arena,
                     "CREATE TABLE \"%w\" (%s INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, %s %s%s);"
                     "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)"
                     " VALUES (%Q, 'features', %Q, %d);"
                     "INSERT INTO gpkg_geometry_columns VALUES (%Q, %Q, %Q, %d, 0, 0)",
                     name, unused_name(arena, table, "fid"), geometry, shape, columns, name, name,
                     srs, name, geometry, shape, srs));
  sqlite3_stmt *insert = NULL;
  sqlite3_prepare_v2(database,
                     sql_format(arena, "INSERT INTO \"%w\" VALUES (NULL, ?%s)", name, marks), -1,
                     &insert, NULL);
  require(arena, insert != NULL);
  arena_defer(arena, release_statement, insert);
  return insert;
}

void write_geopackage(Arena *arena, const FeatureTable *table, FILE *stream) {
  Arena *scratch = arena_child(arena);
  sqlite3 *database = NULL;
  const int opened = sqlite3_open(":memory:", &database);
  arena_defer(scratch, release_database, database);
  require(scratch, opened == SQLITE_OK);
  execute(scratch, database, schema);
  const int srs = add_system(scratch, database, table->crs);
  sqlite3_stmt *insert = add_layer(scratch, database, table, srs);
  for (size_t row = 0; row < table->rows; row++) {
    Arena *of_row = arena_child(scratch);
    const Blob blob = geometry_blob(of_row, table, row, srs);
    sqlite3_bind_blob64(insert, 1, blob.items, blob.count, SQLITE_STATIC);
    // A column of numbers turns their text into them.
    for (size_t j = 0; j < table->columns.count; j++)
      sqlite3_bind_text(insert, (int)j + 2, table->columns.items[j].text[row], -1, SQLITE_STATIC);
    require(scratch, sqlite3_step(insert) == SQLITE_DONE);
    sqlite3_reset(insert);
    arena_free(of_row);
  }
  execute(scratch, database, "COMMIT");
  sqlite3_int64 size = 0;
  unsigned char *bytes = sqlite3_serialize(database, "main", &size, 0);
  require(scratch, bytes != NULL);
  (void)fwrite(bytes, 1, (size_t)size, stream);
  sqlite3_free(bytes);
  arena_free(scratch);
}
