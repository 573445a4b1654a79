// Places a grid's rows on a map, with a panel for each time, and fills layers from their forecasts.
#include "src/report/surfaces.h"

#include "runtime/field/points.h"
#include "runtime/math/vector.h"
#include "src/compare/row_points.h"
#include "src/predict/forecast.h"
#include "src/predict/row_places.h"
#include "src/predict/row_table.h"
#include "src/report/point_geometry.h"
#include "src/run/quantities.h"

// A grid with more rows than MOST_SHAPES is a raster. One with more than LARGE_GRID uses fewer
// draws, which a colour class hardly shows.
enum { MOST_SHAPES = 2500, LARGE_GRID = 20000, LARGE_GRID_DRAWS = 250 };
enum { MOST_LINES = 8, PILOT_DRAWS = 20, USUAL_FORECAST_THREADS = 4 };

typedef struct Grid {
  Arena *arena;
  Messages *messages;
  const ReportRequest *request;
  const ModelResult *result;
  Posterior posterior;
  const Table *rows;
  const MapGeometry *geometry;
} Grid;

// A grid that lacks the time which the model reads is taken at each fitted time.
static const Table *rows_at_each_time(const Grid *grid, const Table *rows) {
  const Compiled *compiled = grid->result->compiled;
  const Column *time = time_column(compiled);
  TextList wanted = grid->request->nodes, lacking = {0};
  for (size_t q = 0; grid->request->nodes.count == 0 && q < compiled->quantities.count; q++)
    if (is_response(&compiled->quantities.items[q]))
      PUSH(grid->arena, wanted, compiled->quantities.items[q].name);
  if (time &&
      text_list_has(names_read(model_text_new(grid->arena, &grid->posterior), wanted), time->name))
    PUSH(grid->arena, lacking, time->name);
  return rows_repeated_by(&grid->posterior, rows, lacking);
}

// A polygon stands at its middle. On failure: an error, and NULL.
static const Points *locate(const Grid *grid, const InputFile *file) {
  const Table *rows = grid->rows;
  const RowPlaces places = row_places(&grid->posterior, file, rows);
  if (!places.points && !places.outlines) {
    report_error(grid->messages, span_in_file(rows->path, 0),
                 "--grid cannot tell where these rows lie; give them the model's coordinate "
                 "columns, or `x` and `y`");
    return NULL;
  }
  const bool lonlat = places.crs.kind == CRS_DEGREES;
  const size_t width = lonlat ? 3 : 2;
  double *coordinates = NEW(grid->arena, double, (width * rows->row_count));
  for (size_t r = 0; r < rows->row_count; r++) {
    double xy[2];
    if (places.points)
      vector_copy(2, places.points + 2 * r, xy);
    else
      outline_middle(&places.outlines[r], xy);
    if (!isfinite(xy[0] + xy[1])) {
      report_error(grid->messages, span_in_file(rows->path, rows->line[r]),
                   "this row has no place on the map; give it one, or remove it");
      return NULL;
    }
    vector_copy(width, point_at(xy[0], xy[1], lonlat).at, coordinates + width * r);
  }
  return COPY(grid->arena, Points, (&(Points){rows->row_count, width, coordinates}), 1);
}

// The first row that shares its site and its panel with an earlier one, or NO_INDEX.
static Index first_repeat(Arena *arena, const MapGeometry *geometry, size_t rows) {
  const Placement *placement = &geometry->of_rows;
  bool *taken = NEW(arena, bool, (placement->panel_count * geometry->count));
  for (Index r = 0; r < rows; r++) {
    bool *cell = &taken[placement->panel[r] * geometry->count + placement->site[r]];
    if (*cell) return r;
    *cell = true;
  }
  return NO_INDEX;
}

static bool lay_out(Grid *grid, const InputFile *file, const Features *map) {
  Arena *arena = grid->arena;
  const Table *rows = grid->rows;
  const Points *points = locate(grid, file);
  if (!points) return false;
  const Column *fitted_time = time_column(grid->result->compiled);
  const Column *time = fitted_time ? table_column_like(rows, fitted_time->name) : NULL;
  MapGeometry geometry = geometry_of_points(
      arena, points, time, rows->row_count > MOST_SHAPES ? 0 : MOST_SHAPES, backdrop_of(map));
  find_panels(arena, rows, &geometry);
  grid->geometry = COPY(arena, MapGeometry, &geometry, 1);
  const Index repeat = first_repeat(arena, &geometry, rows->row_count);
  if (repeat != NO_INDEX)
    report_error(grid->messages, span_in_file(rows->path, rows->line[repeat]),
                 "an earlier row lies at the same place, and no one column tells the two apart; "
                 "give --grid one row for each place and time");
  return repeat == NO_INDEX;
}

// By what the quantity is at the fitted rows, since the threshold is needed before the forecast.
static double fitted_threshold(const Grid *grid, const Layer *layer) {
  Arena *scratch = arena_child(grid->arena);
  const size_t length = node_length(grid->result->compiled->model, layer->quantity->node);
  double *means = NEW(scratch, double, length), *expected = NEW(scratch, double, length);
  vector_fill(length, NAN, expected);
  for (DrawIterator pilot = draws_begin(scratch, grid->result, PILOT_DRAWS); draws_next(&pilot);) {
    if (layer->expected) response_expectation(grid->result, layer->quantity, pilot.state, expected);
    vector_add_scaled(length, 1 / (double)pilot.count,
                      layer->expected ? expected : state_value(pilot.state, layer->quantity->node),
                      means);
  }
  const double threshold = usual_threshold(sample_of(scratch, means, length), false);
  arena_free(scratch);
  return threshold;
}

static bool add_surface(const Grid *grid, const Predictor *predictor, Line line,
                        LayerList *surfaces) {
  Arena *arena = grid->arena;
  const RowTarget *target = &predictor->targets.items[line.prediction];
  Layer layer = {.geometry = grid->geometry,
                 .quantity = quantity_named(grid->result->compiled, target->quantity->name),
                 .predicted = target->prediction.name,
                 .expected = line.type == PREDICT_EXPECTED,
                 .placement = grid->geometry->of_rows,
                 .threshold = requested_threshold(grid->request, target->quantity->name)};
  if (isnan(layer.threshold)) layer.threshold = fitted_threshold(grid, &layer);
  Predictor alone = *predictor;
  alone.lines = (LineList){&line, 1, 1};
  const size_t rows = grid->rows->row_count;
  const ForecastOptions options = {.draws = rows > LARGE_GRID ? LARGE_GRID_DRAWS : 0,
                                   .seed = 1,
                                   .threads = grid->request->threads < USUAL_FORECAST_THREADS
                                                  ? grid->request->threads
                                                  : USUAL_FORECAST_THREADS,
                                   .threshold = &layer.threshold};
  const Forecast *forecast = forecast_new(arena, grid->messages, &alone, grid->rows, options);
  if (!forecast) return false;
  for (size_t m = 0; m < MEASURES; m++)
    vector_fill(layer_cells(&layer), NAN,
                layer.values[m] = NEW(arena, double, layer_cells(&layer)));
  for (size_t r = 0; r < rows; r++) {
    const size_t cell = layer.placement.panel[r] * layer.geometry->count + layer.placement.site[r];
    layer.values[MEASURE_MEAN][cell] = forecast->figures[r].mean;
    layer.values[MEASURE_SD][cell] = forecast->figures[r].sd;
    layer.values[MEASURE_CHANCE][cell] = forecast->figures[r].above;
  }
  PUSH(arena, *surfaces, layer);
  return true;
}

// Of a response's lines, that of its expected value; of a field's or another node's, its value.
static bool add_surfaces(const Grid *grid, const char *node, LayerList *surfaces) {
  const Predictor *predictor =
      predictor_from(&grid->posterior, grid->rows, (PredictOptions){.node = node});
  if (!predictor) return false;
  const size_t before = surfaces->count;
  for (size_t k = 0; k < predictor->lines.count; k++) {
    const Line line = predictor->lines.items[k];
    const bool has_mean = prediction_at(predictor, line.prediction)->has[PREDICT_EXPECTED];
    if (line.type != (has_mean ? PREDICT_EXPECTED : PREDICT_VALUE)) continue;
    if (surfaces->count - before == MOST_LINES) {
      report_note(grid->messages, (Span){0}, "only the first %d predictions are mapped",
                  MOST_LINES);
      break;
    }
    if (!add_surface(grid, predictor, line, surfaces)) return false;
  }
  return true;
}

bool predict_surfaces(Arena *arena, Messages *messages, const ReportRequest *request,
                      const ModelResult *result, const Features *map, LayerList *surfaces) {
  Grid grid = {arena, messages, request, result, result->posterior, NULL, NULL};
  grid.posterior.inputs = COPY(arena, Inputs, result->posterior.inputs, 1);
  grid.posterior.inputs->messages = messages;
  Inputs *inputs = COPY(arena, Inputs, (&(Inputs){.arena = arena, .messages = messages}), 1);
  const InputFile *file = inputs_read(inputs, request->grid, NULL, 0, (Span){0});
  const Table *rows = file ? table_read(inputs, file) : NULL;
  if (!rows || !(grid.rows = rows_at_each_time(&grid, rows)) || !lay_out(&grid, file, map))
    return false;
  if (request->nodes.count == 0) return add_surfaces(&grid, NULL, surfaces);
  for (size_t k = 0; k < request->nodes.count; k++)
    if (quantity_named(result->compiled, request->nodes.items[k]) &&
        !add_surfaces(&grid, request->nodes.items[k], surfaces))
      return false;
  return true;
}
