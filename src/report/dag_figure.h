// Draws a model as a directed graph, with a plate round the nodes that repeat alike.
#ifndef TGM_REPORT_DAG_FIGURE_H
#define TGM_REPORT_DAG_FIGURE_H

#include "src/compile/compile.h"
#include "src/report/page.h"

void draw_dag(Page *page, const Compiled *compiled);

// "fips (100) × period (2)", "row (40)", "3"; empty for a scalar.
const char *extent_text(Arena *arena, const Quantity *quantity);

#endif
