// Where `tgmc predict` writes: standard output, or a file whose ending gives its format.
#ifndef TGM_CLI_PREDICT_OUTPUT_H
#define TGM_CLI_PREDICT_OUTPUT_H

#include "src/cli/named_file.h"
#include "src/export/predictions.h"

typedef enum OutputFormat {
  FORMAT_CSV,
  FORMAT_GEOJSON,
  FORMAT_GEOPACKAGE,
  FORMAT_GEOTIFF,
  FORMAT_UNKNOWN,
} OutputFormat;

// That of CSV for standard output, which is NULL or "-".
OutputFormat format_of_path(const char *path);

typedef struct PredictOutput {
  NamedFile file;
  OutputFormat format;
  bool with_above;
  unsigned long epsg; // the code that the user gave, or 0
  TextList by;
  FeatureTable features;
  RasterLayout layout;
} PredictOutput;

// On failure each of these reports an error, and returns false.

// Puts the rows on the map, if the format has one. `source` is their file, or NULL for groups.
bool output_place(PredictOutput *output, const Posterior *posterior, const InputFile *source,
                  const Table *rows);
bool output_write(PredictOutput *output, const Forecast *forecast);

#endif
