// `tgmc predict`: summarises what a run or a fit says about new rows.
#include "src/cli/options.h"
#include "src/predict/forecast.h"
#include "src/run/csv_numbers.h"
#include "src/run/workers.h"
#include "src/text/escape.h"

#include <string.h>

enum { NODE, SEED, DRAWS, THREADS };

// Each thread holds a batch of draws, so there are few unless more are asked for.
enum { USUAL_THREADS = 4 };

enum { FIGURE_DIGITS = 7 };

static const char *const added_columns[] = {"quantity", "mean", "sd", "q2.5", "median", "q97.5"};

static const Option options[] = {
    [NODE] = {"--node", OPTION_TEXT, "NAME", .help = "predict this node instead of the response"},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "for what is drawn anew (1)", 0, INT64_MAX},
    [DRAWS] = {"--draws", OPTION_WHOLE, "N",
               "use so many draws, to save time (all that are stored)", 2, 1000000},
    [THREADS] = {"--threads", OPTION_WHOLE, "N", "never changes the results (up to 4)", 1, 1024},
};

// A column of the new rows that has the name of one of ours is told apart by a suffix.
static void write_header(const Table *rows, FILE *stream) {
  for (size_t j = 0; j < rows->column_count; j++) {
    write_csv_cell(stream, rows->columns[j].name);
    for (size_t k = 0; k < COUNT_OF(added_columns); k++)
      if (strcmp(rows->columns[j].name, added_columns[k]) == 0) fputs(".input", stream);
    fputc(',', stream);
  }
  for (size_t k = 0; k < COUNT_OF(added_columns); k++)
    fprintf(stream, "%s%c", added_columns[k], k + 1 < COUNT_OF(added_columns) ? ',' : '\n');
}

static void write_forecast(const Forecast *forecast, FILE *stream) {
  const Table *rows = forecast->rows;
  const size_t lines = forecast->lines.count;
  write_header(rows, stream);
  for (size_t s = 0; s < rows->row_count * lines; s++) {
    for (size_t j = 0; j < rows->column_count; j++) {
      const char *cell = rows->columns[j].text[s / lines];
      write_csv_cell(stream, cell ? cell : "NA");
      fputc(',', stream);
    }
    write_csv_cell(stream, forecast->lines.items[s % lines].label);
    const PredictionSummary at = forecast->figures[s % lines * rows->row_count + s / lines];
    const double figures[] = {at.mean, at.sd, at.low, at.median, at.high};
    finish_csv_row(stream, figures, COUNT_OF(figures), FIGURE_DIGITS);
  }
}

static const Predictor *open_predictor(const Invocation *invocation, const Table *rows) {
  const char *path = invocation->operands.items[0];
  const PredictOptions wanted = {.node = invocation->options[NODE].text};
  if (folder_holds_fit(invocation->arena, path)) {
    const StoredFit *fit = fit_open(invocation->arena, invocation->messages, path);
    return fit ? predictor_of_fit(fit, rows, wanted) : NULL;
  }
  const Run *run = run_open(invocation->arena, invocation->messages, path);
  return run ? predictor_new(run, rows, wanted) : NULL;
}

static ExitStatus predict(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  const Table *rows =
      new_rows_read(invocation->arena, invocation->messages, invocation->operands.items[1]);
  const Predictor *predictor = rows ? open_predictor(invocation, rows) : NULL;
  if (!predictor) return EXIT_BAD_INPUT;
  messages_flush(invocation->messages, stderr);
  const size_t usual = processor_count() < USUAL_THREADS ? processor_count() : USUAL_THREADS;
  const Forecast *forecast =
      forecast_new(invocation->arena, invocation->messages, predictor, rows,
                   (ForecastOptions){.draws = given[DRAWS].whole,
                                     .seed = whole_or(&given[SEED], 1),
                                     .threads = whole_or(&given[THREADS], usual)});
  if (!forecast) return EXIT_BAD_INPUT;
  write_forecast(forecast, stdout);
  return EXIT_DONE;
}

const Command predict_command = {
    .name = "predict",
    .operands = "RUN NEW.csv",
    .summary = "predict for new rows from a run or a fit, as CSV on standard output",
    .example = "tgmc predict runs/model-1 new.csv > predictions.csv",
    .output = TO_STANDARD_OUTPUT,
    .least_operands = 2,
    .most_operands = 2,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = predict,
};
