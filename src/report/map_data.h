// The blocks of JSON from which the page's script finds the area under the pointer, and its values.
#ifndef TGM_REPORT_MAP_DATA_H
#define TGM_REPORT_MAP_DATA_H

#include "src/report/page.h"
#include "src/report/sheet.h"

// Each returns its block's number.
size_t put_atlas(Page *page, const Atlas *atlas);
size_t put_sheet(Page *page, const Study *study, const Sheet *sheet, size_t atlas_block);

#endif
