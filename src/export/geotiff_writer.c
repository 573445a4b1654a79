// libtiff lays the file out in memory, since it must seek. The bands' names and the value for no
// data go in GDAL's own tags.
#include "src/export/geotiff_writer.h"

#include "src/data/gis/tiff_cells.h"

#include <string.h>

enum { TAG_GEO_DOUBLES = 34736, TAG_GEO_TEXT = 34737, KEY_CITATION = 3073, PIXEL_IS_AREA = 1 };

// They are given with a count, but for those of text.
static const TIFFFieldInfo geo_fields[] = {
    {TAG_PIXEL_SCALE, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, (char *)"ModelPixelScale"},
    {TAG_TIE_POINTS, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, (char *)"ModelTiepoint"},
    {TAG_TRANSFORMATION, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, (char *)"ModelTransformation"},
    {TAG_GEO_KEYS, -1, -1, TIFF_SHORT, FIELD_CUSTOM, 1, 1, (char *)"GeoKeyDirectory"},
    {TAG_GEO_DOUBLES, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, (char *)"GeoDoubleParams"},
    {TAG_GEO_TEXT, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, (char *)"GeoAsciiParams"},
    {TAG_GDAL_METADATA, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, (char *)"GDALMetadata"},
    {TAG_GDAL_NODATA, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, (char *)"GDALNoDataValue"},
};

typedef struct GrowingFile {
  Arena *arena;
  LIST(unsigned char) bytes;
  toff_t offset;
} GrowingFile;

static tmsize_t file_write(thandle_t handle, void *buffer, tmsize_t size) {
  GrowingFile *file = handle;
  while (file->bytes.count < file->offset + (size_t)size)
    PUSH(file->arena, file->bytes, 0);
  if (size > 0) memcpy(file->bytes.items + file->offset, buffer, (size_t)size);
  file->offset += (size_t)size;
  return size;
}

// One image is written without reading anything back.
static tmsize_t file_read(thandle_t handle, void *buffer, tmsize_t size) {
  (void)handle, (void)buffer, (void)size;
  return 0;
}

static toff_t file_size(thandle_t handle) {
  return ((const GrowingFile *)handle)->bytes.count;
}

static toff_t file_seek(thandle_t handle, toff_t offset, int origin) {
  GrowingFile *file = handle;
  offset += origin == SEEK_CUR ? file->offset : origin == SEEK_END ? file_size(handle) : 0;
  return file->offset = offset;
}

static int file_close(thandle_t handle) {
  (void)handle;
  return 0;
}

static void set_position(TIFF *tiff, const Raster *raster) {
  const double *corner = raster->corner, *across = raster->across, *down = raster->down;
  if (across[0] > 0 && across[1] == 0 && down[0] == 0 && down[1] < 0) {
    TIFFSetField(tiff, TAG_PIXEL_SCALE, 3, (const double[]){across[0], -down[1], 0});
    TIFFSetField(tiff, TAG_TIE_POINTS, 6, (const double[]){0, 0, 0, corner[0], corner[1], 0});
    return;
  }
  const double matrix[16] = {across[0], down[0], 0,         corner[0], across[1],
                             down[1],   0,       corner[1], [15] = 1};
  TIFFSetField(tiff, TAG_TRANSFORMATION, 16, matrix);
}

// Its keys may define a projection that has no code. False if it has none.
static bool copy_system(Arena *arena, TIFF *tiff, const InputFile *file) {
  TIFF *source = file ? tiff_open(arena, file) : NULL;
  size_t count = 0, doubles = 0;
  const uint16_t *given = source ? tiff_tag_values(source, TAG_GEO_KEYS, TIFF_SHORT, &count) : NULL;
  if (count == 0 || count > UINT16_MAX) return false;
  uint16_t *keys = COPY(arena, uint16_t, given, count);
  for (size_t k = 4; k + 4 <= count; k += 4)
    if (keys[k] == KEY_RASTER_TYPE) keys[k + 3] = PIXEL_IS_AREA;
  TIFFSetField(tiff, TAG_GEO_KEYS, (int)count, keys);
  const double *values = tiff_tag_values(source, TAG_GEO_DOUBLES, TIFF_DOUBLE, &doubles);
  if (doubles > 0 && doubles <= UINT16_MAX)
    TIFFSetField(tiff, TAG_GEO_DOUBLES, (int)doubles, values);
  const char *text = tiff_tag_text(arena, source, TAG_GEO_TEXT);
  if (*text) TIFFSetField(tiff, TAG_GEO_TEXT, text);
  return true;
}

// A system that has no code is given as well-known text, in the citation where ArcGIS puts it and
// GDAL looks for it.
static void set_system(Arena *arena, TIFF *tiff, Crs crs) {
  const bool coded = crs.epsg > 0 && crs.epsg < USER_DEFINED, degrees = crs.kind == CRS_DEGREES;
  const char *citation = arena_format(arena, "ESRI PE String = %s|", crs.wkt ? crs.wkt : "");
  if (!coded && (!crs.wkt || strlen(citation) > UINT16_MAX)) return;
  const uint16_t model = !coded ? USER_DEFINED : degrees ? MODEL_GEOGRAPHIC : MODEL_PROJECTED;
  const uint16_t system = degrees ? KEY_GEOGRAPHIC : KEY_PROJECTED;
  uint16_t keys[][4] = {{1, 1, 0, 3},
                        {KEY_MODEL, 0, 1, model},
                        {KEY_RASTER_TYPE, 0, 1, PIXEL_IS_AREA},
                        {system, 0, 1, (uint16_t)crs.epsg}};
  if (!coded) {
    memcpy(keys[3], (const uint16_t[]){KEY_CITATION, TAG_GEO_TEXT, (uint16_t)strlen(citation), 0},
           sizeof keys[3]);
    TIFFSetField(tiff, TAG_GEO_TEXT, citation);
  }
  TIFFSetField(tiff, TAG_GEO_KEYS, (int)(4 * COUNT_OF(keys)), keys);
}

// A name is made of labels, which may hold what XML reserves.
static const char *band_names(Arena *arena, const Raster *raster) {
  const char *items = "";
  for (size_t b = 0; b < raster->band_count; b++) {
    char *name = arena_format(arena, "%s", raster->bands[b].name);
    for (char *at = name; *at; at++)
      if (strchr("<>&", *at) || (unsigned char)*at < ' ') *at = '_';
    items = arena_format(
        arena, "%s  <Item name=\"DESCRIPTION\" sample=\"%zu\" role=\"description\">%s</Item>\n",
        items, b, name);
  }
  return arena_format(arena, "<GDALMetadata>\n%s</GDALMetadata>", items);
}

static void set_layout(Arena *arena, TIFF *tiff, const Raster *raster) {
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)raster->columns);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)raster->rows);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, (int)raster->band_count);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_LZW);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
  if (raster->band_count > 1)
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, (int)raster->band_count - 1,
                 NEW(arena, uint16_t, raster->band_count));
}

void write_geotiff(Arena *arena, const Raster *raster, FILE *stream) {
  Arena *scratch = arena_child(arena);
  GrowingFile file = {.arena = scratch};
  TIFF *tiff = TIFFClientOpen("surface", "w", &file, file_read, file_write, file_seek, file_close,
                              file_size, NULL, NULL);
  // With these tags, only a lack of memory can make a step fail.
  if (!tiff) arena_exhausted(arena);
  bool written = TIFFMergeFieldInfo(tiff, geo_fields, COUNT_OF(geo_fields)) == 0;
  set_layout(scratch, tiff, raster);
  set_position(tiff, raster);
  if (!copy_system(scratch, tiff, raster->file)) set_system(scratch, tiff, raster->crs);
  TIFFSetField(tiff, TAG_GDAL_METADATA, band_names(scratch, raster));
  TIFFSetField(tiff, TAG_GDAL_NODATA, "nan");
  float *line = NEW(scratch, float, raster->columns);
  for (size_t b = 0; b < raster->band_count; b++)
    for (size_t i = 0; written && i < raster->rows; i++) {
      for (size_t j = 0; j < raster->columns; j++)
        line[j] = (float)raster->bands[b].values[i * raster->columns + j];
      written = TIFFWriteScanline(tiff, line, (uint32_t)i, (uint16_t)b) == 1;
    }
  written = written && TIFFFlush(tiff);
  TIFFClose(tiff);
  if (!written) arena_exhausted(arena);
  (void)fwrite(file.bytes.items, 1, file.bytes.count, stream);
  arena_free(scratch);
}
