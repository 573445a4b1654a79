// Tells binary formats by their first bytes, and names those that are not read.
#ifndef TGM_DATA_FORMATS_H
#define TGM_DATA_FORMATS_H

#include "src/data/zip.h"

typedef enum StatisticsFormat {
  NOT_STATISTICS,
  STATA,
  SPSS,
  SPSS_PORTABLE,
  SAS,
  SAS_TRANSPORT
} StatisticsFormat;

StatisticsFormat statistics_format(const InputFile *file);

static inline bool is_statistics_file(const InputFile *file) {
  return statistics_format(file) != NOT_STATISTICS;
}

// Each gives what follows "this file is": the name of a format that is not text, or of an archive
// that is not a workbook, and the way to convert it. NULL if the format is not known.
const char *binary_format_advice(const InputFile *file);
const char *archive_format_advice(ZipMembers members);

#endif
