// Assembles the report from its sections, after checking all that could refuse the request.
#include "src/report/report.h"

#include "os/files.h"
#include "src/report/assets.h"
#include "src/report/map_file.h"
#include "src/report/sections.h"
#include "src/report/surfaces.h"
#include "src/run/quantities.h"
#include "src/store/version.h"

#include <math.h>
#include <string.h>

typedef struct Report {
  const ReportRequest *request;
  Messages *messages;
  ModelResults results;
  LayerList *layers, *surfaces; // by result
  Page page;
} Report;

static bool has_layer(LayerList layers, const char *node) {
  for (size_t k = 0; k < layers.count; k++)
    if (!node || strcmp(layers.items[k].quantity->name, node) == 0) return true;
  return false;
}

// A node that is given a threshold is mapped too.
static bool choose_layers(Arena *arena, const ReportRequest *request, const ModelResult *result,
                          const Features *map, LayerList *layers) {
  GeometryList geometries = {0};
  if (!map_geometries(arena, result->compiled, map, &geometries)) return false;
  if (request->nodes.count == 0) *layers = usual_layers(arena, result, geometries);
  const size_t named = request->nodes.count;
  for (size_t k = 0; k < named + request->thresholds.count; k++) {
    const char *node =
        k < named ? request->nodes.items[k] : request->thresholds.items[k - named].node;
    const Quantity *quantity = node ? quantity_named(result->compiled, node) : NULL;
    if (quantity) add_layer(arena, result, geometries, quantity, layers);
  }
  for (size_t k = 0; k < layers->count; k++)
    layers->items[k].threshold = requested_threshold(request, layers->items[k].quantity->name);
  return true;
}

static bool is_mapped(const Report *report, const char *option, const char *node) {
  bool exists = false;
  for (size_t k = 0; k < report->results.count; k++) {
    if (has_layer(report->layers[k], node) || has_layer(report->surfaces[k], node)) return true;
    exists = exists || (node && quantity_named(report->results.items[k].compiled, node));
  }
  if (!node)
    report_error(report->messages, (Span){0},
                 "%s: the model has nothing to map; give its areas' polygons with --map", option);
  else if (exists)
    report_error(report->messages, (Span){0},
                 "%s: `%s` cannot be mapped; name a node that has a value for each area or point",
                 option, node);
  else
    report_error(report->messages, (Span){0}, "%s: %s", option,
                 no_such_quantity(report->page.arena, report->results.items[0].compiled, node));
  return false;
}

static bool prepare_figure_folder(Report *report) {
  Arena *arena = report->page.arena;
  const Folder figures = {arena, report->messages, report->request->figure_folder};
  report->page.figure_folder = COPY(arena, Folder, &figures, 1);
  int error = make_directories(arena, figures.path);
  if (!error) error = os_check_writable(figures.path);
  if (error)
    report_error(report->messages, span_in_file(figures.path, 0),
                 "cannot save figures here: %s; give --svg another folder", strerror(error));
  return !error;
}

static bool prepare(Report *report) {
  Arena *arena = report->page.arena;
  const ReportRequest *request = report->request;
  const Features *map = NULL;
  if ((request->map &&
       !(map = map_read(arena, report->messages, request->map, request->id_field))) ||
      !results_open(arena, report->messages, request->paths, request->count, request->threads,
                    &report->results))
    return false;
  report->layers = NEW(arena, LayerList, request->count);
  report->surfaces = NEW(arena, LayerList, request->count);
  for (size_t k = 0; k < request->count; k++) {
    const ModelResult *result = &report->results.items[k];
    if (!choose_layers(arena, request, result, map, &report->layers[k]) ||
        (request->grid &&
         !predict_surfaces(arena, report->messages, request, result, map, &report->surfaces[k])))
      return false;
  }
  for (size_t k = 0; k < request->nodes.count; k++)
    if (!is_mapped(report, "--node", request->nodes.items[k])) return false;
  for (size_t k = 0; k < request->thresholds.count; k++)
    if (!is_mapped(report, "--threshold", request->thresholds.items[k].node)) return false;
  return !request->figure_folder || prepare_figure_folder(report);
}

static void write_heading(Page *page, const ModelResult *result, bool alone) {
  Arena *arena = page->arena;
  const Manifest *manifest = result->manifest;
  put(page, "<header>");
  put_element(page, "h1", NULL, alone ? path_base(manifest->model) : result->name);
  TextList data = {0};
  for (size_t k = 0; k < manifest->data.count; k++)
    PUSH(arena, data, path_base(manifest->data.items[k]));
  put_element(page, "p", "note",
              arena_format(arena, "The %s %s %s%s%s, by tgmc %s", result->fit ? "fit" : "run",
                           alone ? "in" : "of", alone ? result->name : path_base(manifest->model),
                           data.count > 0 ? ", on " : "",
                           data.count > 0 ? text_list_join(arena, data) : "", manifest->version));
  put(page, "</header>\n");
}

static void write_result(Report *report, size_t k) {
  Page *page = &report->page;
  const ModelResult *result = &report->results.items[k];
  const bool alone = report->results.count == 1, has_data = result->fit || result->subject;
  if (!alone) page->prefix = arena_format(page->arena, "%zu", k + 1);
  put(page, "<article>");
  write_heading(page, result, alone);
  write_verdict(page, result);
  put(page, "<h2>Model</h2>\n");
  write_model(page, result);
  write_meshes(page, result->compiled);
  put(page, "<h2>Parameters</h2>\n");
  write_parameters(page, result);
  write_smooths(page, result);
  if (report->surfaces[k].count > 0) {
    put(page, "<h2>Predicted surfaces</h2>\n");
    write_surfaces(page, result, report->surfaces[k]);
  }
  if (report->layers[k].count > 0) {
    put(page, "<h2>Maps</h2>\n");
    layers_measure(page->arena, result, report->layers[k]);
    write_maps(page, result, report->layers[k]);
  }
  if (has_data) {
    put(page, "<h2>Predictive checks</h2>\n");
    write_checks(page, result);
    write_residuals(page, result->residuals);
  }
  if (has_data && alone) {
    put(page, "<h2>Criteria</h2>\n");
    write_criteria(page, report->results.comparison);
  }
  put(page, "</article>\n");
}

// The policy forbids the page to fetch anything.
static void write_page(Report *report) {
  Page *page = &report->page;
  const ModelResults *results = &report->results;
  const char *title = results->count > 1
                          ? arena_format(page->arena, "%zu models compared", results->count)
                          : path_base(results->items[0].manifest->model);
  put(page,
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
      "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta name=\"generator\" content=\"tgmc " TGMC_VERSION "\">\n"
      "<link rel=\"icon\" href=\"data:,\"><title>%s</title>\n<style>\n%s</style></head><body>\n",
      escaped(page, title), report_style);
  if (results->count > 1) {
    put(page, "<article><header><h1>%s</h1></header>\n", title);
    write_preference(page, results);
    put(page, "<h2>Criteria</h2>\n");
    write_criteria(page, results->comparison);
    write_shared_parameters(page, results);
    put(page, "</article>\n");
  }
  for (size_t k = 0; k < results->count; k++)
    write_result(report, k);
  put(page, "<script>\n%s</script></body></html>\n", report_script);
}

const char *write_report(Arena *arena, Messages *messages, const ReportRequest *request) {
  Report report = {request, messages, .page = {.arena = arena}};
  const Folder folder = {arena, messages, request->paths[0]};
  Output output;
  if (!prepare(&report) || !output_open(&folder, REPORT_FILE, &output)) return NULL;
  report.page.stream = output.stream;
  write_page(&report);
  if (report.page.failed) output_abandon(&output);
  return !report.page.failed && output_finish(&output) ? output.path : NULL;
}
