// Draws a run's parameters.
#ifndef TGM_REPORT_DRAWS_H
#define TGM_REPORT_DRAWS_H

#include "src/report/intervals.h"
#include "src/report/model_result.h"

// Whether it is shown value by value.
bool is_listed(const Analysis *analysis, size_t series);

// The medians and 95% intervals of the elements that a table would show.
IntervalList series_intervals(Arena *arena, const Series *series, const Summary *summaries);

void draw_parameters(Page *page, const ModelResult *result);

#endif
