// Figures of estimates with their intervals.
#ifndef TGM_REPORT_INTERVALS_H
#define TGM_REPORT_INTERVALS_H

#include "src/report/page.h"
#include "src/store/stored_fit.h"

#define NORMAL_97_5 1.959964

typedef struct Interval {
  const char *label;
  double low, middle, high;
} Interval;
typedef LIST(Interval) IntervalList;

// 95%, and symmetric on the scale that frees the estimate of its bounds: its own, the log or the
// logit.
Interval wald_interval(const StoredEstimate *x);

// One to a row; or, if they are too many to label, as a band from the lowest to the highest.
void draw_intervals(Page *page, const char *name, const char *title, const char *subtitle,
                    const Interval *rows, size_t count);

// Joined up, along increasing `x`.
void draw_band(Page *page, const char *name, const char *title, const char *subtitle,
               const Interval *rows, size_t count, const double *x, const char *x_label);

#endif
