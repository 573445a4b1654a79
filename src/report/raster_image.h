// Shows very many sites as one embedded picture, which is far smaller than a shape for each.
#ifndef TGM_REPORT_RASTER_IMAGE_H
#define TGM_REPORT_RASTER_IMAGE_H

#include "src/report/drawing.h"
#include "src/report/scale.h"

// An SVG element that fills a DRAWING_RASTER. Sites whose value is NaN are left clear.
void put_raster(Page *page, const Drawing *drawing, const double *values, size_t count,
                const Scale *scale);

#endif
