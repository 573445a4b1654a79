// A table whose rows may have a polygon or a point, and its writers.
#ifndef TGM_EXPORT_FEATURE_TABLE_H
#define TGM_EXPORT_FEATURE_TABLE_H

#include "src/data/gis/map.h"

#include <stdio.h>

typedef struct OutputColumn {
  const char *name;
  const char *const *text; // NULL where missing
  enum { OUTPUT_TEXT, OUTPUT_INTEGERS, OUTPUT_REALS } type;
} OutputColumn;

typedef struct FeatureTable {
  const char *name;
  size_t rows;
  LIST(OutputColumn) columns;
  const Outline *outlines; // by row, and empty where a row has none; or NULL
  const double *points;    // or else x and y by row, with NaN likewise; or NULL
  Crs crs;
} FeatureTable;

// The caller checks the stream. The CSV has no geometry.
void write_csv_table(Arena *arena, const FeatureTable *table, FILE *stream);
void write_geojson(Arena *arena, const FeatureTable *table, FILE *stream);
void write_geopackage(Arena *arena, const FeatureTable *table, FILE *stream);

// Says so if a GIS will not know the coordinate system; `remedy` is for one that tgmc does not.
void say_if_unplaced(Messages *messages, bool is_geojson, Crs crs, const char *remedy);

// As both formats want an outline: its rings closed, shells anticlockwise and holes clockwise.
Outline outline_normalised(Arena *arena, const Outline *outline);

#endif
