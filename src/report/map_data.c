// Writes the JSON that the maps' tooltips read. script.js declares its types.
#include "src/report/map_data.h"

#include "src/text/escape.h"

#include <math.h>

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

// A raster's sites cannot be pointed at.
static size_t shape_count(const MapGeometry *geometry) {
  return geometry->drawing.kind == DRAWING_RASTER ? 0 : geometry->count;
}

size_t put_geometry(Page *page, const MapGeometry *geometry) {
  const size_t block = block_begin(page);
  put_texts(page, "names", geometry->names, shape_count(geometry));
  put(page, ",");
  put_texts(page, "paths", geometry->drawing.paths, shape_count(geometry));
  put(page, "}</script>\n");
  return block;
}

// For each site that has a value: its number, and then its measures.
static void put_cells(Page *page, const Layer *layer, size_t panel) {
  const char *lead = "";
  for (size_t i = 0; i < shape_count(layer->geometry); i++) {
    const size_t cell = panel * layer->geometry->count + i;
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

size_t put_panels(Page *page, const ModelResult *result, const PanelGrid *grid,
                  size_t geometry_block) {
  const Layer *layer = grid->layer;
  const size_t block = block_begin(page);
  const char *titles[MEASURES] = {""};
  for (Measure m = layer->response ? MEASURE_DATA : MEASURE_MEAN; m < MEASURES; m++)
    titles[m] = measure_title(page->arena, result, layer, m);
  put_texts(page, "titles", titles, MEASURES);
  put(page, ",\"geometry\":%zu,\"panels\":[", geometry_block);
  for (size_t k = 0; k < grid->panels.count; k++) {
    put(page, "%s{\"name\":", k > 0 ? "," : "");
    write_json_string(page->stream, layer->placement.panel_names[grid->panels.items[k]]);
    put(page, ",\"cells\":[");
    put_cells(page, layer, grid->panels.items[k]);
    put(page, "]}");
  }
  put(page, "]}</script>\n");
  return block;
}
