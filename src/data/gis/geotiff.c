// GeoTIFF (OGC 19-008): where a TIFF lies, and what GDAL adds to it: the value for no data, masks,
// and each band's name, scale and offset.
#include "src/data/gis/tiff_cells.h"

#include "src/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// libtiff 4.5 does not know
// these tags, and passes a count for any such. Later versions know GDAL's as plain strings.
const void *tiff_tag_values(TIFF *tiff, uint32_t tag, TIFFDataType type, size_t *count) {
  const TIFFField *field = TIFFFindField(tiff, tag, type);
  const void *values = NULL;
  uint32_t long_count = 0;
  uint16_t short_count = 0;
  if (field && !TIFFFieldPassCount(field) && type == TIFF_ASCII && TIFFGetField(tiff, tag, &values))
    long_count = (uint32_t)strlen(values);
  if (field && TIFFFieldPassCount(field) && TIFFFieldReadCount(field) == TIFF_VARIABLE2)
    TIFFGetField(tiff, tag, &long_count, &values);
  else if (field && TIFFFieldPassCount(field))
    TIFFGetField(tiff, tag, &short_count, &values);
  *count = values ? long_count + short_count : 0;
  return values;
}

const char *tiff_tag_text(Arena *arena, TIFF *tiff, uint32_t tag) {
  size_t count;
  const char *text = tiff_tag_values(tiff, tag, TIFF_ASCII, &count);
  return text ? arena_text(arena, text, strnlen(text, count)) : "";
}

// After a header of four, each key has four numbers: its id, 0 if it is a short, 1, and its value.
static unsigned geo_key(TIFF *tiff, unsigned id) {
  size_t count;
  const uint16_t *keys = tiff_tag_values(tiff, TAG_GEO_KEYS, TIFF_SHORT, &count);
  for (size_t k = 4; k + 4 <= count; k += 4)
    if (keys[k] == id && keys[k + 1] == 0) return keys[k + 3];
  return 0;
}

static Crs crs_of(Arena *arena, TIFF *tiff) {
  const unsigned model = geo_key(tiff, KEY_MODEL);
  if (model != MODEL_PROJECTED && model != MODEL_GEOGRAPHIC) return (Crs){0};
  const unsigned code = geo_key(tiff, model == MODEL_PROJECTED ? KEY_PROJECTED : KEY_GEOGRAPHIC);
  const CrsKind kind = model == MODEL_PROJECTED ? CRS_PROJECTED : CRS_DEGREES;
  if (code == 0 || code >= USER_DEFINED) return (Crs){.kind = kind};
  return (Crs){kind, arena_format(arena, "EPSG:%u", code), .epsg = code};
}

static bool read_placement(TIFF *tiff, Raster *raster) {
  size_t scales, ties, terms;
  const double *scale = tiff_tag_values(tiff, TAG_PIXEL_SCALE, TIFF_DOUBLE, &scales);
  const double *tie = tiff_tag_values(tiff, TAG_TIE_POINTS, TIFF_DOUBLE, &ties);
  const double *matrix = tiff_tag_values(tiff, TAG_TRANSFORMATION, TIFF_DOUBLE, &terms);
  if (scales >= 2 && ties >= 6) {
    raster->across[0] = scale[0], raster->down[1] = -scale[1];
    raster->corner[0] = tie[3] - tie[0] * scale[0], raster->corner[1] = tie[4] + tie[1] * scale[1];
  } else if (terms == 16) {
    for (size_t axis = 0; axis < 2; axis++) {
      const double *row = matrix + 4 * axis;
      raster->across[axis] = row[0], raster->down[axis] = row[1], raster->corner[axis] = row[3];
    }
  } else {
    return false;
  }
  // The tie is then to a cell's centre, not to its corner.
  for (size_t axis = 0; geo_key(tiff, KEY_RASTER_TYPE) == PIXEL_IS_POINT && axis < 2; axis++)
    raster->corner[axis] = raster_coordinate(raster, axis, -0.5, -0.5);
  return true;
}

typedef struct Scaling {
  double scale, offset;
} Scaling;

// GDAL writes one form only: <Item name="SCALE" sample="0" role="scale">0.1</Item>.
static void apply_metadata(Arena *arena, const char *xml, Raster *raster) {
  Scaling *scaling = NEW(arena, Scaling, raster->band_count);
  for (size_t b = 0; b < raster->band_count; b++)
    scaling[b].scale = 1;
  for (const char *at = xml; (at = strstr(at, "<Item "));) {
    const char *tag = arena_text(arena, at, strcspn(at, ">"));
    at += strlen(tag);
    const char *sample = strstr(tag, "sample=\"");
    const size_t b = sample ? strtoul(sample + strlen("sample=\""), NULL, 10) : SIZE_MAX;
    if (b >= raster->band_count || !*at) continue;
    const char *text = arena_text(arena, at + 1, strcspn(at + 1, "<"));
    if (strstr(tag, "role=\"description\"") && *text)
      raster->bands[b].name = text_as_utf8(arena, text);
    if (strstr(tag, "role=\"scale\"")) number_parse(text, &scaling[b].scale);
    if (strstr(tag, "role=\"offset\"")) number_parse(text, &scaling[b].offset);
  }
  for (size_t b = 0; b < raster->band_count; b++)
    for (size_t i = 0; i < raster->rows * raster->columns; i++)
      raster->bands[b].values[i] =
          raster->bands[b].values[i] * scaling[b].scale + scaling[b].offset;
}

static void apply_mask(const Band *mask, const Raster *raster) {
  for (size_t b = 0; b < raster->band_count; b++)
    for (size_t i = 0; i < raster->rows * raster->columns; i++)
      if (mask->values[i] == 0) raster->bands[b].values[i] = NAN;
}

static bool ends_with_alpha(TIFF *tiff) {
  uint16_t count = 0;
  const uint16_t *kinds = NULL;
  return TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds) && count > 0 &&
         kinds[count - 1] != EXTRASAMPLE_UNSPECIFIED;
}

// The images after the first are overviews, masks or, rarely, further rasters.
static bool read_later_images(const GisFile *source, TIFF *tiff, const Raster *raster) {
  enum { MAX_IMAGES = 100 };
  bool masked = false;
  for (size_t image = 1; image < MAX_IMAGES && TIFFReadDirectory(tiff); image++) {
    uint32_t kind = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
    if (!(kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)))
      return GIS_ERROR(source, "this TIFF holds several images; take one with `gdal_translate "
                               "GTIFF_DIR:1:FILE raster.tif`");
    if (kind != FILETYPE_MASK || masked) continue;
    Raster mask = {0};
    if (!tiff_read_cells(source, tiff, NAN, &mask)) return false;
    if (mask.rows == raster->rows && mask.columns == raster->columns)
      apply_mask(mask.bands, raster);
    masked = true;
  }
  return true;
}

static bool read_image(const GisFile *source, TIFF *tiff, Raster *raster) {
  Arena *arena = source->inputs->arena;
  if (!read_placement(tiff, raster))
    return GIS_ERROR(source, "this TIFF does not say where it lies; if a .tfw or .aux.xml file "
                             "does, join the two with `gdal_translate FILE raster.tif`");
  raster->crs = crs_of(arena, tiff);
  const char *declared = tiff_tag_text(arena, tiff, TAG_GDAL_NODATA);
  char *end;
  const double nodata = strtod(declared, &end);
  if (!tiff_read_cells(source, tiff, end > declared ? nodata : NAN, raster)) return false;
  if (raster->band_count > 1 && ends_with_alpha(tiff)) {
    apply_mask(&raster->bands[--raster->band_count], raster);
    if (raster->band_count == 1) raster->bands[0].name = name_stem(arena, source->file->name);
  }
  apply_metadata(arena, tiff_tag_text(arena, tiff, TAG_GDAL_METADATA), raster);
  return read_later_images(source, tiff, raster);
}

bool read_geotiff(const GisFile *source, Raster *raster) {
  Arena *scratch = arena_child(source->inputs->arena);
  TIFF *tiff = tiff_open(scratch, source->file);
  const bool read = tiff ? read_image(source, tiff, raster)
                         : GIS_ERROR(source, "this TIFF is damaged or cut short; copy it again");
  arena_free(scratch);
  return read;
}
