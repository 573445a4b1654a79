// Four maps of each layer. The sites of one class make one path, so a page has few elements however
// many areas it shows; the script finds the area under the pointer from a block of data.
#include "src/report/sections.h"

#include "src/report/numbers.h"
#include "src/report/scale.h"
#include "src/text/escape.h"

enum { MOST_PANELS = 60, MAP_BYTES = 2500000, TITLE_HEIGHT = 26, PANEL_GAP = 8 };

// The panels that are shown, in a grid.
typedef struct Sheet {
  const Layer *layer;
  IndexList panels;
  size_t columns;
  double scale, heading, width, height; // of one panel
  size_t block;                         // its data's number on the page
} Sheet;

static Sheet sheet_of(Arena *arena, const Layer *layer) {
  const Drawing *drawing = &layer->atlas->drawing;
  const size_t all = layer->placing.panel_count;
  const bool own_sites = layer->atlas->of_field.panel_count > 1;
  const double affordable = own_sites ? MOST_PANELS : MAP_BYTES / ((double)drawing->bytes + 1);
  const size_t count = (size_t)fmin((double)all, fmin(MOST_PANELS, fmax(4, affordable)));
  Sheet sheet = {.layer = layer, .heading = all > 1 ? 18 : 0};
  for (size_t k = 0; k < count; k++)
    PUSH(arena, sheet.panels, (Index)(count > 1 ? k * (all - 1) / (count - 1) : 0));
  const double tallest = count == 1 ? 380 : count <= 6 ? 440 : 620;
  for (size_t columns = 1; columns <= count; columns++) {
    const double rows = ceil((double)count / (double)columns);
    const double across = (WIDE_FIGURE - 4.0) / (double)columns - PANEL_GAP;
    const double down = tallest / rows - sheet.heading - PANEL_GAP;
    const double scale = fmin(across / drawing->width, down / drawing->height);
    if (scale > sheet.scale) sheet.scale = scale, sheet.columns = columns;
  }
  sheet.width = (WIDE_FIGURE - 4.0) / (double)sheet.columns;
  sheet.height = drawing->height * sheet.scale + sheet.heading + PANEL_GAP;
  return sheet;
}

// Returns whether some site has no value. The class after the last is for those.
static bool draw_sites(Page *page, const Sheet *sheet, const double *values, const Scale *scale) {
  const Atlas *atlas = sheet->layer->atlas;
  const bool areas = atlas->drawing.kind != DRAWING_POINTS && atlas->of_field.panel_count <= 1;
  bool gaps = false;
  for (size_t k = 0; k < scale->classes + areas; k++) {
    bool begun = false;
    for (size_t i = 0; i < atlas->count; i++) {
      if ((isnan(values[i]) ? scale->classes : scale_class(scale, values[i])) != k) continue;
      if (!begun)
        put(page, "<path fill=\"%s\" d=\"",
            k < scale->classes ? scale->colours[k] : NO_VALUE_COLOUR);
      begun = true;
      (void)fputs(atlas->drawing.paths[i], page->stream);
    }
    if (begun) put(page, "\"/>\n");
    gaps = begun && k == scale->classes;
  }
  return gaps;
}

static void draw_panel_heading(Page *page, const Sheet *sheet, const char *name, double middle,
                               double top) {
  const double size = sheet->width < 70 ? 9 : 11;
  put(page, "<path d=\"M%.1f %.1fh%.1fv14H%.1fz\" fill=\"#eef1f4\"/><g font-size=\"%.0f\">",
      middle - sheet->width / 2 + 2, top, sheet->width - 4, middle - sheet->width / 2 + 2, size);
  figure_text(page, middle, top + 7 + size / 3, ANCHOR_MIDDLE,
              text_fitted(page->arena, name, sheet->width * 12 / size));
  put(page, "</g>");
}

static bool draw_panel(Page *page, const Sheet *sheet, size_t place, Measure measure,
                       const Scale *scale) {
  const Layer *layer = sheet->layer;
  const Drawing *drawing = &layer->atlas->drawing;
  const size_t row = place / sheet->columns, panel = sheet->panels.items[place];
  const double middle = 2 + sheet->width * ((double)(place % sheet->columns) + 0.5);
  const double top = TITLE_HEIGHT + sheet->height * (double)row;
  if (sheet->heading > 0)
    draw_panel_heading(page, sheet, layer->placing.panel_names[panel], middle, top);
  // Borders thin as the sites shrink, so that they never hide the colours.
  const double site = sqrt(drawing->width * drawing->height / (double)layer->atlas->count);
  const double border = site * sheet->scale < 5 && (drawing->kind == DRAWING_POLYGONS ||
                                                    drawing->kind == DRAWING_TILES)
                            ? 0
                            : fmin(0.45 / sheet->scale, site / 40);
  const double left = middle - drawing->width * sheet->scale / 2;
  // An inner viewport cuts off whatever backdrop lies beyond the sites.
  put(page,
      "<svg x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" viewBox=\"0 0 %.0f %.0f\">"
      "<g data-block=\"%zu\" data-panel=\"%zu\" stroke=\"#4a5058\" stroke-width=\"%.2f\"%s>\n",
      left, top + sheet->heading, drawing->width * sheet->scale, drawing->height * sheet->scale,
      drawing->width, drawing->height, sheet->block, place, border,
      drawing->kind == DRAWING_POLYGONS ? " fill-rule=\"evenodd\"" : "");
  put(page, "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\" stroke=\"none\"/>");
  if (*drawing->backdrop)
    put(page, "<path fill=\"#fafafa\" fill-rule=\"evenodd\" stroke=\"#b4bac1\" d=\"%s\"/>\n",
        drawing->backdrop);
  if (*drawing->links)
    put(page, "<path fill=\"none\" stroke=\"#a9b0b8\" stroke-width=\"%.2f\" d=\"%s\"/>\n",
        1.6 * border, drawing->links);
  const bool gaps =
      draw_sites(page, sheet, layer->values[measure] + panel * layer->atlas->count, scale);
  put(page, "</g></svg>\n");
  return gaps;
}

static const char *layer_name(Arena *arena, const Layer *layer) {
  const char *lead = layer->exposure ? "rate of " : layer->expected ? "expected " : "";
  return arena_format(arena, "%s%s", lead, layer->quantity->name);
}

static const char *measure_title(Arena *arena, const Study *study, const Layer *layer,
                                 Measure measure) {
  const char *name = layer_name(arena, layer);
  const bool prior = !study->fit && !study->subject;
  const char *source = prior ? "Prior" : "Posterior";
  if (measure == MEASURE_DATA)
    return arena_format(arena, "Observed %s%s", layer->response->name,
                        layer->data_rate ? " ÷ exposure" : "");
  if (measure == MEASURE_CHANCE)
    return arena_format(arena, "Probability that %s > %s", name,
                        number_short(arena, layer->threshold));
  if (study->fit)
    return arena_format(arena, "%s of %s", measure == MEASURE_MEAN ? "Estimate" : "Standard error",
                        name);
  return arena_format(arena, "%s %s of %s", source, measure == MEASURE_MEAN ? "mean" : "sd", name);
}

// Data that estimate the quantity share its classes, so that the smoothing can be seen.
static Scale scale_for(Arena *arena, const Layer *layer, Measure measure) {
  if (measure == MEASURE_CHANCE) return scale_of_chances(arena);
  const Sample own = sample_of(arena, layer->values[measure], layer_cells(layer));
  if (measure == MEASURE_SD) return scale_of_spreads(arena, own);
  if (measure == MEASURE_MEAN || layer->kinship == KINSHIP_NONE) return scale_of_values(arena, own);
  Scale scale = scale_for(arena, layer, MEASURE_MEAN);
  if (scale.classes == 1) return scale_of_values(arena, own);
  scale.edges[0] = fmin(scale.edges[0], sample_quantile(own, 0));
  scale.edges[scale.classes] = fmax(scale.edges[scale.classes], sample_quantile(own, 1));
  return scale;
}

static void draw_map(Page *page, const Study *study, const Sheet *sheet, Measure measure) {
  static const char *const keys[] = {"data", "mean", "sd", "exceedance"};
  const Layer *layer = sheet->layer;
  const char *title = measure_title(page->arena, study, layer, measure);
  const Scale scale = scale_for(page->arena, layer, measure);
  const double rows = ceil((double)sheet->panels.count / (double)sheet->columns);
  const double bottom = TITLE_HEIGHT + rows * sheet->height;
  figure_begin(page, arena_format(page->arena, "map %s %s", layer->quantity->name, keys[measure]),
               title, WIDE_FIGURE, bottom + LEGEND_HEIGHT);
  figure_title(page, title, measure == MEASURE_DATA && layer->data_averaged ? "average" : NULL,
               WIDE_FIGURE);
  bool gaps = false;
  for (size_t place = 0; place < sheet->panels.count; place++)
    gaps = draw_panel(page, sheet, place, measure, &scale) || gaps;
  draw_legend(page, &scale, bottom, gaps);
  figure_end(page);
}

static void put_texts(Page *page, const char *key, const char *const *texts, size_t count) {
  put(page, "\"%s\":[", key);
  for (size_t i = 0; i < count; i++) {
    if (i > 0) put(page, ",");
    write_json_string(page->stream, texts[i]);
  }
  put(page, "]");
}

static size_t block_begin(Page *page) {
  put(page, "<script type=\"application/json\" id=\"block-%zu\">{", page->data_blocks);
  return page->data_blocks++;
}

static size_t put_atlas(Page *page, const Atlas *atlas) {
  const size_t block = block_begin(page);
  put_texts(page, "names", atlas->names, atlas->count);
  put(page, ",");
  put_texts(page, "paths", atlas->drawing.paths, atlas->count);
  put(page, "}</script>\n");
  return block;
}

// For each site that has a value: its number, and then its measures.
static void put_cells(Page *page, const Layer *layer, size_t panel) {
  const char *lead = "";
  for (size_t i = 0; i < layer->atlas->count; i++) {
    const size_t cell = panel * layer->atlas->count + i;
    if (isnan(layer->values[MEASURE_MEAN][cell]) && isnan(layer->values[MEASURE_DATA][cell]))
      continue;
    put(page, "%s[%zu", lead, i);
    for (size_t m = 0; m < MEASURES; m++)
      if (isfinite(layer->values[m][cell]))
        put(page, ",%.*g", m <= MEASURE_MEAN ? 5 : 3, layer->values[m][cell]);
      else
        put(page, ",null");
    put(page, "]");
    lead = ",";
  }
}

static size_t put_sheet(Page *page, const Study *study, const Sheet *sheet, size_t atlas_block) {
  const Layer *layer = sheet->layer;
  const size_t block = block_begin(page);
  const char *titles[MEASURES] = {""};
  for (Measure m = layer->response ? MEASURE_DATA : MEASURE_MEAN; m < MEASURES; m++)
    titles[m] = measure_title(page->arena, study, layer, m);
  put_texts(page, "titles", titles, MEASURES);
  put(page, ",\"atlas\":%zu,\"panels\":[", atlas_block);
  for (size_t k = 0; k < sheet->panels.count; k++) {
    put(page, "%s{\"name\":", k > 0 ? "," : "");
    write_json_string(page->stream, layer->placing.panel_names[sheet->panels.items[k]]);
    put(page, ",\"cells\":[");
    put_cells(page, layer, sheet->panels.items[k]);
    put(page, "]}");
  }
  put(page, "]}</script>\n");
  return block;
}

static void explain(Page *page, const Sheet *sheet) {
  const Layer *layer = sheet->layer;
  put(page, "<p class=\"note\">");
  if (layer->kinship != KINSHIP_NONE)
    put(page, "The data and the estimate share their colours, so the difference between the two "
              "maps is the model's smoothing. ");
  if (layer->kinship == KINSHIP_EXPOSURE)
    put(page, "The exposure is the known factor that multiplies %s to give the expected %s. ",
        layer->exposure ? "the rate" : escaped(page, layer->quantity->name),
        escaped(page, layer->response->name));
  if (layer->averaged) put(page, "Where a site has several values, their average is mapped. ");
  if (sheet->panels.count < layer->placing.panel_count)
    put(page, "Only %zu of the %zu panels are shown, evenly spaced. ", sheet->panels.count,
        layer->placing.panel_count);
  put(page, "</p>\n");
}

void write_maps(Page *page, const Study *study, LayerList layers) {
  put(page, "<p class=\"note\"><span class=\"screen\">Point at a place, or tap it, for its values. "
            "</span><code>--threshold</code> sets the value to be exceeded, and "
            "<code>--node</code> chooses what is mapped.");
  if (study->fit)
    put(page,
        " Errors and probabilities come from %zu draws of the effects, with the other parameters "
        "held at "
        "their estimates.",
        study->draws);
  if (layers.items[0].atlas->drawing.kind == DRAWING_LAYOUT)
    put(page, " The model has neighbours but no geography, so the areas are arranged by who "
              "neighbours whom; <code>--map FILE</code> draws them as polygons.");
  put(page, "</p>\n");
  size_t atlas_block = 0;
  for (const Layer *layer = layers.items; layer < layers.items + layers.count; layer++) {
    if (layer == layers.items || layer->atlas != layer[-1].atlas)
      atlas_block = put_atlas(page, layer->atlas);
    Sheet sheet = sheet_of(page->arena, layer);
    sheet.block = put_sheet(page, study, &sheet, atlas_block);
    put_element(page, "h3", NULL, layer_name(page->arena, layer));
    explain(page, &sheet);
    put(page, "<div class=\"pairs\">\n");
    for (Measure m = layer->response ? MEASURE_DATA : MEASURE_MEAN; m < MEASURES; m++)
      draw_map(page, study, &sheet, m);
    put(page, "</div>\n");
  }
}
