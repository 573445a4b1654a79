// script.js declares the types of these blocks.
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

size_t put_atlas(Page *page, const Atlas *atlas) {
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

size_t put_sheet(Page *page, const Study *study, const Sheet *sheet, size_t atlas_block) {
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
