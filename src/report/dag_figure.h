// Draws a model as a directed graph, with a plate round the nodes that repeat alike.
#ifndef TGM_REPORT_DAG_FIGURE_H
#define TGM_REPORT_DAG_FIGURE_H

#include "src/compile/compile.h"
#include "src/report/page.h"

void draw_dag(Page *page, const Compiled *compiled);

#endif
