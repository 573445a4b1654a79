// ESRI's ASCII grid: lines of a keyword and a number, then the cells from the top left.
#include "src/data/gis/raster.h"

#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { NCOLS, NROWS, XCORNER, YCORNER, XCENTER, YCENTER, CELLSIZE, DX, DY, NODATA, KEYWORD_COUNT };
static const char *const keywords[KEYWORD_COUNT] = {
    "ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
    "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};

enum { LONGEST_WORD = 400 }; // the least double, written out in full, takes 310

typedef struct WordScanner {
  const GisFile *source;
  const char *at;
  size_t line;
  char word[LONGEST_WORD + 1]; // empty at the end of the text
} WordScanner;

static void advance(WordScanner *scanner) {
  for (; *scanner->at && strchr(" \t\n", *scanner->at); scanner->at++)
    scanner->line += *scanner->at == '\n';
  const size_t length = strcspn(scanner->at, " \t\n");
  const size_t kept = length < LONGEST_WORD ? length : LONGEST_WORD;
  memcpy(scanner->word, scanner->at, kept);
  scanner->word[kept] = '\0';
  if (kept < length) scanner->word[0] = '?';
  scanner->at += length;
}

// ArcGIS writes a decimal comma where that is the custom, and never groups digits.
static bool take_number(WordScanner *scanner, double *value) {
  char *word = scanner->word, *comma = strchr(word, ',');
  if (comma && comma[1]) *comma = '.';
  *value = NAN;
  if (!number_parse(word, value) && strcasecmp(word + (*word == '-'), "nan") != 0 &&
      strcmp(word, "NA") != 0) {
    if (comma) *comma = ',';
    report_error(scanner->source->inputs->messages,
                 span_in_file(scanner->source->file->path, scanner->line),
                 "`%.40s` is not a number; an ASCII grid has numbers between spaces", word);
    return false;
  }
  advance(scanner);
  return true;
}

static bool read_header(WordScanner *scanner, double header[KEYWORD_COUNT]) {
  for (size_t k = 0; k < KEYWORD_COUNT;) {
    if (strcasecmp(scanner->word, keywords[k++]) != 0) continue;
    advance(scanner);
    if (!take_number(scanner, &header[k - 1])) return false;
    k = 0;
  }
  if (isnan(header[DX])) header[DX] = header[CELLSIZE];
  if (isnan(header[DY])) header[DY] = header[CELLSIZE];
  if (isnan(header[XCORNER])) header[XCORNER] = header[XCENTER] - header[DX] / 2;
  if (isnan(header[YCORNER])) header[YCORNER] = header[YCENTER] - header[DY] / 2;
  return (header[NCOLS] == floor(header[NCOLS]) && header[NROWS] == floor(header[NROWS]) &&
          header[DX] > 0 && header[DY] > 0 && !isnan(header[XCORNER] + header[YCORNER])) ||
         GIS_ERROR(scanner->source, "an ASCII grid starts with whole numbers ncols and nrows, "
                                    "xllcorner, yllcorner and a cellsize above 0");
}

// Writers round the two differently where no data is the least float.
static bool is_nodata(double value, double nodata) {
  return value == nodata || (fabs(nodata) > 1e30 && fabs(value / nodata - 1) < 1e-4);
}

bool read_ascii_grid(const GisFile *source, Raster *raster) {
  const Source *text = inputs_text(source->inputs, source->file);
  if (!text) return false;
  WordScanner scanner = {.source = source, .at = text->text, .line = 1};
  double header[KEYWORD_COUNT];
  for (size_t k = 0; k < KEYWORD_COUNT; k++)
    header[k] = NAN;
  advance(&scanner);
  if (!read_header(&scanner, header) ||
      !raster_reserve(source, raster, header[NROWS], header[NCOLS], 1))
    return false;
  raster->corner[0] = header[XCORNER];
  raster->corner[1] = header[YCORNER] + header[NROWS] * header[DY];
  raster->across[0] = header[DX];
  raster->down[1] = -header[DY];
  size_t count = 0;
  for (double value; *scanner.word; count++) {
    if (!take_number(&scanner, &value)) return false;
    if (count < raster->rows * raster->columns)
      raster->bands[0].values[count] = is_nodata(value, header[NODATA]) ? NAN : value;
  }
  if (count != raster->rows * raster->columns)
    return GIS_ERROR(source, "this grid has %zu values, but its header promises %zu rows of %zu",
                     count, raster->rows, raster->columns);
  return crs_from_sidecar(source, &raster->crs);
}
