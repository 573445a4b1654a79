// Names a forecast's figures, and sets them beside the rows or in the cells that they are of.
#include "src/export/predictions.h"

#include "runtime/math/vector.h"
#include "src/data/limits.h"
#include "src/export/element_ids.h"
#include "src/predict/lattice.h"
#include "src/run/csv_numbers.h"
#include "src/text/escape.h"

#include <string.h>

enum { FIGURE_DIGITS = 7, FIGURES = 6, MOST_LAYERS = 1000 };
static const char *const figure_names[FIGURES] = {"mean",   "sd",    "q2.5",
                                                  "median", "q97.5", "p_above"};

static size_t figure_count(bool with_above) {
  return with_above ? FIGURES : FIGURES - 1;
}

static double figure_at(const Forecast *forecast, size_t line, size_t row, size_t figure) {
  const PredictionSummary *at = &forecast->figures[line * forecast->rows->row_count + row];
  return (const double[FIGURES]){
      at->mean, at->sd, at->low, at->median, at->high, at->above}[figure];
}

// A column of the new rows that has the name of one of ours is told apart by a suffix.
static const char *input_suffix(const char *name, bool with_above) {
  for (size_t f = 0; f < figure_count(with_above); f++)
    if (strcmp(name, figure_names[f]) == 0) return ".input";
  return strcmp(name, "quantity") == 0 ? ".input" : "";
}

void write_forecast(const Forecast *forecast, bool with_above, FILE *stream) {
  const Table *rows = forecast->rows;
  const size_t lines = forecast->lines.count, count = figure_count(with_above);
  for (size_t j = 0; j < rows->column_count; j++) {
    write_csv_cell(stream, rows->columns[j].name);
    (void)fprintf(stream, "%s,", input_suffix(rows->columns[j].name, with_above));
  }
  (void)fputs("quantity", stream);
  for (size_t f = 0; f < count; f++)
    (void)fprintf(stream, ",%s%s", figure_names[f], f + 1 < count ? "" : "\n");
  for (size_t s = 0; s < rows->row_count * lines; s++) {
    for (size_t j = 0; j < rows->column_count; j++) {
      const char *cell = rows->columns[j].text[s / lines];
      write_csv_cell(stream, cell ? cell : "NA");
      (void)fputc(',', stream);
    }
    write_csv_cell(stream, forecast->lines.items[s % lines].label);
    double figures[FIGURES];
    for (size_t f = 0; f < count; f++)
      figures[f] = figure_at(forecast, s % lines, s / lines, f);
    finish_csv_row(stream, figures, count, FIGURE_DIGITS);
  }
}

FeatureTable features_of_rows(Arena *arena, const Table *rows, RowPlaces places) {
  FeatureTable table = {"predictions", rows->row_count, .outlines = places.outlines, places.points,
                        places.crs};
  for (const Column *own = rows->columns; own < rows->columns + rows->column_count; own++)
    add_input_column(arena, &table,
                     arena_format(arena, "%s%s", own->name, input_suffix(own->name, true)), own);
  return table;
}

static const char *figure_name(Arena *arena, const Forecast *forecast, size_t line, size_t figure) {
  return forecast->lines.count == 1
             ? figure_names[figure]
             : arena_format(arena, "%s:%s", forecast->lines.items[line].label,
                            figure_names[figure]);
}

void add_forecast_columns(Arena *arena, const Forecast *forecast, bool with_above,
                          FeatureTable *table) {
  const char **labels = NEW(arena, const char *, table->rows);
  for (size_t i = 0; i < table->rows; i++)
    labels[i] = forecast->lines.items[0].label;
  if (forecast->lines.count == 1)
    add_output_column(arena, table, (OutputColumn){"quantity", labels, OUTPUT_TEXT});
  for (size_t k = 0; k < forecast->lines.count; k++)
    for (size_t f = 0; f < figure_count(with_above); f++) {
      const char **text = NEW(arena, const char *, table->rows);
      for (size_t i = 0; i < table->rows; i++) {
        const double value = figure_at(forecast, k, i, f);
        if (isfinite(value)) text[i] = arena_format(arena, "%.*g", FIGURE_DIGITS, value);
      }
      add_output_column(arena, table,
                        (OutputColumn){figure_name(arena, forecast, k, f), text, OUTPUT_REALS});
    }
}

// The first row that shares its cell with an earlier row of its layer, or the number of rows.
static size_t first_clash(Arena *arena, const RasterLayout *layout, RowGroups layers, size_t rows) {
  const size_t cells = layout->frame.rows * layout->frame.columns;
  Arena *scratch = arena_child(arena);
  bool *taken = NEW(scratch, bool, (cells * layers.labels->row_count));
  size_t row = 0;
  for (; row < rows && !taken[layers.of_row[row] * cells + layout->cell[row]]; row++)
    taken[layers.of_row[row] * cells + layout->cell[row]] = true;
  arena_free(scratch);
  return row;
}

static bool is_affordable(const RasterLayout *layout, RowGroups layers) {
  const size_t count = layers.labels->row_count;
  return count <= MOST_LAYERS && layout->frame.rows * layout->frame.columns * count <= MAX_CELLS;
}

static void choose_layers(Arena *arena, const Table *rows, RasterLayout *layout) {
  size_t fewest = SIZE_MAX;
  for (size_t j = 0; j < rows->column_count; j++) {
    const RowGroups layers = group_rows(arena, rows, &rows->columns[j], 1);
    if (layers.labels->row_count < fewest && is_affordable(layout, layers) &&
        first_clash(arena, layout, layers, rows->row_count) == rows->row_count)
      layout->layers = layers, fewest = layers.labels->row_count;
  }
}

bool raster_layout(Arena *arena, Messages *messages, const Table *rows, RowPlaces places,
                   TextList by, RasterLayout *layout) {
  const size_t count = rows->row_count;
  const Span span = span_in_file(rows->path, 0);
  if (places.raster) {
    layout->frame = *places.raster;
  } else if (!places.points || !lattice_of_points(arena, places.points, count, &layout->frame)) {
    report_error(messages, span,
                 "a GeoTIFF needs rows at the centres of a regular grid, and these %s: end --out "
                 "with .gpkg, .geojson or .csv",
                 places.points ? "are not" : "have no coordinates");
    return false;
  }
  layout->frame.crs = places.crs;
  layout->cell = NEW(arena, size_t, count);
  for (size_t i = 0; i < count; i++)
    layout->cell[i] = lattice_cell(&layout->frame, places.points + 2 * i);
  Column *columns = NEW(arena, Column, by.count);
  for (size_t j = 0; j < by.count; j++)
    columns[j] = *table_column_like(rows, by.items[j]);
  layout->layers = group_rows(arena, rows, columns, by.count);
  if (!is_affordable(layout, layout->layers)) {
    report_error(
        messages, span,
        "%zu layers of %zu by %zu cells are too many for a GeoTIFF: end --out with .gpkg or .csv",
        layout->layers.labels->row_count, layout->frame.columns, layout->frame.rows);
    return false;
  }
  if (by.count == 0 && first_clash(arena, layout, layout->layers, count) < count)
    choose_layers(arena, rows, layout);
  const size_t clash = first_clash(arena, layout, layout->layers, count);
  if (clash < count)
    report_error(messages, span_in_file(rows->path, rows->line[clash]),
                 "this row lies in the same cell as an earlier one: drop it, or name the columns "
                 "that tell them apart with --by, and each group gets its own bands");
  return clash == count;
}

// "mean[2003]"
static const char *band_name(Arena *arena, const char *figure, const Table *layers, size_t layer) {
  for (size_t j = 0; j < layers->column_count; j++) {
    const char *label = layers->columns[j].text[layer];
    figure = arena_format(arena, "%s%c%s%s", figure, j == 0 ? '[' : ',', label ? label : "NA",
                          j + 1 == layers->column_count ? "]" : "");
  }
  return figure;
}

Raster forecast_raster(Arena *arena, const Forecast *forecast, bool with_above,
                       const RasterLayout *layout) {
  Raster raster = layout->frame;
  const size_t cells = raster.rows * raster.columns, layers = layout->layers.labels->row_count;
  const size_t figures = figure_count(with_above);
  raster.band_count = forecast->lines.count * figures * layers;
  raster.bands = NEW(arena, Band, raster.band_count);
  for (size_t s = 0; s < forecast->lines.count * figures; s++) {
    Band *bands = raster.bands + s * layers;
    const char *name = figure_name(arena, forecast, s / figures, s % figures);
    for (size_t layer = 0; layer < layers; layer++) {
      bands[layer] =
          (Band){band_name(arena, name, layout->layers.labels, layer), NEW(arena, double, cells)};
      vector_fill(cells, NAN, bands[layer].values);
    }
    for (size_t i = 0; i < forecast->rows->row_count; i++)
      bands[layout->layers.of_row[i]].values[layout->cell[i]] =
          figure_at(forecast, s / figures, i, s % figures);
  }
  return raster;
}
