// Draws a run's parameters.
#ifndef TGM_REPORT_DRAWS_H
#define TGM_REPORT_DRAWS_H

#include "src/report/intervals.h"
#include "src/report/study.h"

enum { LONGEST_LISTED = 40 };

// Whether it is shown value by value.
static inline bool is_listed(const Series *series) {
  return series->count <= LONGEST_LISTED && (series->monitored || !series->wide);
}

static inline Interval interval_of(const char *label, const Summary *x) {
  return (Interval){label, x->q2_5, x->median, x->q97_5};
}

void draw_parameters(Page *page, const Study *study);

#endif
