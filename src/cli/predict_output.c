// Chooses the format of predictions, finds their places before the work of making them, and writes.
#include "src/cli/predict_output.h"

#include "src/export/element_ids.h"
#include "src/export/geotiff_writer.h"
#include "src/text/escape.h"
#include "src/text/listing.h"
#include "src/text/optional.h"

#include <string.h>

static bool is_standard_output(const char *path) {
  return !path || strcmp(path, "-") == 0;
}

OutputFormat format_of_path(const char *path) {
  static const struct {
    const char *ending;
    OutputFormat format;
  } endings[] = {{".csv", FORMAT_CSV},      {".geojson", FORMAT_GEOJSON},
                 {".json", FORMAT_GEOJSON}, {".gpkg", FORMAT_GEOPACKAGE},
                 {".tif", FORMAT_GEOTIFF},  {".tiff", FORMAT_GEOTIFF}};
  if (is_standard_output(path)) return FORMAT_CSV;
  for (size_t k = 0; k < COUNT_OF(endings); k++)
    if (name_ends_with(path, endings[k].ending)) return endings[k].format;
  return FORMAT_UNKNOWN;
}

// Nothing is reprojected, so --crs may only say what is not known. Columns of degrees are merely
// taken for WGS 84.
static bool take_code(const PredictOutput *output, RowPlaces *places, size_t rows) {
  const Inputs *inputs = output->file.inputs;
  const Crs known = places->crs;
  if (!output->epsg || known.epsg == output->epsg) return true;
  if (known.epsg && known.epsg != EPSG_WGS_84) {
    report_error(inputs->messages, (Span){0},
                 "these places are in EPSG:%lu, and --crs does not reproject: drop it, and use "
                 "gdalwarp or ogr2ogr on the result",
                 known.epsg);
    return false;
  }
  const bool degrees = places->points && points_look_like_degrees(places->points, rows);
  places->crs = (Crs){degrees ? CRS_DEGREES : CRS_PROJECTED,
                      arena_format(inputs->arena, "EPSG:%lu", output->epsg), .epsg = output->epsg};
  return true;
}

bool output_place(PredictOutput *output, const Posterior *posterior, const InputFile *source,
                  const Table *rows) {
  Arena *arena = output->file.inputs->arena;
  Messages *messages = output->file.inputs->messages;
  if (output->format == FORMAT_CSV) return true;
  if ((output->format == FORMAT_GEOTIFF &&
       !require_library(messages, (Span){0}, "tiff", "write GeoTIFFs")) ||
      (output->format == FORMAT_GEOPACKAGE &&
       !require_library(messages, (Span){0}, "sqlite", "write GeoPackages")))
    return false;
  RowPlaces places = row_places(posterior, source, rows);
  if (output->format == FORMAT_GEOTIFF) {
    if (!take_code(output, &places, rows->row_count) ||
        !raster_layout(arena, messages, rows, places, output->by, &output->layout))
      return false;
    if (output->epsg) output->layout.frame.file = NULL;
    if (!places.raster || places.crs.kind == CRS_UNKNOWN)
      say_if_unplaced(messages, false, places.crs, "give its EPSG code with --crs");
    return true;
  }
  FeatureTable *table = &output->features;
  *table = features_of_rows(arena, rows, places);
  if (!places.outlines && !places.raster && add_graph_outlines(arena, posterior->compiled, table))
    places = (RowPlaces){.outlines = table->outlines, .crs = table->crs};
  if (!table->outlines && !table->points) {
    report_error(messages, span_in_file(rows->path, 0),
                 "a map needs coordinates, polygons, or the ids of a graph that has polygons, and "
                 "these %s have none: end --out with .csv",
                 source ? "rows" : "groups");
    return false;
  }
  if (!take_code(output, &places, rows->row_count)) return false;
  table->crs = places.crs;
  say_if_unplaced(messages, output->format == FORMAT_GEOJSON, table->crs,
                  "give its EPSG code with --crs");
  return true;
}

bool output_write(PredictOutput *output, const Forecast *forecast) {
  NamedFile *file = &output->file;
  Arena *arena = file->inputs->arena;
  if (is_standard_output(file->path)) {
    write_forecast(forecast, output->with_above, stdout);
    return true;
  }
  if (!named_file_open(file)) return false;
  const char *what = counted(arena, forecast->rows->row_count, "row");
  if (output->format == FORMAT_CSV) {
    write_forecast(forecast, output->with_above, file->stream);
  } else if (output->format == FORMAT_GEOTIFF) {
    const Raster raster = forecast_raster(arena, forecast, output->with_above, &output->layout);
    write_geotiff(arena, &raster, file->stream);
    what = arena_format(arena, "%zu bands of %zu by %zu cells", raster.band_count, raster.columns,
                        raster.rows);
  } else {
    add_forecast_columns(arena, forecast, output->with_above, &output->features);
    (output->format == FORMAT_GEOJSON ? write_geojson : write_geopackage)(arena, &output->features,
                                                                          file->stream);
  }
  if (!named_file_close(file)) return false;
  printf("Wrote %s to %s.\n", what, escape_printable(arena, file->path));
  return true;
}
