// Decodes strips and tiles with libtiff, from a file in memory, and turns their samples to doubles.
#include "src/data/gis/tiff_cells.h"

#include "src/data/limits.h"

#include <float.h>
#include <math.h>
#include <string.h>

// A tile may overhang the image, so these are not implied by the limit on cells.
static const double max_block_bytes = 8.0 * MAX_CELLS, max_decoded_bytes = 32.0 * MAX_CELLS;

typedef struct MemoryStream {
  const InputFile *file;
  toff_t offset;
} MemoryStream;

static tmsize_t stream_read(thandle_t handle, void *buffer, tmsize_t size) {
  MemoryStream *stream = handle;
  if (size <= 0 || stream->offset >= stream->file->size) return 0;
  const size_t left = stream->file->size - stream->offset;
  const size_t count = (size_t)size < left ? (size_t)size : left;
  memcpy(buffer, stream->file->bytes + stream->offset, count);
  stream->offset += count;
  return (tmsize_t)count;
}

static toff_t stream_size(thandle_t handle) {
  return ((const MemoryStream *)handle)->file->size;
}

static toff_t stream_seek(thandle_t handle, toff_t offset, int origin) {
  MemoryStream *stream = handle;
  offset += origin == SEEK_CUR ? stream->offset : origin == SEEK_END ? stream_size(handle) : 0;
  return stream->offset = offset;
}

static int stream_close(thandle_t handle __attribute__((unused))) {
  return 0;
}

#define UNUSED __attribute__((unused))
static int stay_quiet(TIFF *tiff UNUSED, void *context UNUSED, const char *module UNUSED,
                      const char *format UNUSED, va_list arguments UNUSED) {
  return 1;
}

static void release_tiff(void *tiff) {
  TIFFClose(tiff);
}

TIFF *tiff_open(Arena *arena, const InputFile *file) {
  MemoryStream *stream = COPY(arena, MemoryStream, (&(MemoryStream){file, 0}), 1);
  TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
  if (!options) arena_exhausted(arena);
  TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)max_block_bytes);
  TIFFOpenOptionsSetErrorHandlerExtR(options, stay_quiet, NULL);
  TIFFOpenOptionsSetWarningHandlerExtR(options, stay_quiet, NULL);
  // The mode is read-only and unmapped, so the function for writing is never called.
  TIFF *tiff = TIFFClientOpenExt("raster", "rm", stream, stream_read, stream_read, stream_seek,
                                 stream_close, stream_size, NULL, NULL, options);
  TIFFOpenOptionsFree(options);
  if (tiff) arena_defer(arena, release_tiff, tiff);
  return tiff;
}

// A block is a strip or a tile. It holds one band, or else all of them cell by cell.
typedef struct BlockLayout {
  uint16_t bits, format;
  uint32_t width, height;
  size_t bands, row_bytes;
  double nodata;
} BlockLayout;

#define SAMPLE_AS(Type) (*(const Type *)memcpy(&(Type){0}, at, sizeof(Type)))

// libtiff has put whole bytes in the machine's order. Smaller samples are packed, highest first.
static double sample_at(const BlockLayout *layout, const unsigned char *row, size_t index) {
  const unsigned bits = layout->bits;
  const unsigned char *at = row + index * bits / 8;
  if (bits < 8) return *at >> (8 - bits - index * bits % 8) & ((1U << bits) - 1);
  if (layout->format == SAMPLEFORMAT_IEEEFP)
    return bits == 32 ? (double)SAMPLE_AS(float) : SAMPLE_AS(double);
  const bool is_signed = layout->format == SAMPLEFORMAT_INT;
  if (bits == 8) return is_signed ? (double)SAMPLE_AS(int8_t) : *at;
  if (bits == 16) return is_signed ? (double)SAMPLE_AS(int16_t) : (double)SAMPLE_AS(uint16_t);
  if (bits == 32) return is_signed ? (double)SAMPLE_AS(int32_t) : (double)SAMPLE_AS(uint32_t);
  return is_signed ? (double)SAMPLE_AS(int64_t) : (double)SAMPLE_AS(uint64_t);
}

static bool has_plain_samples(const BlockLayout *layout) {
  const unsigned bits = layout->bits;
  if (layout->format == SAMPLEFORMAT_IEEEFP) return bits == 32 || bits == 64;
  return bits > 0 && bits <= 64 && (bits & (bits - 1)) == 0 &&
         (layout->format == SAMPLEFORMAT_UINT || (layout->format == SAMPLEFORMAT_INT && bits >= 8));
}

// `block` is NULL if it was never written. The ends of a float's range mean no data, declared or
// not, since each program rounds its declaration of them differently.
static void copy_block(const BlockLayout *layout, const unsigned char *block, size_t top,
                       size_t left, const Band *bands, const Raster *raster) {
  for (size_t i = 0; i < layout->height && top + i < raster->rows; i++)
    for (size_t j = 0; j < layout->width && left + j < raster->columns; j++)
      for (size_t b = 0; b < layout->bands; b++) {
        const double value =
            block ? sample_at(layout, block + i * layout->row_bytes, j * layout->bands + b)
                  : (isnan(layout->nodata) ? 0 : layout->nodata);
        bands[b].values[(top + i) * raster->columns + left + j] =
            value == layout->nodata || fabs(value) > 0.99 * FLT_MAX ? NAN : value;
      }
}

static bool decode_blocks(TIFF *tiff, const BlockLayout *layout, unsigned char *block,
                          const Raster *raster) {
  const bool tiled = TIFFIsTiled(tiff);
  uint32_t number = 0;
  for (size_t band = 0; band < raster->band_count; band += layout->bands)
    for (size_t top = 0; top < raster->rows; top += layout->height)
      for (size_t left = 0; left < raster->columns; left += layout->width, number++) {
        const size_t rows =
            tiled || top + layout->height <= raster->rows ? layout->height : raster->rows - top;
        const tmsize_t size = (tmsize_t)(rows * layout->row_bytes);
        int failed = 0;
        const bool written = TIFFGetStrileByteCountWithErr(tiff, number, &failed) > 0;
        if (failed || (written && (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                                      tiff, number, block, size) != size))
          return false;
        copy_block(layout, written ? block : NULL, top, left, raster->bands + band, raster);
      }
  return true;
}

static uint16_t short_field(TIFF *tiff, uint32_t tag) {
  uint16_t value = 0;
  TIFFGetFieldDefaulted(tiff, tag, &value);
  return value;
}

static uint32_t long_field(TIFF *tiff, uint32_t tag) {
  uint32_t value = 0;
  TIFFGetFieldDefaulted(tiff, tag, &value);
  return value;
}

bool tiff_read_cells(const GisFile *source, TIFF *tiff, double nodata, Raster *raster) {
  const uint32_t rows = long_field(tiff, TIFFTAG_IMAGELENGTH);
  const uint32_t columns = long_field(tiff, TIFFTAG_IMAGEWIDTH);
  const size_t bands = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL);
  const bool tiled = TIFFIsTiled(tiff);
  BlockLayout layout = {
      .bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE),
      .format = short_field(tiff, TIFFTAG_SAMPLEFORMAT),
      .width = tiled ? long_field(tiff, TIFFTAG_TILEWIDTH) : columns,
      .height = long_field(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP),
      .bands = short_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE ? 1 : bands,
      .nodata = nodata};
  if (!tiled && layout.height > rows) layout.height = rows;
  if (layout.format == SAMPLEFORMAT_IEEEFP && layout.bits == 32 && fabs(nodata) <= FLT_MAX)
    layout.nodata = (float)nodata;
  layout.row_bytes = (layout.width * layout.bands * layout.bits + 7) / 8;
  if (!has_plain_samples(&layout) || short_field(tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR ||
      !TIFFIsCODECConfigured(short_field(tiff, TIFFTAG_COMPRESSION)))
    return GIS_ERROR(source, "this TIFF has an unusual type of sample or of compression; convert "
                             "it with `gdal_translate -ot Float32 FILE raster.tif`");
  if (!raster_reserve(source, raster, rows, columns, bands)) return false;
  const double block_bytes = (double)layout.row_bytes * layout.height;
  const double blocks = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  Arena *scratch = arena_child(source->inputs->arena);
  const bool decoded =
      block_bytes > 0 && block_bytes <= max_block_bytes &&
      blocks * block_bytes <= max_decoded_bytes &&
      decode_blocks(tiff, &layout, NEW(scratch, unsigned char, (size_t)block_bytes), raster);
  arena_free(scratch);
  return decoded || GIS_ERROR(source, "this TIFF is damaged or cut short; copy it again");
}
