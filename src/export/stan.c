// Writes Stan's CSV, whose arrays go by position, first index fastest, and an index of labels.
#include "src/export/export.h"

#include "src/run/decimal.h"
#include "src/text/escape.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

typedef struct StanColumn {
  const char *name;
  const Series *series;
  size_t position; // in the series
} StanColumn;

typedef LIST(StanColumn) StanColumns;

// A dot would be read as an index, and a final `__` as the mark of a sampler's own column.
static const char *stan_name(Arena *arena, const char *name, TextList *taken) {
  char *plain = arena_format(arena, "%s%s", isalpha((unsigned char)*name) ? "" : "x", name);
  for (char *c = plain; *c; c++)
    if (!isalnum((unsigned char)*c)) *c = '_';
  const size_t length = strlen(plain);
  const char *unique = plain[length - 1] == '_' ? arena_format(arena, "%sx", plain) : plain;
  for (size_t copy = 2; text_list_has(*taken, unique); copy++)
    unique = arena_format(arena, "%s_%zu", plain, copy);
  PUSH(arena, *taken, unique);
  return unique;
}

static void add_array(Arena *arena, StanColumns *columns, const Series *series, const char *name) {
  for (size_t i = 0; i < series->count; i++) {
    StanColumn column = {name, series, 0};
    for (size_t k = 0, rest = i; k < series->axis_count; rest /= series->axes[k++].length) {
      const size_t index = rest % series->axes[k].length;
      column.name = arena_format(arena, "%s.%zu", column.name, index + 1);
      column.position = column.position * series->axes[k].length + index;
    }
    PUSH(arena, *columns, column);
  }
}

// The missing values of an array become a vector of their own.
static StanColumns stan_columns(Arena *arena, const Export *export) {
  StanColumns columns = {0};
  TextList taken = {0};
  for (size_t s = 0; s < export->series.count; s++) {
    const Series *series = export->series.items[s];
    if (!series->elements) {
      add_array(arena, &columns, series, stan_name(arena, series->name, &taken));
      continue;
    }
    const char *name = stan_name(arena, arena_format(arena, "%s_missing", series->name), &taken);
    for (size_t i = 0; i < series->count; i++)
      PUSH(arena, columns, {arena_format(arena, "%s.%zu", name, i + 1), series, i});
  }
  return columns;
}

static void write_index(const Export *export, FILE *stream) {
  Arena *scratch = arena_child(export->folder.arena);
  const StanColumns columns = stan_columns(scratch, export);
  (void)fputs("column\tparameter\n", stream);
  for (const StanColumn *next = columns.items; next < columns.items + columns.count; next++) {
    (void)fprintf(stream, "%s\t", next->name);
    write_tsv_cell(stream, series_element_name(scratch, next->series, next->position));
    (void)fputc('\n', stream);
  }
  arena_free(scratch);
}

// rstan needs lp__ and the times. A run keeps neither, so they are 0 (it refuses NaN) and NaN.
static void write_head(const Export *export, size_t chain, const StanColumns *columns,
                       FILE *stream) {
  const Manifest *manifest = &export->run->manifest;
  (void)fprintf(stream,
                "# method = sample\n# sampler_t = tgmc\n# num_samples = %zu\n# num_warmup = %zu\n"
                "# save_warmup = 0\n# thin = %zu\n# id = %" PRIu64 "\n# seed = %" PRIu64 "\nlp__",
                export->draws.length * export->thin, export->warmup, export->thin,
                export->draws.files[chain].chain, manifest->seed);
  for (size_t j = 0; j < columns->count; j++)
    (void)fprintf(stream, ",%s", columns->items[j].name);
  (void)fputs("\n# Adaptation terminated\n", stream);
}

static void write_row(DrawSet set, const StanColumns *columns, const double *record, FILE *stream) {
  (void)fputs("0", stream);
  for (const StanColumn *next = columns->items; next < columns->items + columns->count; next++) {
    char text[DECIMAL_SIZE + 1] = ",";
    const double value = record[next->series->column[set] + next->position];
    const char *end = write_decimal(text + 1, value, EXACT_DIGITS);
    (void)fwrite(text, 1, (size_t)(end - text), stream);
  }
  (void)fputc('\n', stream);
}

static int write_chain(const Export *export, size_t chain, FILE *stream) {
  const Draws *draws = &export->draws;
  const size_t batch = EXPORT_BATCH / export->columns + 1;
  Arena *scratch = arena_child(export->folder.arena);
  const StanColumns columns = stan_columns(scratch, export);
  double *values = NEW(scratch, double, (batch * export->columns));
  write_head(export, chain, &columns, stream);
  int error = 0;
  for (size_t first = 0; first < draws->length && !error; first += batch) {
    const size_t rows = draws->length - first < batch ? draws->length - first : batch;
    const Window window = {chain * draws->length + first, rows, 0, export->columns};
    error = draw_reader_read(export->reader, window, values, export->columns, 1);
    for (size_t row = 0; row < rows; row++)
      write_row(export->set, &columns, values + row * export->columns, stream);
  }
  (void)fputs("#  Elapsed Time: NaN seconds (Warm-up)\n#                NaN seconds (Sampling)\n",
              stream);
  arena_free(scratch);
  return error;
}

const Format stan_format = {"stan", "chain_", ".csv", "labels.tsv", write_index, write_chain};
