// GeoPackage (OGC 12-128), through SQLite on a copy in memory. A database can hold SQL that runs
// when it is read, so only the stored columns of plain tables are: no views, virtual tables or
// computed columns.
#include "src/data/gis/map_readers.h"

#include "os/files.h"
#include "src/data/typed_table.h"

#include <sqlite3.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

typedef struct Database {
  const GisFile *source;
  Arena *scratch;
  sqlite3 *sqlite;
  size_t bytes_left; // that values may yet take: a default, or a damaged page, can repeat one
  size_t steps_left; // in thousands of SQLite's instructions
} Database;

static void release_database(void *sqlite) {
  sqlite3_close(sqlite);
}

static void release_statement(void *statement) {
  sqlite3_finalize(statement);
}

static bool refuse(const Database *database, const char *reason) {
  if (sqlite3_errcode(database->sqlite) == SQLITE_NOMEM) arena_exhausted(database->scratch);
  return GIS_ERROR(database->source,
                   "this GeoPackage is damaged or cut short (%s); copy or export it again",
                   reason ? reason : sqlite3_errmsg(database->sqlite));
}

static int count_step(void *context) {
  Database *database = context;
  return database->steps_left == 0 || --database->steps_left == 0;
}

static bool open_database(Database *database) {
  enum { WRITE_VERSION_OFFSET = 18, HEADER_SIZE = 100, ROLLBACK_JOURNAL = 1 };
  const InputFile *file = database->source->file;
  unsigned char *bytes = COPY(database->scratch, unsigned char, file->bytes, file->size);
  // A database in memory cannot be in WAL mode, in which QGIS may leave a file.
  if (file->size >= HEADER_SIZE) memset(bytes + WRITE_VERSION_OFFSET, ROLLBACK_JOURNAL, 2);
  const int opened = sqlite3_open(":memory:", &database->sqlite);
  sqlite3 *sqlite = database->sqlite;
  arena_defer(database->scratch, release_database, sqlite);
  if (opened != SQLITE_OK) arena_exhausted(database->scratch);
  sqlite3_db_config(sqlite, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
  sqlite3_db_config(sqlite, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
  sqlite3_db_config(sqlite, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
  sqlite3_drop_modules(sqlite, NULL);
  sqlite3_limit(sqlite, SQLITE_LIMIT_LENGTH, (int)file->size + 4096);
  database->bytes_left = 4 * file->size;
  database->steps_left = 1000 + file->size / 50;
  sqlite3_progress_handler(sqlite, 1000, count_step, database);
  const sqlite3_int64 size = (sqlite3_int64)file->size;
  return (sqlite3_deserialize(sqlite, "main", bytes, size, size, SQLITE_DESERIALIZE_READONLY) ==
              SQLITE_OK &&
          sqlite3_exec(sqlite, "PRAGMA cell_size_check = ON", NULL, NULL, NULL) == SQLITE_OK) ||
         refuse(database, NULL);
}

// NULL if the SQL cannot be run. sqlite3_step then fails, as it is harmless to give it NULL.
static sqlite3_stmt *prepare(const Database *database, const char *sql) {
  sqlite3_stmt *statement = NULL;
  sqlite3_prepare_v2(database->sqlite, sql, -1, &statement, NULL);
  arena_defer(database->scratch, release_statement, statement);
  return statement;
}

static const char *identifier(Arena *arena, const char *name) {
  const int room = 2 * (int)strlen(name) + 3;
  return sqlite3_snprintf(room, NEW(arena, char, (size_t)room), "\"%w\"", name);
}

static const char *column_text(sqlite3_stmt *statement, int column) {
  const unsigned char *text = sqlite3_column_text(statement, column);
  return text ? (const char *)text : "";
}

// "table", "view" or, if there is none of this name, "".
static const char *kind_of(const Database *database, const char *name) {
  sqlite3_stmt *statement = prepare(database, "SELECT type FROM sqlite_master WHERE name = ? "
                                              "COLLATE NOCASE AND type IN ('table', 'view')");
  if (!statement) return NULL;
  sqlite3_bind_text(statement, 1, name, -1, SQLITE_STATIC);
  return sqlite3_step(statement) == SQLITE_ROW ? column_text(statement, 0) : "";
}

static FieldType declared_type(const char *type) {
  return strncasecmp(type, "DATE", 4) == 0 ? FIELD_DATES : FIELD_TEXT;
}

// Adds a field for each column but the geometry's. Returns SQL that selects them, and then that.
static const char *describe_table(const Database *database, const char *table, const char *geometry,
                                  Features *features) {
  enum { NAME = 1, TYPE = 2, PRIMARY_KEY = 5, HIDDEN = 6, COMPUTED = 2 };
  Arena *scratch = database->scratch;
  sqlite3_stmt *info = prepare(database, arena_format(scratch, "PRAGMA table_xinfo(%s)", table));
  const char *selected = "", *last = "NULL";
  while (info && sqlite3_step(info) == SQLITE_ROW) {
    const char *name = column_text(info, NAME), *type = column_text(info, TYPE);
    const bool computed = sqlite3_column_int(info, HIDDEN) == COMPUTED;
    const char *column = computed ? "NULL" : identifier(scratch, name);
    if (geometry && strcasecmp(name, geometry) == 0) {
      last = column;
      continue;
    }
    if (!table_size_allowed(features->inputs->messages, features->span.path,
                            features->fields.count + 1, features->count))
      return NULL;
    Attribute *field = features_add_field(features, name, declared_type(type));
    field->is_row_id = sqlite3_column_int(info, PRIMARY_KEY) > 0;
    field->unreadable = computed;
    selected = arena_format(scratch, "%s%s, ", selected, column);
  }
  return arena_format(scratch, "SELECT %s%s FROM %s NOT INDEXED", selected, last, table);
}

static bool spend(Database *database, sqlite3_stmt *row, int column) {
  const size_t size = (size_t)sqlite3_column_bytes(row, column);
  if (size > database->bytes_left) return refuse(database, "it holds more than its size allows");
  database->bytes_left -= size;
  return true;
}

static bool read_value(Database *database, sqlite3_stmt *row, int column, Attribute *field,
                       size_t index) {
  Arena *arena = database->source->inputs->arena;
  const int type = sqlite3_column_type(row, column);
  field->unreadable |= type == SQLITE_BLOB;
  if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
    field->type = FIELD_NUMBERS;
    field->values[index] = type == SQLITE_FLOAT
                               ? number_spelling(arena, sqlite3_column_double(row, column))
                               : arena_format(arena, "%lld", sqlite3_column_int64(row, column));
  }
  if (type != SQLITE_TEXT) return true;
  if (!spend(database, row, column)) return false;
  const char *text = text_as_utf8(arena, column_text(row, column));
  field->values[index] = field_text(arena, text, strlen(text));
  return true;
}

static bool read_row(Database *database, sqlite3_stmt *row, size_t index, Features *features) {
  const int last = (int)features->fields.count;
  for (int f = 0; f < last; f++)
    if (!read_value(database, row, f, &features->fields.items[f], index)) return false;
  if (sqlite3_column_type(row, last) == SQLITE_NULL) return true;
  const unsigned char *blob = sqlite3_column_blob(row, last);
  return spend(database, row, last) &&
         (read_geometry_blob(features->inputs->arena, blob, (size_t)sqlite3_column_bytes(row, last),
                             &features->outlines[index], &features->others[index]) ||
          GIS_ERROR(database->source,
                    "the geometry of feature %zu is damaged, or is not points, lines or polygons; "
                    "export the layer again",
                    index + 1));
}

// `geometry` names the column of geometries, or is NULL. A table that is absent has no rows.
static bool read_table(Database *database, const char *name, const char *geometry,
                       Features *features) {
  const char *kind = kind_of(database, name), *table = identifier(database->scratch, name);
  if (!kind) return refuse(database, NULL);
  if (!*kind) return true;
  if (strcmp(kind, "view") == 0)
    return GIS_ERROR(database->source,
                     "`%s` is a view, which would have to be run; save it as a table with `ogr2ogr "
                     "layer.gpkg FILE %s`",
                     name, name);
  sqlite3_stmt *rows =
      prepare(database, arena_format(database->scratch, "SELECT 1 FROM %s NOT INDEXED", table));
  size_t count = 0;
  int status;
  while ((status = sqlite3_step(rows)) == SQLITE_ROW && count < database->source->file->size)
    count++;
  if (status != SQLITE_DONE) return refuse(database, NULL);
  const char *sql = features_reserve(features, count, 1)
                        ? describe_table(database, table, geometry, features)
                        : NULL;
  if (!sql) return false;
  rows = prepare(database, sql);
  for (size_t i = 0; i < count; i++)
    if (!(sqlite3_step(rows) == SQLITE_ROW ? read_row(database, rows, i, features)
                                           : refuse(database, NULL)))
      return false;
  return true;
}

// The tables that describe the layers.
typedef struct Catalogue {
  Features contents, geometries, systems;
} Catalogue;

// "" if there is no such row, field or value.
static const char *cell(const Features *table, size_t row, const char *name) {
  for (size_t f = 0; row < table->count && f < table->fields.count; f++) {
    const Attribute *field = &table->fields.items[f];
    if (strcasecmp(field->name, name) == 0 && field->values[row]) return field->values[row];
  }
  return "";
}

static size_t row_with(const Features *table, const char *name, const char *value) {
  size_t row = 0;
  while (row < table->count && strcasecmp(cell(table, row, name), value) != 0)
    row++;
  return row;
}

// The higher, the better a layer suits; 0 for tiles, and for the styles that QGIS keeps.
static int suitability(const Catalogue *catalogue, size_t row, LayerChoice choice) {
  const char *name = cell(&catalogue->contents, row, "table_name");
  const char *kind = cell(&catalogue->contents, row, "data_type");
  if (strcasecmp(kind, "attributes") == 0 || strcasecmp(kind, "aspatial") == 0)
    return strcmp(name, "layer_styles") != 0;
  if (strcasecmp(kind, "features") != 0) return 0;
  const char *type =
      cell(&catalogue->geometries, row_with(&catalogue->geometries, "table_name", name),
           "geometry_type_name");
  const bool areas = !name_ends_with(type, "POINT") && !name_ends_with(type, "STRING") &&
                     !name_ends_with(type, "CURVE");
  return 1 + (choice == ONLY_POLYGON_LAYER && areas);
}

// With no name to go by, only those that suit best.
static TextList layer_names(Arena *arena, const Catalogue *catalogue, bool named,
                            LayerChoice choice) {
  TextList names = {0};
  int best = 1;
  for (size_t row = 0; row < catalogue->contents.count; row++) {
    const int score = suitability(catalogue, row, named ? ONLY_LAYER : choice);
    if (score > best) names.count = 0, best = score;
    if (score == best) PUSH(arena, names, cell(&catalogue->contents, row, "table_name"));
  }
  return names;
}

static bool read_layer(Database *database, const char *layer, LayerChoice choice,
                       Features *features) {
  enum { MAX_LAYERS = 5000 };
  const GisFile *source = database->source;
  Catalogue catalogue = {*features, *features, *features};
  if (!read_table(database, "gpkg_contents", NULL, &catalogue.contents) ||
      !read_table(database, "gpkg_geometry_columns", NULL, &catalogue.geometries) ||
      !read_table(database, "gpkg_spatial_ref_sys", NULL, &catalogue.systems))
    return false;
  if (catalogue.contents.fields.count == 0)
    return GIS_ERROR(source, "this is an SQLite or SpatiaLite database, not a GeoPackage; convert "
                             "it with `ogr2ogr map.gpkg FILE`");
  if (catalogue.contents.count > MAX_LAYERS || catalogue.geometries.count > MAX_LAYERS)
    return GIS_ERROR(source, "this GeoPackage has more than the limit of %d layers", MAX_LAYERS);
  const TextList names = layer_names(database->scratch, &catalogue, layer != NULL, choice);
  const size_t chosen = choose_layer(source, names, layer);
  if (chosen >= names.count) return false;
  const char *name = names.items[chosen];
  const size_t row = row_with(&catalogue.geometries, "table_name", name);
  const size_t system =
      row_with(&catalogue.systems, "srs_id", cell(&catalogue.geometries, row, "srs_id"));
  features->crs =
      crs_from_wkt(source->inputs->arena, cell(&catalogue.systems, system, "definition"));
  features->has_geometry = row < catalogue.geometries.count;
  const char *geometry = cell(&catalogue.geometries, row, "column_name");
  return read_table(database, name, features->has_geometry ? geometry : NULL, features) &&
         (features->outlines || refuse(database, "the layer's table is absent"));
}

// While QGIS has the file open, its latest edits are in a write-ahead log beside it.
static void warn_of_open_log(const GisFile *source) {
  const char *log = arena_format(source->inputs->arena, "%s-wal", source->file->path);
  FileStatus status;
  if (!source->inputs->sealed && !os_status(log, &status) && status.size > 0)
    GIS_WARNING(source,
                "`%s` may hold edits that are not yet in this file, and are not read; close the "
                "program that has it open",
                log);
}

bool read_geopackage(const GisFile *source, const char *layer, LayerChoice choice,
                     Features *features) {
  warn_of_open_log(source);
  Database database = {.source = source, .scratch = arena_child(source->inputs->arena)};
  const bool read = open_database(&database) && read_layer(&database, layer, choice, features);
  arena_free(database.scratch);
  return read;
}
