// The blocks of JSON from which the page's script finds the area under the pointer, and its values.
#ifndef TGM_REPORT_MAP_DATA_H
#define TGM_REPORT_MAP_DATA_H

#include "src/report/page.h"
#include "src/report/panel_grid.h"

// Each returns its block's number.
size_t put_geometry(Page *page, const MapGeometry *geometry);
size_t put_panels(Page *page, const ModelResult *result, const PanelGrid *grid,
                  size_t geometry_block);

#endif
