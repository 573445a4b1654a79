// Arranges a layer's panels in the grid that makes them largest, and titles its maps.
#include "src/report/panel_grid.h"

#include "src/report/numbers.h"
#include "src/report/page.h"

#include <math.h>

enum { MOST_PANELS = 60, MAP_BYTES = 2500000, PANEL_GAP = 8 };

PanelGrid panel_grid_of(Arena *arena, const Layer *layer) {
  const Drawing *drawing = &layer->geometry->drawing;
  const size_t all = layer->placement.panel_count;
  const bool own_sites =
      layer->geometry->of_field.panel_count > 1 ||
      (layer->geometry->are_points && !layer->predicted && layer->quantity->per_row);
  const double affordable = own_sites ? MOST_PANELS : MAP_BYTES / ((double)drawing->bytes + 1);
  const size_t count = (size_t)fmin((double)all, fmin(MOST_PANELS, fmax(4, affordable)));
  PanelGrid grid = {.layer = layer, .heading = all > 1 ? 18 : 0};
  for (size_t k = 0; k < count; k++)
    PUSH(arena, grid.panels, (Index)(count > 1 ? k * (all - 1) / (count - 1) : 0));
  const double tallest = count == 1 ? 380 : count <= 6 ? 440 : 620;
  for (size_t columns = 1; columns <= count; columns++) {
    const double rows = ceil((double)count / (double)columns);
    const double across = (WIDE_FIGURE - 4.0) / (double)columns - PANEL_GAP;
    const double down = tallest / rows - grid.heading - PANEL_GAP;
    const double scale = fmin(across / drawing->width, down / drawing->height);
    if (scale > grid.scale) grid.scale = scale, grid.columns = columns;
  }
  grid.width = (WIDE_FIGURE - 4.0) / (double)grid.columns;
  grid.height = drawing->height * grid.scale + grid.heading + PANEL_GAP;
  return grid;
}

const char *layer_name(Arena *arena, const Layer *layer) {
  const char *lead = layer->exposure ? "rate of " : layer->expected ? "expected " : "";
  return arena_format(arena, "%s%s", lead,
                      layer->predicted ? layer->predicted : layer->quantity->name);
}

const char *measure_title(Arena *arena, const ModelResult *result, const Layer *layer,
                          Measure measure) {
  const char *name = layer_name(arena, layer);
  const bool prior = !result->fit && !result->subject;
  const char *source = prior ? "Prior" : "Posterior";
  if (measure == MEASURE_DATA)
    return arena_format(arena, "Observed %s%s", layer->response->name,
                        layer->data_rate ? " ÷ exposure" : "");
  if (measure == MEASURE_CHANCE)
    return arena_format(arena, "Probability that %s > %s", name,
                        number_short(arena, layer->threshold));
  if (layer->predicted)
    return arena_format(arena, "%s of %s", measure == MEASURE_MEAN ? "Prediction" : "Predictive sd",
                        name);
  if (result->fit)
    return arena_format(arena, "%s of %s", measure == MEASURE_MEAN ? "Estimate" : "Standard error",
                        name);
  return arena_format(arena, "%s %s of %s", source, measure == MEASURE_MEAN ? "mean" : "sd", name);
}
