// Rasters that libtiff writes here, and ASCII grids, give the right value at the right place.
#include "src/data/gis/raster.h"
#include "src/data/gis/spatial_file.h"
#include "tests/support/check.h"
#include "tests/support/tables.h"

#include <math.h>
#include <string.h>
#include <tiffio.h>

enum { ROWS = 21, COLUMNS = 35, BANDS = 2, TILE = 16, NODATA = 99 };

typedef struct TiffForm {
  uint16_t bits, format, planar, compression;
  bool tiled, big_endian, pixel_is_point, by_matrix, unplaced;
  const char *metadata;
} TiffForm;

// Negative where the type allows, and NODATA in some cells.
static double stored(const TiffForm *form, size_t band, size_t row, size_t column) {
  const double value = (double)((7 * row + 3 * column + 11 * band) % 101);
  if (value == NODATA || form->format == SAMPLEFORMAT_UINT) return value;
  return form->format == SAMPLEFORMAT_INT ? -value : value / 8;
}

static void put_sample(const TiffForm *form, double value, void *block, size_t index) {
  const bool real = form->format == SAMPLEFORMAT_IEEEFP;
  if (form->bits == 8) ((int8_t *)block)[index] = (int8_t)value;
  if (form->bits == 16) ((int16_t *)block)[index] = (int16_t)value;
  if (form->bits == 32 && !real) ((int32_t *)block)[index] = (int32_t)value;
  if (form->bits == 32 && real) ((float *)block)[index] = (float)value;
  if (form->bits == 64) ((double *)block)[index] = value;
}

static void write_blocks(TIFF *tiff, const TiffForm *form) {
  const size_t width = form->tiled ? TILE : COLUMNS, height = form->tiled ? TILE : 4;
  const size_t together = form->planar == PLANARCONFIG_SEPARATE ? 1 : BANDS;
  double block[TILE * TILE * BANDS];
  uint32_t number = 0;
  for (size_t band = 0; band < BANDS; band += together)
    for (size_t top = 0; top < ROWS; top += height)
      for (size_t left = 0; left < COLUMNS; left += width) {
        const size_t count =
            together * width * (form->tiled || top + height < ROWS ? height : ROWS - top);
        for (size_t k = 0; k < count; k++)
          put_sample(form,
                     stored(form, band + k % together, top + k / together / width,
                            left + k / together % width),
                     block, k);
        assert_true((form->tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(
                        tiff, number++, block, (tmsize_t)(count * form->bits / 8)) > 0);
      }
}

// Cells of 10 by 5, with the top left corner at (1000, 2000).
static void write_placement(TIFF *tiff, const TiffForm *form) {
  static const TIFFFieldInfo fields[] = {
      {33550, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, "scale"},
      {33922, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, "ties"},
      {34264, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, "matrix"},
      {34735, -1, -1, TIFF_SHORT, FIELD_CUSTOM, 1, 1, "keys"},
      {42112, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, "metadata"},
      {42113, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, "nodata"}};
  TIFFMergeFieldInfo(tiff, fields, COUNT_OF(fields));
  const double half = form->pixel_is_point ? 0.5 : 0;
  const uint16_t keys[] = {
      1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, form->pixel_is_point ? 2 : 1, 3072, 0, 1, 32617};
  if (form->unplaced) return;
  if (form->by_matrix) {
    TIFFSetField(tiff, 34264, 16,
                 (double[16]){10, 0, 0, 1000 + 10 * half, 0, -5, 0, 2000 - 5 * half});
  } else {
    TIFFSetField(tiff, 33550, 3, (double[]){10, 5, 0});
    TIFFSetField(tiff, 33922, 6, (double[]){2, 4, 0, 1020 + 10 * half, 1980 - 5 * half, 0});
  }
  TIFFSetField(tiff, 34735, (int)COUNT_OF(keys), keys);
  TIFFSetField(tiff, 42113, "99");
  if (form->metadata) TIFFSetField(tiff, 42112, form->metadata);
}

static const InputFile *tiff_file(Inputs *inputs, const TiffForm *form) {
  const char *path = arena_format(inputs->arena, "%s/soil.tif", temporary_folder(inputs->arena));
  TIFF *tiff = TIFFOpen(path, form->big_endian ? "wb" : "wl");
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, COLUMNS);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, ROWS);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, BANDS);
  TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, (uint16_t[]){EXTRASAMPLE_UNSPECIFIED});
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, form->bits);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, form->format);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, form->planar);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, form->compression);
  TIFFSetField(tiff, form->tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
               form->tiled ? TILE : 4);
  if (form->tiled) TIFFSetField(tiff, TIFFTAG_TILEWIDTH, TILE);
  write_placement(tiff, form);
  write_blocks(tiff, form);
  TIFFClose(tiff);
  inputs->sealed = false;
  return inputs_read(inputs, path, NULL, 0, (Span){0});
}

TEST(every_layout_and_type_of_sample_gives_the_same_cells) {
  static const uint16_t types[][2] = {{8, SAMPLEFORMAT_UINT},   {8, SAMPLEFORMAT_INT},
                                      {16, SAMPLEFORMAT_UINT},  {16, SAMPLEFORMAT_INT},
                                      {32, SAMPLEFORMAT_INT},   {32, SAMPLEFORMAT_IEEEFP},
                                      {64, SAMPLEFORMAT_IEEEFP}};
  static const uint16_t packings[] = {COMPRESSION_NONE, COMPRESSION_LZW, COMPRESSION_ADOBE_DEFLATE};
  for (size_t k = 0; k < 32; k++) {
    const TiffForm form = {types[k % 7][0],
                           types[k % 7][1],
                           k & 1 ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG,
                           packings[k % 3],
                           k & 2,
                           k & 4,
                           k & 8,
                           .by_matrix = k & 16};
    Inputs *inputs = memory_inputs(arena);
    const Raster *raster = raster_read(inputs, tiff_file(inputs, &form));
    assert_said(inputs, NULL, "a TIFF");
    assert_string_equal(raster->crs.name, "EPSG:32617");
    assert_string_equal(raster->bands[1].name, "soil_2");
    for (size_t cell = 0; cell < (size_t)BANDS * ROWS * COLUMNS; cell++) {
      const size_t band = cell % BANDS, row = cell / BANDS / COLUMNS,
                   column = cell / BANDS % COLUMNS;
      const double expected = stored(&form, band, row, column), inside = k % 5 ? 0.01 : 0.99;
      const double value =
          raster_value(raster, &raster->bands[band], 1000 + 10 * ((double)column + inside),
                       2000 - 5 * ((double)row + inside), INTERPOLATION_NONE);
      assert_true(expected == NODATA ? isnan(value) : value == expected);
    }
  }
}

TEST(a_tiff_has_names_and_scales_and_must_be_whole_and_placed) {
  TiffForm form = {16, SAMPLEFORMAT_UINT, PLANARCONFIG_CONTIG, COMPRESSION_NONE,
                   .metadata =
                       "<GDALMetadata><Item name=\"OFFSET\" sample=\"1\" role=\"offset\">-3</Item>"
                       "<Item name=\"SCALE\" sample=\"1\" role=\"scale\">0.5</Item>"
                       "<Item name=\"DESCRIPTION\" sample=\"1\" role=\"description\">ph</Item>"};
  Inputs *inputs = memory_inputs(arena);
  InputFile file = *tiff_file(inputs, &form);
  const Raster *raster = raster_read(inputs, &file);
  assert_string_equal(raster->bands[1].name, "ph");
  assert_true(raster->bands[0].values[1] == 3 && raster->bands[1].values[1] == 14 * 0.5 - 3);
  file.size = 100;
  assert_null(raster_read(inputs, &file));
  assert_said(inputs, "damaged or cut short", "a short TIFF");
  form.unplaced = true;
  assert_null(raster_read(inputs, tiff_file(inputs, &form)));
  assert_said(inputs, "does not say where it lies", "a plain TIFF");
}

static const char grid[] = "NCOLS 3\nNROWS 2\nXLLCORNER 10\nYLLCORNER 20\nCELLSIZE 2\n"
                           "NODATA_value -9999\n1 2 -9999\n5 8,5 7\n";

static const Raster *ascii_grid(Arena *arena, const char *text, const char *said) {
  Inputs *inputs = memory_inputs(arena);
  const Raster *raster = raster_read(inputs, add_text(inputs, "depth.asc", text));
  assert_said(inputs, said, text);
  return raster;
}

TEST(values_at_points) {
  const Raster *raster = ascii_grid(arena, grid, NULL);
  const Band *band = raster->bands;
  static const double cases[][4] = {
      // x, y, the cell's value, the bilinear one
      {11, 23, 1, 1},     {12, 22, 8.5, 16.5 / 4}, {10, 24, 1, 1},
      {16, 20, 7, 7},     {11.5, 21, 5, 5.875},    {14, 22, 7, 17.5 / 3},
      {15, 23, NAN, NAN}, {9.99, 21, NAN, NAN},    {11, 24.01, NAN, NAN}};
  for (size_t c = 0; c < COUNT_OF(cases); c++)
    for (Interpolation how = INTERPOLATION_NONE; how <= INTERPOLATION_BILINEAR; how++) {
      const double value = raster_value(raster, band, cases[c][0], cases[c][1], how);
      assert_true(isnan(cases[c][2 + how]) ? isnan(value)
                                           : fabs(value - cases[c][2 + how]) < 1e-12);
    }
  assert_true(raster_nearest_value(raster, band, 15, 22.5, 1.6) == 7);
  assert_true(isnan(raster_nearest_value(raster, band, 15, 22.5, 1.4)));
  assert_true(raster_nearest_value(raster, band, 5, 21, 100) == 5);
}

TEST(ascii_grids_are_checked) {
  const Raster *centred =
      ascii_grid(arena, "nrows 1\nncols 2\nxllcenter 1\nyllcenter 1\ndx 2\ndy 4\n3\nnan", NULL);
  assert_true(centred->corner[0] == 0 && centred->corner[1] == 3 &&
              isnan(centred->bands->values[1]));
  const char *head = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
  assert_null(ascii_grid(arena, arena_format(arena, "%s1", head), "has 1 values"));
  assert_null(ascii_grid(arena, arena_format(arena, "%s1 2 3", head), "has 3 values"));
  assert_null(ascii_grid(arena, arena_format(arena, "%s1\nx", head), "depth.asc:7: error: `x`"));
  assert_non_null(ascii_grid(arena, arena_format(arena, "%s1 -9999", head), "if it means no data"));
  assert_null(ascii_grid(arena, "ncols 2\nnrows 1\n1 2", "starts with"));
  assert_null(ascii_grid(arena, "ncols 99999\nnrows 99999\nxllcorner 0\nyllcorner 0\ncellsize 1\n",
                         "the limit"));
}

TEST(a_raster_is_a_table_of_the_cells_that_have_data) {
  Inputs *inputs = memory_inputs(arena);
  const InputFile *file = add_text(inputs, "depth.asc", grid);
  assert_table(inputs, spatial_table_read(inputs, file),
               "depth=1|2|5|8.5|7 easting=11|13|11|13|15 northing=23|23|21|21|21",
               "5 of the 6 cells");
  add_text(inputs, "depth.prj", "GEOGCS[\"WGS 84\"]");
  assert_table(inputs, spatial_table_read(inputs, file),
               "depth=1|2|5|8.5|7 lon=11|13|11|13|15 lat=23|23|21|21|21", "(WGS 84)");
  const Raster *raster = raster_read(inputs, file);
  assert_true(raster_value(raster, raster->bands, 11 - 360, 21, INTERPOLATION_NONE) == 5);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_layout_and_type_of_sample_gives_the_same_cells),
      cmocka_unit_test(a_tiff_has_names_and_scales_and_must_be_whole_and_placed),
      cmocka_unit_test(values_at_points),
      cmocka_unit_test(ascii_grids_are_checked),
      cmocka_unit_test(a_raster_is_a_table_of_the_cells_that_have_data),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
