// Reads a GIS file again for its geometry, or finds a table's coordinate columns.
#include "src/predict/row_places.h"

#include "runtime/field/process.h"
#include "src/predict/row_table.h"

#include <math.h>

// Pairs of columns, as spatial_table_read names them and as people do. Degrees come first.
enum { DEGREE_PAIRS = 3 };
static const char *const usual_names[][2] = {{"lon", "lat"},
                                             {"long", "lat"},
                                             {"longitude", "latitude"},
                                             {"easting", "northing"},
                                             {"geometry_x", "geometry_y"},
                                             {"x", "y"}};

static void add_point(double *points, size_t row, double x, double y) {
  const bool whole = isfinite(x + y);
  points[2 * row] = whole ? x : NAN, points[2 * row + 1] = whole ? y : NAN;
}

static RowPlaces places_of_raster(Arena *arena, const Raster *raster, size_t *count) {
  double *points = NEW(arena, double, 2 * raster->rows * raster->columns);
  for (size_t cell = 0; cell < raster->rows * raster->columns; cell++) {
    bool has_data = false;
    for (size_t b = 0; b < raster->band_count; b++)
      has_data |= !isnan(raster->bands[b].values[cell]);
    const size_t row = cell / raster->columns, column = cell % raster->columns;
    if (has_data)
      add_point(points, (*count)++,
                raster_coordinate(raster, 0, (double)column + 0.5, (double)row + 0.5),
                raster_coordinate(raster, 1, (double)column + 0.5, (double)row + 0.5));
  }
  return (RowPlaces){points, NULL, raster, raster->crs};
}

static RowPlaces places_of_features(Arena *arena, const Features *features, size_t *count) {
  double *points = NEW(arena, double, 2 * features->count);
  bool any_point = false, any_outline = false;
  for (size_t i = 0; i < features->count; i++) {
    const OtherParts *parts = &features->others[i];
    add_point(points, i, parts->point_count == 1 ? parts->x : NAN, parts->y);
    any_point |= parts->point_count == 1;
    any_outline |= features->outlines[i].count > 0;
  }
  *count = features->count;
  return (RowPlaces){any_point && !any_outline ? points : NULL,
                     any_outline ? features->outlines : NULL, NULL, features->crs};
}

// Zeroed unless it is a map or a raster. Its messages were given when it was first read.
static RowPlaces places_in_file(Inputs inputs, const InputFile *file, size_t *count) {
  inputs.messages = messages_new(inputs.arena);
  *count = 0;
  const Raster *raster = file_is_raster(file) ? raster_read(&inputs, file) : NULL;
  if (raster) return places_of_raster(inputs.arena, raster, count);
  const Features *features =
      file_is_map(inputs.arena, file) ? features_read(&inputs, file, ONLY_LAYER) : NULL;
  return features && features->has_geometry ? places_of_features(inputs.arena, features, count)
                                            : (RowPlaces){0};
}

static const double *points_in_columns(Arena *arena, const Table *rows,
                                       const char *const names[2]) {
  const Column *x = names[0] ? table_column_like(rows, names[0]) : NULL;
  const Column *y = names[1] ? table_column_like(rows, names[1]) : NULL;
  if (!x || !y || !x->number || !y->number) return NULL;
  double *points = NEW(arena, double, 2 * rows->row_count);
  for (size_t i = 0; i < rows->row_count; i++)
    add_point(points, i, x->number[i], y->number[i]);
  return points;
}

bool points_look_like_degrees(const double *xy, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (fabs(xy[2 * i]) > 360 || fabs(xy[2 * i + 1]) > 90) return false;
  return true;
}

typedef struct Bounds {
  double low[2], high[2];
} Bounds;

static void widen(Bounds *bounds, const double *xy, size_t count) {
  for (size_t i = 0; i < 2 * count; i++) {
    bounds->low[i % 2] = fmin(bounds->low[i % 2], xy[i]);
    bounds->high[i % 2] = fmax(bounds->high[i % 2], xy[i]);
  }
}

static Bounds bounds_of(RowPlaces places, size_t count) {
  Bounds bounds = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
  if (places.points) widen(&bounds, places.points, count);
  for (size_t i = 0; places.outlines && i < count; i++)
    for (size_t r = 0; r < places.outlines[i].count; r++)
      widen(&bounds, places.outlines[i].items[r].xy, places.outlines[i].items[r].count);
  return bounds;
}

// Columns in km, beside a geometry in metres, are not in that geometry's system.
static Crs crs_of_overlapping_map(const Inputs *inputs, RowPlaces places, size_t rows) {
  const Bounds own = bounds_of(places, rows);
  for (size_t f = 0; f < inputs->files.count; f++) {
    size_t count = 0;
    const RowPlaces map = places_in_file(*inputs, inputs->files.items[f], &count);
    const Bounds other = bounds_of(map, count);
    if (map.crs.kind != CRS_UNKNOWN && own.low[0] <= other.high[0] && other.low[0] <= own.high[0] &&
        own.low[1] <= other.high[1] && other.low[1] <= own.high[1])
      return map.crs;
  }
  return (Crs){0};
}

static bool lies_on_globe(const Field *field) {
  if (field->factors[0])
    return lies_on_globe(field->factors[0]) || lies_on_globe(field->factors[1]);
  return field->process && field->process->lonlat;
}

static RowPlaces places_in_table(const Posterior *posterior, const Table *rows) {
  Arena *arena = posterior->inputs->arena;
  const Model *model = posterior->compiled->model;
  const char *const *names = posterior->compiled->coordinate_columns;
  RowPlaces places = {.points = points_in_columns(arena, rows, names)};
  for (size_t k = 0; !places.points && k < COUNT_OF(usual_names); k++)
    places.points = points_in_columns(arena, rows, names = usual_names[k]);
  if (!places.points) return places;
  places.crs = crs_of_overlapping_map(posterior->inputs, places, rows->row_count);
  bool degrees = false;
  for (size_t k = 0; k < DEGREE_PAIRS; k++)
    degrees |= table_column_like(rows, usual_names[k][0]) == table_column_like(rows, names[0]);
  for (size_t v = 0; v < model->variables.count; v++)
    degrees |=
        model->variables.items[v].law.field && lies_on_globe(model->variables.items[v].law.field);
  if (places.crs.kind == CRS_UNKNOWN && degrees &&
      points_look_like_degrees(places.points, rows->row_count))
    places.crs = (Crs){CRS_DEGREES, "WGS 84", .epsg = EPSG_WGS_84};
  return places;
}

RowPlaces row_places(const Posterior *posterior, const InputFile *file, const Table *rows) {
  Arena *arena = posterior->inputs->arena;
  size_t count = 0;
  RowPlaces places = file ? places_in_file((Inputs){.arena = arena}, file, &count) : (RowPlaces){0};
  if (count == 0 || (!places.points && !places.outlines)) return places_in_table(posterior, rows);
  double *points = places.points ? NEW(arena, double, 2 * rows->row_count) : NULL;
  Outline *outlines = places.outlines ? NEW(arena, Outline, rows->row_count) : NULL;
  for (size_t i = 0; i < rows->row_count; i++) {
    if (points)
      add_point(points, i, places.points[2 * (i % count)], places.points[2 * (i % count) + 1]);
    if (outlines) outlines[i] = places.outlines[i % count];
  }
  places.points = points, places.outlines = outlines;
  return places;
}
