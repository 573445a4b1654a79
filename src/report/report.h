// Writes one self-contained web page about a run or a fit, or about several.
#ifndef TGM_REPORT_REPORT_H
#define TGM_REPORT_REPORT_H

#include "src/text/messages.h"
#include "src/text/text_list.h"

#include <math.h>
#include <string.h>

typedef struct Threshold {
  const char *node; // or NULL for every map
  double value;
} Threshold;

typedef struct ReportRequest {
  const char *const *paths;
  size_t count;
  const char *map, *id_field; // or NULL
  const char *grid;           // the file of rows to predict, or NULL
  TextList nodes;             // to map; if empty, the usual ones
  LIST(Threshold) thresholds;
  const char *figure_folder; // where each figure is also saved, or NULL
  size_t threads;
} ReportRequest;

// NaN if there is none. One that names the node comes before one for every map, and a later before
// an earlier.
static inline double requested_threshold(const ReportRequest *request, const char *node) {
  double own = NAN, general = NAN;
  for (size_t k = 0; k < request->thresholds.count; k++) {
    const Threshold *threshold = &request->thresholds.items[k];
    if (!threshold->node) general = threshold->value;
    if (threshold->node && strcmp(threshold->node, node) == 0) own = threshold->value;
  }
  return isnan(own) ? general : own;
}

// Returns the page's path, which is in the first run. On failure: an error, and NULL.
const char *write_report(Arena *arena, Messages *messages, const ReportRequest *request);

#endif
