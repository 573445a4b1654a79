// Holds the magic numbers of binary formats, and the members that mark zipped ones.
#include "src/data/formats.h"

#include <string.h>
#include <strings.h>

typedef struct MagicNumber {
  size_t offset;
  const char *bytes;
  size_t size;
} MagicNumber;

#define MAGIC(offset, literal)                                                                     \
  { offset, literal, sizeof(literal) - 1 }

static bool has_magic(const InputFile *file, MagicNumber magic) {
  return file->size >= magic.offset + magic.size &&
         memcmp(file->bytes + magic.offset, magic.bytes, magic.size) == 0;
}

// Before Stata 13, a file starts with its release, its byte order and a 1.
static bool is_old_stata(const InputFile *file) {
  const unsigned char *start = file->bytes;
  return file->size > 3 && start[0] >= 102 && start[0] <= 115 && start[1] <= 2 && start[2] == 1;
}

// The word follows 456 characters, among which are five line ends of up to two bytes.
static bool is_portable(const InputFile *file) {
  for (size_t offset = 456; offset <= 466; offset += 5)
    if (has_magic(file, (MagicNumber)MAGIC(offset, "SPSSPORT"))) return true;
  return false;
}

StatisticsFormat statistics_format(const InputFile *file) {
  static const struct {
    MagicNumber magic;
    StatisticsFormat format;
  } known[] = {{MAGIC(0, "<stata_dta>"), STATA},
               {MAGIC(0, "$FL2"), SPSS},
               {MAGIC(0, "$FL3"), SPSS},
               {MAGIC(12, "\xC2\xEA\x81\x60"), SAS},
               {MAGIC(0, "HEADER RECORD*******LIB"), SAS_TRANSPORT}};
  for (size_t k = 0; k < COUNT_OF(known); k++)
    if (has_magic(file, known[k].magic)) return known[k].format;
  if (is_old_stata(file)) return STATA;
  return is_portable(file) ? SPSS_PORTABLE : NOT_STATISTICS;
}

#define R_DATA "R's own format (.RData); in R, load() it and save the table with write.csv()"
#define NETCDF "NetCDF; save a grid as GeoTIFF with gdal_translate, or a table as CSV"
#define FEATHER "Feather (Arrow); in R, use write.csv(arrow::read_feather(FILE), \"data.csv\")"
#define PICTURE "a picture; give the numbers themselves, as CSV"
#define PICKLE "a Python pickle; save the table with to_csv()"

const char *binary_format_advice(const InputFile *file) {
  static const struct {
    MagicNumber magic;
    const char *advice;
  } known[] = {
      {MAGIC(0, "PK\3\4"), "a zip archive; unpack it, or save it as CSV or .xlsx"},
      {MAGIC(0, "\xD0\xCF\x11\xE0"), "an old Excel workbook (.xls), or another Office file that is "
                                     "old or has a password; save it as .xlsx or CSV"},
      {MAGIC(0, "%PDF-"), "a PDF; copy its text into a plain text file"},
      {MAGIC(0, "{\\rtf"), "rich text; save it as plain text"},
      {MAGIC(0, "CDOo"), "a WinBUGS document (.odc); open it there, and save it as plain text"},
      {MAGIC(0, "SQLite format"), "an SQLite database; export the table as CSV"},
      {MAGIC(8, "DUCK"), "a DuckDB database; export the table as CSV"},
      {MAGIC(0, "\0\1\0\0Standard "), "an Access database; export the table as CSV"},
      {MAGIC(0, "X\n\0\0"),
       "R's own format (.rds); in R, use write.csv(readRDS(FILE), \"data.csv\")"},
      {MAGIC(0, "RDX2\nX"), R_DATA},
      {MAGIC(0, "RDX3\nX"), R_DATA},
      {MAGIC(0, "RDA2\nA"), R_DATA},
      {MAGIC(0, "RDA3\nA"), R_DATA},
      {MAGIC(0, "PAR1\x15"),
       "Parquet; in R, use write.csv(arrow::read_parquet(FILE), \"data.csv\")"},
      {MAGIC(0, "ARROW1\0"), FEATHER},
      {MAGIC(0, "FEA1\0"), FEATHER},
      {MAGIC(0, "\x89HDF"),
       "HDF5 or NetCDF-4; save a grid as GeoTIFF with gdal_translate, or a table as CSV"},
      {MAGIC(0, "\x0E\3\x13\1"), "HDF4; save the grid as GeoTIFF with gdal_translate"},
      {MAGIC(0, "CDF\1"), NETCDF},
      {MAGIC(0, "CDF\2"), NETCDF},
      {MAGIC(0, "CDF\5"), NETCDF},
      {MAGIC(10, " MAT-file"), "MATLAB's format; save the table there with writetable()"},
      {MAGIC(0, "\x93NUMPY"), "a NumPy array; save it with numpy.savetxt(), under a line of names"},
      {MAGIC(0, "\x80\4\x95"), PICKLE},
      {MAGIC(0, "\x80\5\x95"), PICKLE},
      {MAGIC(12, "\xC2\xEA\x81\x63"), "a SAS catalog; name the .sas7bdat, and keep this beside it"},
      {MAGIC(0, "**COMPRESSED**"), "from SAS's PROC CPORT; export it there as XPORT or CSV"},
      {MAGIC(0, "\xFD\x37zXZ"),
       "compressed with xz; unpack it, or use gzip. If it is R's own, save it with write.csv()"},
      {MAGIC(4, "1AY&SY"),
       "compressed with bzip2; unpack it, or use gzip. If it is R's own, save it with write.csv()"},
      {MAGIC(0, "\x28\xB5\x2F\xFD"), "compressed with zstd; unpack it, or use gzip"},
      {MAGIC(0, "7z\xBC\xAF"), "a 7z archive; unpack it"},
      {MAGIC(0, "Rar!\x1A"), "a RAR archive; unpack it"},
      {MAGIC(256, "\0ustar"), "a tar archive; unpack it"},
      {MAGIC(0, "\x89PNG"), PICTURE},
      {MAGIC(0, "\xFF\xD8\xFF"), PICTURE},
      {MAGIC(0, "\0\0\x27\x0A"),
       "a shapefile; give it as data or in graph(...), and not through gzip"},
      {MAGIC(0, "version https://git-lfs"),
       "a Git LFS pointer; fetch the file with `git lfs pull`"}};
  for (size_t k = 0; k < COUNT_OF(known); k++)
    if (has_magic(file, known[k].magic)) return known[k].advice;
  return is_statistics_file(file)
             ? "from Stata, SPSS or SAS, and is read only as a table, and not through gzip"
             : NULL;
}

const char *archive_format_advice(ZipMembers members) {
  static const char *const known[][2] = {
      {"content.xml", "an OpenDocument file (.ods); save it as .xlsx or CSV"},
      {"xl/workbook.bin", "a binary Excel workbook (.xlsb); save it as .xlsx or CSV"},
      {"word/document.xml", "a Word document; copy the table into a spreadsheet, and save that"},
      {"ppt/presentation.xml", "a presentation; copy the table into a spreadsheet, and save that"},
      {"Index/Document.iwa", "from Apple's Numbers; export it as .xlsx or CSV"}};
  for (size_t i = 0; i < members.count; i++)
    for (size_t k = 0; k < COUNT_OF(known); k++)
      if (strcasecmp(members.items[i], known[k][0]) == 0) return known[k][1];
  return NULL;
}
