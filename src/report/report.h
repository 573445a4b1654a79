// Writes one self-contained web page about a run or a fit, or about several.
#ifndef TGM_REPORT_REPORT_H
#define TGM_REPORT_REPORT_H

#include "src/text/messages.h"
#include "src/text/text_list.h"

typedef struct Threshold {
  const char *node; // or NULL for every map
  double value;
} Threshold;

typedef struct ReportRequest {
  const char *const *paths;
  size_t count;
  const char *map, *id_field; // or NULL
  TextList nodes;             // to map; if empty, the usual ones
  LIST(Threshold) thresholds;
  const char *figure_folder; // where each figure is also saved, or NULL
  size_t threads;
} ReportRequest;

// Returns the page's path, which is in the first run. On failure: an error, and NULL.
const char *write_report(Arena *arena, Messages *messages, const ReportRequest *request);

#endif
