// Turns a map's fields and a raster's bands into typed columns, and adds their coordinates.
#include "src/data/gis/spatial_file.h"

#include "src/data/columns.h"
#include "src/data/dates.h"
#include "src/data/gis/other_formats.h"
#include "src/data/gis/raster.h"
#include "src/data/typed_table.h"
#include "src/text/listing.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// Not x and y, which models use for so much else that a parameter would be taken for a column.
enum { NAMES_IF_TAKEN, NAMES_OF_DEGREES, NAMES_OF_PLANE, NAME_PAIRS };
static const char *const coordinate_names[NAME_PAIRS][2] = {
    {"geometry_x", "geometry_y"}, {"lon", "lat"}, {"easting", "northing"}};

typedef struct SpatialColumns {
  Inputs *inputs;
  Span span;
  size_t rows;
  LIST(TypedColumn) list;
} SpatialColumns;

bool file_is_spatial(Arena *arena, const InputFile *file) {
  return file_is_map(arena, file) || file_is_raster(file) || other_gis_format(arena, file);
}

static const ColumnNote *caveat(const SpatialColumns *columns, size_t row, const char *text) {
  const ColumnNote note = {span_in_file(columns->span.path, row + 1), text, true};
  return COPY(columns->inputs->arena, ColumnNote, &note, 1);
}

static bool read_cell(FieldType type, const char *cell, double *number) {
  Date date;
  if (type == FIELD_NUMBERS) return number_parse(cell, number);
  if (type == FIELD_TRUTH) {
    *number = strcmp(cell, "true") == 0;
    return *number == 1 || strcmp(cell, "false") == 0;
  }
  if (!date_parse(cell, DAY_FIRST, &date) || date.day == 0) return false;
  *number = date_number(date);
  return true;
}

// Codes such as 06037 belong in a text field, but measurements got there by a slip.
static const ColumnNote *caveat_of_text(const SpatialColumns *columns, const Attribute *field) {
  size_t fraction = NO_ROW;
  for (size_t row = columns->rows; row-- > 0;) {
    const char *cell = field->values[row];
    double number;
    if (!cell || spells_missing(cell)) continue;
    if (!number_parse(cell, &number)) return NULL;
    if (number != floor(number)) fraction = row;
  }
  if (fraction == NO_ROW) return NULL;
  return caveat(columns, fraction,
                arena_format(columns->inputs->arena,
                             "`%s` is a text field, so values such as %s are labels; if they are "
                             "measurements, make it a numeric field",
                             field->name, field->values[fraction]));
}

static TypedColumn column_of_field(const SpatialColumns *columns, const Attribute *field) {
  Arena *arena = columns->inputs->arena;
  TypedColumn column = {.name = field->name, .type = COLUMN_LABELS, .text = field->values};
  if (field->type == FIELD_TEXT) {
    column.note = caveat_of_text(columns, field);
    return column;
  }
  double *number = NEW(arena, double, columns->rows);
  for (size_t row = 0; row < columns->rows; row++) {
    const char *cell = field->values[row];
    if (cell && read_cell(field->type, cell, &number[row])) continue;
    number[row] = NAN;
    if (!cell || strcmp(cell, "NA") == 0) continue;
    const bool missing = spells_missing(cell);
    if (!missing || !column.note)
      column.note = caveat(columns, row,
                           arena_format(arena, "`%s` is `%s` here, %s", field->name, cell,
                                        missing ? "which is read as missing"
                                                : "so all its values are read as labels"));
    if (!missing) return column;
  }
  column.type = field->type == FIELD_DATES ? COLUMN_DAYS : COLUMN_NUMBERS;
  column.number = number;
  return column;
}

static const TypedColumn *column_named(const SpatialColumns *columns, const char *name) {
  for (size_t j = 0; j < columns->list.count; j++)
    if (strcasecmp(columns->list.items[j].name, name) == 0) return &columns->list.items[j];
  return NULL;
}

static bool repeats(const TypedColumn *column, const double *coordinate, size_t rows) {
  for (size_t row = 0; column && column->type == COLUMN_NUMBERS && row < rows; row++)
    if (fabs(column->number[row] - coordinate[row]) > 1e-6 * fabs(coordinate[row])) return false;
  return column && column->type == COLUMN_NUMBERS;
}

// Returns their names, for a message; or NULL, if fields already hold them under those names.
static const char *add_coordinates(SpatialColumns *columns, Crs crs, double *const xy[2]) {
  Arena *arena = columns->inputs->arena;
  const char *const *names =
      coordinate_names[crs.kind == CRS_DEGREES ? NAMES_OF_DEGREES : NAMES_OF_PLANE];
  const TypedColumn *x = column_named(columns, names[0]), *y = column_named(columns, names[1]);
  if (repeats(x, xy[0], columns->rows) && repeats(y, xy[1], columns->rows)) return NULL;
  if (x || y) names = coordinate_names[NAMES_IF_TAKEN];
  for (size_t axis = 0; axis < 2; axis++)
    PUSH(arena, columns->list,
         (TypedColumn){.name = names[axis], .type = COLUMN_NUMBERS, .number = xy[axis]});
  return arena_format(arena, "`%s` and `%s`%s", names[0], names[1],
                      crs.name ? arena_format(arena, " (%s)", crs.name) : "");
}

// A feature with no geometry has missing coordinates.
static void add_points(SpatialColumns *columns, const Features *features) {
  Arena *arena = columns->inputs->arena;
  double *const xy[2] = {NEW(arena, double, columns->rows), NEW(arena, double, columns->rows)};
  size_t points = 0, other = NO_ROW;
  for (size_t row = columns->rows; row-- > 0;) {
    const OtherParts *parts = &features->others[row];
    if (parts->point_count > 1 || parts->has_lines || features->outlines[row].count > 0)
      other = row;
    const bool single = parts->point_count == 1 && other != row;
    xy[0][row] = single ? parts->x : NAN, xy[1][row] = single ? parts->y : NAN;
    points += parts->point_count > 0 && features->outlines[row].count == 0;
  }
  if (points == 0) return;
  const char *names = add_coordinates(columns, features->crs, xy);
  if (names)
    report_note(columns->inputs->messages, columns->span,
                "the points' coordinates are the columns %s", names);
  if (names && other != NO_ROW)
    report_warning(columns->inputs->messages, span_in_file(columns->span.path, other + 1),
                   "a feature that is not a single point, like this one, has missing coordinates");
}

static bool add_map(SpatialColumns *columns, const InputFile *file) {
  Arena *arena = columns->inputs->arena;
  const Features *features = features_read(columns->inputs, file, ONLY_LAYER);
  if (!features) return false;
  columns->rows = features->count;
  Listing unread = {0};
  for (size_t f = 0; f < features->fields.count; f++) {
    const Attribute *field = &features->fields.items[f];
    if (field->unreadable)
      listing_add(arena, &unread, "`%s`", field->name);
    else
      PUSH(arena, columns->list, column_of_field(columns, field));
  }
  if (unread.count > 0)
    report_note(columns->inputs->messages, columns->span,
                "fields that hold no plain numbers, text or dates are left out: %s",
                listing_text(arena, &unread));
  add_points(columns, features);
  return true;
}

static bool has_data(const Raster *raster, size_t cell) {
  for (size_t b = 0; b < raster->band_count; b++)
    if (!isnan(raster->bands[b].values[cell])) return true;
  return false;
}

static bool add_raster(SpatialColumns *columns, const InputFile *file) {
  Inputs *inputs = columns->inputs;
  Arena *arena = inputs->arena;
  const Raster *raster = raster_read(inputs, file);
  if (!raster) return false;
  const size_t cells = raster->rows * raster->columns;
  for (size_t cell = 0; cell < cells; cell++)
    columns->rows += has_data(raster, cell);
  if (!table_size_allowed(inputs->messages, file->path, raster->band_count + 2, columns->rows))
    return false;
  double *const xy[2] = {NEW(arena, double, columns->rows), NEW(arena, double, columns->rows)};
  double *values = NEW(arena, double, raster->band_count * columns->rows);
  for (size_t i = 0, cell = 0, row = 0; i < raster->rows; i++)
    for (size_t j = 0; j < raster->columns; j++, cell++) {
      if (!has_data(raster, cell)) continue;
      for (size_t axis = 0; axis < 2; axis++)
        xy[axis][row] = raster_coordinate(raster, axis, (double)j + 0.5, (double)i + 0.5);
      for (size_t b = 0; b < raster->band_count; b++)
        values[b * columns->rows + row] = raster->bands[b].values[cell];
      row++;
    }
  Listing bands = {0};
  for (size_t b = 0; b < raster->band_count; b++) {
    listing_add(arena, &bands, "`%s`", raster->bands[b].name);
    PUSH(arena, columns->list,
         (TypedColumn){.name = raster->bands[b].name,
                       .type = COLUMN_NUMBERS,
                       .number = values + b * columns->rows});
  }
  const char *names = add_coordinates(columns, raster->crs, xy);
  report_note(inputs->messages, columns->span,
              "%zu of the %zu cells have data, and are rows with %s%s%s", columns->rows, cells,
              listing_text(arena, &bands), names ? ", at the centres " : "", names ? names : "");
  return true;
}

const Table *spatial_table_read(Inputs *inputs, const InputFile *file) {
  SpatialColumns columns = {.inputs = inputs, .span = span_in_file(file->path, 0)};
  if (refuse_other_gis_format(inputs, file) ||
      !(file_is_raster(file) ? add_raster : add_map)(&columns, file))
    return NULL;
  return table_of_columns(inputs, file->path, columns.list.items, columns.list.count, columns.rows);
}

static const Column *find_column(const Table *table, const char *name) {
  for (size_t j = 0; name && j < table->column_count; j++)
    if (strcasecmp(table->columns[j].name, name) == 0) return &table->columns[j];
  return NULL;
}

typedef struct CoordinateRange {
  double low, high;
} CoordinateRange;

static CoordinateRange range_of(const Table *table, const char *name) {
  const Column *column = find_column(table, name);
  CoordinateRange range = {INFINITY, -INFINITY};
  for (size_t row = 0; column && column->number && row < table->row_count; row++)
    range = (CoordinateRange){fmin(range.low, column->number[row]),
                              fmax(range.high, column->number[row])};
  return range;
}

// Further from the fitted sites than those are wide.
static bool lies_far(CoordinateRange given, CoordinateRange fitted) {
  const double width = fitted.high - fitted.low;
  return given.low > fitted.high + width || given.high < fitted.low - width;
}

const Table *table_with_coordinates(Arena *arena, Messages *messages, const Table *rows,
                                    const Table *fitted, const char *const names[2]) {
  if (!names[0] || !names[1] || find_column(rows, names[0]) || find_column(rows, names[1]))
    return rows;
  size_t pair = 0;
  while (pair < NAME_PAIRS && !(find_column(rows, coordinate_names[pair][0]) &&
                                find_column(rows, coordinate_names[pair][1])))
    pair++;
  if (pair == NAME_PAIRS) return rows;
  const char *const *own = coordinate_names[pair];
  const Span span = span_in_file(rows->path, 0);
  Table *table = COPY(arena, Table, rows, 1);
  Column *columns = NEW(arena, Column, rows->column_count + 2);
  table->columns = memcpy(columns, rows->columns, rows->column_count * sizeof *columns);
  for (size_t axis = 0; axis < 2; axis++) {
    const CoordinateRange given = range_of(rows, own[axis]), sites = range_of(fitted, names[axis]);
    if (lies_far(given, sites)) {
      report_error(
          messages, span,
          "`%s` runs from %.7g to %.7g here, but the fitted `%s` from %.7g to %.7g, so the "
          "two seem to differ in their coordinate system or unit; reproject this file, "
          "with gdalwarp or ogr2ogr",
          own[axis], given.low, given.high, names[axis], sites.low, sites.high);
      return NULL;
    }
    columns[table->column_count] = *find_column(rows, own[axis]);
    columns[table->column_count++].name = names[axis];
  }
  report_note(messages, span, "`%s` and `%s` are taken for the model's `%s` and `%s`", own[0],
              own[1], names[0], names[1]);
  return table;
}
