// A node's estimates as a table with a row for each element, for a spreadsheet or a GIS.
#ifndef TGM_EXPORT_ESTIMATES_H
#define TGM_EXPORT_ESTIMATES_H

#include "src/export/feature_table.h"

#include <stdint.h>

typedef struct EstimateRequest {
  const char *path; // of a run or a fit
  const char *node; // or NULL, for the only response
  double threshold; // or NaN
  bool with_geometry;
  const Features *map; // or NULL
  size_t replicates;   // if above 0, so many of a response stand in place of the estimates
  uint64_t seed;       // of those
} EstimateRequest;

// On failure: an error, and false.
bool estimates_table(Arena *arena, Messages *messages, const EstimateRequest *request,
                     FeatureTable *table);

#endif
