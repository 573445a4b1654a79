// How a layer's maps are laid out and titled.
#ifndef TGM_REPORT_PANEL_GRID_H
#define TGM_REPORT_PANEL_GRID_H

#include "src/report/layer.h"

// The panels that are shown, in a grid.
typedef struct PanelGrid {
  const Layer *layer;
  IndexList panels;
  size_t columns;
  double scale, heading, width, height; // of one panel
  size_t block;                         // its data's number on the page
} PanelGrid;

PanelGrid panel_grid_of(Arena *arena, const Layer *layer);

const char *layer_name(Arena *arena, const Layer *layer);
const char *measure_title(Arena *arena, const ModelResult *result, const Layer *layer,
                          Measure measure);

#endif
