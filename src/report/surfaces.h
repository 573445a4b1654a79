// Layers of what a model predicts for the rows of a grid.
#ifndef TGM_REPORT_SURFACES_H
#define TGM_REPORT_SURFACES_H

#include "src/graph/features.h"
#include "src/report/layer.h"
#include "src/report/report.h"

// The request's nodes, or else each response's expected value. `map` may be NULL. On failure: an
// error, and false.
bool predict_surfaces(Arena *arena, Messages *messages, const ReportRequest *request,
                      const ModelResult *result, const Features *map, LayerList *surfaces);

#endif
