// Hands a raster to its reader, and looks up its values at points.
#include "src/data/gis/raster.h"

#include "src/data/gis/other_formats.h"
#include "src/data/limits.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// In cells: how far rounding may move a point that was meant to be on a line between them.
static const double rounding = 1e-7;

static bool is_tiff(const InputFile *file) {
  return file_starts_with(file, "II*\0", 4) || file_starts_with(file, "MM\0*", 4) ||
         file_starts_with(file, "II+\0", 4) || file_starts_with(file, "MM\0+", 4);
}

static bool is_ascii_grid(const InputFile *file) {
  char start[256];
  inputs_peek(file, start, sizeof start);
  const char *text = start + strspn(start, " \t\n");
  if (strncasecmp(text, "ncols", 5) != 0 && strncasecmp(text, "nrows", 5) != 0) return false;
  const size_t gap = strspn(text + 5, " \t");
  return gap > 0 && strspn(text + 5 + gap, "0123456789") > 0;
}

bool file_is_raster(const InputFile *file) {
  return is_tiff(file) || is_ascii_grid(file);
}

bool raster_reserve(const GisFile *source, Raster *raster, double rows, double columns,
                    size_t band_count) {
  Arena *arena = source->inputs->arena;
  if (!(rows >= 1 && columns >= 1) || band_count == 0)
    return GIS_ERROR(source, "this raster has no cells");
  if (rows * columns * (double)band_count > MAX_CELLS)
    return GIS_ERROR(source,
                     "this raster has %.0f values, more than the limit of %d; crop it, or take one "
                     "band, with gdal_translate's -projwin or -b",
                     rows * columns * (double)band_count, MAX_CELLS);
  raster->rows = (size_t)rows, raster->columns = (size_t)columns, raster->band_count = band_count;
  raster->bands = NEW(arena, Band, band_count);
  const char *stem = name_stem(arena, source->file->name);
  if (name_ends_with(source->file->name, ".gz")) stem = name_stem(arena, stem);
  for (size_t b = 0; b < band_count; b++)
    raster->bands[b] = (Band){band_count > 1 ? arena_format(arena, "%s_%zu", stem, b + 1) : stem,
                              NEW(arena, double, raster->rows * raster->columns)};
  return true;
}

static double determinant(const Raster *raster) {
  return raster->across[0] * raster->down[1] - raster->across[1] * raster->down[0];
}

// A number that marks no data by custom, where the file has not said so and nothing else is near.
static void warn_of_undeclared_nodata(const GisFile *source, const Raster *raster,
                                      const Band *band) {
  double least = INFINITY, next = INFINITY;
  for (size_t i = 0; i < raster->rows * raster->columns; i++) {
    const double value = band->values[i];
    if (value < least)
      next = least, least = value;
    else if (value > least && value < next)
      next = value;
  }
  const bool customary = least == -999 || least == -9999 || least == -99999 || least == -32768 ||
                         least == -32767 || least == -2147483648.0;
  if (customary && next > least / 2)
    GIS_WARNING(source,
                "`%s` is %.0f in some cells, and is read as that number; if it means no data, "
                "declare it with `gdal_translate -a_nodata %.0f`",
                band->name, least, least);
}

const Raster *raster_read(Inputs *inputs, const InputFile *file) {
  const GisFile source = {.inputs = inputs, .file = file};
  Raster raster = {.file = file};
  if (refuse_other_gis_format(inputs, file)) return NULL;
  if (!file_is_raster(file)) {
    (void)GIS_ERROR(&source, "this is not a GeoTIFF or an ASCII grid; if it is a raster, convert "
                             "it with `gdal_translate FILE raster.tif`");
    return NULL;
  }
  if (!(is_tiff(file) ? read_geotiff : read_ascii_grid)(&source, &raster)) return NULL;
  if (!isnormal(determinant(&raster)) || !isfinite(raster.corner[0] + raster.corner[1])) {
    (void)GIS_ERROR(&source, "this raster's cells have no size or no place; export it again");
    return NULL;
  }
  for (size_t b = 0; b < raster.band_count; b++)
    warn_of_undeclared_nodata(&source, &raster, &raster.bands[b]);
  return COPY(inputs->arena, Raster, &raster, 1);
}

double raster_coordinate(const Raster *raster, size_t axis, double column, double row) {
  return raster->corner[axis] + column * raster->across[axis] + row * raster->down[axis];
}

void raster_extent(const Raster *raster, size_t axis, double *low, double *high) {
  const double across = (double)raster->columns * raster->across[axis];
  const double down = (double)raster->rows * raster->down[axis];
  *low = raster->corner[axis] + fmin(across, 0) + fmin(down, 0);
  *high = raster->corner[axis] + fmax(across, 0) + fmax(down, 0);
}

// In cells from the corner.
typedef struct GridPosition {
  double column, row;
} GridPosition;

static GridPosition position_of(const Raster *raster, double x, double y) {
  // Climate grids count longitude from 0 to 360, and most sites from -180 to 180.
  if (raster->crs.kind == CRS_DEGREES && fabs(x) <= 360) {
    const double middle =
        raster_coordinate(raster, 0, (double)raster->columns / 2, (double)raster->rows / 2);
    if (fabs(x - middle) > 180) x -= copysign(360, x - middle);
  }
  const double dx = x - raster->corner[0], dy = y - raster->corner[1];
  return (GridPosition){(dx * raster->down[1] - dy * raster->down[0]) / determinant(raster),
                        (dy * raster->across[0] - dx * raster->across[1]) / determinant(raster)};
}

bool raster_covers(const Raster *raster, double x, double y) {
  const GridPosition at = position_of(raster, x, y);
  return at.column >= -rounding && at.column <= (double)raster->columns + rounding &&
         at.row >= -rounding && at.row <= (double)raster->rows + rounding;
}

// The cell that holds `position`, or the nearest of the `count`.
static size_t cell_index(double position, size_t count) {
  return (size_t)fmin(fmax(floor(position), 0), (double)count - 1);
}

static double cell_value(const Raster *raster, const Band *band, double column, double row) {
  return band->values[cell_index(row, raster->rows) * raster->columns +
                      cell_index(column, raster->columns)];
}

double raster_value(const Raster *raster, const Band *band, double x, double y,
                    Interpolation interpolation) {
  if (!raster_covers(raster, x, y)) return NAN;
  const GridPosition at = position_of(raster, x, y);
  const double own = cell_value(raster, band, at.column + rounding, at.row + rounding);
  if (interpolation == INTERPOLATION_NONE || isnan(own)) return own;
  double sum = 0, weights = 0;
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++) {
      const double column = floor(at.column - 0.5) + j, row = floor(at.row - 0.5) + i;
      const double value = cell_value(raster, band, column, row);
      const double weight = (1 - fabs(at.column - 0.5 - column)) * (1 - fabs(at.row - 0.5 - row));
      if (!isnan(value)) sum += weight * value, weights += weight;
    }
  return sum / weights;
}

double raster_nearest_value(const Raster *raster, const Band *band, double x, double y,
                            double radius) {
  const GridPosition at = position_of(raster, x, y);
  const double *across = raster->across, *down = raster->down;
  const double columns = radius * hypot(down[0], down[1]) / fabs(determinant(raster));
  const double rows = radius * hypot(across[0], across[1]) / fabs(determinant(raster));
  const size_t left = cell_index(at.column - columns, raster->columns),
               right = cell_index(at.column + columns, raster->columns),
               bottom = cell_index(at.row + rows, raster->rows);
  double nearest = NAN, least = radius * radius;
  for (size_t i = cell_index(at.row - rows, raster->rows); i <= bottom; i++)
    for (size_t j = left; j <= right; j++) {
      const double u = (double)j + 0.5 - at.column, v = (double)i + 0.5 - at.row;
      const double dx = u * across[0] + v * down[0], dy = u * across[1] + v * down[1];
      const double value = band->values[i * raster->columns + j];
      if (!isnan(value) && dx * dx + dy * dy <= least) nearest = value, least = dx * dx + dy * dy;
    }
  return nearest;
}
