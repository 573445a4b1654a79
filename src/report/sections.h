// The parts of a report, in the order of the page.
#ifndef TGM_REPORT_SECTIONS_H
#define TGM_REPORT_SECTIONS_H

#include "src/report/layer.h"
#include "src/report/page.h"

void write_verdict(Page *page, const ModelResult *result);
void write_model(Page *page, const ModelResult *result);
void write_meshes(Page *page, const Compiled *compiled);
void write_parameters(Page *page, const ModelResult *result);
void write_smooths(Page *page, const ModelResult *result);
void write_maps(Page *page, const ModelResult *result, LayerList layers);
void write_surfaces(Page *page, const ModelResult *result, LayerList surfaces);
void write_checks(Page *page, const ModelResult *result);
void write_residuals(Page *page, ResidualCheckList checks);
void write_criteria(Page *page, const Comparison *comparison);

// For several models: which is preferred, and their parameters side by side.
void write_preference(Page *page, const ModelResults *results);
void write_shared_parameters(Page *page, const ModelResults *results);

bool result_converged(const ModelResult *result);

#endif
