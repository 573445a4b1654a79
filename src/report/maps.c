// Draws each layer's four maps. The sites of a colour make one path, to keep the elements few.
#include "src/report/sections.h"

#include "src/report/map_data.h"
#include "src/report/raster_image.h"

enum { TITLE_HEIGHT = 26 };

// Returns whether some site has no value. The class after the last is for those.
static bool draw_sites(Page *page, const PanelGrid *grid, const double *values,
                       const Scale *scale) {
  const MapGeometry *geometry = grid->layer->geometry;
  if (geometry->drawing.kind == DRAWING_RASTER) {
    put_raster(page, &geometry->drawing, values, geometry->count, scale);
    return false;
  }
  const bool areas =
      geometry->drawing.kind != DRAWING_POINTS && geometry->of_field.panel_count <= 1;
  bool gaps = false;
  for (size_t k = 0; k < scale->classes + areas; k++) {
    bool begun = false;
    for (size_t i = 0; i < geometry->count; i++) {
      if ((isnan(values[i]) ? scale->classes : scale_class(scale, values[i])) != k) continue;
      if (!begun)
        put(page, "<path fill=\"%s\" d=\"",
            k < scale->classes ? scale->colours[k] : NO_VALUE_COLOUR);
      begun = true;
      (void)fputs(geometry->drawing.paths[i], page->stream);
    }
    if (begun) put(page, "\"/>\n");
    gaps = begun && k == scale->classes;
  }
  return gaps;
}

static void draw_panel_heading(Page *page, const PanelGrid *grid, const char *name, double middle,
                               double top) {
  const double size = grid->width < 70 ? 9 : 11;
  put(page, "<path d=\"M%.1f %.1fh%.1fv14H%.1fz\" fill=\"#eef1f4\"/><g font-size=\"%.0f\">",
      middle - grid->width / 2 + 2, top, grid->width - 4, middle - grid->width / 2 + 2, size);
  figure_text(page, middle, top + 7 + size / 3, ANCHOR_MIDDLE,
              text_fitted(page->arena, name, grid->width * 12 / size));
  put(page, "</g>");
}

static bool draw_panel(Page *page, const PanelGrid *grid, size_t position, Measure measure,
                       const Scale *scale) {
  const Layer *layer = grid->layer;
  const Drawing *drawing = &layer->geometry->drawing;
  const size_t row = position / grid->columns, panel = grid->panels.items[position];
  const double middle = 2 + grid->width * ((double)(position % grid->columns) + 0.5);
  const double top = TITLE_HEIGHT + grid->height * (double)row;
  if (grid->heading > 0)
    draw_panel_heading(page, grid, layer->placement.panel_names[panel], middle, top);
  // Borders thin as the sites shrink, so that they never hide the colours.
  const double site = sqrt(drawing->width * drawing->height / (double)layer->geometry->count);
  const double border = site * grid->scale < 5 && (drawing->kind == DRAWING_POLYGONS ||
                                                   drawing->kind == DRAWING_TILES)
                            ? 0
                            : fmin(0.45 / grid->scale, site / 40);
  const double left = middle - drawing->width * grid->scale / 2;
  // An inner viewport cuts off whatever backdrop lies beyond the sites.
  put(page,
      "<svg x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" viewBox=\"0 0 %.0f %.0f\">"
      "<g data-block=\"%zu\" data-panel=\"%zu\" stroke=\"#4a5058\" stroke-width=\"%.2f\"%s>\n",
      left, top + grid->heading, drawing->width * grid->scale, drawing->height * grid->scale,
      drawing->width, drawing->height, grid->block, position, border,
      drawing->kind == DRAWING_POLYGONS ? " fill-rule=\"evenodd\"" : "");
  put(page, "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\" stroke=\"none\"/>");
  if (*drawing->backdrop)
    put(page, "<path fill=\"#fafafa\" fill-rule=\"evenodd\" stroke=\"#b4bac1\" d=\"%s\"/>\n",
        drawing->backdrop);
  if (*drawing->links)
    put(page, "<path fill=\"none\" stroke=\"#a9b0b8\" stroke-width=\"%.2f\" d=\"%s\"/>\n",
        1.6 * border, drawing->links);
  const bool gaps =
      draw_sites(page, grid, layer->values[measure] + panel * layer->geometry->count, scale);
  put(page, "</g></svg>\n");
  return gaps;
}

// Data that estimate the quantity share its classes, so that the smoothing can be seen.
static Scale scale_for(Arena *arena, const Layer *layer, Measure measure) {
  if (measure == MEASURE_CHANCE) return scale_of_chances(arena);
  const Sample own = sample_of(arena, layer->values[measure], layer_cells(layer));
  if (measure == MEASURE_SD) return scale_of_spreads(arena, own);
  if (measure == MEASURE_MEAN || layer->relation == RELATION_NONE)
    return scale_of_values(arena, own);
  Scale scale = scale_for(arena, layer, MEASURE_MEAN);
  if (scale.classes == 1) return scale_of_values(arena, own);
  scale.edges[0] = fmin(scale.edges[0], sample_quantile(own, 0));
  scale.edges[scale.classes] = fmax(scale.edges[scale.classes], sample_quantile(own, 1));
  return scale;
}

static void draw_map(Page *page, const ModelResult *result, const PanelGrid *grid,
                     Measure measure) {
  static const char *const keys[] = {"data", "mean", "sd", "exceedance"};
  const Layer *layer = grid->layer;
  const char *title = measure_title(page->arena, result, layer, measure);
  const Scale scale = scale_for(page->arena, layer, measure);
  const double rows = ceil((double)grid->panels.count / (double)grid->columns);
  const double bottom = TITLE_HEIGHT + rows * grid->height;
  figure_begin(page,
               arena_format(page->arena, "%s %s %s", layer->predicted ? "surface" : "map",
                            layer->predicted ? layer->predicted : layer->quantity->name,
                            keys[measure]),
               title, WIDE_FIGURE, bottom + LEGEND_HEIGHT);
  figure_title(page, title, measure == MEASURE_DATA && layer->data_averaged ? "average" : NULL,
               WIDE_FIGURE);
  bool gaps = false;
  for (size_t position = 0; position < grid->panels.count; position++)
    gaps = draw_panel(page, grid, position, measure, &scale) || gaps;
  draw_legend(page, &scale, bottom, gaps);
  figure_end(page);
}

static void explain(Page *page, const PanelGrid *grid) {
  const Layer *layer = grid->layer;
  put(page, "<p class=\"note\">");
  if (layer->relation != RELATION_NONE)
    put(page, "The data and the estimate share their colours, so the difference between the two "
              "maps is the model's smoothing. ");
  if (layer->relation == RELATION_RATE)
    put(page, "The exposure is the known factor that multiplies %s to give the expected %s. ",
        layer->exposure ? "the rate" : escaped(page, layer->quantity->name),
        escaped(page, layer->response->name));
  if (layer->averaged) put(page, "Where a site has several values, their average is mapped. ");
  if (grid->panels.count < layer->placement.panel_count)
    put(page, "Only %zu of the %zu panels are shown, evenly spaced. ", grid->panels.count,
        layer->placement.panel_count);
  put(page, "</p>\n");
}

static void write_layers(Page *page, const ModelResult *result, LayerList layers) {
  size_t geometry_block = 0;
  for (const Layer *layer = layers.items; layer < layers.items + layers.count; layer++) {
    if (layer == layers.items || layer->geometry != layer[-1].geometry)
      geometry_block = put_geometry(page, layer->geometry);
    PanelGrid grid = panel_grid_of(page->arena, layer);
    grid.block = put_panels(page, result, &grid, geometry_block);
    put_element(page, "h3", NULL, layer_name(page->arena, layer));
    explain(page, &grid);
    put(page, "<div class=\"pairs\">\n");
    for (Measure m = layer->response ? MEASURE_DATA : MEASURE_MEAN; m < MEASURES; m++)
      draw_map(page, result, &grid, m);
    put(page, "</div>\n");
  }
}

void write_surfaces(Page *page, const ModelResult *result, LayerList surfaces) {
  put(page,
      "<p class=\"note\">For the rows of <code>--grid</code>, with the uncertainty of the "
      "effects%s. An expected value has none of a new observation's own noise. Beyond the data's "
      "range of a covariate, a mean can be swollen by its own uncertainty, so read it with its sd. "
      "<code>tgmc "
      "predict --out</code> gives the numbers.</p>\n",
      result->fit ? "" : " and the parameters");
  write_layers(page, result, surfaces);
}

void write_maps(Page *page, const ModelResult *result, LayerList layers) {
  put(page, "<p class=\"note\"><span class=\"screen\">Point at a place, or tap it, for its values. "
            "</span><code>--threshold</code> sets the value to be exceeded, and "
            "<code>--node</code> chooses what is mapped.");
  if (result->fit)
    put(page,
        " Errors and probabilities come from %zu draws of the effects, with the other parameters "
        "held at their estimates.",
        result->draws);
  if (layers.items[0].geometry->drawing.kind == DRAWING_GRAPH)
    put(page, " The model has neighbours but no geography, so the areas are arranged by who "
              "neighbours whom; <code>--map FILE</code> draws them as polygons.");
  put(page, "</p>\n");
  write_layers(page, result, layers);
}
