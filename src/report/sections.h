// The parts of a report, in the order of the page.
#ifndef TGM_REPORT_SECTIONS_H
#define TGM_REPORT_SECTIONS_H

#include "src/report/layer.h"
#include "src/report/page.h"

void write_verdict(Page *page, const Study *study);
void write_model(Page *page, const Study *study);
void write_parameters(Page *page, const Study *study);
void write_maps(Page *page, const Study *study, LayerList layers);
void write_checks(Page *page, const Study *study);
void write_criteria(Page *page, const Comparison *comparison);

// For several studies: which is preferred, and their parameters side by side.
void write_preference(Page *page, const Studies *studies);
void write_shared_parameters(Page *page, const Studies *studies);

bool study_converged(const Study *study);

#endif
